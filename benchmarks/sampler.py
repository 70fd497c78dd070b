"""The sampler against LAPACK and the cost formula; the fallback on 1 and all cores."""

import itertools
import os
from collections.abc import Callable

import numpy as np
from threadpoolctl import threadpool_limits
from timing import medians, show

import dimtables
from dimtables.precompute.jobs import Block
from dimtables.sampling.batched import fastest_seconds
from dimtables.sampling.shape import Shape
from dimtables.sampling.statistics import STATISTICS
from dimtables.sampling.wishart import correlation_draws

RNG = np.random.Generator(np.random.SFC64(0))


def whole(shape: Shape, count: int) -> Callable[[], object]:
    """All that a build does for these replicates: the draws, the eigenvalues and the quantiles."""
    return Block(0, "nodes", shape, count, 0).run


def against_lapack(p: int) -> list[tuple[str, float, str, float]]:
    shape = Shape("correlation", 500, p)
    count = 16 * int(0.01 / shape.seconds)
    matrices = np.concatenate(list(correlation_draws(np.eye(p), 500, count, RNG)))
    ours, plain, bare = medians(
        whole(shape, count),
        lambda: list(shape.draws(count, RNG)),
        lambda: np.linalg.eigvalsh(matrices),
        rounds=9,
    )
    return [
        (f"a replicate at p = {p}{how}", seconds / count, "`eigvalsh` alone", bare / count)
        for how, seconds in (("", ours), (", without Numba", plain))
    ]


def against_formula(statistic: str) -> tuple[str, float, str, float]:
    shape = Shape(statistic, 500, 50)
    (seconds,) = medians(whole(shape, 2000))
    planned = fastest_seconds(shape)
    return f"a {statistic} replicate at p = 50", seconds / 2000, "the plan's formula", planned


def fallback() -> tuple[str, float, str, float]:
    cores, seeds = os.sched_getaffinity(0), itertools.count()

    def simulate(allowed: set[int]) -> None:
        os.sched_setaffinity(0, allowed)
        dimtables.null_eigenvalues(500, 30, source="simulation", replicates=8000, rng=next(seeds))

    one, every = medians(lambda: simulate({min(cores)}), lambda: simulate(cores), rounds=3)
    return "the fallback on 1 core", one, f"on {len(cores)} cores", every


if __name__ == "__main__":
    threadpool_limits(1)
    rows = [row for p in (20, 50, 200) for row in against_lapack(p)]
    show([*rows, *map(against_formula, STATISTICS), fallback()])
