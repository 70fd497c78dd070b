"""Whether a correlation matrix is worth factoring at all."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import NotApplicableError
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.models.factor_fit import bartlett_multiplier, degrees_of_freedom
from dimtables.results.building import PVALUE_FLOOR
from dimtables.results.parts import Parted, for_each_part
from dimtables.sample import needs
from dimtables.sample.eigenvalues import eigenvalues_of
from dimtables.text import p_text


@dataclass(frozen=True, repr=False)
class SamplingAdequacy(Parted):
    """The Kaiser–Meyer–Olkin measure, overall and for each variable by name."""

    overall: float
    by_variable: Mapping[str, float]

    def _own_text(self) -> str:
        return f"KMO = {self.overall:.3f}"


@dataclass(frozen=True, repr=False)
class Sphericity(Parted):
    """Bartlett's χ² test that all correlations are 0. A p-value of 1e-300 means "at most that"."""

    statistic: float
    df: int
    pvalue: float

    def _own_text(self) -> str:
        return (
            f"Bartlett's sphericity χ²({self.df}) = {self.statistic:.2f}, p {p_text(self.pvalue)}"
        )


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
    matrix = needs.invertible_matrix(sample)
    plain, partial = off_diagonal_squares(matrix.correlations, matrix.inverse)
    if not plain.any():
        raise NotApplicableError("All correlations are 0, so the KMO is undefined.")
    each = np.divide(plain, plain + partial, out=np.full(sample.p, 0.5), where=plain > 0)
    return SamplingAdequacy(
        float(plain.sum() / (plain + partial).sum()),
        dict(zip(sample.description.names, each.tolist(), strict=True)),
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
    from scipy.special import chdtrc  # Slow to import, and the count does not need it.

    sample = prepare(data, n, **options)
    needs.pearson(sample)
    needs.inverse(sample)
    values = eigenvalues_of(sample)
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
