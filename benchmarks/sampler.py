"""The sampler against LAPACK and the cost formula; the fallback on 1 and all cores."""

import itertools
import os

import numpy as np
from threadpoolctl import threadpool_limits
from timing import medians, show

import dimtables
from dimtables.sampling.shape import Shape
from dimtables.sampling.statistics import STATISTICS
from dimtables.sampling.wishart import correlation_draws

RNG = np.random.Generator(np.random.SFC64(0))


def against_lapack(p: int) -> tuple[str, float, str, float]:
    shape = Shape("correlation", 500, p)
    count = int(0.05 / shape.seconds)
    matrices = np.concatenate(list(correlation_draws(np.eye(p), 500, count, RNG)))
    ours, bare = medians(
        lambda: list(shape.draws(count, RNG)), lambda: np.linalg.eigvalsh(matrices), rounds=9
    )
    return f"a replicate at p = {p}", ours / count, "`eigvalsh` alone", bare / count


def against_formula(statistic: str) -> tuple[str, float, str, float]:
    shape = Shape(statistic, 500, 50)
    (seconds,) = medians(lambda: list(shape.draws(500, RNG)))
    return f"a {statistic} replicate at p = 50", seconds / 500, "the plan's formula", shape.seconds


def fallback() -> tuple[str, float, str, float]:
    cores, seeds = os.sched_getaffinity(0), itertools.count()

    def simulate(allowed: set[int]) -> None:
        os.sched_setaffinity(0, allowed)
        dimtables.null_eigenvalues(500, 30, source="simulation", replicates=8000, rng=next(seeds))

    one, every = medians(lambda: simulate({min(cores)}), lambda: simulate(cores), rounds=3)
    return "the fallback on 1 core", one, f"on {len(cores)} cores", every


if __name__ == "__main__":
    threadpool_limits(1)
    show([*map(against_lapack, (20, 50, 200)), *map(against_formula, STATISTICS), fallback()])
