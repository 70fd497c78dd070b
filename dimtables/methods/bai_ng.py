"""Bai and Ng's information criteria for large panels."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import Floats, choice
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.results.building import retention
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.results.search import at_the_bound, bound, series_of
from dimtables.sample.eigenvalues import eigenvalues_of

_CRITERIA = ("IC1", "IC2", "IC3")


@for_each_part
def information_criterion(
    data: Any,
    *,
    n: int | None = None,
    criterion: str = "IC2",
    max_factors: int | None = None,
    **options: Unpack[DataOptions],
) -> Retention:
    """Keep the number of factors that minimises Bai and Ng's penalised residual variance.

    It needs many rows and many variables, and keeps too many where the noise is correlated.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, a matrix, or its eigenvalues; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    criterion : {"IC1", "IC2", "IC3"}
        Which penalty; IC2 is the strictest.
    max_factors : int, optional
        The largest count to consider; by default 20, or half the eigenvalues.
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
        If the eigenvalues are not those of a correlation matrix.

    References
    ----------
    .. [1] Bai and Ng (2002), Econometrica, 70, 191–221.

    Examples
    --------
    >>> from dimtables.synthetic import spiked_model
    >>> data = spiked_model([30, 20], 60).sample(200)
    >>> information_criterion(data).n_retained
    2
    """
    choice("criterion", criterion, _CRITERIA)
    sample = prepare(data, n, **options)
    known = len(series_of(sample, "correlation", 2)[0])
    most = bound(max_factors, known // 2 if max_factors is None else known - 1)
    found = _criteria(eigenvalues_of(sample), sample.n, most)[_CRITERIA.index(criterion)]
    kept, (first, second) = int(found.argmin()), np.sort(found)[:2]
    return retention(
        sample,
        kept,
        method=METHOD,
        title="The information criterion",
        variant=f"{criterion} for up to {most} factors of the standardised data (Bai & Ng, 2002)",
        settings={"criterion": criterion, "max_factors": most},
        statistic=criterion,
        k=np.arange(most + 1),
        observed=found,
        margin=float(second - first),
        near_tie=bool(second - first < 0.002),
        findings=at_the_bound(kept, most),
    )


def _criteria(values: Floats, n: int, most: int) -> Floats:
    """The log of the mean squared residual after 0 to ``most`` factors, plus each penalty."""
    p = len(values)
    residual = values[::-1].cumsum()[::-1][: most + 1] * (n - 1) / (n * p)
    share, shorter = (n + p) / (n * p), min(n, p)
    penalties = -share * np.log(share), share * np.log(shorter), np.log(shorter) / shorter
    return np.asarray(np.log(residual) + np.outer(penalties, np.arange(most + 1)))


METHOD = Method(
    name="bai_ng",
    title="Bai–Ng information criterion",
    run=lambda sample, nulls, alpha: information_criterion(sample),
    counts="factor",
    domains=("series",),
    place=25,
    references=(
        "Bai, J., & Ng, S. (2002). Determining the number of factors in approximate factor models. "
        "Econometrica, 70, 191–221.",
    ),
)
