"""The forms in which random matrices are drawn, and how LAPACK solves each.

The first axis of every array is the replicate. ``solved`` gives the statistic with its orders
rising along the last axis. SciPy is imported only then, because a look-up loads this module.
"""

from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from dimtables.arguments import Floats, Integers


class Bartlett(NamedTuple):
    """Correlation matrices as lower-triangular factors, whose rows are still to be scaled."""

    below: Floats  # the cells below the diagonal, row after row
    squares: Floats  # the squares of those on it

    def factors(self) -> Floats:
        """Return the factors as they were drawn, which are those of Wishart matrices."""
        count, size = self.squares.shape
        factor = np.zeros((count, size * size))
        factor[:, _below_diagonal(size)] = self.below
        factor[:, :: size + 1] = np.sqrt(self.squares)
        return factor.reshape(count, size, size)

    def correlations(self, root: Floats) -> Floats:
        """Return the matrices for a population that has this Cholesky factor."""
        factor = unit_rows(root @ self.factors())
        return factor @ factor.mT

    def solved(self) -> Floats:
        from scipy.linalg import lapack

        factor = unit_rows(self.factors())
        if factor.shape[1] < 16:
            return np.linalg.eigvalsh(factor @ factor.mT)
        # L'L has the eigenvalues of LL', and LAPACK forms it in place for a third of the work.
        for upper in factor.mT:
            lapack.dlauum(upper, overwrite_c=True)
        return np.linalg.eigvalsh(factor)


class Reduced(Bartlett):
    """The same, with squared multiple correlations on the diagonal."""

    def solved(self) -> Floats:
        from scipy.linalg import lapack

        factor = unit_rows(self.factors())
        matrix = factor @ factor.mT
        for upper in factor.mT:  # Fortran-ordered views, so LAPACK inverts them in place.
            lapack.dtrtri(upper, overwrite_c=True)
        uniqueness = 1 / np.einsum("rij,rij->rj", factor, factor)
        matrix.reshape(len(matrix), -1)[:, :: matrix.shape[1] + 1] = 1 - uniqueness
        return np.linalg.eigvalsh(matrix)


class Dense(NamedTuple):
    """Symmetric matrices."""

    matrices: Floats

    def solved(self) -> Floats:
        return np.linalg.eigvalsh(self.matrices)


class Tridiagonal(NamedTuple):
    """Symmetric tridiagonal matrices."""

    diagonals: Floats
    squares: Floats  # of the cells beside the diagonal

    def solved(self) -> Floats:
        from scipy.linalg import lapack

        pairs = zip(self.diagonals, np.sqrt(self.squares), strict=True)
        return np.array([lapack.dsterf(*pair)[0] for pair in pairs])


class Solved(NamedTuple):
    """A statistic that needs eigenvectors, and so is solved as it is drawn."""

    values: Floats

    def solved(self) -> Floats:
        return self.values


Form: TypeAlias = Bartlett | Dense | Tridiagonal | Solved


def unit_rows(rows: Floats) -> Floats:
    """Scale the rows of each matrix to length 1, in place."""
    rows *= (1 / np.sqrt(np.einsum("rij,rij->ri", rows, rows)))[..., None]
    return rows


@lru_cache(maxsize=4)
def _below_diagonal(size: int) -> Integers:
    return np.flatnonzero(np.tri(size, k=-1, dtype=bool))
