"""What the factors are: rotated loadings, factor correlations and each factor's variables."""

from dataclasses import dataclass

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import NotApplicableError, listed
from dimtables.models.factor_fit import degrees_of_freedom, iterated_axes, maximum_likelihood
from dimtables.models.rotation import ROTATIONS
from dimtables.results.frozen import Frozen
from dimtables.sample.spectra import Spectra
from dimtables.sampling.threads import ONE_BLAS_THREAD

# A variable belongs to the factor on which it loads most, if it loads this much.
SALIENT = 0.3
_MOST_FITTED = 300


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution(Frozen):
    """A rotated factor solution, the largest factor first.

    Attributes
    ----------
    names
        The names of the variables.
    loadings
        The pattern, as variables by factors. Each factor is signed so that most of its weight is
        positive.
    factor_correlations
        Factors by factors; the identity for varimax.
    communalities
        The share of each variable's variance that the factors explain.
    variance
        The share of the total variance that each factor explains.
    variables, unassigned
        For each factor, the variables that load most on it and by at least .3, strongest first;
        and those that load that much on none.
    correlation, extraction, rotation
        The kind of correlation; "maximum likelihood", "principal axes" or "principal components";
        and the rotation's name.
    notes
        Signs that the number of factors may be too large.
    """

    names: tuple[str, ...]
    loadings: Floats
    factor_correlations: Floats
    communalities: Floats
    variance: Floats
    variables: tuple[tuple[str, ...], ...]
    unassigned: tuple[str, ...]
    correlation: str
    extraction: str
    rotation: str
    notes: tuple[str, ...]


def solve(
    spectra: Spectra, names: tuple[str, ...], correlation: str, count: int, rotation: str
) -> Solution:
    """Extract and rotate ``count`` factors."""
    with ONE_BLAS_THREAD:  # Thousands of small products, which threads only slow down.
        unrotated, extraction, heywood = _extracted(spectra, count)
        if np.linalg.matrix_rank(unrotated, tol=1e-6) < count:
            raise NotApplicableError(f"These data do not hold {count} factors; ask for fewer.")
        rotated = ROTATIONS[rotation](unrotated) if count > 1 else (unrotated, np.eye(count))
    pattern, related, variance = _in_order(*rotated)
    sizes = np.abs(pattern)
    largest = sizes.max(axis=1, initial=0)
    owners = np.where(largest >= SALIENT, sizes.argmax(axis=1) if count else -1, -1)
    strongest = np.argsort(-largest, kind="stable")
    variables = [tuple(names[j] for j in strongest[owners[strongest] == k]) for k in range(count)]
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
        notes=_notes([names[j] for j in heywood], variables),
    )


def second_order(narrow: Solution, broad: Solution) -> Floats:
    """Return the loadings of the narrow factors on the broad ones.

    If the narrow factors are Γ times the broad ones plus a rest, then the broad pattern is the
    narrow one times Γ.
    """
    return np.asarray(np.linalg.lstsq(narrow.loadings, broad.loadings)[0])


def _extracted(spectra: Spectra, count: int) -> tuple[Floats, str, tuple[int, ...]]:
    """By maximum likelihood where that is possible; else by the next best way."""
    p = len(spectra.eigenvalues)
    singular = spectra.eigenvalues[-1] == 0
    if singular or p > _MOST_FITTED or not count or degrees_of_freedom(p, count) < 0:
        return spectra.loadings(count), "principal components", ()
    if spectra.negative is None:
        fit = maximum_likelihood(spectra.matrix, count, 1 / spectra.inverse.diagonal())
        return fit.loadings, "maximum likelihood", fit.heywood
    # A smoothed matrix has no useful inverse, so each variable's largest correlation is the start.
    largest = np.abs(spectra.matrix - np.eye(p)).max(axis=0)
    fit = iterated_axes(spectra.matrix, count, np.maximum(1 - largest, 0.05))
    return fit.loadings, "principal axes", fit.heywood


def _in_order(pattern: Floats, related: Floats) -> tuple[Floats, Floats, Floats]:
    signs = np.where((pattern**3).sum(axis=0) < 0, -1, 1)
    pattern, related = pattern * signs, related * np.outer(signs, signs)
    variance = (pattern * (pattern @ related)).mean(axis=0)
    order = np.argsort(-variance, kind="stable")
    return pattern[:, order], related[np.ix_(order, order)], variance[order]


def _notes(heywood: list[str], variables: list[tuple[str, ...]]) -> tuple[str, ...]:
    notes = []
    if heywood:
        notes.append(
            f"The model leaves no variance of its own to {listed(heywood)} (a Heywood case), which "
            "often means too many factors."
        )
    if thin := [f"F{k}" for k, own in enumerate(variables, 1) if len(own) < 3]:
        notes.append(f"Fewer than three variables belong to {', '.join(thin)}.")
    return tuple(notes)
