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
        total = total + block._replace(quantile=quantile, stderr=stderr).packed()
        count += 1
    quantile, stderr, tail_stderr, mean = Summary.unpack(total / count)
    return Summary(quantile, stderr / count**0.5, tail_stderr / count**0.5, standard.residual(mean))
