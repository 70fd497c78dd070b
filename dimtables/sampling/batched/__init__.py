"""The samplers of a table build, compiled by Numba: one replicate to each lane of a vector.

They give what `Shape.draws` gives for the same seed, up to rounding. Only this file may be imported
where Numba is absent.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from dimtables.arguments import Floats
from dimtables.sampling.shape import LARGEST_DENSE, Shape


@cache
def available() -> bool:
    """Whether Numba is installed, and works with this NumPy."""
    try:
        import numba
    except ImportError:
        return False
    return not numba.config.DISABLE_JIT  # type: ignore[attr-defined]


def fastest_draws(shape: Shape, replicates: int, rng: np.random.Generator) -> Iterator[Floats]:
    """Yield what ``shape.draws`` would, by the fastest route."""
    if not (available() and isinstance(rng.bit_generator, np.random.SFC64)):
        return shape.draws(replicates, rng)
    from dimtables.sampling.batched.draws import draws

    return draws(shape, replicates, rng)


def fastest_seconds(shape: Shape) -> float:
    """Return the time of one replicate of `fastest_draws`, on the core of `Shape.seconds`."""
    s, cost = shape.rank, shape.kind.batched_microseconds
    if cost is None or not available() or (cost[2] and s > LARGEST_DENSE):
        return shape.seconds
    return (cost[0] * s + cost[1] * s**2 + cost[2] * s**3) * 1e-6 + 0.35 * shape.gram_seconds


@cache
def compile_kernels() -> None:
    """Fill Numba's cache, so that a thousand workers do not each compile the kernels."""
    for shape in (Shape("reduced", 9, 3), Shape("correlation", 4, 99), Shape("covariance", 9, 3)):
        next(fastest_draws(shape, 99, np.random.Generator(np.random.SFC64(0))))
