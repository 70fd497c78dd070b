"""How rotated loadings move with the correlations, which gives their errors by the delta method.

Each extraction solves E W A = 0 for the unrotated loadings A. E holds the residual correlations,
with a diagonal only for components. W is Ψ⁻¹ for maximum likelihood, and else the identity. So a
change dR in the correlations acts only through the p × k matrix dR W A.
"""

from collections.abc import Callable, Iterable
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.models.rotation import Rotated, conditions, promax_from, varimax

# The step of central differences: about the cube root of the machine's precision.
_STEP = 1e-5
# Beyond this condition number, the data do not determine the loadings.
_SINGULAR = 1e8
_UNITS_AT_ONCE = 512


class Sensitivity(NamedTuple):
    """The flattened loadings change by ``jacobian @ (dR @ weighted).ravel()``."""

    jacobian: Floats
    weighted: Floats


def sensitivity(matrix: Floats, rotated: Rotated, extraction: str, rotation: str) -> Sensitivity:
    """Differentiate a solution of this matrix. Raises LinAlgError if it is not identified."""
    pattern, related = rotated
    loadings = pattern @ np.linalg.cholesky(related)
    jacobian, weighted = _of_extraction(matrix, loadings, extraction)
    if len(related) > 1:
        jacobian = _of_rotation(loadings, rotated, rotation) @ jacobian
    return Sensitivity(jacobian, weighted)


def sandwich_errors(found: Sensitivity, influences: Iterable[Floats]) -> Floats:
    """Return the errors from each independent unit's influence on the correlations.

    This is the infinitesimal jackknife (Zhang, Preacher & Jennrich, 2012).
    """
    variances = np.zeros(len(found.jacobian))
    units = (unit.ravel() for changes in influences for unit in changes @ found.weighted)
    while batch := list(islice(units, _UNITS_AT_ONCE)):
        variances += ((np.array(batch) @ found.jacobian.T) ** 2).sum(axis=0)
    return np.sqrt(variances).reshape(found.weighted.shape)


def normal_errors(found: Sensitivity, matrix: Floats, n: int) -> Floats:
    """Return the errors in n normal rows, where tr(G S) has the variance 2 tr(GRGR) / n."""
    variances = []
    for slope in found.jacobian:
        half = slope.reshape(found.weighted.shape) @ found.weighted.T
        gradient = (half + half.T) / 2
        # From covariances to correlations: dR = dS − (D R + R D) / 2, with D the diagonal of dS.
        gradient -= np.diag((gradient * matrix).sum(axis=1))
        product = gradient @ matrix
        variances.append(2 * np.vdot(product, product.T) / n)
    return np.sqrt(np.maximum(variances, 0)).reshape(found.weighted.shape)


def _of_extraction(matrix: Floats, loadings: Floats, extraction: str) -> Sensitivity:
    p, k = loadings.shape
    residuals = matrix - loadings @ loadings.T
    unique = residuals.diagonal().copy()[:, None]
    weights = 1 / unique if extraction == "ml" else np.ones((p, 1))
    weighted = weights * loadings

    # The change of E W A with each loading in turn.
    steps = np.eye(p * k).reshape(-1, p, k)
    gains = 2 * (steps * loadings).sum(axis=2, keepdims=True)  # in the communalities
    changes = -steps @ (loadings.T @ weighted) - loadings @ (steps.transpose(0, 2, 1) @ weighted)
    if extraction != "pca":
        np.fill_diagonal(residuals, 0)
        changes += gains * weighted
    changes += residuals @ (weights * steps)
    if extraction == "ml":
        changes += residuals @ (gains * weights * weighted)
    slopes = changes.reshape(p * k, -1).T

    # The equations leave the rotation open. Any way to fix it will do, as it is undone later.
    for a, b in combinations(range(k), 2):
        turn = np.zeros((k, k))
        turn[a, b], turn[b, a] = 1, -1
        slopes += np.outer(weighted @ turn, loadings @ turn)
    return Sensitivity(-_inverse(slopes), weighted)


def _of_rotation(loadings: Floats, rotated: Rotated, rotation: str) -> Floats:
    """Return the derivative of the pattern in the unrotated loadings."""
    pattern, related = rotated
    p, k = pattern.shape
    if rotation == "promax":
        start = varimax(loadings)[0]
        order = np.linalg.lstsq(promax_from(start)[0], pattern)[0].round()
        last_step = _derivative(lambda each: promax_from(each)[0] @ order, start)
        return last_step @ _of_rotation(loadings, (start, np.eye(k)), "varimax")

    def turned(turn: Floats) -> Floats:
        return conditions(rotation, pattern @ np.linalg.inv(turn), turn @ related @ turn.T)

    # A change in the pattern is followed by the turn that restores the conditions.
    by_pattern = _derivative(lambda each: conditions(rotation, each, related), pattern)
    turns = -_inverse(_derivative(turned, np.eye(k))) @ by_pattern
    restored = np.eye(p * k) - np.kron(pattern, np.eye(k)) @ turns
    to_pattern = np.linalg.lstsq(loadings, pattern)[0]
    return np.asarray((restored.reshape(-1, p, k) @ to_pattern.T).reshape(p * k, -1))


def _derivative(function: Callable[[Floats], Floats], at: Floats) -> Floats:
    steps = _STEP * np.eye(at.size).reshape(-1, *at.shape)
    differences = [(function(at + step) - function(at - step)).ravel() for step in steps]
    return np.transpose(differences) / (2 * _STEP)


def _inverse(matrix: Floats) -> Floats:
    inverse = np.linalg.inv(matrix)
    if not np.linalg.norm(matrix, 1) * np.linalg.norm(inverse, 1) < _SINGULAR:
        raise np.linalg.LinAlgError("The solution is not identified.")
    return inverse
