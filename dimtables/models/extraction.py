"""A given number of factors is extracted from a matrix, in the way asked for or the next best."""

from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.models.factor_fit import (
    degrees_of_freedom,
    iterated_axes,
    maximum_likelihood,
    minimum_residuals,
)
from dimtables.models.observed import Analysed
from dimtables.models.rotation import Rotated
from dimtables.sample.matrix import Matrix

EXTRACTIONS = {
    "ml": "maximum likelihood",
    "minres": "minimum residuals",
    "paf": "principal axes",
    "pca": "principal components",
}
# A factor model of more variables takes minutes, and then hardly differs from the components.
MOST_FITTED = 300
_FITS = {"ml": maximum_likelihood, "minres": minimum_residuals, "paf": iterated_axes}
_LEAST_START = 0.05


class Extracted(NamedTuple):
    """Unrotated loadings, and the key in `EXTRACTIONS` of the way that gave them.

    ``heywood`` lists the variables whose uniqueness is at its bound.
    """

    loadings: Floats
    extraction: str
    heywood: tuple[int, ...] = ()
    converged: bool = True


def feasible(matrix: Matrix, count: int, asked: str) -> tuple[str, str]:
    """Return the extraction to use, and the reason if it is not the one asked for."""
    p = len(matrix.eigenvalues)
    if asked == "pca" or not count:
        return "pca", ""
    if p > MOST_FITTED:
        return "pca", f"there are more than {MOST_FITTED} variables"
    if matrix.eigenvalues[-1] == 0:
        return "pca", "some variables follow exactly from others, or there are too few rows"
    if degrees_of_freedom(p, count) < 0:
        return "pca", f"{p} variables are too few to identify so many factors"
    if matrix.smoothed and asked == "ml":
        return "paf", "the correlations contradict each other and had to be smoothed"
    return asked, ""


def extract(matrix: Matrix, count: int, extraction: str) -> Extracted:
    """Extract in a way that is feasible."""
    if extraction == "pca":
        return Extracted(matrix.loadings(count), extraction)
    correlations = matrix.correlations
    if matrix.smoothed:
        # It has no useful inverse, so each variable's largest correlation is the start.
        largest = np.abs(correlations - np.eye(len(correlations))).max(axis=0)
        ceiling = np.maximum(1 - largest, _LEAST_START)
    else:
        ceiling = 1 / matrix.inverse.diagonal()
    fit = _FITS[extraction](correlations, count, ceiling)
    return Extracted(fit.loadings, extraction, fit.heywood, fit.converged)


class Estimate(NamedTuple):
    """A solution's numbers, and what its further figures are computed from.

    ``inference``, ``replicates`` and ``seed`` are as the user gave them.
    """

    analysed: Analysed
    extracted: Extracted
    rotation: str
    rotated: Rotated
    inference: str
    replicates: int
    seed: int
