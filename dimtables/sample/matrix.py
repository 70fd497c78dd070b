"""One correlation matrix, with its eigenvalues and loadings, each computed once."""

from functools import cached_property

import numpy as np

from dimtables.arguments import Floats
from dimtables.sample.correlations import Scores

# Eigenvalues within this of zero are zero.
TOLERANCE = 1e-9
_SMOOTHED_FLOOR = 1e-6


class Matrix:
    """Holds a p × p matrix, or for wide data the scores alone, which are smaller.

    Attributes
    ----------
    eigenvalues
        Of the correlation matrix, largest first.
    deviations
        The standard deviations, where Pearson correlations came from raw data or covariances.
    negative
        The smallest eigenvalue before smoothing, or None if there was no need to smooth.
    unsmoothed
        The matrix as it was given, unless the data are wide.
    """

    def __init__(
        self, held: Floats, deviations: Floats | None = None, *, wide: bool = False
    ) -> None:
        self._held = held
        self._wide = wide
        self._p = held.shape[1]
        self.unsmoothed = held
        self.deviations = deviations
        self.negative: float | None = None
        self.eigenvalues = self._descending(held @ held.T if wide else held)
        if self.eigenvalues.min() < 0:
            self.negative = float(self.eigenvalues.min())
            self._held = _smoothed(held)
            self.eigenvalues = self._descending(self._held)

    @classmethod
    def of(cls, scores: Scores, deviations: Floats | None = None) -> "Matrix":
        """Return the matrix of scores; a pair without a correlation counts as uncorrelated."""
        if scores.linear and len(scores.values) < scores.values.shape[1]:
            return cls(scores.values, deviations, wide=True)
        return cls(scores.matrix() if scores.linear else np.nan_to_num(scores.matrix()), deviations)

    @property
    def smoothed(self) -> bool:
        """Whether it was not positive definite, and had to be made so."""
        return self.negative is not None

    @property
    def correlations(self) -> Floats:
        """The p × p matrix."""
        return self._held.T @ self._held if self._wide else self._held

    @cached_property
    def inverse(self) -> Floats:
        """The inverse of a matrix that has one."""
        return np.linalg.inv(self.correlations)

    @cached_property
    def reduced(self) -> Floats:
        """The eigenvalues with squared multiple correlations on the diagonal."""
        uniquenesses = 1 / self.inverse.diagonal()
        return np.linalg.eigvalsh(self.correlations - np.diag(uniquenesses))[::-1]

    def covariance_eigenvalues(self, deviations: Floats) -> Floats:
        """Return the eigenvalues of the covariance matrix with these standard deviations."""
        scaled = self._held * deviations
        matrix = scaled @ scaled.T if self._wide else scaled * deviations[:, None]
        return np.maximum(self._descending(matrix, 0.0), 0)

    @cached_property
    def axes(self) -> tuple[Floats, Floats]:
        """The eigenvalues and eigenvectors, largest first; for wide data, of the rows' matrix."""
        return principal_axes(self._held @ self._held.T if self._wide else self._held)

    def loadings(self, count: int) -> Floats:
        """Return the first components' loadings, each signed so that its sum is positive."""
        values, vectors = self.axes
        if self._wide:
            return signed(self._held.T @ vectors[:, :count])
        return signed(leading(values, vectors, count))

    def _descending(self, matrix: Floats, tolerance: float = TOLERANCE) -> Floats:
        values = np.zeros(self._p)
        values[: len(matrix)] = np.linalg.eigvalsh(matrix)[::-1]
        values[np.abs(values) < max(tolerance, 1e-14 * values[0])] = 0
        return values


def principal_axes(matrix: Floats) -> tuple[Floats, Floats]:
    """Return the eigenvalues and eigenvectors of a symmetric matrix, largest first."""
    values, vectors = np.linalg.eigh(matrix)
    return values[::-1], vectors[:, ::-1]


def leading(values: Floats, vectors: Floats, count: int) -> Floats:
    """Return the loadings on the first principal axes."""
    return np.asarray(vectors[:, :count] * np.sqrt(np.maximum(values[:count], 0)))


def signed(loadings: Floats) -> Floats:
    """Turn each column so that its sum is positive."""
    return np.asarray(loadings * np.where(loadings.sum(axis=0) < 0, -1, 1))


def _smoothed(matrix: Floats) -> Floats:
    """Raise the negative eigenvalues to just above zero, and restore the unit diagonal."""
    values, vectors = np.linalg.eigh(matrix)
    root = vectors * np.sqrt(np.maximum(values, _SMOOTHED_FLOOR))
    root /= np.linalg.norm(root, axis=1, keepdims=True)
    smoothed: Floats = root @ root.T
    return smoothed
