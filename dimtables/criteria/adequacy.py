"""Whether a correlation matrix is worth factoring at all."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from scipy.special import chdtrc

from dimtables.arguments import Floats
from dimtables.criteria.chi_square import PVALUE_FLOOR
from dimtables.criteria.factor_fit import bartlett_multiplier, degrees_of_freedom
from dimtables.criteria.prose import p_text
from dimtables.criteria.result import Frozen
from dimtables.errors import NotApplicableError
from dimtables.inputs.prepare import DataOptions, prepare


@dataclass(frozen=True, repr=False)
class SamplingAdequacy(Frozen):
    """The Kaiser–Meyer–Olkin measure, overall and for each variable by name."""

    overall: float
    by_variable: Mapping[str, float]

    def __str__(self) -> str:
        return f"KMO = {self.overall:.3f}"


@dataclass(frozen=True, repr=False)
class Sphericity(Frozen):
    """Bartlett's χ² test that all correlations are 0. A p-value of 1e-300 means "at most that"."""

    statistic: float
    df: int
    pvalue: float

    def __str__(self) -> str:
        return (
            f"Bartlett's sphericity χ²({self.df}) = {self.statistic:.2f}, p {p_text(self.pvalue)}"
        )


def kmo(data: Any, *, n: int | None = None, **options: Unpack[DataOptions]) -> SamplingAdequacy:
    """Return the Kaiser–Meyer–Olkin measure of sampling adequacy; arguments as for `decide`."""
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


def sphericity_test(
    data: Any, *, n: int | None = None, **options: Unpack[DataOptions]
) -> Sphericity:
    """Return Bartlett's test that all correlations are 0; the arguments are as for `decide`."""
    sample = prepare(data, n, **options)
    sample.require_pearson()
    sample.require_full_rank()
    values = sample.eigenvalues()
    statistic = bartlett_multiplier(sample, 0) * abs(float(np.log(values / values.mean()).sum()))
    freedom = degrees_of_freedom(sample.p, 0)
    return Sphericity(statistic, freedom, max(float(chdtrc(freedom, statistic)), PVALUE_FLOOR))


def off_diagonal_squares(matrix: Floats, inverse: Floats) -> tuple[Floats, Floats]:
    """Return each variable's sum of squared correlations, and of squared partial correlations."""
    partial = inverse**2 / np.abs(np.outer(inverse.diagonal(), inverse.diagonal()))
    apart = ~np.eye(len(matrix), dtype=bool)
    return (matrix**2).sum(axis=0, where=apart), partial.sum(axis=0, where=apart)
