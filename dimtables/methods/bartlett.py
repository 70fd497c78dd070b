"""Bartlett's test that the remaining eigenvalues are equal."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import Floats, probability
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.models.factor_fit import bartlett_multiplier
from dimtables.results.building import chi_square_sequence
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.sample import needs
from dimtables.sample.eigenvalues import eigenvalues_of


@for_each_part
def bartlett_test(
    data: Any, *, n: int | None = None, alpha: float = 0.05, **options: Unpack[DataOptions]
) -> Retention:
    """Keep components until the remaining eigenvalues could be equal.

    For comparison only: it keeps too many.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, a matrix, or its eigenvalues; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    alpha : float
        The level of the tests.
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
        If the correlations are not Pearson's, or their matrix has no trustworthy inverse.

    References
    ----------
    .. [1] Bartlett (1950), British Journal of Statistical Psychology, 3, 77–85.

    Examples
    --------
    >>> eigenvalues = [4.673, 1.771, 0.481, 0.421, 0.233, 0.187, 0.137, 0.097]
    >>> bartlett_test(eigenvalues, n=305).n_retained
    7
    """
    alpha, sample = probability("alpha", alpha), prepare(data, n, **options)
    METHOD.check(sample)
    return chi_square_sequence(
        sample,
        *_statistics(eigenvalues_of(sample), sample.n),
        alpha,
        method=METHOD,
        title="Bartlett's test",
        variant=f"equality of the remaining eigenvalues at alpha = {alpha:g} (Bartlett, 1950)",
    )


def _statistics(values: Floats, n: int) -> tuple[Floats, Floats]:
    """The χ² of the last p, p − 1, … 2 eigenvalues, and its degrees of freedom."""
    p = len(values)
    rising, size = values[::-1], np.arange(1.0, p + 1)
    inequality = (size * np.log(rising.cumsum() / size) - np.log(rising).cumsum())[:0:-1]
    multipliers = [bartlett_multiplier(n, p, kept) for kept in range(p - 1)]
    return np.maximum(inequality, 0) * multipliers, (size * (size - 1) / 2)[:0:-1]


METHOD = Method(
    name="bartlett",
    always=True,
    title="Bartlett's test",
    run=lambda sample, nulls, alpha: bartlett_test(sample, alpha=alpha),
    needs=(needs.pearson, needs.inverse),
    role="for comparison",
    place=12,
    references=(
        "Bartlett, M. S. (1950). Tests of significance in factor analysis. British Journal of "
        "Statistical Psychology, 3, 77–85.",
    ),
)
