"""The empirical Kaiser criterion, which allows for sampling error."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import Floats, choice
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.results.building import sequential
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.sample import needs
from dimtables.sample.eigenvalues import eigenvalues_of

_VARIANTS = {
    "observed": "the original form (Braeken & van Assen, 2017)",
    "references": "subtracting the earlier reference values (Auerswald & Moshagen, 2019)",
}


@for_each_part
def empirical_kaiser(
    data: Any, *, n: int | None = None, variant: str = "observed", **options: Unpack[DataOptions]
) -> Retention:
    """Keep the eigenvalues above 1 and above what chance makes of the variance that is left.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, a matrix, or its eigenvalues; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    variant : {"observed", "references"}
        What is subtracted from the total variance: the earlier observed eigenvalues, as in the
        original, or the earlier reference values, as in Auerswald and Moshagen's study.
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
        If the correlations are not Pearson's.

    References
    ----------
    .. [1] Braeken and van Assen (2017), Psychological Methods, 22, 450–466.
    .. [2] Auerswald and Moshagen (2019), Psychological Methods, 24, 468–491.

    Examples
    --------
    >>> eigenvalues = [4.673, 1.771, 0.481, 0.421, 0.233, 0.187, 0.137, 0.097]
    >>> empirical_kaiser(eigenvalues, n=305).n_retained
    2
    """
    choice("variant", variant, _VARIANTS)
    sample = prepare(data, n, **options)
    METHOD.check(sample)
    values = eigenvalues_of(sample)
    reference = _references(values, sample.n, variant == "observed")
    return sequential(
        sample,
        values,
        reference,
        np.sqrt(reference / (2 * sample.n)),
        sample.rank,
        method=METHOD,
        title="The empirical Kaiser criterion",
        variant=_VARIANTS[variant],
        settings={"variant": variant},
        statistic="eigenvalue",
    )


def _references(values: Floats, n: int, less_observed: bool) -> Floats:
    """The upper edge of noise, times the mean variance that the earlier orders leave."""
    p = len(values)
    edge, left = (1 + (p / n) ** 0.5) ** 2, float(p)
    reference = np.empty(p)
    for order, value in enumerate(values.tolist()):
        reference[order] = max(edge * left / (p - order), 1)
        left -= value if less_observed else reference[order]
    return reference


METHOD = Method(
    name="ekc",
    always=True,
    title="empirical Kaiser criterion",
    run=lambda sample, nulls, alpha: empirical_kaiser(sample),
    needs=(needs.pearson,),
    place=7,
    references=(
        "Braeken, J., & van Assen, M. A. L. M. (2017). An empirical Kaiser criterion. "
        "Psychological Methods, 22, 450–466.",
    ),
)
