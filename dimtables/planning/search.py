"""The sample size at which the power reaches a target.

A ladder of sizes gives the curve and a first guess. Further studies are then spent at the current
guess, so that the answer rests on studies of its own size and hardly on the curve's shape.
"""

import math
from typing import NamedTuple

import numpy as np

from dimtables.planning.trials import Trials

LARGEST_N = 20_000
_RUNG = 1.5
# Each rung gets a first look, and all its studies unless none of those found the count.
_FIRST_LOOK = 15
_PER_RUNG = 100
# The ladder ends at this power, or this many rungs after it has passed the target.
_FULL_POWER = 0.97
_RUNGS_BEYOND = 2
_PER_STEP = 50
# The log odds rise by about 3 when n grows e-fold. These slopes are all taken as equally likely.
_SLOPES = np.geomspace(0.3, 15, 30)
# The curve is logistic only nearby, so studies count less with their distance in log n.
_BANDWIDTH = 0.3
_GRID_POINTS = 400


class Estimate(NamedTuple):
    """The size that reaches the target, and a 95% interval for the error of simulation."""

    n: int
    low: int
    high: int


def climb(trials: Trials, wanted: int, target: float, smallest: int) -> list[int]:
    """Simulate rising sizes until the power is full, and return them."""
    sizes = [smallest]
    passed = 0
    while True:
        n = sizes[-1]
        trials.run(n, _FIRST_LOOK)
        if trials.counts[n][wanted]:
            trials.run(n, _PER_RUNG - _FIRST_LOOK)
        power = power_at(trials, n, wanted)
        passed += power >= target
        if power >= max(_FULL_POWER, target) or passed > _RUNGS_BEYOND or n == LARGEST_N:
            return sizes
        sizes.append(min(_rounded(n * _RUNG), LARGEST_N))


def refine(
    trials: Trials, wanted: int, target: float, ladder: list[int], replicates: int
) -> Estimate | None:
    """Return the size that reaches the target, or None if no size up to the largest does."""
    passing = [n for n in ladder if power_at(trials, n, wanted) >= target]
    if not passing:
        return None
    tried = [passing[0]]
    for _ in range(math.ceil(replicates / _PER_STEP)):
        tried.append(_estimate(trials, wanted, target, tried[-1], ladder[0]).n)
        trials.run(tried[-1], _PER_STEP)
    if not _is_borne_out(trials, wanted, target, range(tried[0], max(tried) + 1)):
        return None
    return _estimate(trials, wanted, target, tried[-1], ladder[0])


def power_at(trials: Trials, n: int, wanted: int) -> float:
    """Return the share of the studies of this size that found the wanted count."""
    return trials.counts[n][wanted] / trials.counts[n].total()


def _estimate(trials: Trials, wanted: int, target: float, near: int, smallest: int) -> Estimate:
    """Return the posterior quantiles of where a local logistic curve crosses the target."""
    logs = np.log(list(trials.counts))
    weights = np.exp(-(((logs - math.log(near)) / _BANDWIDTH) ** 2) / 2)
    hits = weights * [found[wanted] for found in trials.counts.values()]
    misses = weights * [found.total() for found in trials.counts.values()] - hits
    crossings = math.log(near) + np.linspace(-1, 1, _GRID_POINTS) * 3 * _BANDWIDTH
    log_odds = math.log(target / (1 - target)) + np.multiply.outer(
        _SLOPES, logs - crossings[:, None]
    )
    likelihood = -np.logaddexp(0, -log_odds) @ hits - np.logaddexp(0, log_odds) @ misses
    posterior = np.exp(likelihood - likelihood.max()).sum(axis=0).cumsum()
    places = np.searchsorted(posterior / posterior[-1], [0.5, 0.025, 0.975])
    sizes = np.clip(np.ceil(np.exp(crossings[places])), smallest, LARGEST_N)
    return Estimate(*map(int, sizes))


def _is_borne_out(trials: Trials, wanted: int, target: float, sizes: range) -> bool:
    """Whether the studies of these sizes together come within three standard errors of the target.

    They do not if the power levels off below it, and one rung passed by luck.
    """
    pooled = [found for n, found in trials.counts.items() if n in sizes]
    total = sum(found.total() for found in pooled)
    power = sum(found[wanted] for found in pooled) / total
    return power >= target - 3 * math.sqrt(target * (1 - target) / total)


def _rounded(n: float) -> int:
    """Return a size that reads well: two digits, and a multiple of 5."""
    step = max(5, 10 ** (len(str(int(n))) - 2))
    return int(step * round(n / step))
