"""A statistic at one size of data: its draws, its scale, and what a replicate of it costs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.sampling.statistics import LOADING, REDUCED, STATISTICS, Statistic
from dimtables.sampling.wishart import BATCH_CELLS, LIMIT_RATIO, Source
from dimtables.theory.scale import Scale

# Loadings are pooled over at most this many variables; more add memory but little information.
_MOST_POOLED = 64
# Beyond this size the batched kernels outgrow the processor's cache, and LAPACK is faster.
LARGEST_DENSE = 420


class Shape(NamedTuple):
    """A statistic of n observations of p variables."""

    statistic: str
    n: int
    p: int

    @property
    def kind(self) -> Statistic:
        """The statistic's declaration."""
        return STATISTICS[self.statistic]

    @property
    def rank(self) -> int:
        """The number of non-zero eigenvalues."""
        return min(self.n - 1, self.p)

    @property
    def excess(self) -> int:
        """How far the larger of n − 1 and p exceeds the smaller."""
        return abs(self.n - 1 - self.p)

    @property
    def wide(self) -> bool:
        """Whether there are more variables than degrees of freedom."""
        return self.p > self.n - 1

    @property
    def pooled(self) -> int:
        """How many values of each order one replicate gives."""
        return min(self.p, _MOST_POOLED) if self.kind.by_variable else 1

    @property
    def seconds(self) -> float:
        """The time of one replicate with LAPACK on one core, as measured by benchmarks/sampler.py.

        A formula rather than a measurement, so that plans and refusals are the same everywhere.
        """
        s = self.rank
        linear, square, cube = self.kind.microseconds
        return (linear * s + square * s**2 + cube * s**3 + self._gram_microseconds) * 1e-6

    @property
    def gram_seconds(self) -> float:
        """The part of `seconds` that wide data spend on summing their variables."""
        return self._gram_microseconds * 1e-6

    @property
    def _gram_microseconds(self) -> float:
        summed = self.wide and not self.kind.mirrored and self.p < LIMIT_RATIO * self.rank
        return self.p * self.rank * (0.017 + 0.00002 * self.rank) if summed else 0.0

    @property
    def raw_seconds(self) -> float:
        """The same for `raw_draws`, whose matrices are always dense."""
        dense = LOADING if self.kind.by_variable else REDUCED
        square = Shape(dense.name, self.rank + 2, self.rank)
        return square.seconds + self.n * self.p * (0.018 + 0.00003 * self.rank) * 1e-6

    def scale(self, orders: int | None = None) -> Scale:
        """Return the standard scale of the first orders; by default of all up to the rank."""
        return self.kind.scale(self.n, self.p, np.arange(1, (orders or self.rank) + 1))

    @property
    def batch(self) -> int:
        """How many replicates are drawn at once, which is part of what a seed gives."""
        return max(1, BATCH_CELLS // self.rank**2)

    @property
    def raw_batch(self) -> int:
        """The same for `raw_draws`."""
        return max(1, (1 << 17) // (self.n * self.p))

    def draws(self, replicates: int, rng: "np.random.Generator") -> Iterator[Floats]:
        """Yield batches of draws, as (replicate, pooled variable, order), up to the rank."""
        source = Source(rng)
        for start in range(0, replicates, self.batch):
            values = self.kind.draw(self, min(self.batch, replicates - start), source).solved()
            yield values[..., ::-1].reshape(len(values), -1, self.rank)

    def raw_draws(self, replicates: int, rng: "np.random.Generator") -> Iterator[Floats]:
        """Yield the same by brute force, from raw normal data."""
        batch = self.raw_batch
        for start in range(0, replicates, batch):
            data = rng.standard_normal((min(batch, replicates - start), self.p, self.n))
            data -= data.mean(axis=2, keepdims=True)
            yield self.kind.definition(data)[:, : self.pooled, ::-1][..., : self.rank]


def duration(seconds: float) -> str:
    """Return a time in the unit that a person would use."""
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s"
