"""A given number of factors is extracted, rotated and put in order."""

from collections.abc import Callable

import numpy as np

from dimtables.arguments import Floats
from dimtables.deciding.solution import SALIENT, Solution
from dimtables.errors import NotApplicableError, listed
from dimtables.findings import Finding, info, texts
from dimtables.models.factor_fit import degrees_of_freedom, iterated_axes, maximum_likelihood
from dimtables.models.rotation import ROTATIONS, Rotated, quick_oblimin
from dimtables.sample.matrix import Matrix
from dimtables.sampling.threads import ONE_BLAS_THREAD

_MOST_FITTED = 300
_FEWEST_MEMBERS = 3


def solve(
    matrix: Matrix, names: tuple[str, ...], correlation: str, count: int, rotation: str
) -> Solution:
    """Extract and rotate ``count`` factors."""
    return _solved(matrix, names, correlation, count, rotation, ROTATIONS[rotation])


def sketch(matrix: Matrix, names: tuple[str, ...], count: int) -> Solution:
    """Return the default solution, quickly and only as exactly as a sentence about it needs."""
    return _solved(matrix, names, "", count, "oblimin", quick_oblimin)


def _solved(
    matrix: Matrix,
    names: tuple[str, ...],
    correlation: str,
    count: int,
    rotation: str,
    rotate: Callable[[Floats], Rotated],
) -> Solution:
    with ONE_BLAS_THREAD:  # Thousands of small products, which threads only slow down.
        unrotated, extraction, heywood = _extracted(matrix, count)
        if np.linalg.matrix_rank(unrotated, tol=1e-6) < count:
            raise NotApplicableError(f"These data do not hold {count} factors; ask for fewer.")
        rotated = rotate(unrotated) if count > 1 else (unrotated, np.eye(count))
    pattern, related, variance = _in_order(*rotated)
    sizes = np.abs(pattern)
    largest = sizes.max(axis=1, initial=0)
    owners = np.where(largest >= SALIENT, sizes.argmax(axis=1) if count else -1, -1)
    strongest = np.argsort(-largest, kind="stable")
    variables = [tuple(names[j] for j in strongest[owners[strongest] == k]) for k in range(count)]
    findings = _signs_of_too_many([names[j] for j in heywood], variables)
    return Solution(
        names=names,
        loadings=pattern,
        factor_correlations=related,
        communalities=(unrotated**2).sum(axis=1),
        variance=variance,
        variables=tuple(variables),
        unassigned=tuple(names[j] for j in np.flatnonzero(owners < 0)),
        correlation=correlation,
        extraction=extraction,
        rotation=rotation,
        notes=texts(findings),
        findings=findings,
    )


def second_order(narrow: Solution, broad: Solution) -> Floats:
    """Return the loadings of the narrow factors on the broad ones.

    If the narrow factors are Γ times the broad ones plus a rest, then the broad pattern is the
    narrow one times Γ.
    """
    return np.asarray(np.linalg.lstsq(narrow.loadings, broad.loadings)[0])


def _extracted(matrix: Matrix, count: int) -> tuple[Floats, str, tuple[int, ...]]:
    """Extract by maximum likelihood where that is possible; else by the next best way."""
    p = len(matrix.eigenvalues)
    singular = matrix.eigenvalues[-1] == 0
    if singular or p > _MOST_FITTED or not count or degrees_of_freedom(p, count) < 0:
        return matrix.loadings(count), "principal components", ()
    if not matrix.smoothed:
        fit = maximum_likelihood(matrix.correlations, count, 1 / matrix.inverse.diagonal())
        return fit.loadings, "maximum likelihood", fit.heywood
    # A smoothed matrix has no useful inverse, so each variable's largest correlation is the start.
    largest = np.abs(matrix.correlations - np.eye(p)).max(axis=0)
    fit = iterated_axes(matrix.correlations, count, np.maximum(1 - largest, 0.05))
    return fit.loadings, "principal axes", fit.heywood


def _in_order(pattern: Floats, related: Floats) -> tuple[Floats, Floats, Floats]:
    signs = np.where((pattern**3).sum(axis=0) < 0, -1, 1)
    pattern, related = pattern * signs, related * np.outer(signs, signs)
    variance = (pattern * (pattern @ related)).mean(axis=0)
    order = np.argsort(-variance, kind="stable")
    return pattern[:, order], related[np.ix_(order, order)], variance[order]


def _signs_of_too_many(heywood: list[str], variables: list[tuple[str, ...]]) -> tuple[Finding, ...]:
    findings = []
    if heywood:
        text = (
            f"The model leaves no variance of its own to {listed(heywood)} (a Heywood case), which "
            "often means too many factors."
        )
        findings.append(info("heywood_case", text))
    if thin := [f"F{k}" for k, own in enumerate(variables, 1) if len(own) < _FEWEST_MEMBERS]:
        text = f"Fewer than three variables belong to {', '.join(thin)}."
        findings.append(info("thin_factor", text))
    return tuple(findings)
