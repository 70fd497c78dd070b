"""Rule 0.1, which needs only eigenvalues. Its answers are a promise: do not retune it.

docs/rule.md states the rule. Its first step keeps wide data from gaining components of noise,
as they do under parallel analysis; its last recovers correlated factors but not minor ones.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.lookup.thresholds import eigenvalue_threshold
from dimtables.methods.parallel import WORKS, parallel, percentile
from dimtables.nulls.choice import RESAMPLED, Landmarks, Nulls, landmarks
from dimtables.nulls.resampled import resampled_eigenvalues
from dimtables.results.building import leading_run, retention
from dimtables.results.retention import Retention
from dimtables.rules.domains import Domain
from dimtables.rules.recommendation import CONFIDENCE, Basis, Recommendation, Recommended
from dimtables.rules.rule import Rule
from dimtables.sample.memo import once
from dimtables.sample.sample import Sample

VERSION = "0.1"
_DOUBTS = ("heavy_tails", "outlying_row", "sparse_pairs", "uneven_gaps")
_QUARTILE = 0.25
# The next eigenvalue over its null mean, below which the confidence is high and moderate.
_HIGH = 0.90
_MODERATE = 0.95
_CLEAR_FALL = 1.5
# The steepest fall is a near tie if it is less than this many times the next steepest.
_NEAR_TIE = 1.02
# So many eigenvalues past the last one above 1 get a threshold.
_SPARE_ORDERS = 10


def is_doubted(sample: Sample) -> bool:
    """Whether the tables' null is doubted, for a reason that this rule knows."""
    return any(doubt.code in _DOUBTS for doubt in sample.doubts)


def rule(recognise: Callable[[Sample], Domain]) -> Rule:
    """Return the rule. It takes all data alike, so ``recognise`` only picks the other methods."""
    return Rule(
        version=VERSION,
        recognise=recognise,
        count=lambda sample, domain, settings: first_rule(sample, settings.nulls, settings.alpha),
        uses_domain=False,
        draws_in_full=True,  # As its release did, whose numbers it repeats.
    )


class Cut(NamedTuple):
    """The count; the fewest and the most that are arguable; and how the eigenvalues fall.

    ``relative`` is each eigenvalue over its null mean, and ``falls`` each of those over the next.
    """

    kept: int
    least: int
    most: int
    relative: Floats
    falls: Floats


def steepest_cut(values: Floats, bar: Floats, mean: Floats, quartile: Floats) -> Cut:
    """Keep those above both series, and others above ``bar`` up to the steepest fall."""
    most = leading_run(values[: len(bar)] > bar)
    least = min(max(leading_run(values > quartile), 1), most)
    relative = values[: most + 1] / mean[: most + 1]
    falls = relative[:-1] / np.maximum(relative[1:], 1e-12)
    kept = least + int(falls[least - 1 :].argmax()) if most else 0
    return Cut(kept, least, most, relative, falls)


def closeness(
    cut: Cut, values: Floats, bar: Floats, quartile: Floats, spread: Floats
) -> tuple[float, bool]:
    """Return how far the count is from changing, and whether that is a near tie."""
    kept, least, most, _, falls = cut
    # The count changes if the last one kept drops out, or if the next one becomes certain.
    certain = np.maximum(bar, quartile[: len(bar)])
    gaps = [(abs(certain[kept] - values[kept]), spread[kept])] if kept < len(bar) else []
    if kept:
        hurdle = certain if kept == least and kept > 1 else bar
        gaps.append((abs(values[kept - 1] - hurdle[kept - 1]), spread[kept - 1]))
    near_tie = any(gap < scale / 2 for gap, scale in gaps)
    near_tie |= most > least and np.sort(falls[least - 1 :])[-2] > falls[kept - 1] / _NEAR_TIE
    return float(min(gap for gap, _ in gaps)), bool(near_tie)


def grade_of_none(first: float, median: float, quartile: float) -> int:
    """Return the place in `CONFIDENCE` of a count of 0, from the first eigenvalue and its null."""
    return int(first <= quartile) + int(first <= median)


def grade_of_some(cut: Cut, wide: bool) -> int:
    """Return the place in `CONFIDENCE` of any other count."""
    if cut.falls[cut.kept - 1] > _CLEAR_FALL and (cut.kept > 1 or wide):
        return 2
    return int(cut.relative[cut.kept] < _MODERATE) + int(cut.relative[cut.kept] < _HIGH)


