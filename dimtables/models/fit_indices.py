"""How well a number of factors accounts for the correlations."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtrc, chndtr, ndtr

from dimtables.arguments import Floats
from dimtables.models.factor_fit import degrees_of_freedom

# The RMSEA's interval is one of 90%, as is the custom (Browne & Cudeck, 1992).
_TAIL = 0.05
# From here on the noncentral χ² is as good as normal, and its series is slow.
_NEARLY_NORMAL = 1e6


@dataclass(frozen=True)
class Fit:
    """The fit of the factor model, whatever its rotation.

    Attributes
    ----------
    chi_square, df, pvalue
        The likelihood-ratio test that so many factors account for all correlations.
    scaling
        The plain statistic, n times the discrepancy, was divided by this to allow for the data's
        distribution and design (Satorra & Bentler, 1994). It is 1 under normal theory.
    rmsea, rmsea_interval
        The root mean square error of approximation, and its 90% interval.
    cfi, tli
        The comparative fit index and the Tucker–Lewis index, against uncorrelated variables.
    srmr
        The standardised root mean square residual.
    bic
        ``chi_square - df * log(n)``. Of two numbers of factors, the lower value is the better.

    Examples
    --------
    >>> from dimtables import decide
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(500)
    >>> fit = decide(data).solution(2).fit
    >>> fit.df, fit.cfi > 0.99
    (13, True)
    """

    chi_square: float
    df: int
    pvalue: float
    scaling: float
    rmsea: float
    rmsea_interval: tuple[float, float]
    cfi: float
    tli: float
    srmr: float
    bic: float


class Scalings(NamedTuple):
    """The mean of the plain statistic for each degree of freedom: the model's, the baseline's."""

    model: float = 1.0
    baseline: float = 1.0


def discrepancy(matrix: Floats, loadings: Floats) -> float:
    """Return the likelihood's F."""
    ratio = np.linalg.solve(implied(loadings), matrix)
    return float(ratio.trace() - np.linalg.slogdet(ratio)[1] - len(matrix))


def quadratic_discrepancy(matrix: Floats, loadings: Floats) -> float:
    """Return F to the second order, which is Browne's (1974) reweighted least squares.

    Polychoric matrices are so noisy that F's higher terms would reject most true models.
    """
    return _Leftover(loadings).of((matrix - implied(loadings))[None])


def scalings(loadings: Floats, influences: Iterable[Floats], n: int) -> Scalings:
    """Add up the discrepancy that each unit's influence on the correlations would leave."""
    p, k = loadings.shape
    leftover = _Leftover(loadings)
    model = baseline = 0.0
    for changes in influences:
        model += leftover.of(changes)
        baseline += float(np.vdot(changes, changes)) / 2
    return Scalings(n * model / degrees_of_freedom(p, k), n * baseline / degrees_of_freedom(p, 0))


class _Leftover:
    """The discrepancy that a small change E in the correlations leaves after refitting.

    With Q the inverse of Σ less its part along the loadings, the loadings leave tr(QEQE)/2, and
    the uniquenesses then take up what they can of the diagonal of QEQ.
    """

    def __init__(self, loadings: Floats) -> None:
        inverse = np.linalg.inv(implied(loadings))
        along = inverse @ loadings
        self._rest = inverse - along @ np.linalg.pinv(loadings.T @ along) @ along.T
        self._of_diagonal = np.linalg.pinv(self._rest**2, hermitian=True)

    def of(self, changes: Floats) -> float:
        """Return its sum over a stack of changes."""
        product = self._rest @ changes
        diagonals = np.einsum("ijk,jk->ij", product, self._rest)
        taken_up = np.vdot(diagonals @ self._of_diagonal, diagonals)
        return float(np.einsum("ijk,ikj->", product, product) - taken_up) / 2


def implied(loadings: Floats) -> Floats:
    """Return the correlations that uncorrelated factors with these loadings give."""
    matrix = loadings @ loadings.T
    np.fill_diagonal(matrix, 1)
    return matrix


def fit_of(
    matrix: Floats, k: int, misfit: float, residuals: Floats, n: int, scaled: Scalings
) -> Fit:
    """Return the indices, given the discrepancy of k factors.

    Scaled, they are the robust ones of Brosseau-Liard and Savalei (2014), which estimate the same
    population values as the plain ones.
    """
    p = len(matrix)
    plain = n * max(misfit, 0)
    df = degrees_of_freedom(p, k)
    baseline_df = degrees_of_freedom(p, 0)
    excess = plain - scaled.model * df
    baseline_excess = -n * np.linalg.slogdet(matrix)[1] - scaled.baseline * baseline_df
    statistic = float(plain / scaled.model)

    def rmsea(noncentrality: float) -> float:
        return float(np.sqrt(max(noncentrality, 0) * scaled.model / (n * df)))

    low, high = (rmsea(_noncentrality(statistic, df, below)) for below in (1 - _TAIL, _TAIL))
    tli = 1 - (excess / df) / (baseline_excess / baseline_df) if baseline_excess > 0 else np.nan
    return Fit(
        chi_square=statistic,
        df=df,
        pvalue=float(chdtrc(df, statistic)),
        scaling=float(scaled.model),
        rmsea=rmsea(statistic - df),
        rmsea_interval=(low, high),
        cfi=float(1 - excess / max(excess, baseline_excess)) if excess > 0 else 1.0,
        tli=float(tli),
        srmr=float(np.sqrt((residuals**2).sum() / (p * (p + 1)))),
        bic=float(statistic - df * np.log(n)),
    )


def _noncentrality(statistic: float, df: int, below: float) -> float:
    """Return the noncentrality at which so much of the distribution lies below the statistic."""

    def excess(shift: float) -> float:
        if statistic > _NEARLY_NORMAL:
            return float(ndtr((statistic - df - shift) / np.sqrt(2 * df + 4 * shift)) - below)
        return float(chndtr(statistic, df, shift) - below)

    return float(brentq(excess, 0, 2 * statistic + 50)) if excess(0) > 0 else 0.0
