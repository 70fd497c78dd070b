"""Tail probabilities as normal scores, in which quantiles are close to linear."""

from statistics import NormalDist
from typing import Any

import numpy as np

from dimtables.arguments import Floats
from dimtables.theory import normal

RAREST = 0.001
_NORMAL = NormalDist()


def score(alpha: Any) -> Any:
    """Return the normal score whose upper tail is ``alpha``; no scipy, to start quickly."""
    if isinstance(alpha, float):
        return -_NORMAL.inv_cdf(alpha)
    distinct, place = np.unique(alpha, return_inverse=True)
    return -normal.quantile(distinct)[place]


def tail(scores: Floats) -> Floats:
    """Undo ``score``."""
    return normal.cdf(-scores)


def even_scores(rarest: float = RAREST) -> Floats:
    """Return levels from 1 − rarest to rarest, evenly spaced about an eighth of a score apart."""
    reach = float(score(rarest))
    return np.linspace(-reach, reach, 2 * max(4, round(reach * 7.75)) + 1)


def covers(rarest: float, alpha: Any) -> Any:
    """Whether levels that reach ``rarest`` on both sides include ``alpha``."""
    return (alpha >= rarest * (1 - 1e-9)) & (1 - alpha >= rarest * (1 - 1e-9))


def bracket(scores: Floats, wanted: Any) -> tuple[Any, Any]:
    """Return the level below each wanted score, and the weight of the level above it."""
    position = (wanted - scores[0]) * ((len(scores) - 1) / (scores[-1] - scores[0]))
    last = len(scores) - 2
    below = (
        min(int(position), last)
        if isinstance(wanted, float)
        else np.minimum(np.int64(position), last)
    )
    return below, position - below


def locate(curves: Floats, scores: Floats, values: Floats) -> Floats:
    """Return the score at which each rising curve (level, order) reaches a value (..., order).

    Values beyond a curve get its first or last score.
    """
    above = np.zeros(values.shape, dtype=np.int64)
    if values.ndim == 1:
        above += (curves < values).sum(axis=0)
    else:
        for order, curve in enumerate(curves.T):
            above[..., order] = curve.searchsorted(values[..., order])
    above = np.minimum(np.maximum(above, 1), len(scores) - 1)
    orders = np.arange(curves.shape[1])
    low, high = curves[above - 1, orders], curves[above, orders]
    part = np.minimum(np.maximum((values - low) / np.maximum(high - low, 1e-12), 0), 1)
    located: Floats = scores[above - 1] + part * (scores[above] - scores[above - 1])
    return located


SCORES = even_scores()
