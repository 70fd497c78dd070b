"""The rule behind ``decide(...).n_retained``. Its answers are a promise: do not retune it.

An eigenvalue is a candidate while it exceeds 1 and, measured against the variance that the earlier
ones leave, the 95th percentile of the largest eigenvalue of noise. The candidates that also beat
the 75th percentile of parallel analysis are kept. Among the rest, the cut goes where the
eigenvalues, each divided by its null mean, fall most steeply.

The first step keeps wide data from gaining components of noise, as they do under parallel
analysis; the last recovers correlated factors without counting minor ones. docs/methods.md has the
evidence.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.criteria.nulls import Nulls, landmarks
from dimtables.criteria.parallel import percentile, permuted_eigenvalues
from dimtables.criteria.result import Retention, leading_run, retention
from dimtables.inputs.sample import Sample
from dimtables.lookup.thresholds import eigenvalue_threshold

CONFIDENCE = ("low", "moderate", "high")
_QUARTILE = 0.25
# The next eigenvalue over its null mean, for high and moderate confidence; and a clear fall.
_HIGH, _MODERATE, _CLEAR_FALL = 0.90, 0.95, 1.5


class Recommendation(NamedTuple):
    """The rule's result, its label, and the two other series that it used."""

    result: Retention
    confidence: str
    null_mean: Floats
    null_quartile: Floats


def recommend(sample: Sample, nulls: Nulls, horn: Retention) -> Recommendation:
    """Apply the rule; ``horn`` is parallel analysis at the alpha and null to use."""
    values, alpha = sample.spectrum, horn.settings["alpha"]
    if nulls.permutes(sample):
        draws = permuted_eigenvalues(sample, nulls, alpha, "correlation")
        mean, quartile = draws.ordered.mean(axis=0), draws.threshold(_QUARTILE)
        spread = draws.ordered.std(axis=0)
    else:
        null = nulls.tabled("correlation", sample.n, sample.p, alpha)
        mean, (quartile, _, spread) = null.mean, landmarks(null, _QUARTILE)

    bar = _candidate_thresholds(sample, nulls, horn)
    most = leading_run(values[: len(bar)] > bar)
    least = min(max(leading_run(values > quartile), 1), most)
    relative = values[: most + 1] / mean[: most + 1]
    falls = relative[:-1] / np.maximum(relative[1:], 1e-12)
    kept = least + int(falls[least - 1 :].argmax()) if most else 0

    # The count changes if the last one kept drops out, or if the next one becomes certain.
    certain = np.maximum(bar, quartile[: len(bar)])
    gaps = [(abs(certain[kept] - values[kept]), spread[kept])] if kept < len(bar) else []
    if kept:
        hurdle = certain if kept == least and kept > 1 else bar
        gaps.append((abs(values[kept - 1] - hurdle[kept - 1]), spread[kept - 1]))
    near_tie = any(gap < scale / 2 for gap, scale in gaps)
    near_tie |= most > least and np.sort(falls[least - 1 :])[-2] > falls[kept - 1] / 1.02

    if not kept:
        assert horn.null_median is not None
        grade = int(values[0] <= quartile[0]) + int(values[0] <= horn.null_median[0])
    else:
        clear = falls[kept - 1] > _CLEAR_FALL and (kept > 1 or sample.p >= sample.n)
        grade = 2 if clear else int(relative[kept] < _MODERATE) + int(relative[kept] < _HIGH)
        grade *= kept <= horn.n_retained
    doubted = bool(sample.doubts) and horn.source != "permutation"
    doubted |= values[-1] == 0 and sample.p < sample.n
    against = "normal noise"
    if horn.source == "permutation":
        against = f"{horn.settings['replicates']:,} permutations of each column"
    result = retention(
        sample,
        kept,
        method="recommended",
        title="The dimtables rule",
        variant=(
            f"parallel analysis (Horn, 1965) against {against}, with a sequential test at the "
            f"{percentile(alpha)} as its upper limit and the steepest fall to settle close cases"
        ),
        settings={
            key: horn.settings[key]
            for key in ("alpha", "replicates", "seed")
            if key in horn.settings
        }
        | {"candidates": (least, most)},
        statistic="eigenvalue",
        observed=values[: len(bar)],
        reference=bar,
        margin=float(min(gap for gap, _ in gaps)),
        near_tie=bool(near_tie),
        source=horn.source,
        tables=horn.tables,
    )
    label = CONFIDENCE[0 if doubted else grade]
    return Recommendation(
        replace(result, borderline=tuple(range(kept + 1, most + 1))), label, mean, quartile
    )


def _candidate_thresholds(sample: Sample, nulls: Nulls, horn: Retention) -> Floats:
    """What each eigenvalue must exceed, up to a few past the last one above 1."""
    assert horn.reference is not None
    values, n, p = sample.spectrum, sample.n, sample.p
    # A few exact dependencies, such as totals, take dimensions from the noise. Many mean that there
    # is no noise, and then every dimension counts.
    zeros = int((values == 0).sum()) if p < n else 0
    dimensions = p - zeros if zeros <= max(1, p // 4) and p > 2 else p
    earlier = np.arange(max(1, min(int((values > 1).sum()) + 10, min(n - 1, dimensions) - 1)))
    left = values[::-1].cumsum()[::-1][earlier] / (dimensions - earlier) / values.mean()
    # How the first threshold moves as rows and columns are used up hardly depends on alpha or on
    # the kind of null, so the tables supply it for those that they do not hold too.
    level = min(max(horn.settings["alpha"], 0.001), 0.999)
    rows, columns = np.append(n, n - earlier), np.append(p, dimensions - earlier)
    first = eigenvalue_threshold(rows, columns, 1, level, tables=nulls.tables)
    bar: Floats = np.maximum(horn.reference[0] * (first[1:] / first[0]) * left, 1)
    return bar
