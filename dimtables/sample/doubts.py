"""Data for which the tables' normal null was measured not to hold (docs/accuracy.md)."""

from collections.abc import Sequence

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import listed
from dimtables.sample.correlations import Mask, row_chunks

# Beyond these, the first threshold's real error rate was measured to leave its nominal level.
TAIL_LIMIT, UNEVEN_LIMIT = 0.5, 1.5
_REMEDY = (
    "compare with shuffled copies of your own data instead, which is the permutation null "
    "(null='permutation', or --null permutation)."
)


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


def heavy_tails(unit: Floats, seen: Mask | None, names: Sequence[str]) -> str:
    """Return a note if chance meetings of extreme values can pass for a component."""
    excess = kurtoses(unit, seen)
    if tail_index(excess, len(unit)) <= TAIL_LIMIT:
        return ""
    share = np.concatenate(
        [np.median(unit[rows, :50] ** 2, axis=1) for rows in row_chunks(unit.shape)]
    )
    if share.max() > max(0.2, 8 / len(unit)):
        return (
            f"Row {share.argmax() + 1:,} of the {len(unit):,} used is far from the others in most "
            "columns, and alone can make or hide components. If it is a header, a total or an "
            "error, remove it; else use resistant correlations (--correlation resistant)."
        )
    worst = [names[j] for j in np.argsort(-excess, kind="stable")[:3]]
    return (
        f"The data have very heavy tails or rare categories (most of all {listed(worst)}). Chance "
        f"alone then looks like a component too often; {_REMEDY}"
    )


def uneven_counts(counts: Floats) -> str:
    """Return a note if one column's correlations are much noisier than one n can describe."""
    noise = (1 / counts).sum(axis=1) - 1 / counts.diagonal()
    if noise.max() <= UNEVEN_LIMIT * noise.mean():
        return ""
    return (
        "Some columns have far more missing values than others, so no single n describes the "
        f"correlations. Chance alone then looks like a component too often; {_REMEDY}"
    )


def sparse_pairs(counts: Floats, n: int) -> str:
    """Return a note if n complete rows would have a plainly larger first eigenvalue than these.

    Of the noise edge (1 + √(p/n))², the term p/n comes from pairs sharing their rows.
    """
    p = len(counts)
    root = (p / n) ** 0.5
    excess = root**2 * (1 - n / counts.diagonal().mean())
    if excess <= 1.27 * root * (1 + root) ** (4 / 3) * p ** (-2 / 3):  # One null deviation.
        return ""
    return (
        "So many values are missing that the correlations are not like those of n complete rows. "
        f"The usual thresholds then keep too few components; {_REMEDY}"
    )
