"""Blocks of draws at one shape, averaged on the standard scale."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from dimtables.lookup.scale import Scale, scale
from dimtables.sampling.shape import Shape
from dimtables.sampling.summary import Summary


def full_scale(shape: Shape) -> Scale:
    """Return the scale of every order up to the rank."""
    return scale(*shape, np.arange(1, shape.rank + 1))


def pool(blocks: Iterable[Summary], shape: Shape) -> Summary:
    """Average blocks of equal size into one summary, in residual units."""
    standard = full_scale(shape)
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
