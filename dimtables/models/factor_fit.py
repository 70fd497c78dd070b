"""The common factor model, by maximum likelihood, minimum residuals or principal axes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dimtables.arguments import Floats
from dimtables.sample.matrix import leading, principal_axes

# A uniqueness is held at this bound, R's too, where the best fit would have it lower.
LEAST_UNIQUENESS = 0.005
# A least-squares fit has converged if no communality is further off than this.
_FLAT = 1e-5


@dataclass(frozen=True, eq=False)
class FactorFit:
    """Unrotated loadings and uniquenesses.

    ``roots`` are the eigenvalues of Ψ^(−½) R Ψ^(−½), largest first, and ``discrepancy`` is the
    likelihood's F. ``heywood`` lists the variables whose uniqueness is at its bound.
    """

    loadings: Floats
    uniquenesses: Floats
    roots: Floats
    discrepancy: float
    converged: bool
    heywood: tuple[int, ...]

    @property
    def implied(self) -> Floats:
        """The covariance matrix of the model."""
        return self.loadings @ self.loadings.T + np.diag(self.uniquenesses)


def degrees_of_freedom(p: int, factors: int) -> int:
    """Return those of the model with this many factors."""
    return ((p - factors) ** 2 - p - factors) // 2


def testable(p: int) -> int:
    """Return the most factors that leave a degree of freedom."""
    factors = 0
    while degrees_of_freedom(p, factors + 1) > 0:
        factors += 1
    return factors


def bartlett_multiplier(n: int, p: int, factors: int) -> float:
    """Return what turns a discrepancy into a χ² statistic (Bartlett, 1950)."""
    multiplier = n - 1 - (2 * p + 5) / 6 - 2 * factors / 3
    return max(multiplier, 0.0)


def independence(eigenvalues: Floats) -> FactorFit:
    """Return the model of no factors, which a correlation matrix's eigenvalues determine."""
    p = len(eigenvalues)
    discrepancy = float(eigenvalues.sum() - np.log(eigenvalues).sum() - p)
    return FactorFit(np.zeros((p, 0)), np.ones(p), eigenvalues, discrepancy, True, ())


def maximum_likelihood(matrix: Floats, factors: int, ceiling: Floats) -> FactorFit:
    """Minimise F over log Ψ by Newton's method (Jennrich & Robinson, 1969).

    ``ceiling`` is 1 − the squared multiple correlations, the most that uniquenesses can be.
    """
    p = len(matrix)
    lowest = np.log(_bounds(ceiling))
    at: Any = np.log((1 - 0.5 * factors / p) * ceiling)  # Jöreskog's start
    value, roots, vectors, rest = _profile(matrix, at, factors)
    converged = False
    for _ in range(200):
        gradient = vectors[:, :rest] ** 2 @ (1 - roots[:rest])
        free = (at > lowest + 1e-9) | (gradient < 0)
        if converged := bool(np.abs(gradient[free]).max(initial=0) < 1e-5):
            break
        step: Any = np.zeros(p)
        step[free] = _descent(_hessian(roots, vectors, rest)[free][:, free], gradient[free])
        step /= max(1, np.abs(step).max())
        for _ in range(25):
            trial = np.maximum(at + step, lowest)
            profile = _profile(matrix, trial, factors)
            if profile[0] <= value + 1e-13:
                break
            step /= 2
        else:
            converged = bool(np.abs(gradient[free]).max() < 1e-4)
            break
        at, (value, roots, vectors, rest) = trial, profile
    unique, roots = np.exp(at), roots[::-1]
    lengths = np.sqrt(np.maximum(roots[:factors] - 1, 0))
    loadings = np.sqrt(unique)[:, None] * vectors[:, ::-1][:, :factors] * lengths
    heywood = tuple(np.flatnonzero(at <= lowest + 1e-6).tolist())
    return FactorFit(loadings, unique, roots, value, converged, heywood)


