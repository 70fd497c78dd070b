"""Blocks of draws at one shape, averaged on the standard scale."""

from collections.abc import Iterable
from typing import Any

from dimtables.sampling.shape import Shape
from dimtables.sampling.summary import Summary


def pool(blocks: Iterable[Summary], shape: Shape) -> Summary:
    """Average blocks of equal size into one summary, in residual units."""
    standard = shape.scale()
    total: Any = 0.0
    count = 0
    for block in blocks:
        quantile = standard.residual(block.quantile)
        stderr = block.stderr / standard.slope(quantile)
        total += block._replace(quantile=quantile, stderr=stderr).packed()
        count += 1
    average, root = Summary.unpack(total / count), count**0.5
    return average._replace(
        stderr=average.stderr / root,
        tail_stderr=average.tail_stderr / root,
        mean=standard.residual(average.mean),
    )
