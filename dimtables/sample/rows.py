"""The part of a sample that only raw data have."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

from dimtables.arguments import Floats
from dimtables.sample.blocks import Blocks
from dimtables.sample.correlations import Scores, latent_scores
from dimtables.sample.ordinal import Margins
from dimtables.sample.streamed import Moments

# Enough of the first rows and columns to tell what kind of data these are.
_HEAD_ROWS = 2000
_HEAD_COLUMNS = 600


class InMemory(NamedTuple):
    """Raw data as an array, NaN where missing. Under pairwise deletion they have pair counts."""

    values: Floats
    scores: Scores
    pair_counts: Floats | None


class Rows(ABC):
    """Independent and equal rows. ``in_time_order`` is what their source says of them."""

    blocks: Blocks
    in_time_order: bool
    in_memory: InMemory | None = None

    @abstractmethod
    def loaded(self) -> InMemory:
        """Return the rows as an array, which large data become only if they must."""

    @cached_property
    def moments(self) -> Moments:
        """The columns' means, variances and ranges."""
        return Moments.of(self.blocks)

    @cached_property
    def head(self) -> Floats:
        """The first rows and columns."""
        return self.blocks.head(_HEAD_ROWS, _HEAD_COLUMNS)

    @cached_property
    def margins(self) -> Margins:
        """Which columns are ratings, and of what shape."""
        return Margins.of(self.head)

    @property
    def polychoric(self) -> Callable[[], Floats] | None:
        """What computes the polychoric and polyserial correlations, if they can be had."""
        return None


class ArrayRows(Rows):
    """Rows that are in memory."""

    in_memory: InMemory

    def __init__(self, in_memory: InMemory, in_time_order: bool) -> None:
        self.in_memory = in_memory
        self.blocks = Blocks(in_memory.values)
        self.in_time_order = in_time_order

    def loaded(self) -> InMemory:
        return self.in_memory

    @cached_property
    def margins(self) -> Margins:
        return self.in_memory.scores.margins or Margins.of(self.in_memory.values)

    @property
    def polychoric(self) -> Callable[[], Floats]:
        values, scores, _ = self.in_memory
        return lambda: latent_scores(values, scores.seen, self.margins, 0).matrix()


class StreamedRows(Rows):
    """A sparse matrix or a Dask array, which is worked through in blocks."""

    def __init__(
        self, blocks: Blocks, moments: Moments, load: Callable[[], InMemory], in_time_order: bool
    ) -> None:
        self.blocks = blocks
        self.moments = moments
        self.in_time_order = in_time_order
        self._load = cache(load)

    def loaded(self) -> InMemory:
        return self._load()


class ClusterMeans(NamedTuple):
    """How much of a typical column's variance lies between clusters, in rows and in their means."""

    intraclass: float
    reliability: float


@dataclass(frozen=True, eq=False)
class Design:
    """What is kept of raw data whose rows no method may take as independent and equal.

    ``polychoric`` computes the polychoric correlations under the design, if it allows them.
    Pooled imputations have nothing ``in_memory``.
    """

    margins: Margins
    polychoric: Callable[[], Floats] | None
    in_memory: InMemory | None = None
    cluster_means: ClusterMeans | None = None
