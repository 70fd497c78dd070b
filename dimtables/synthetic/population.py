"""What every generator returns, and the checks of its targets."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Floats, Seed, count, generator, numbers
from dimtables.errors import InputError


@dataclass(frozen=True, eq=False)
class Population:
    """A distribution of p variables, whose exact covariance matrix is ``covariance``."""

    covariance: Floats
    _draw: Callable[[int, np.random.Generator], Floats] = field(repr=False)

    @property
    def correlation(self) -> Floats:
        """The Pearson correlation matrix."""
        deviations = np.sqrt(self.covariance.diagonal())
        correlation: Floats = self.covariance / np.outer(deviations, deviations)
        return correlation

    def sample(self, n: int, rng: Seed = DEFAULT_SEED) -> Floats:
        """Draw a data set.

        Parameters
        ----------
        n : int
            The number of rows.
        rng : int or numpy.random.Generator
            The same seed gives the same rows, so pass a Generator in a loop.

        Returns
        -------
        ndarray
            Rows by variables.
        """
        return self._draw(count("n", n, 1), generator(rng))


def normal_rows(upper: Floats, n: int, rng: np.random.Generator) -> Floats:
    """Return rows whose covariance matrix has this `root`."""
    return rng.standard_normal((n, len(upper))) @ upper


def finite(name: str, value: object) -> Floats:
    """Return an array of finite numbers."""
    array = numbers(name, value)
    if not np.isfinite(array).all():
        raise InputError(f"{name} must hold finite numbers only.")
    return array


def each_variable(name: str, value: object, p: int) -> Floats:
    """Return one number for each of p variables, given that or one for all."""
    array = finite(name, value)
    if array.shape not in ((), (p,)):
        raise InputError(f"{name} must be one number or {p}, but has the shape {array.shape}.")
    return np.broadcast_to(array, p)


def symmetric(name: str, value: object, *, unit_diagonal: bool) -> Floats:
    """Return a positive definite matrix."""
    matrix = finite(name, value)
    if matrix.ndim != 2 or matrix.shape != matrix.T.shape or not np.allclose(matrix, matrix.T):
        raise InputError(f"{name} must be a square, symmetric matrix.")
    if unit_diagonal and not np.allclose(matrix.diagonal(), 1):
        raise InputError(f"{name} must have ones on its diagonal.")
    root(matrix, f"{name} must be positive definite.")
    return matrix.copy()


def root(matrix: Floats, complaint: str) -> Floats:
    """Return U with U'U = matrix, so that rows of noise times U have that covariance."""
    try:
        return np.linalg.cholesky(matrix).T
    except np.linalg.LinAlgError:
        raise InputError(complaint) from None
