"""Which shapes a build for other noise simulates: a lattice over its range, and some between."""

import math
from collections.abc import Callable
from itertools import product

from dimtables.precompute.checkpoints import seeded
from dimtables.precompute.config import Settings
from dimtables.sampling.noise import Noise
from dimtables.sampling.shape import Shape
from dimtables.sampling.statistics import STATISTICS

# The last orders change quickly near n = p + 1. A step covers at most this share of the way there.
_TOWARDS_SQUARE = 1 / 3
# Gaps round the sawtooth of resistant correlations off, and so many steps then trace a tooth.
_STEPS_IN_A_TOOTH = 4
# With so few orders, those of one p cannot stand for those of another; and these nodes are cheap.
_EVERY_P_UP_TO = 12
_TRIES = 1000


def lattice_shapes(given: Settings, statistic: str) -> list[Shape]:
    """Return the nodes for the section ``noise`` of a config, by p and then by n."""
    noise = Noise.of(given)
    (least_n, most_n), (least_p, most_p) = given["n"], given["p"]

    def p_step(p: int) -> float:
        if p < _EVERY_P_UP_TO:
            return 1
        from_square = max(least_n - 1 - p, p - (most_n - 1), 0)
        return float(min((given["spacing"]["p"] - 1) * p, _TOWARDS_SQUARE * from_square))

    shapes = []
    for p in _marched(least_p, most_p, p_step):
        first = max(least_n, p + 2) if STATISTICS[statistic].inverts else least_n
        if first <= most_n:
            ns = _along_n(noise, first, most_n, p, given["spacing"]["n"])
            shapes += [Shape(statistic, n, p) for n in ns]
    return shapes


def validation_shapes(given: Settings, statistic: str, seed: int) -> list[Shape]:
    """Return the corners of the range, and random shapes in it that are no node."""
    nodes = set(lattice_shapes(given, statistic))
    corners = (Shape(statistic, n, p) for n, p in product(given["n"], given["p"]))
    shapes = list(dict.fromkeys(shape for shape in corners if shape in nodes))
    rng, between = seeded(f"{seed}/noise shapes/{statistic}"), list[Shape]()
    for _ in range(_TRIES):
        n, p = (
            round(math.exp(rng.uniform(math.log(least), math.log(most))))
            for least, most in (given["n"], given["p"])
        )
        shape = Shape(statistic, n, p)
        if shape.kind.defined(n, p) and shape not in nodes and shape not in between:
            between.append(shape)
    return shapes + between[: given["validation"]["shapes"]]


def _along_n(noise: Noise, least: int, most: int, p: int, spacing: float) -> list[int]:
    longest = noise.rows_per_cut / _STEPS_IN_A_TOOTH if noise.missing else math.inf

    def step(n: int) -> float:
        return min((spacing - 1) * n, _TOWARDS_SQUARE * abs(n - 1 - p), longest)

    first, last = noise.cut(least), noise.cut(most)
    if first == last:
        return _marched(least, most, step)

    def cut_step(cut: int) -> float:
        n = noise.first_with_cut(cut)
        return min((spacing - 1) * n, _TOWARDS_SQUARE * abs(n - 1 - p)) / noise.rows_per_cut

    # The range may end within a tooth, so the whole teeth beside the outer ones have nodes too.
    inner = _marched(first + 1, last - 1, cut_step) if last - first > 1 else []
    return [
        n
        for cut in (first, *inner, last)
        for n in _marched(
            max(least, noise.first_with_cut(cut)),
            min(most, noise.first_with_cut(cut + 1) - 1),
            step,
        )
    ]


def _marched(least: int, most: int, step: Callable[[int], float]) -> list[int]:
    """Whole numbers from the least to the most, each at most ``step`` of it from the next."""
    found = [least]
    while found[-1] < most:
        found.append(min(most, found[-1] + max(1, int(step(found[-1]) + 1e-9))))
    return found
