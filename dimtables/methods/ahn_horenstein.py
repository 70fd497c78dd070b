"""Ahn and Horenstein's ratios: the count at which the eigenvalues drop most."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import Floats, choice
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.results.building import retention
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.results.search import bound, series_of

_VARIANTS = {"growth": "growth ratio", "eigenvalue": "eigenvalue ratio"}


@for_each_part
def eigenvalue_ratio(
    data: Any,
    *,
    n: int | None = None,
    variant: str = "growth",
    matrix: str = "correlation",
    max_factors: int | None = None,
    **options: Unpack[DataOptions],
) -> Retention:
    """Keep the components before the largest relative drop.

    It tends to give 1 where one component dominates.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, a matrix, or its eigenvalues; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    variant : {"growth", "eigenvalue"}
        Whether to compare how much neighbouring eigenvalues add to those after them, or the
        eigenvalues themselves.
    matrix : {"covariance", "correlation"}
        Whose eigenvalues to use. A list of eigenvalues is taken as it is.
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
        If fewer than 3 eigenvalues are known.

    References
    ----------
    .. [1] Ahn and Horenstein (2013), Econometrica, 81, 1203–1227.

    Examples
    --------
    >>> from dimtables.synthetic import spiked_model
    >>> data = spiked_model([30, 20], 60).sample(200)
    >>> eigenvalue_ratio(data).n_retained
    2
    """
    name, sample = _VARIANTS[choice("variant", variant, _VARIANTS)], prepare(data, n, **options)
    values, statistic, subject = series_of(sample, matrix, 3)
    most = bound(max_factors, len(values) // 2 if max_factors is None else len(values) - 2)
    whole = sample.spectrum[: sample.rank] if sample.leading else values
    found = ratios(whole, most, growth=variant == "growth")
    kept, (second, first) = int(found.argmax()), np.sort(found)[-2:]
    return retention(
        sample,
        kept,
        spectrum=whole,
        method=METHOD,
        subject=subject,
        title=f"The {name}",
        variant=f"{statistic}s up to order {most} (Ahn & Horenstein, 2013)",
        settings={"variant": variant, "matrix": matrix, "max_factors": most},
        statistic=name,
        k=np.arange(most + 1),
        observed=found,
        margin=float(first - second),
        near_tie=bool(first < 1.1 * second),
    )


def ratios(values: Floats, most: int, *, growth: bool) -> Floats:
    """Return the criterion for 0 to ``most``; a mock eigenvalue before the first allows 0."""
    series = np.concatenate([[values.sum() / np.log(len(values))], values])
    if growth:  # How much each eigenvalue adds to those after it; the last has only itself.
        after = np.append(series[::-1].cumsum()[::-1][1:], series[-1])
        series = np.log1p(series / after)
    return np.asarray(series[: most + 1] / series[1 : most + 2])


METHOD = Method(
    name="ahn_horenstein",
    title="Ahn–Horenstein growth ratio",
    run=lambda sample, nulls, alpha: eigenvalue_ratio(sample),
    domains=("series", "spectra"),
    place=24,
    references=(
        "Ahn, S. C., & Horenstein, A. R. (2013). Eigenvalue ratio test for the number of factors. "
        "Econometrica, 81, 1203–1227.",
    ),
)