@once
def first_rule(sample: Sample, nulls: Nulls, alpha: float) -> Recommendation:
    """Apply the rule, on top of parallel analysis at this alpha and null."""
    nulls = nulls.in_full if nulls.resamples(sample) else nulls
    horn = parallel(sample, nulls, alpha)
    values = sample.spectrum
    bar = _candidate_thresholds(sample, nulls, horn)
    mean, (quartile, median, spread) = noise_series(sample, nulls, alpha)
    cut = steepest_cut(values, bar, mean, quartile)
    tables_are_doubted = is_doubted(sample) and horn.source not in RESAMPLED
    has_dependent_columns = values[-1] == 0 and sample.p < sample.n
    if tables_are_doubted or has_dependent_columns or cut.kept > horn.n_retained:
        grade = 0
    elif cut.kept:
        grade = grade_of_some(cut, wide=sample.p >= sample.n)
    else:
        grade = grade_of_none(values[0], median[0], quartile[0])
    return Recommendation(
        basis=Basis.EIGENVALUES,
        result=_result(sample, horn, cut, bar, *closeness(cut, values, bar, quartile, spread)),
        confidence=CONFIDENCE[grade],
        broad=cut.kept,
        narrow=cut.kept,
        plausible=tuple(range(cut.least, cut.most + 1)),
    )


@once
def noise_series(sample: Sample, nulls: Nulls, alpha: float) -> tuple[Floats, Landmarks]:
    """Return the mean of each order in noise, and its landmarks at the 75th percentile."""
    if nulls.resamples(sample):
        draws = resampled_eigenvalues(sample, nulls, alpha, "correlation")
        return draws.ordered.mean(axis=0), draws.landmarks(_QUARTILE)
    null = nulls.tabled("correlation", sample.n, sample.p, alpha)
    return null.mean, landmarks(null, _QUARTILE)


def _result(
    sample: Sample, horn: Retention, cut: Cut, bar: Floats, margin: float, near_tie: bool
) -> Retention:
    against = "normal noise"
    if horn.source in RESAMPLED:
        against = f"{horn.settings['replicates']:,} {horn.source}s of each column"
    return retention(
        sample,
        cut.kept,
        method=Recommended("component", WORKS),
        title=f"The dimtables rule {VERSION}",
        variant=(
            f"parallel analysis (Horn, 1965) against {against}, with a sequential test at the "
            f"{percentile(horn.settings['alpha'])} as its upper limit and the steepest fall to "
            "settle close cases"
        ),
        settings={
            key: horn.settings[key]
            for key in ("alpha", "replicates", "seed")
            if key in horn.settings
        }
        | {"candidates": (cut.least, cut.most)},
        statistic="eigenvalue",
        observed=sample.spectrum[: len(bar)],
        reference=bar,
        margin=margin,
        near_tie=near_tie,
        borderline=tuple(range(cut.kept + 1, cut.most + 1)),
        source=horn.source,
        tables=horn.tables,
    )


def _candidate_thresholds(sample: Sample, nulls: Nulls, horn: Retention) -> Floats:
    """Return what each eigenvalue must exceed, up to a few past the last one above 1."""
    assert horn.reference is not None
    values = sample.spectrum
    n, p = sample.n, sample.p
    # A few exact dependencies, such as totals, take dimensions from the noise. Many mean that there
    # is no noise, and then every dimension counts.
    zeros = int((values == 0).sum()) if p < n else 0
    dimensions = p - zeros if zeros <= max(1, p // 4) and p > 2 else p
    orders = min(int((values > 1).sum()) + _SPARE_ORDERS, min(n - 1, dimensions) - 1)
    earlier = np.arange(max(1, orders))
    left = values[::-1].cumsum()[::-1][earlier] / (dimensions - earlier) / values.mean()
    # How the first threshold moves as rows and columns are used up hardly depends on alpha or on
    # the kind of null, so the tables supply it for those that they do not hold too.
    level = min(max(horn.settings["alpha"], 0.001), 0.999)
    rows, columns = np.append(n, n - earlier), np.append(p, dimensions - earlier)
    first = eigenvalue_threshold(rows, columns, 1, level, tables=nulls.tables)
    bar: Floats = np.maximum(horn.reference[0] * (first[1:] / first[0]) * left, 1)
    return bar