def iterated_axes(matrix: Floats, factors: int, ceiling: Floats) -> FactorFit:
    """Iterate the communalities from the squared multiple correlations."""
    lowest, unique = _bounds(ceiling), ceiling
    converged = False
    for _ in range(2000):
        loadings = leading(*principal_axes(matrix - np.diag(unique)), factors)
        previous, unique = unique, np.maximum(1 - (loadings**2).sum(axis=1), lowest)
        if converged := bool(np.abs(unique - previous).max() < 1e-6):
            break
    return _fit(matrix, loadings, unique, lowest, converged)


def minimum_residuals(matrix: Floats, factors: int, ceiling: Floats) -> FactorFit:
    """Minimise the sum of the squared residual correlations over Ψ (Harman & Jones, 1966)."""
    from scipy.optimize import Bounds, minimize  # Slow to import.

    def loadings_at(unique: Floats) -> Floats:
        return leading(*principal_axes(matrix - np.diag(unique)), factors)

    def squares(unique: Floats) -> tuple[float, Floats]:
        loadings = loadings_at(unique)
        residuals = matrix - np.diag(unique) - loadings @ loadings.T
        return float(np.vdot(residuals, residuals)) / 2, -residuals.diagonal()

    lowest = _bounds(ceiling)
    options = {"maxiter": 2000, "ftol": 1e-15, "gtol": 1e-9}
    found = minimize(
        squares, ceiling, jac=True, method="L-BFGS-B", bounds=Bounds(lowest, 1), options=options
    )
    converged = bool(np.abs(found.jac[found.x > lowest]).max(initial=0) < _FLAT)
    return _fit(matrix, loadings_at(found.x), found.x, lowest, converged)


def _bounds(ceiling: Floats) -> Floats:
    """Precise measurements, such as spectra, have true uniquenesses below the usual bound."""
    return np.minimum(LEAST_UNIQUENESS, ceiling / 10)


def _fit(
    matrix: Floats, loadings: Floats, unique: Floats, lowest: Floats, converged: bool
) -> FactorFit:
    """Return a least-squares fit, with each variable's loadings scaled to its communality."""
    loadings *= np.sqrt((1 - unique) / np.maximum((loadings**2).sum(axis=1), 1e-300))[:, None]
    heywood = tuple(np.flatnonzero(unique <= lowest).tolist())
    ratio = np.linalg.solve(loadings @ loadings.T + np.diag(unique), matrix)
    discrepancy = float(ratio.trace() - np.linalg.slogdet(ratio)[1] - len(matrix))
    roots = np.linalg.eigvalsh(matrix / np.sqrt(np.outer(unique, unique)))[::-1]
    return FactorFit(loadings, unique, roots, discrepancy, converged, heywood)


def _profile(matrix: Floats, log_unique: Floats, factors: int) -> tuple[float, Floats, Floats, int]:
    """F at its best loadings; the rising eigenvalues, their vectors, and how many are left over."""
    weight = np.exp(-log_unique / 2)
    roots, vectors = np.linalg.eigh(matrix * weight * weight[:, None])
    rest = max(len(roots) - factors, int(roots.searchsorted(1)))
    left = np.maximum(roots[:rest], 1e-300)
    return float((left - np.log(left) - 1).sum()), roots, vectors, rest


def _hessian(roots: Floats, vectors: Floats, rest: int) -> Floats:
    small, minor = roots[:rest], vectors[:, :rest]
    hessian: Floats = ((minor * small) @ minor.T) * (minor @ minor.T)
    for root, vector in zip(roots[rest:], vectors.T[rest:], strict=True):
        mixed = minor * vector[:, None]
        hessian += (
            mixed * ((small - 1) * (small + root) / np.minimum(small - root, -1e-9))
        ) @ mixed.T
    return hessian


def _descent(hessian: Floats, gradient: Floats) -> Floats:
    """Newton's step, turned downhill along any direction of negative curvature."""
    try:
        np.linalg.cholesky(hessian)
        return -np.linalg.solve(hessian, gradient)
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(hessian)
        step: Floats = -vectors @ (gradient @ vectors / np.maximum(np.abs(values), 1e-3))
        return step
