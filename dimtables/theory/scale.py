"""The scale on which each statistic is nearly the same at every (n, p, k).

A value is first sent through a link that removes its bounds, then centred and scaled by what random
matrix theory predicts, down to the 1/s terms. The store holds the residuals, so these formulas are
part of its format. docs/store.md describes them.

Throughout, s = min(n − 1, p), a = |n − 1 − p| and t² = s/(s + a).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.theory.marchenko_pastur import FEW_PARTS, even_angles, location, upper_angle

_PI2 = np.pi**2
# The constant of the number variance of the orthogonal ensemble.
_DYSON_MEHTA = 1 + np.euler_gamma - _PI2 / 8
_TINY = 1e-300


class Link(NamedTuple):
    """A map that removes a statistic's bounds, its inverse, and the inverse's derivative.

    Each takes the statistic as a share of its unit; the derivative is a function of that share.
    """

    forward: Callable[[Floats], Floats]
    inverse: Callable[[Floats], Floats]
    slope: Callable[[Floats], Floats]


def _log(share: Floats) -> Floats:
    return np.log(np.maximum(share, _TINY))


def _logit(share: Floats) -> Floats:
    return _log(share) - _log(1 - share)


def _expit(linked: Floats) -> Floats:
    odds = np.exp(linked)
    return np.asarray(odds / (1 + odds))


_IDENTITY = Link(np.positive, np.positive, np.ones_like)
_LOG = Link(_log, np.exp, np.positive)
_LOGIT = Link(_logit, _expit, lambda share: share * (1 - share))
_LOGIT_OF_SQUARE = Link(
    lambda size: _logit(size * size),
    lambda linked: np.sqrt(_expit(linked)),
    lambda size: size * (1 - size * size) / 2,
)


class Scale(NamedTuple):
    """Maps values of a statistic to residuals and back; ``unit`` is what the link divides by."""

    link: Link
    centre: Floats
    width: Floats
    unit: Any = 1.0

    def residual(self, value: Floats) -> Floats:
        """Standardise values, whose last axis matches the scale."""
        return (self.link.forward(value / self.unit) - self.centre) / self.width

    def value(self, residual: Floats) -> Floats:
        """Undo ``residual``."""
        value: Floats = self.link.inverse(self.centre + self.width * residual) * self.unit
        return value

    def slope(self, residual: Floats) -> Floats:
        """Return the derivative of ``value``."""
        share = self.link.inverse(self.centre + self.width * residual)
        slope: Floats = np.maximum(self.width * (self.link.slope(share) * self.unit), _TINY)
        return slope


class _Bulk(NamedTuple):
    """Where orders lie in the Marchenko–Pastur law; b is the larger of n − 1 and p."""

    s: Any
    b: Any
    t: Any
    angle: Floats
    x: Floats

    @classmethod
    def of(cls, n: Any, p: Any, k: Any) -> "_Bulk":
        m = n - 1.0
        s, b = sorted((m, p)) if isinstance(n, int) else (np.minimum(m, p), np.maximum(m, p))
        t = (s / b) ** 0.5
        if k is None and s <= FEW_PARTS:
            angle = even_angles(int(s), t)
        else:
            angle = upper_angle((np.arange(0.5, s) if k is None else k - 0.5) / s, t)
        return cls(s, b, t, angle, location(angle, t))

    def scatter(self, *, standardised: bool) -> tuple[Floats, Floats, Floats]:
        """The spacing of log x; and in spacings, the mean and variance of the distance from x."""
        sine = np.sin(self.angle)
        square = sine * sine
        shift = 0.25 - self.angle * (0.5 / np.pi)
        variance = _count_variance(square * sine * (8 * self.s) / self.x) + 0.15 / self.s
        if standardised:  # Unit variances remove the first mode and lower the second.
            shift -= np.sin(2 * self.angle) * (1 / np.pi)
            variance -= square * (2 / _PI2)
        return (np.pi * self.t / self.s) / sine, shift, variance


# Each of the next four gives the scale of orders k, none past the rank; the arguments broadcast.
# For one shape, k may be None for every order.


def correlation_scale(n: Any, p: Any, k: Any) -> Scale:
    """The link is the logit of the share of the trace."""
    bulk = _Bulk.of(n, p, k)
    spacing, shift, variance = bulk.scatter(standardised=True)
    odds = bulk.x / (bulk.s - bulk.x)
    spacing *= 1 + odds
    return Scale(_LOGIT, np.log(odds) + spacing * shift, spacing * np.sqrt(variance), p)


def covariance_scale(n: Any, p: Any, k: Any) -> Scale:
    """The link is the logarithm."""
    bulk = _Bulk.of(n, p, k)
    spacing, shift, variance = bulk.scatter(standardised=False)
    centre = np.log(bulk.x) + spacing * shift
    return Scale(_LOG, centre, spacing * np.sqrt(variance), bulk.b / (n - 1.0))


def loading_scale(n: Any, p: Any, k: Any) -> Scale:
    """Two variables' loadings follow their eigenvalues, so they narrow as n grows."""
    s, _, t, _, x = _Bulk.of(n, p, k)
    return Scale(_LOGIT_OF_SQUARE, np.log(x / (s - x)), np.where(p == 2, t, 1.0))


def reduced_scale(n: Any, p: Any, k: Any) -> Scale:
    """Perturb the correlation eigenvalues by the uniquenesses, to second order."""
    bulk = _Bulk.of(n, p, k)
    spacing, shift, variance = bulk.scatter(standardised=True)
    p, m, x, ratio = bulk.s, n - 1.0, bulk.x, bulk.t * bulk.t
    spacing = x * spacing
    unique = (m - p + 1) / m
    # Near zero the scatter of the uniquenesses mixes the eigenvectors, and terms in 1/x level off.
    soft = x + ratio / p
    centre = x + spacing * shift - unique
    centre += (2 * unique / p) * (unique / soft + x - 2)
    centre += (ratio * unique / p) * (1 - unique / soft)
    total = spacing * spacing * variance
    total += (4 * ratio * unique / p**2) * (x - x / soft)
    total += 2 * ratio * (1 - unique**2) / p**2
    return Scale(_IDENTITY, centre, np.sqrt(total))


def edge_scale(k: Floats) -> tuple[Floats, Floats]:
    """Return the centre and width of the first orders as s → ∞, in Tracy–Widom units."""
    depth = (1.5 * np.pi * (k - 0.5)) ** (2 / 3)
    spacing = np.pi / np.sqrt(depth)
    return spacing / 4 - depth, spacing * np.sqrt(_count_variance(12 * np.pi * (k - 0.5)))


def _count_variance(reach: Floats) -> Floats:
    return np.log(reach) * (1 / _PI2) + (_DYSON_MEHTA / _PI2 - 1 / 12)
