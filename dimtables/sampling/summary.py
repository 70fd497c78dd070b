"""One block of draws, reduced to quantiles, their standard errors and means.

Blocks are combined by averaging their quantiles, so memory never depends on the total number of
replicates. Blom's plotting positions keep the bias of that average well within its noise, as long
as a block has a couple of draws beyond its most extreme level.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.sampling.shape import Shape

# Half the span, in normal scores, over which the slope of the quantile function is taken.
_SPAN = 0.15
_BLOCK_CELLS = 1 << 23


class Summary(NamedTuple):
    """Estimates by (level, order), and means by order.

    ``stderr`` is the error of a quantile, and ``tail_stderr`` that of its tail probability.
    """

    quantile: Floats
    stderr: Floats
    tail_stderr: Floats
    mean: Floats

    def packed(self) -> Floats:
        """Return everything as one array."""
        return np.vstack(self)

    @classmethod
    def unpack(cls, packed: Floats) -> "Summary":
        """Undo ``packed``."""
        quantile, stderr, tail_stderr = np.split(packed[:-1], 3)
        return cls(quantile, stderr, tail_stderr, packed[-1])


def block_limits(shape: Shape, rarest: float) -> tuple[int, int]:
    """Return the fewest replicates that resolve a tail of ``rarest``, and the most to hold."""
    least = math.ceil(2 / rarest / min(shape.pooled, 4) - 1e-6)
    return least, max(least, _BLOCK_CELLS // (shape.rank * shape.pooled))


def summarise(batches: Iterable[Floats], shape: Shape, replicates: int, scores: Floats) -> Summary:
    """Summarise one block of draws at the levels whose normal scores are given."""
    from scipy.special import ndtr  # Slow to import, and a look-up in the tables needs none.

    values = np.empty((shape.rank, replicates, shape.pooled))
    done = 0
    for batch in batches:
        values[:, done : done + len(batch)] = batch.transpose(2, 0, 1)
        done += len(batch)

    size = replicates * shape.pooled
    lower = ndtr(scores + _SPAN * np.array([[-1], [0], [1]]))
    positions = np.clip(lower * (size + 0.25) - 0.625, 0, size - 1)
    left = np.minimum(positions.astype(int), size - 2)
    binomial = lower[1] * (1 - lower[1])
    quantile, slope, variance = np.empty((3, len(scores), shape.rank))
    for order, block in enumerate(values):
        ordered = np.sort(block, axis=None)
        below, at, above = ordered[left] + (positions - left) * (ordered[left + 1] - ordered[left])
        quantile[:, order] = at
        slope[:, order] = (above - below) / (lower[2] - lower[0])
        variance[:, order] = (
            binomial
            if shape.pooled == 1
            else np.maximum(_share_variance(block, at), binomial / shape.pooled)
        )
    tail_stderr = np.sqrt(variance / replicates)
    return Summary(quantile, slope * tail_stderr, tail_stderr, values.mean(axis=(1, 2)))


def _share_variance(block: Floats, thresholds: Floats) -> Floats:
    """The variance over replicates of the share of loadings beyond each threshold.

    The loadings of one component share its eigenvalue, so they are not independent draws. In a
    sorted replicate, the j-th largest adds 2j − 1 to the square of the count.
    """
    replicates, pooled = block.shape
    by_rank = np.sort(np.sort(block, axis=1).T[::-1], axis=1)
    beyond = 1 - np.array([row.searchsorted(thresholds) for row in by_rank]) / replicates
    square = (2 * np.arange(pooled) + 1) @ beyond
    variance: Floats = (square - beyond.sum(axis=0) ** 2) / pooled**2
    return variance
