"""Whether a correlation matrix is worth factoring at all."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from scipy.special import chdtrc

from dimtables.arguments import Floats
from dimtables.errors import NotApplicableError
from dimtables.models.factor_fit import bartlett_multiplier, degrees_of_freedom
from dimtables.results.parts import Parted, for_each_part
from dimtables.results.retention import PVALUE_FLOOR
from dimtables.sample.prepare import DataOptions, prepare


@dataclass(frozen=True, repr=False)
class SamplingAdequacy(Parted):
    """The Kaiser–Meyer–Olkin measure, overall and for each variable by name."""

    overall: float
    by_variable: Mapping[str, float]


@dataclass(frozen=True, repr=False)
class Sphericity(Parted):
    """Bartlett's χ² test that all correlations are 0. A p-value of 1e-300 means "at most that"."""

    statistic: float
    df: int
    pvalue: float


@for_each_part
def kmo(data: Any, *, n: int | None = None, **options: Unpack[DataOptions]) -> SamplingAdequacy:
    """Return the Kaiser–Meyer–Olkin measure of sampling adequacy.

    It is near 1 if correlations are large beside the partial correlations, as common factors make
    them, and .5 for unrelated variables.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, or a correlation or covariance matrix; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    **options
        How to read and correlate the data; see `decide`.

    Returns
    -------
    SamplingAdequacy
        ``overall``, and ``by_variable`` by name.

    Raises
    ------
    InputError
        If the data or an argument cannot be used; the message says why.
    NotApplicableError
        If the matrix has no trustworthy inverse, or all correlations are 0.

    References
    ----------
    .. [1] Kaiser and Rice (1974), Educational and Psychological Measurement, 34, 111–117.

    Examples
    --------
    >>> kmo([[1, 0.6], [0.6, 1]], n=50)
    KMO = 0.500
    """
    sample = prepare(data, n, **options)
    spectra = sample.invertible()
    plain, partial = off_diagonal_squares(spectra.matrix, spectra.inverse)
    if not plain.any():
        raise NotApplicableError("All correlations are 0, so the KMO is undefined.")
    each = np.divide(plain, plain + partial, out=np.full(sample.p, 0.5), where=plain > 0)
    return SamplingAdequacy(
        float(plain.sum() / (plain + partial).sum()),
        dict(zip(sample.about.names, each.tolist(), strict=True)),
    )


@for_each_part
def sphericity_test(
    data: Any, *, n: int | None = None, **options: Unpack[DataOptions]
) -> Sphericity:
    """Return Bartlett's test that all correlations are 0.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, a matrix, or its eigenvalues; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    **options
        How to read and correlate the data; see `decide`.

    Returns
    -------
    Sphericity
        ``statistic``, ``df`` and ``pvalue``.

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
    >>> sphericity_test(eigenvalues, n=305).df
    28
    """
    sample = prepare(data, n, **options)
    sample.require_pearson()
    sample.require_inverse()
    values = sample.eigenvalues()
    statistic = bartlett_multiplier(sample.n, sample.p, 0) * abs(
        float(np.log(values / values.mean()).sum())
    )
    freedom = degrees_of_freedom(sample.p, 0)
    return Sphericity(statistic, freedom, max(float(chdtrc(freedom, statistic)), PVALUE_FLOOR))


def off_diagonal_squares(matrix: Floats, inverse: Floats) -> tuple[Floats, Floats]:
    """Return each variable's sum of squared correlations, and of squared partial correlations."""
    partial = inverse**2 / np.abs(np.outer(inverse.diagonal(), inverse.diagonal()))
    apart = ~np.eye(len(matrix), dtype=bool)
    return (matrix**2).sum(axis=0, where=apart), partial.sum(axis=0, where=apart)
