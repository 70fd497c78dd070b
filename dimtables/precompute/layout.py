"""Which shapes a build simulates: the nodes, the dense grid and the shapes that validate them."""

import heapq
import math
from collections.abc import Iterator
from itertools import product, starmap

import numpy as np

from dimtables.lookup.nodes import squareness
from dimtables.precompute.checkpoints import Job, seeded
from dimtables.precompute.config import Settings
from dimtables.precompute.jobs import Block, Series, Stretch
from dimtables.precompute.noise_layout import lattice_shapes, validation_shapes
from dimtables.sampling.shape import Shape
from dimtables.sampling.statistics import STATISTICS
from dimtables.sampling.wishart import LIMIT_RATIO

# The smallest n, where the laws pile up against their bounds; every validation includes them.
_CORNERS = ((3, 2), (3, 3), (3, 37), (4, 2), (4, 3), (4, 29), (5, 3), (6, 4), (41, 2))
# The pooled loadings of one replicate are worth about so many independent ones.
_LOADINGS_WORTH = 4
_PURPOSES = {"raw": "validation", "sampler": "check"}


def node_series(settings: Settings, statistic: str) -> list[Series]:
    """Return a statistic's nodes in stored order: by size, and from widest to longest."""
    if noise := settings.get("noise"):
        return [
            Series.of(settings, "nodes", shape, _of_statistic(noise["replicates"], shape))
            for shape in lattice_shapes(noise, statistic)
        ]
    return [
        Series.of(settings, "nodes", shape, tier["replicates"])
        for tier in settings["nodes"][statistic]
        for size in tier["sizes"]
        for shape in _node_shapes(statistic, size, tier["shapes"])
    ]


def grid_series(settings: Settings, statistic: str) -> list[Series]:
    """Return the shapes of the dense grid at which a statistic is defined."""
    grid = settings["grid"]
    return [
        Series.of(settings, "grid", Shape(statistic, n, p), grid["replicates"][statistic])
        for n, p in product(sorted(grid["n"]), sorted(grid["p"]))
        if STATISTICS[statistic].defined(n, p)
    ]


def stretches(settings: Settings) -> list[Stretch]:
    """Return the range of s outside which every Tracy–Widom tail is negligible."""
    if settings.get("noise"):
        return []
    return [Stretch(start, settings["tracy_widom"]["steps"]) for start in range(-17, 40)]


def table_series(settings: Settings) -> list[Series]:
    """Return everything that is simulated for the store."""
    return [
        series
        for statistic in settings["statistics"]
        for series in (*node_series(settings, statistic), *grid_series(settings, statistic))
    ]


def table_jobs(settings: Settings) -> Iterator[Job]:
    """Yield the store's jobs."""
    yield from _mixed(table_series(settings))
    yield from stretches(settings)


def validation_jobs(settings: Settings) -> Iterator[Job]:
    """Yield the jobs that the store is compared with."""
    return _mixed(validation_series(settings))


def all_jobs(settings: Settings) -> Iterator[Job]:
    """Yield the jobs of both."""
    yield from _mixed(table_series(settings) + validation_series(settings))
    yield from stretches(settings)


def validation_series(settings: Settings) -> list[Series]:
    """Return the corners, and random shapes that are no node: long, wide and nearly square."""
    if noise := settings.get("noise"):
        replicates = noise["validation"]["replicates"]
        return [
            Series.of(settings, "validation", shape, _of_statistic(replicates, shape))
            for statistic in settings["statistics"]
            for shape in validation_shapes(noise, statistic, settings["seed"])
        ]
    found = []
    for statistic, (draws, purpose) in product(settings["statistics"], _PURPOSES.items()):
        bands = [
            band
            for band in settings["validation"]["bands"]
            if band.get("draws", "raw") == draws and statistic in band.get("statistics", STATISTICS)
        ]
        if not bands:
            continue
        nodes = {series.shape for series in node_series(settings, statistic)}
        # With raw data the corners count even where they are nodes, as they also try the sampler.
        wanted = {
            shape: bands[0]["replicates"]
            for shape in (Shape(statistic, n, p) for n, p in _CORNERS)
            if shape.kind.defined(shape.n, shape.p) and (draws == "raw" or shape not in nodes)
        }
        for band in bands:
            for number in range(band["shapes"]):
                kind = "shapes" if draws == "raw" else "checked shapes"
                rng = seeded(f"{settings['seed']}/{kind}/{statistic}/{band['sizes']}/{number}")
                tries = (
                    _random_shape(statistic, band["sizes"], number, rng, draws == "raw")
                    for _ in range(1000)
                )
                fresh = (shape for shape in tries if shape not in nodes and shape not in wanted)
                if shape := next(fresh, None):
                    wanted[shape] = band["replicates"]
        found += [Series.of(settings, purpose, *pair) for pair in wanted.items()]
    return found


def _of_statistic(replicates: int, shape: Shape) -> int:
    return math.ceil(replicates / min(shape.pooled, _LOADINGS_WORTH))


def _mixed(everything: list[Series]) -> Iterator[Job]:
    """Spread every series over the run, so that results reach the driver at an even rate.

    The longer its blocks, the sooner a series is through, so that no long job ends a run alone.
    """
    longest = max((series.first.seconds for series in everything), default=1.0)

    def placed(at: int, series: Series) -> Iterator[tuple[float, int, Block]]:
        end = 1 - 0.9 * (series.first.seconds / longest) ** 0.5
        return (
            (end * (block.number + 0.5) / series.length, at, block) for block in series.blocks()
        )

    return (block for *_, block in heapq.merge(*starmap(placed, enumerate(everything))))


def _node_shapes(statistic: str, size: int, count: int) -> list[Shape]:
    """Space about ``count`` excesses evenly in squareness, on each side that the statistic has."""
    candidates = np.unique(np.geomspace(1, 1e6 * size, 4000).round())
    spots = squareness(size, candidates)
    nearest = [np.abs(spots - aim).argmin() for aim in np.linspace(0, 2, count + 1)[1:-1]]
    excesses = sorted({1, 2, *map(int, candidates[nearest])})
    limit = size * (LIMIT_RATIO - 1)
    long = [Shape(statistic, size + a + 1, size) for a in (0, *excesses, limit)]
    if STATISTICS[statistic].inverts:
        return long[1:]
    if STATISTICS[statistic].mirrored:
        return long
    # Wide draws cost in proportion to p, and by then the residuals hardly change.
    affordable = [a for a in excesses if size + a <= max(12 * size, 4000 / size)]
    return [Shape(statistic, size + 1, size + a) for a in (limit, *affordable[::-1])] + long


def _random_shape(
    statistic: str, sizes: list[int], number: int, rng: np.random.Generator, raw: bool
) -> Shape:
    size = round(math.exp(rng.uniform(*np.log(sizes))))
    wide = number % 2 == 1 and not STATISTICS[statistic].inverts
    if number % 3 == 2:
        excess = int(rng.integers(STATISTICS[statistic].inverts, 7))
    else:
        # Raw and wide data cost in proportion to n·p.
        costly = raw or (wide and not STATISTICS[statistic].mirrored)
        least_t = min(0.4, max(0.08, size / 250)) if costly else 0.02
        excess = math.ceil(size / rng.uniform(least_t, 1) ** 2) - size
    n, p = (size + 1, size + excess) if wide else (size + excess + 1, size)
    return Shape(statistic, n, p)
