"""Quantiles of the Marchenko–Pastur law, in the angle that makes both edges regular.

With t² the ratio of the smaller dimension to the larger, the law lives on
x = 1 + t² + 2t·cos θ. The angle runs from 0 at the upper edge to π at the lower one, and its
density (2/π)·sin²θ / x is bounded even at t = 1, where the density of x has a pole.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from dimtables.arguments import Floats

# `even_angles` is within 1e-9 of `upper_angle` up to this many parts.
FEW_PARTS = 100
# Its starting points lie closest at the lower edge, where the law is steepest.
_GRID = np.pi * (1 - np.linspace(1, 0, 192) ** 1.5)
_SINES, _RISES = np.sin(_GRID), 1 + np.cos(_GRID)


def location(angle: Floats, t: Floats) -> Floats:
    """Return x at an angle, without cancellation near the lower edge."""
    half = np.cos(0.5 * angle)
    return np.asarray((1 - t) ** 2 + (4 * t) * half * half)


def upper_angle(share: ArrayLike, t: Floats) -> Floats:
    """Return the angle above which lies ``share`` of the law, for 0 < share < 1."""
    above = np.pi * np.asarray(share)
    below = np.pi - above
    # Each edge's expansion starts Newton's method on its own side of the median.
    top = np.cbrt(above * (1.5 * (1 + t) ** 2))
    bottom = np.cbrt(below * (1.5 * (1 - t) ** 2)) + below * (0.5 * t)
    angle: Floats = np.where(above < below, top, np.pi - bottom)
    gap, weight = (1 - t) ** 2, (1 - t * t) / (t * t)
    for _ in range(3):
        sine, rise = np.sin(angle), 1 + np.cos(angle)
        mass = angle - sine / t + weight * np.arctan2(t * sine, (1 - t) + t * rise)
        angle = angle - (mass - above) * (0.5 * gap + t * rise) / (sine * sine)
    return angle


def even_angles(parts: int, t: float) -> Floats:
    """Return `upper_angle` at the middle of each of a few equal parts, in half the time."""
    above, weight = _middles(parts), (1 - t * t) / (t * t)
    masses = _GRID - _SINES * (1 / t) + weight * np.arctan2(_SINES, _RISES + (1 - t) / t)
    angle = np.interp(above, masses, _GRID)
    # One step of Halley's method.
    sine, cosine = np.sin(angle), np.cos(angle)
    mass = angle - sine / t + weight * np.arctan2(sine, cosine + 1 / t)
    half_x = (0.5 + 0.5 * t * t) + t * cosine
    step = (mass - above) * half_x / (sine * sine)
    return np.asarray(angle - step / (1 - step * (cosine / sine + (0.5 * t) * sine / half_x)))


@cache
def _middles(parts: int) -> Floats:
    return (np.arange(parts) + 0.5) * (np.pi / parts)
