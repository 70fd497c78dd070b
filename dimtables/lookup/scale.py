"""The scale on which each statistic is nearly the same at every (n, p, k).

A value is first sent through a link that removes its bounds, then centred and scaled by what random
matrix theory predicts, down to the 1/s terms. The store holds the residuals, so these formulas are
part of its format. docs/store.md describes them.

Throughout, s = min(n − 1, p), a = |n − 1 − p| and t² = s/(s + a).
"""

from typing import Any, NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.theory.marchenko_pastur import location, upper_angle

_PI2 = np.pi**2
# The constant of the number variance of the orthogonal ensemble.
_DYSON_MEHTA = 1 + np.euler_gamma - _PI2 / 8
_TINY = 1e-300


class Scale(NamedTuple):
    """Maps values of a statistic to residuals and back; ``unit`` is what the link divides by."""

    statistic: str
    centre: Floats
    width: Floats
    unit: Any

    def residual(self, value: Floats) -> Floats:
        """Standardise values, whose last axis matches the scale."""
        linked = value
        if self.statistic != "reduced":
            share = value / self.unit
            if self.statistic == "loading":
                share = share * share
            linked = np.log(np.maximum(share, _TINY))
            if self.statistic != "covariance":
                linked -= np.log(np.maximum(1 - share, _TINY))
        return (linked - self.centre) / self.width

    def value(self, residual: Floats) -> Floats:
        """Undo ``residual``."""
        linked = self.centre + self.width * residual
        if self.statistic == "reduced":
            return linked
        share = np.exp(linked)
        if self.statistic != "covariance":
            share = share / (1 + share)
        value: Floats = np.sqrt(share) if self.statistic == "loading" else share * self.unit
        return value

    def slope(self, residual: Floats) -> Floats:
        """Return the derivative of ``value``."""
        if self.statistic == "reduced":
            return self.width * np.ones_like(residual)
        value = self.value(residual)
        if self.statistic == "correlation":
            value = value * (1 - value / self.unit)
        elif self.statistic == "loading":
            value = value * (1 - value * value) / 2
        return np.maximum(self.width * value, _TINY)


def scale(statistic: str, n: Any, p: Any, k: Any) -> Scale:
    """Return the scale of orders ``k``, none past the rank; the arguments broadcast."""
    m = n - 1.0
    s, b = sorted((m, p)) if isinstance(n, int) else (np.minimum(m, p), np.maximum(m, p))
    t = (s / b) ** 0.5
    angle = upper_angle((k - 0.5) / s, t)
    x = location(angle, t)
    if statistic == "loading":
        # Two variables' loadings follow their eigenvalues, so they narrow as n grows.
        return Scale(statistic, np.log(x / (s - x)), np.where(p == 2, t, 1.0), 1.0)

    # The mean and variance, in eigenvalue spacings, of the distance from the limiting quantile.
    sine = np.sin(angle)
    square = sine * sine
    shift = 0.25 - angle * (0.5 / np.pi)
    variance = _count_variance(square * sine * (8 * s) / x) + 0.15 / s
    if statistic != "covariance":  # Unit variances remove the first mode and lower the second.
        shift -= np.sin(2 * angle) * (1 / np.pi)
        variance -= square * (2 / _PI2)
    spacing = (np.pi * t / s) / sine  # of log x

    if statistic == "reduced":
        return _reduced(s, m, t, x, sine, x * spacing, shift, variance)
    unit = b / m
    if statistic == "correlation":  # The link is the logit of the share of the trace.
        unit, x = p, x / (s - x)
        spacing *= 1 + x
    return Scale(statistic, np.log(x) + spacing * shift, spacing * np.sqrt(variance), unit)


def edge_scale(k: Floats) -> tuple[Floats, Floats]:
    """Return the centre and width of the first orders as s → ∞, in Tracy–Widom units."""
    depth = (1.5 * np.pi * (k - 0.5)) ** (2 / 3)
    spacing = np.pi / np.sqrt(depth)
    return spacing / 4 - depth, spacing * np.sqrt(_count_variance(12 * np.pi * (k - 0.5)))


def _count_variance(reach: Floats) -> Floats:
    return np.log(reach) * (1 / _PI2) + (_DYSON_MEHTA / _PI2 - 1 / 12)


def _reduced(
    p: Any,
    m: Any,
    t: Any,
    x: Floats,
    sine: Floats,
    spacing: Floats,
    shift: Floats,
    variance: Floats,
) -> Scale:
    """Perturb the correlation eigenvalues by the uniquenesses, to second order."""
    ratio = t * t
    unique = (m - p + 1) / m
    # Near zero the scatter of the uniquenesses mixes the eigenvectors, and terms in 1/x level off.
    soft = x + ratio / p
    centre = x + spacing * shift - unique
    centre += (2 * unique / p) * (unique / soft + x - 2)
    centre += (ratio * unique / p) * (1 - unique / soft)
    total = spacing * spacing * variance
    total += (4 * ratio * unique / p**2) * (x - x / soft)
    total += 2 * ratio * (1 - unique**2) / p**2
    return Scale("reduced", centre, np.sqrt(total), 1.0)
