"""Onatski's edge distribution: the last gap that is too wide for the edge of the noise."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import Floats
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.results.building import retention
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.results.search import at_the_bound, bound, series_of

# The slope of the edge is taken from this many eigenvalues.
WINDOW = 5


@for_each_part
def edge_distribution(
    data: Any,
    *,
    n: int | None = None,
    matrix: str = "correlation",
    max_factors: int | None = None,
    **options: Unpack[DataOptions],
) -> Retention:
    """Keep the components up to the last gap that is too wide for the edge of the noise.

    The noise may be correlated, and neither the later eigenvalues nor their unit matter.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, a matrix, or its eigenvalues; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    matrix : {"covariance", "correlation"}
        Whose eigenvalues to use. A list of eigenvalues is taken as it is.
    max_factors : int, optional
        The largest count to consider; by default 20, or as many as the eigenvalues allow.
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
        If fewer than 6 eigenvalues are known.

    References
    ----------
    .. [1] Onatski (2010), Review of Economics and Statistics, 92, 1004–1016.

    Examples
    --------
    >>> from dimtables.synthetic import spiked_model
    >>> data = spiked_model([30, 20], 60).sample(200)
    >>> edge_distribution(data).n_retained
    2
    """
    sample = prepare(data, n, **options)
    values, statistic, subject = series_of(sample, matrix, WINDOW + 1)
    most = bound(max_factors, len(values) - WINDOW)
    kept, least = last_wide_gap(values, most)
    gaps = -np.diff(values[: most + 1])
    margin = float(np.abs(gaps[max(kept - 1, 0) :] - least).min())
    return retention(
        sample,
        kept,
        spectrum=sample.spectrum if sample.leading else values,
        method=METHOD,
        subject=subject,
        title="The edge distribution estimator",
        variant=f"the gaps between the first {most + 1} {statistic}s (Onatski, 2010)",
        settings={"matrix": matrix, "max_factors": most},
        statistic=f"gap after the {statistic}",
        observed=gaps,
        reference=np.full(most, least),
        margin=margin,
        near_tie=margin < 0.1 * least,
        findings=at_the_bound(kept, most),
    )


def last_wide_gap(values: Floats, most: int) -> tuple[int, float]:
    """Return the count, and the gap to reach: twice the slope of the eigenvalues just after it."""
    kept, gaps = most, -np.diff(values[: most + 1])
    for _ in range(20):
        depth = (kept + np.arange(WINDOW)) ** (2 / 3)
        depth -= depth.mean()
        least = 2 * abs(float(depth @ values[kept : kept + WINDOW] / (depth @ depth)))
        wide = np.flatnonzero((gaps >= least) & (gaps > 1e-12 * values[0]))
        before, kept = kept, int(wide[-1]) + 1 if wide.size else 0
        if kept == before:
            break
    return kept, least


METHOD = Method(
    name="onatski",
    title="Onatski's edge distribution",
    run=lambda sample, nulls, alpha: edge_distribution(sample),
    domains=("series", "spectra", "genotypes", "general"),
    place=23,
    references=(
        "Onatski, A. (2010). Determining the number of factors from empirical distribution of "
        "eigenvalues. Review of Economics and Statistics, 92, 1004–1016.",
    ),
)
