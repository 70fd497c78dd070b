"""The Tracy–Widom laws from Fredholm determinants, by the quadrature of Bornemann (2010).

All of them follow from the eigenvalues μ of the operator Ai(s + u + v) on (0, ∞). With eⱼ their
elementary symmetric functions, the number N of eigenvalues above s has the generating function

    β = 1:  Σⱼ (1 − x²)ʲ · (e₂ⱼ − (1 − x)·e₂ⱼ₊₁)
    β = 2:  Π (1 − μ² + μ²x)

and the k-th eigenvalue for β = 4 is the 2k-th for β = 1, divided by √2.
"""

import math
from functools import cache

import numpy as np
from scipy.special import airy

from dimtables.arguments import Floats

BETAS = (1, 2, 4)
ORDERS = 10
# Below these a probability has lost its leading digits to rounding.
_LEAST_CDF, _LEAST_FIRST_CDF, _LEAST_SF = 1e-10, 1e-14, 1e-24


def log_odds(s: float) -> Floats:
    """Return log(cdf/sf) at s by (β, k); NaN where it cannot be computed or is not defined."""
    odds = np.full((len(BETAS), ORDERS), np.nan)
    spectrum = _spectrum(s)
    odds[0] = _trusted(*_orthogonal(spectrum))
    odds[1] = _trusted(*_unitary(spectrum))
    if s * math.sqrt(2) > -24:
        odds[2, : ORDERS // 2] = _trusted(*_orthogonal(_spectrum(s * math.sqrt(2))))[1::2]
    return odds


@cache
def _rule(nodes: int) -> tuple[Floats, Floats]:
    points, weights = np.polynomial.legendre.leggauss(nodes)
    return (points + 1) / 2, weights / 2


def _spectrum(s: float) -> Floats:
    """The operator's eigenvalues, largest in size first."""
    depth = max(-s, 0.0)
    # The kernel oscillates down to s and has vanished 14 units above the turning point.
    length = depth + min(14.0, 40 / math.sqrt(max(s, 1.0)))
    points, weights = _rule(48 + 8 * math.ceil(depth / 2))
    row, column = np.tril_indices(len(points))
    kernel = np.zeros((len(points), len(points)))
    kernel[row, column] = airy(s + length * (points[row] + points[column]))[0]
    values: Floats = np.linalg.eigvalsh(kernel * (length * np.sqrt(np.outer(weights, weights))))
    return values[np.argsort(-np.abs(values))]


def _orthogonal(spectrum: Floats) -> tuple[Floats, Floats]:
    """P(N < k) and P(N ≥ k) for β = 1, each in the form that keeps its digits when small."""
    even, odd = np.zeros((2, ORDERS))
    even[0] = 1
    for value in spectrum:
        lifted = odd - np.r_[0, 0, odd[:-2]]
        even, odd = even + value * lifted, odd + value * even
    cdf = np.cumsum(even) - odd
    cdf[0] = np.prod(1 - spectrum)

    symmetric = np.poly(-spectrum[:40])
    tail = np.zeros(ORDERS)
    for j in range(19):
        power = np.zeros(ORDERS)  # of 1 − x²
        power[::2] = [(-1) ** i * math.comb(j, i) for i in range(ORDERS // 2)]
        tail += power * symmetric[2 * j + 1] - (power + np.r_[0, power[:-1]]) * symmetric[2 * j + 2]
    return cdf, np.where(cdf > 0.99, tail, 1 - cdf)


def _unitary(spectrum: Floats) -> tuple[Floats, Floats]:
    """For β = 2, N is a sum of independent trials with chances μ²."""
    chances = np.ones(1)
    for value in spectrum:
        chances = np.convolve(chances, [(1 - value) * (1 + value), value * value])
    return np.cumsum(chances)[:ORDERS], np.cumsum(chances[::-1])[::-1][1 : ORDERS + 1]


def _trusted(cdf: Floats, sf: Floats) -> Floats:
    first = np.arange(ORDERS) == 0
    good = np.where(
        first, (cdf > _LEAST_FIRST_CDF) & (sf > 0), (cdf > _LEAST_CDF) & (sf > _LEAST_SF)
    )
    odds = np.full(ORDERS, np.nan)
    odds[good] = np.log(cdf[good] / sf[good])
    return odds
