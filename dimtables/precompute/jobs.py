"""The jobs of a table build: blocks of draws, and stretches of the Tracy–Widom laws."""

import copy
import math
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.lookup import levels
from dimtables.lookup.estimate import pool
from dimtables.precompute.checkpoints import Checkpoints, seeded
from dimtables.precompute.config import Settings
from dimtables.precompute.noise_draws import NoiseSampler
from dimtables.sampling.batched import fastest_draws, fastest_seconds
from dimtables.sampling.shape import Shape
from dimtables.sampling.summary import Summary, block_limits, summarise
from dimtables.sampling.threads import in_order
from dimtables.sampling.wishart import SAMPLER_VERSION
from dimtables.theory.fredholm import log_odds

# The grid and the validation keep twice the levels of the nodes, and the customary ones exactly.
FINE_SCORES = np.union1d(
    np.linspace(levels.SCORES[0], levels.SCORES[-1], 2 * len(levels.SCORES) - 1).round(12),
    levels.score(np.array([0.1, 0.05, 0.025, 0.01, 0.005])),
)
# Round sizes, so that round numbers of replicates come out exactly.
_BLOCK_SIZES = [step * 10**power for power in range(2, 8) for step in (1, 2, 5)]


class Drawn(NamedTuple):
    """The batches of a block so far, and its stream at that point."""

    batches: list[Floats]
    rng: np.random.Generator


class Block(NamedTuple):
    """Draws from one random stream.

    ``purpose`` is "nodes" or "grid" for the store. The store is tried against "validation", which
    is raw data, and against "check", which is the store's sampler on seeds of its own. ``noise`` is
    None for independent normal variables.
    """

    seed: int
    purpose: str
    shape: Shape
    size: int
    number: int
    noise: NoiseSampler | None = None

    @property
    def stream(self) -> str:
        """The identity from which the stream's seed is derived."""
        return "/".join(map(str, (self.seed, self.purpose, *self.shape, self.size, self.number)))

    @property
    def key(self) -> str:
        if self.noise:
            return f"{self.noise.key(self.shape)}/{self.stream}"
        return f"sampler {SAMPLER_VERSION}/{self.stream}"

    @property
    def seconds(self) -> float:
        if self.noise:
            return self.size * self.noise.seconds(self.shape, self._raw)
        return self.size * (self.shape.raw_seconds if self._raw else fastest_seconds(self.shape))

    @property
    def result_bytes(self) -> int:
        """The size of what `run` returns."""
        return 8 * self.shape.rank * (3 * len(_scores(self.purpose)) + 1)

    def run(self) -> Floats:
        return self.summary(Drawn([], seeded(self.stream)))

    def stages(self, seconds: float) -> list[int]:
        """Cut the replicates into runs of at most ``seconds``, where batches end."""
        batch = self.shape.raw_batch if self._raw or self.noise else self.shape.batch
        step = batch * max(1, int(self.size * seconds / self.seconds / batch))
        return [min(step, self.size - start) for start in range(0, self.size, step)]

    def advance(self, before: Drawn | None, count: int) -> Drawn:
        """Draw ``count`` more, leaving ``before`` as it is, since a task may run twice."""
        rng = copy.deepcopy(before.rng) if before else seeded(self.stream)
        more = np.concatenate(list(self._draws(count, rng)))
        return Drawn([*(before.batches if before else ()), more], rng)

    def summary(self, before: Drawn) -> Floats:
        """Draw the rest, and return the block's result."""
        left = self.size - sum(map(len, before.batches))
        batches = chain(before.batches, self._draws(left, copy.deepcopy(before.rng)))
        return summarise(batches, self.shape, self.size, _scores(self.purpose)).packed()

    @property
    def _raw(self) -> bool:
        return self.purpose == "validation"

    def _draws(self, count: int, rng: np.random.Generator) -> Iterator[Floats]:
        if self.noise:
            return self.noise.draws(self.shape, count, rng, self._raw)
        if self._raw:
            return self.shape.raw_draws(count, rng)
        return fastest_draws(self.shape, count, rng)


class Series(NamedTuple):
    """All the blocks of one shape. More replicates add blocks and leave the earlier ones alone."""

    first: Block
    length: int

    @classmethod
    def of(cls, settings: Settings, purpose: str, shape: Shape, replicates: int) -> "Series":
        """Cut at least ``replicates`` draws into blocks that are short enough."""
        least, most = block_limits(shape, levels.RAREST)
        # By LAPACK's cost, so that the blocks and their seeds are the same without Numba.
        cost = shape.raw_seconds if purpose == "validation" else shape.seconds
        if sampler := NoiseSampler.of(settings):
            cost = sampler.noise.seconds(shape)
        affordable = settings["blocks"]["seconds"] / cost
        most = min(most, affordable, settings["blocks"]["replicates"])
        size = max([least, *(size for size in _BLOCK_SIZES if size <= most)])
        first = Block(settings["seed"], purpose, shape, size, 0, sampler)
        return cls(first, math.ceil(replicates / size))

    @property
    def shape(self) -> Shape:
        return self.first.shape

    @property
    def replicates(self) -> int:
        return self.first.size * self.length

    @property
    def checkpoint_bytes(self) -> int:
        """The room that its checkpoints take."""
        return self.length * self.first.result_bytes

    def blocks(self) -> Iterator[Block]:
        """Yield the blocks in order."""
        return (self.first._replace(number=number) for number in range(self.length))

    def pooled(self, checkpoints: Checkpoints) -> Summary:
        """Average the finished blocks, always in the same order, in residual units."""
        return pool(
            (Summary.unpack(checkpoints.load(block)) for block in self.blocks()), self.shape
        )


def all_pooled(everything: list[Series], checkpoints: Checkpoints) -> Iterator[Summary]:
    """Yield the summary of each series. Reading them back is the longest step of one machine."""
    return in_order(lambda series: series.pooled(checkpoints), everything)


class Stretch(NamedTuple):
    """The Tracy–Widom laws on one unit of s."""

    start: int
    steps: int

    @property
    def points(self) -> Floats:
        return self.start + np.arange(self.steps) / self.steps

    @property
    def key(self) -> str:
        return f"tracy-widom 1/{self.start}/{self.steps}"

    @property
    def seconds(self) -> float:
        return self.steps * (0.03 if self.start < 0 else 0.01)

    def run(self) -> Floats:
        return np.stack([log_odds(s) for s in self.points], axis=-1)


def _scores(purpose: str) -> Floats:
    return levels.SCORES if purpose == "nodes" else FINE_SCORES
