"""The jobs of a table build: blocks of draws, and stretches of the Tracy–Widom laws."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.lookup import levels
from dimtables.lookup.estimate import pool
from dimtables.precompute.checkpoints import Checkpoints, seeded
from dimtables.precompute.config import Settings
from dimtables.sampling.shape import Shape
from dimtables.sampling.summary import Summary, block_limits, summarise
from dimtables.sampling.wishart import SAMPLER_VERSION
from dimtables.theory.fredholm import log_odds

# The grid and the validation keep twice the levels of the nodes, and the customary ones exactly.
FINE_SCORES = np.union1d(
    np.linspace(levels.SCORES[0], levels.SCORES[-1], 2 * len(levels.SCORES) - 1).round(12),
    levels.score(np.array([0.1, 0.05, 0.025, 0.01, 0.005])),
)
# Round sizes, so that round numbers of replicates come out exactly.
_BLOCK_SIZES = [step * 10**power for power in range(2, 8) for step in (1, 2, 5)]


class Block(NamedTuple):
    """Draws from one random stream. ``purpose`` is "nodes", "grid" or "validation"."""

    seed: int
    purpose: str
    shape: Shape
    size: int
    number: int

    @property
    def stream(self) -> str:
        """The identity from which the stream's seed is derived."""
        return "/".join(map(str, (self.seed, self.purpose, *self.shape, self.size, self.number)))

    @property
    def key(self) -> str:
        return f"sampler {SAMPLER_VERSION}/{self.stream}"

    @property
    def seconds(self) -> float:
        return self.size * _replicate_seconds(self.purpose, self.shape)

    def run(self) -> Floats:
        draw = self.shape.raw_draws if self.purpose == "validation" else self.shape.draws
        batches = draw(self.size, seeded(self.stream))
        return summarise(batches, self.shape, self.size, _scores(self.purpose)).packed()


class Series(NamedTuple):
    """All the blocks of one shape. More replicates add blocks and leave the earlier ones alone."""

    first: Block
    length: int

    @classmethod
    def of(cls, settings: Settings, purpose: str, shape: Shape, replicates: int) -> "Series":
        """Cut at least ``replicates`` draws into blocks that are short enough."""
        least, most = block_limits(shape, levels.RAREST)
        affordable = settings["blocks"]["seconds"] / _replicate_seconds(purpose, shape)
        most = min(most, affordable, settings["blocks"]["replicates"])
        size = max([least, *(size for size in _BLOCK_SIZES if size <= most)])
        return cls(Block(settings["seed"], purpose, shape, size, 0), math.ceil(replicates / size))

    @property
    def shape(self) -> Shape:
        return self.first.shape

    @property
    def replicates(self) -> int:
        return self.first.size * self.length

    @property
    def checkpoint_bytes(self) -> int:
        """The room that its checkpoints take."""
        return self.length * 8 * self.shape.rank * (3 * len(_scores(self.first.purpose)) + 1)

    def blocks(self) -> Iterator[Block]:
        """Yield the blocks in order."""
        return (self.first._replace(number=number) for number in range(self.length))

    def pooled(self, checkpoints: Checkpoints) -> Summary:
        """Average the finished blocks, always in the same order, in residual units."""
        return pool(
            (Summary.unpack(checkpoints.load(block)) for block in self.blocks()), self.shape
        )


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


def _replicate_seconds(purpose: str, shape: Shape) -> float:
    return shape.raw_seconds if purpose == "validation" else shape.seconds
