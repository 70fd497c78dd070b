"""Moments and correlations of functions of standard normal variables, without simulation.

By Mehler's formula, f(Z₁) and g(Z₂) have the covariance Σ aₖbₖρᵏ, where a and b are the
coefficients of f and g in Hermite polynomials. The sum is cut off, which for step functions leaves
an error of about 1e-4 at |ρ| = .95, and less below.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError

Transform: TypeAlias = Callable[[Floats], Any]

# Wide enough for the fourth moment of exp(2z); midpoints, so that steps at whole z are exact.
Z = (np.arange(-16 * 1024, 16 * 1024) + 0.5) / 1024
MASS = np.exp(-Z * Z / 2) / np.exp(-Z * Z / 2).sum()
_TERMS = 100


def tabulated(name: str, transform: Transform) -> Floats:
    """Return a function's values at ``Z``."""
    values = np.asarray(transform(Z), dtype=float) if callable(transform) else np.array(np.nan)
    if values.shape != Z.shape or not np.isfinite(values).all():
        raise InputError(f"{name} must map an array of numbers to as many finite numbers.")
    if not location_scale(values)[1] > 1e-12 * np.abs(values @ MASS):
        raise InputError(f"{name} must not be constant.")
    return values


def location_scale(values: Floats) -> tuple[float, float]:
    """Return the mean and the standard deviation of tabulated values."""
    mean = float(values @ MASS)
    return mean, float(np.sqrt((values - mean) ** 2 @ MASS))


def standard(values: Floats) -> Floats:
    """Return tabulated values with mean 0 and variance 1."""
    mean, deviation = location_scale(values)
    return (values - mean) / deviation


def moment(values: Floats, order: int) -> float:
    """Return a standardised moment: the skewness for 3, the kurtosis for 4."""
    scores = standard(values)
    return float((scores * scores) ** (order // 2) @ (MASS * scores if order % 2 else MASS))


def correlations_after(tables: Floats, normal: Floats) -> Floats:
    """Return the correlations of the functions (rows) of normals with these correlations."""
    return _polynomial(_series(tables), normal)


def correlations_before(tables: Floats, target: Floats) -> Floats:
    """Return the normal correlations that the functions turn into ``target``."""
    series, low, high = _series(tables), np.zeros_like(target), np.sign(target)
    reach = _polynomial(series, high)
    np.fill_diagonal(reach, 1)
    if (beyond := (target - reach) * high > 1e-9).any():
        i, j = np.argwhere(beyond)[0]
        raise InputError(
            f"Variables {i + 1} and {j + 1} would need a correlation of {target[i, j]:.3g}, but "
            f"their distributions reach only {reach[i, j]:.3g}."
        )
    for _ in range(36):
        middle = (low + high) / 2
        short = (target - _polynomial(series, middle)) * np.sign(target) > 0
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    np.fill_diagonal(low, 1)
    return low


def _series(tables: Floats) -> Floats:
    """The coefficients of ρ¹, ρ², … for every pair; two last terms make ρ = ±1 exact."""
    scores = np.array([standard(row) for row in tables])
    weighted = scores * MASS
    coefficients = _hermite() @ weighted.T
    series = coefficients[:, :, None] * coefficients[:, None, :]
    alike = weighted @ scores.T - series.sum(axis=0)
    opposed = weighted @ scores[:, ::-1].T - series[1::2].sum(axis=0) + series[::2].sum(axis=0)
    return np.concatenate([series, [(alike - opposed) / 2, (alike + opposed) / 2]])


def _polynomial(series: Floats, rho: Floats) -> Floats:
    total = np.zeros_like(rho)
    for term in series[::-1]:
        total += term
        total *= rho
    return total


@cache
def _hermite() -> Floats:
    """The orthonormal Hermite polynomials of degree 1 to ``_TERMS`` at ``Z``."""
    rows = [np.ones_like(Z), Z]
    for degree in range(1, _TERMS):
        rows.append((Z * rows[-1] - degree**0.5 * rows[-2]) / (degree + 1) ** 0.5)
    return np.array(rows[1:])
