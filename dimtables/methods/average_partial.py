"""Velicer's minimum average partial."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import Floats, choice
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.results.building import retention
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.sample import needs

_VARIANTS = {
    "squared": "squared partial correlations (Velicer, 1976)",
    "matrix-power": "the fourth matrix power of the partial correlations (Velicer et al., 2000)",
    "elementwise": "fourth powers of the partial correlations (O'Connor, 2000)",
}
# Each step costs p² or p³, so for more variables the series ends well after its minimum.
_WHOLE_SERIES = 100


@for_each_part
def minimum_average_partial(
    data: Any, *, n: int | None = None, variant: str = "squared", **options: Unpack[DataOptions]
) -> Retention:
    """Partial out components until the correlations that are left are smallest.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, or a correlation or covariance matrix; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    variant : {"squared", "matrix-power", "elementwise"}
        The first is the original. Of the two that are called "fourth power", "matrix-power" is (tr
        M⁴ − p)/(p(p − 1)), as in R's packages, and "elementwise" is O'Connor's.
    **options
        How to read and correlate the data; see `decide`.

    Returns
    -------
    Retention
        The count, with the evidence for it.

    Raises
    ------
    InputError
        If the data or an argument cannot be used; the message says why.
    NotApplicableError
        If the matrix is singular, or only its eigenvalues are given.

    References
    ----------
    .. [1] Velicer (1976), Psychometrika, 41, 321–327.
    .. [2] O'Connor (2000), Behavior Research Methods, Instruments, & Computers, 32, 396–402.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> minimum_average_partial(data).n_retained
    2
    """
    choice("variant", variant, _VARIANTS)
    sample = prepare(data, n, **options)
    METHOD.check(sample)
    series = _series(
        needs.matrix(sample).correlations, needs.matrix(sample).loadings(sample.p - 1), variant
    )
    kept = int(np.argmin(series))
    margin = float(np.partition([*series, 1.0], 1)[1] - series[kept])
    return retention(
        sample,
        kept,
        method=METHOD,
        title="The minimum average partial",
        variant=_VARIANTS[variant],
        settings={"variant": variant},
        statistic="average partial",
        k=np.arange(len(series)),
        observed=np.array(series),
        margin=margin,
        near_tie=margin < 0.01 * series[kept],
    )


def _series(matrix: Floats, loadings: Floats, variant: str) -> list[float]:
    """The average partial correlation after 0, 1, … components."""
    left = matrix.copy()
    series = [_average(left, variant)]
    for loading in loadings.T:
        left -= np.outer(loading, loading)
        past = len(left) > _WHOLE_SERIES and len(series) > 2 * np.argmin(series) + 20
        if past or left.diagonal().min() < 1e-12:
            break
        series.append(_average(left, variant))
    return series


def _average(covariance: Floats, variant: str) -> float:
    scale = 1 / np.sqrt(covariance.diagonal())
    partial = covariance * scale * scale[:, None]
    if variant != "squared":
        partial = partial @ partial if variant == "matrix-power" else partial * partial
    p = len(partial)
    return float((np.vdot(partial, partial) - p) / (p * (p - 1)))


METHOD = Method(
    name="map",
    always=True,
    title="minimum average partial",
    run=lambda sample, nulls, alpha: minimum_average_partial(sample),
    needs=(needs.nonsingular,),
    most_variables=1000,
    place=6,
    references=(
        "Velicer, W. F. (1976). Determining the number of components from the matrix of partial "
        "correlations. Psychometrika, 41, 321–327.",
        "Velicer, W. F., Eaton, C. A., & Fava, J. L. (2000). Construct explication through factor"
        " or component analysis. In Problems and solutions in human assessment (pp. 41–71).",
        "O'Connor, B. P. (2000). SPSS and SAS programs for determining the number of components "
        "using parallel analysis and Velicer's MAP test. Behavior Research Methods, Instruments, "
        "& Computers, 32, 396–402.",
    ),
)
