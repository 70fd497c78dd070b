"""Data for which the tables' normal null was measured not to hold (docs/accuracy.md)."""

import math

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import listed
from dimtables.findings import Finding, announce, caution, info, reservation
from dimtables.sample.correlations import Mask, row_chunks
from dimtables.sample.memo import once
from dimtables.sample.rows import InMemory
from dimtables.sample.sample import Sample

# Beyond these, the first threshold's real error rate was measured to leave its nominal level.
TAIL_LIMIT = 0.5
UNEVEN_LIMIT = 1.5
# A row is far out if it holds this share of a typical column's squares, and so many rows' worth.
_OUTLYING_SHARE = 0.2
_OUTLYING_ROWS = 8
_PROBED_COLUMNS = 50
# The standard deviation of the Tracy–Widom law.
_TRACY_WIDOM_DEVIATION = 1.27
# The complete rows can stand in for all if they are at least this share of n.
_ENOUGH_COMPLETE = 0.5
_REMEDY = (
    "compare with shuffled copies of your own data instead, which is the permutation null "
    "(null='permutation', or --null permutation)."
)


@once
def announced_doubts(sample: Sample) -> tuple[Finding, ...]:
    """Return the doubts, for a method that uses the tables; the first to ask gets the warnings."""
    announce(sample.doubts)
    return sample.doubts


def kurtoses(unit: Floats, seen: Mask | None) -> Floats:
    """Return the excess kurtosis of centred columns of length 1."""
    total = np.zeros(unit.shape[1])
    for rows in row_chunks(unit.shape):
        squares = np.square(unit[rows])
        total += np.einsum("ij,ij->j", squares, squares)
    excess: Floats = total * (len(unit) if seen is None else seen.sum(axis=0)) - 3
    return excess


def tail_index(excess: Floats, n: int) -> float:
    """Return the mean excess kurtosis of a null correlation, which is κᵢκⱼ/n for one pair."""
    positive = np.maximum(excess, 0)
    p = len(excess)
    return float((positive.sum() ** 2 - positive @ positive) / (p * (p - 1) * n))


def heavy_tails(sample: Sample) -> list[Finding]:
    """Doubt data in which chance meetings of extreme values can pass for a component."""
    if (held := _pearson_data(sample)) is None:
        return []
    unit = held.scores.values
    excess = kurtoses(unit, held.scores.seen)
    if tail_index(excess, len(unit)) <= TAIL_LIMIT:
        return []
    shares = np.concatenate(
        [np.median(unit[rows, :_PROBED_COLUMNS] ** 2, axis=1) for rows in row_chunks(unit.shape)]
    )
    if shares.max() > max(_OUTLYING_SHARE, _OUTLYING_ROWS / len(unit)):
        text = (
            f"Row {shares.argmax() + 1:,} of the {len(unit):,} used is far from the others in most "
            "columns, and alone can make or hide components. If it is a header, a total or an "
            "error, remove it; else use resistant correlations (--correlation resistant)."
        )
        return [caution("outlying_row", text, warns=True, correlation="resistant")]
    worst = [sample.description.names[j] for j in np.argsort(-excess, kind="stable")[:3]]
    text = (
        f"The data have very heavy tails or rare categories (most of all {listed(worst)}). Chance "
        f"alone then looks like a component too often; {_REMEDY}"
    )
    return [caution("heavy_tails", text, warns=True, null="permutation")]


def uneven_gaps(sample: Sample) -> list[Finding]:
    """Doubt data in which one column's correlations are much noisier than one n can describe."""
    held = _pearson_data(sample)
    if held is None or (counts := held.pair_counts) is None:
        return []
    noise = (1 / counts).sum(axis=1) - 1 / counts.diagonal()
    if noise.max() <= UNEVEN_LIMIT * noise.mean():
        return []
    text = (
        "Some columns have far more missing values than others, so no single n describes the "
        f"correlations. Chance alone then looks like a component too often; {_REMEDY}"
    )
    return [caution("uneven_gaps", text, warns=True, null="permutation")]


def sparse_pairs(sample: Sample) -> list[Finding]:
    """Doubt gaps that leave the first eigenvalue plainly smaller than n complete rows would.

    Of the noise edge (1 + √(p/n))², the term p/n comes from pairs sharing their rows.
    """
    held = _pearson_data(sample)
    if held is None or sample.design or (counts := held.pair_counts) is None:
        return []
    n, p = sample.n, sample.p
    root = (p / n) ** 0.5
    shortfall = root**2 * (1 - n / counts.diagonal().mean())
    null_deviation = _TRACY_WIDOM_DEVIATION * root * (1 + root) ** (4 / 3) * p ** (-2 / 3)
    if shortfall <= null_deviation:
        return []
    text = (
        "So many values are missing that the correlations are not like those of n complete rows. "
        f"The usual thresholds then keep too few components; {_REMEDY}"
    )
    return [caution("sparse_pairs", text, warns=True, null="permutation")]


def extreme_values(sample: Sample) -> list[Finding]:
    """Propose ranks where a few extreme values weigh too much in Pearson correlations."""
    if not any(doubt.code in ("heavy_tails", "outlying_row") for doubt in sample.doubts):
        return []
    text = (
        "A few extreme values weigh much in these correlations, and can look like a factor. Ranks "
        "give them less weight."
    )
    return [caution("extreme_values", text, correlation="spearman")]


def uneven_information(sample: Sample) -> list[Finding]:
    """Propose the complete rows where gaps make some correlations far noisier than others."""
    held = sample.in_memory
    is_doubted = any(doubt.code in ("uneven_gaps", "sparse_pairs") for doubt in sample.doubts)
    if held is None or not is_doubted:
        return []
    text = "So many values are missing that some correlations rest on far fewer rows than others."
    complete = np.count_nonzero(~np.isnan(held.values).any(axis=1))
    if complete < max(_ENOUGH_COMPLETE * sample.n, 2 * sample.p):
        return [reservation("few_complete_rows", text)]
    return [caution("uneven_information", text, missing="listwise")]


def unequal_variances(sample: Sample) -> list[Finding]:
    """Note variances that differ twice as much as chance would plausibly make them.

    The nulls for covariances give every variable the same noise.
    """
    if sample.matrix is None or (deviations := sample.matrix.deviations) is None:
        return []
    # The range of p log variances is about 2√(2 log p) of their standard error, √(2/(n − 1)).
    chance = 2 * math.sqrt(2 * math.log(sample.p)) * math.sqrt(2 / (sample.n - 1))
    low, high = deviations.argmin(), deviations.argmax()
    spread = 2 * (math.log(deviations[high]) - math.log(deviations[low]))
    if spread <= math.log(2) + chance:
        return []
    names = sample.description.names
    ratio = math.exp(min(spread, 700))  # More would overflow.
    text = (
        f"The variances plainly differ: that of {names[high]!r} is {ratio:.3g} "
        f"times that of {names[low]!r}. This method assumes that all variables have the same "
        "amount of noise, so it may count differences in their units as components."
    )
    return [info("unequal_variances", text, warns=True)]


def _pearson_data(sample: Sample) -> InMemory | None:
    """Other correlations are judged by permutations, which need none of these assumptions."""
    return sample.in_memory if sample.is_pearson else None
