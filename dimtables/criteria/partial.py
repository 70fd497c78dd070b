"""Velicer's minimum average partial."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import Floats, choice
from dimtables.criteria.result import Retention, retention
from dimtables.inputs.prepare import DataOptions, prepare

_VARIANTS = {
    "squared": "squared partial correlations (Velicer, 1976)",
    "matrix-power": "the fourth matrix power of the partial correlations (Velicer et al., 2000)",
    "elementwise": "fourth powers of the partial correlations (O'Connor, 2000)",
}
# Each step costs p² or p³, so for more variables the series ends well after its minimum.
_WHOLE_SERIES = 100


def minimum_average_partial(
    data: Any, *, n: int | None = None, variant: str = "squared", **options: Unpack[DataOptions]
) -> Retention:
    """Partial out components until the correlations that are left are smallest.

    Parameters
    ----------
    data, n, **options
        As for `decide`.
    variant
        "squared" is the original. Of the two that are called "fourth power", "matrix-power" is
        (tr M⁴ − p)/(p(p − 1)), as in R's packages, and "elementwise" is O'Connor's.
    """
    choice("variant", variant, _VARIANTS)
    sample = prepare(data, n, **options)
    sample.require_full_rank(smoothed_too=True)
    p, left = sample.p, sample.spectra.matrix.copy()
    series = [_average(left, variant)]
    for loading in sample.spectra.loadings(p - 1).T:
        left -= np.outer(loading, loading)
        past = p > _WHOLE_SERIES and len(series) > 2 * np.argmin(series) + 20
        if past or left.diagonal().min() < 1e-12:
            break
        series.append(_average(left, variant))
    kept = int(np.argmin(series))
    margin = float(np.partition([*series, 1.0], 1)[1] - series[kept])
    return retention(
        sample,
        kept,
        method="map",
        title="The minimum average partial",
        variant=_VARIANTS[variant],
        settings={"variant": variant},
        statistic="average partial",
        k=np.arange(len(series)),
        observed=np.array(series),
        margin=margin,
        near_tie=margin < 0.01 * series[kept],
    )


def _average(covariance: Floats, variant: str) -> float:
    scale = 1 / np.sqrt(covariance.diagonal())
    partial = covariance * scale * scale[:, None]
    if variant != "squared":
        partial = partial @ partial if variant == "matrix-power" else partial * partial
    p = len(partial)
    return float((np.vdot(partial, partial) - p) / (p * (p - 1)))
