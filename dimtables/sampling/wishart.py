"""Draws of the four null statistics, for independent normal variables.

The table build and the on-demand fallback both draw here. Any change to the numbers that a seed
gives must raise ``SAMPLER_VERSION``, which keys every checkpoint.

Each sampler gives ``count`` replicates with the orders rising along the last axis. They import
SciPy only when they run, because a look-up loads this module through the statistics.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from dimtables.arguments import Floats, Integers

if TYPE_CHECKING:
    from dimtables.sampling.shape import Shape

SAMPLER_VERSION = 1
# One dimension this many times the other stands for infinitely many: t is then 0.0001.
LIMIT_RATIO = 10**8

# Numbers in one batch of matrices: few enough to stay in the processor's cache.
BATCH_CELLS = 1 << 16


def correlation_draws(
    population: Floats, n: int, replicates: int, rng: np.random.Generator
) -> Iterator[Floats]:
    """Yield batches of correlation matrices of n > p normal observations from a population."""
    root = np.linalg.cholesky(population)
    batch = max(1, BATCH_CELLS // root.size)
    for start in range(0, replicates, batch):
        factor = _unit_rows(root @ _bartlett(len(root), n - 1, min(batch, replicates - start), rng))
        yield factor @ factor.mT


@lru_cache(maxsize=4)
def _below_diagonal(size: int) -> Integers:
    return np.flatnonzero(np.tri(size, k=-1, dtype=bool))


def _bartlett(size: int, df: float, count: int, rng: np.random.Generator) -> Floats:
    """Lower-triangular factors of Wishart matrices, at a cost that does not depend on df."""
    factor = np.zeros((count, size * size))
    below = _below_diagonal(size)
    factor[:, below] = rng.standard_normal((count, below.size))
    factor[:, :: size + 1] = np.sqrt(rng.chisquare(df - np.arange(size), (count, size)))
    return factor.reshape(count, size, size)


def _unit_rows(rows: Floats) -> Floats:
    rows *= (1 / np.sqrt(np.einsum("rij,rij->ri", rows, rows)))[..., None]
    return rows


def _gram(shape: "Shape", count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """For wide data: the m × m twin of the correlation matrix, and the pooled variables.

    A standardised variable is a uniform unit vector in m = n − 1 dimensions, and the sum of their
    outer products has the non-zero eigenvalues of the correlation matrix.
    """
    m, p = shape.rank, shape.p
    first = _unit_rows(rng.standard_normal((count, shape.pooled, m)))
    if p >= LIMIT_RATIO * m:
        # The sum is then normal, like a Wishart matrix of fixed trace with the same variances.
        factor = _bartlett(m, p * (m + 2) / m, count, rng)
        factor *= np.sqrt(p / np.einsum("rij,rij->r", factor, factor))[:, None, None]
        return factor @ factor.mT, first
    gram = first.mT @ first
    step = max(4 * m, 4 * BATCH_CELLS // (count * m))
    for start in range(shape.pooled, p, step):
        more = _unit_rows(rng.standard_normal((count, min(step, p - start), m)))
        gram += more.mT @ more
    return gram, first


def correlation_eigenvalues(shape: "Shape", count: int, rng: np.random.Generator) -> Floats:
    """From Bartlett's factor, or for wide data from the smaller twin of the matrix."""
    from scipy.linalg import lapack

    if shape.wide:
        return np.linalg.eigvalsh(_gram(shape, count, rng)[0])
    factor = _unit_rows(_bartlett(shape.p, shape.n - 1, count, rng))
    if shape.p < 16:
        return np.linalg.eigvalsh(factor @ factor.mT)
    # L'L has the eigenvalues of LL', and LAPACK forms it in place for a third of the work.
    for upper in factor.mT:
        lapack.dlauum(upper, overwrite_c=True)
    return np.linalg.eigvalsh(factor)


def covariance_eigenvalues(shape: "Shape", count: int, rng: np.random.Generator) -> Floats:
    """The bidiagonal model of Dumitriu and Edelman (2002), whose square is tridiagonal."""
    from scipy.linalg import lapack

    size, steps = shape.rank, np.arange(shape.rank)
    main = rng.chisquare(size + shape.excess - steps, (count, size))
    side = rng.chisquare(size - steps[1:], (count, size - 1))
    off_diagonal = np.sqrt(main[:, :-1] * side)
    main[:, 1:] += side
    spectra = [lapack.dsterf(*pair)[0] for pair in zip(main, off_diagonal, strict=True)]
    return np.asarray(np.array(spectra) / (shape.n - 1.0))


def reduced_eigenvalues(shape: "Shape", count: int, rng: np.random.Generator) -> Floats:
    """The uniquenesses come from the inverse of Bartlett's factor."""
    from scipy.linalg import lapack

    factor = _unit_rows(_bartlett(shape.p, shape.n - 1, count, rng))
    matrix = factor @ factor.mT
    for upper in factor.mT:  # Fortran-ordered views, so LAPACK inverts them in place.
        lapack.dtrtri(upper, overwrite_c=True)
    uniqueness = 1 / np.einsum("rij,rij->rj", factor, factor)
    matrix.reshape(count, -1)[:, :: shape.p + 1] = 1 - uniqueness
    return np.linalg.eigvalsh(matrix)


def loadings(shape: "Shape", count: int, rng: np.random.Generator) -> Floats:
    """The absolute loadings of the pooled variables."""
    if shape.wide:
        gram, variables = _gram(shape, count, rng)
        return np.asarray(np.abs(variables @ np.linalg.eigh(gram)[1]))
    factor = _unit_rows(_bartlett(shape.p, shape.n - 1, count, rng))
    values, vectors = np.linalg.eigh(factor @ factor.mT)
    sizes: Floats = np.abs(vectors[:, : shape.pooled]) * np.sqrt(np.abs(values))[:, None, :]
    return sizes
