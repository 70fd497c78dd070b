"""Draws of the four null statistics, for independent normal variables.

The table build and the on-demand fallback both draw here. Any change to the numbers that a seed
gives must raise ``SAMPLER_VERSION``, which keys every checkpoint.

Each sampler gives ``count`` replicates, in a form that LAPACK or the batched kernels then solve.
"""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from dimtables.arguments import Floats
from dimtables.sampling.forms import Bartlett, Dense, Form, Reduced, Solved, Tridiagonal, unit_rows

SAMPLER_VERSION = 1
# One dimension this many times the other stands for infinitely many: t is then 0.0001.
LIMIT_RATIO = 10**8

# Numbers in one batch of matrices: few enough to stay in the processor's cache.
BATCH_CELLS = 1 << 16


class Sizes(Protocol):
    """What a sampler needs to know of a `Shape`."""

    @property
    def n(self) -> int: ...
    @property
    def p(self) -> int: ...
    @property
    def rank(self) -> int: ...
    @property
    def excess(self) -> int: ...
    @property
    def wide(self) -> bool: ...
    @property
    def pooled(self) -> int: ...


class Source:
    """What the samplers ask of a generator. The batched samplers have a faster one."""

    def __init__(self, rng: "np.random.Generator") -> None:
        self.rng = rng

    def normals(self, size: tuple[int, ...]) -> Floats:
        """Draw standard normal values."""
        return self.rng.standard_normal(size)

    def add_directions(self, grams: Floats, number: int) -> None:
        """Add to each matrix the outer products of ``number`` uniform unit vectors."""
        vectors = unit_rows(self.normals((len(grams), number, grams.shape[1])))
        grams += vectors.mT @ vectors


def correlation_draws(
    population: Floats, n: int, replicates: int, rng: np.random.Generator
) -> Iterator[Floats]:
    """Yield batches of correlation matrices of n > p normal observations from a population."""
    root = np.linalg.cholesky(population)
    for drawn in bartlett_draws(len(root), n, replicates, rng):
        yield drawn.correlations(root)


def bartlett_draws(p: int, n: int, replicates: int, rng: np.random.Generator) -> Iterator[Bartlett]:
    """Yield the random part of `correlation_draws`, which is the cheaper part."""
    batch = max(1, BATCH_CELLS // p**2)
    for start in range(0, replicates, batch):
        yield _bartlett(p, n - 1, min(batch, replicates - start), Source(rng))


def _bartlett(size: int, df: float, count: int, source: Source) -> Bartlett:
    """Lower-triangular factors of Wishart matrices, at a cost that does not depend on df."""
    below = source.normals((count, size * (size - 1) // 2))
    return Bartlett(below, source.rng.chisquare(df - np.arange(size), (count, size)))


def _gram(shape: Sizes, count: int, source: Source) -> tuple[Floats, Floats]:
    """For wide data: the m × m twin of the correlation matrix, and the pooled variables.

    A standardised variable is a uniform unit vector in m = n − 1 dimensions, and the sum of their
    outer products has the non-zero eigenvalues of the correlation matrix.
    """
    m, p = shape.rank, shape.p
    first = unit_rows(source.normals((count, shape.pooled, m)))
    if p >= LIMIT_RATIO * m:
        # The sum is then normal, like a Wishart matrix of fixed trace with the same variances.
        factor = _bartlett(m, p * (m + 2) / m, count, source).factors()
        factor *= np.sqrt(p / np.einsum("rij,rij->r", factor, factor))[:, None, None]
        return factor @ factor.mT, first
    gram = first.mT @ first
    step = max(4 * m, 4 * BATCH_CELLS // (count * m))
    for start in range(shape.pooled, p, step):
        source.add_directions(gram, min(step, p - start))
    return gram, first


def correlation_eigenvalues(shape: Sizes, count: int, source: Source) -> Form:
    """From Bartlett's factor, or for wide data from the smaller twin of the matrix."""
    if shape.wide:
        return Dense(_gram(shape, count, source)[0])
    return _bartlett(shape.p, shape.n - 1, count, source)


def covariance_eigenvalues(shape: Sizes, count: int, source: Source) -> Form:
    """The bidiagonal model of Dumitriu and Edelman (2002), whose square is tridiagonal."""
    size, steps = shape.rank, np.arange(shape.rank)
    main = source.rng.chisquare(size + shape.excess - steps, (count, size)) / (shape.n - 1.0)
    side = source.rng.chisquare(size - steps[1:], (count, size - 1)) / (shape.n - 1.0)
    squares = main[:, :-1] * side
    main[:, 1:] += side
    return Tridiagonal(main, squares)


def reduced_eigenvalues(shape: Sizes, count: int, source: Source) -> Form:
    """The uniquenesses come from the inverse of Bartlett's factor."""
    return Reduced(*_bartlett(shape.p, shape.n - 1, count, source))


def loadings(shape: Sizes, count: int, source: Source) -> Form:
    """The absolute loadings of the pooled variables."""
    if shape.wide:
        gram, variables = _gram(shape, count, source)
        return Solved(np.abs(variables @ np.linalg.eigh(gram)[1]))
    factor = unit_rows(_bartlett(shape.p, shape.n - 1, count, source).factors())
    values, vectors = np.linalg.eigh(factor @ factor.mT)
    return Solved(np.abs(vectors[:, : shape.pooled]) * np.sqrt(np.abs(values))[:, None, :])
