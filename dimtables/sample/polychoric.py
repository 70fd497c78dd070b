"""Polychoric correlations by Olsson's (1979) two-step estimate, for all pairs at once."""

from functools import lru_cache

import numpy as np

from dimtables.arguments import Floats
from dimtables.theory import normal

LIMIT = 0.9999
# A threshold this far out stands for infinity.
_FAR = 9.0
_CELLS_AT_ONCE = 1 << 16
_ROWS_AT_ONCE = 8192
# The Gauss–Legendre nodes that suffice below each size of correlation.
_NODES = {0.3: 6, 0.75: 12, 0.92: 20, np.inf: 64}


def polychoric(codes: Floats, weights: Floats | None = None) -> Floats:
    """Return the matrix of columns coded 1, 2, …, with 0 for a missing value.

    Thresholds come from all observed values of a column, and each correlation maximises the
    likelihood of its cross-table. An empty cell of a 2 × 2 table would force ±1, so it counts as
    half an observation, or as half its expected count where that is less and the half would turn
    the sign. Larger tables are left as they are.
    """
    p = codes.shape[1]
    tables = _cross_tables(codes, weights)
    levels = tables.shape[1]
    totals = np.einsum("iaia->ia", tables).cumsum(axis=1)
    below = np.pad(totals / totals[:, -1:], ((0, 0), (1, 0)))
    cuts = np.clip(normal.quantile(below), -_FAR, _FAR)
    shares = normal.cdf(cuts)
    binary = codes.max(axis=0) == 2

    matrix = np.eye(p)
    rows, columns = np.triu_indices(p, 1)
    step = _CELLS_AT_ONCE // levels**2
    for start in range(0, len(rows), step):
        i, j = rows[start : start + step], columns[start : start + step]
        counts = tables[i, :, j]
        independent = _cells(shares[i, :, None] * shares[j, None, :])
        two_by_two = counts[:, :2, :2]
        expected = independent[:, :2, :2] * two_by_two.sum(axis=(1, 2), keepdims=True)
        empty = (two_by_two == 0) & (binary[i] & binary[j])[:, None, None]
        two_by_two[empty] = np.minimum(expected[empty], 1) / 2
        found = _maximise(counts, independent, cuts[i, :, None], cuts[j, None, :])
        matrix[i, j] = matrix[j, i] = found
    return matrix


def _cross_tables(codes: Floats, weights: Floats | None) -> Floats:
    """Return the counts as (column, its category, other column, its category)."""
    p = codes.shape[1]
    levels = int(codes.max())
    tables = np.zeros((p * levels, p * levels))
    for start in range(0, len(codes), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        flags = codes[rows].T[:, None] == np.arange(1.0, levels + 1)[:, None]
        flags = flags.astype(np.float32).reshape(p * levels, -1)
        if weights is not None:
            flags *= np.sqrt(weights[rows] / weights.mean()).astype(np.float32)
        tables += flags @ flags.T
    return tables.reshape(p, levels, p, levels)


def _maximise(counts: Floats, independent: Floats, h: Floats, k: Floats) -> Floats:
    """Newton's method on the score, kept inside a bracket that closes on its root.

    ``independent`` has each cell's chance without a correlation, and h and k the thresholds.
    """
    h, k = h[:, 1:-1], k[:, :, 1:-1]
    squares, products = h * h + k * k, h * k
    rho = np.zeros(len(counts))
    low, high = np.full_like(rho, -LIMIT), np.full_like(rho, LIMIT)
    live = np.arange(len(counts))
    for _ in range(60):
        r, square, product = rho[live, None, None], squares[live], products[live]
        rest = 1 - r * r
        form = (square - 2 * r * product) / rest
        density = np.exp(-form / 2) / (2 * np.pi * np.sqrt(rest))
        chance = independent[live] + _inner_cells(_plackett(square, product, r))
        chance = np.maximum(chance, 1e-14)
        first = _inner_cells(density) / chance
        second = _inner_cells(density * (r + product - r * form) / rest) / chance
        observed = counts[live]
        at = rho[live]
        score = (observed * first).sum(axis=(1, 2))
        curvature = (observed * (first * first - second)).sum(axis=(1, 2))
        # Where an observed cell has no chance left, the likelihood rises towards zero correlation.
        lost = ((chance <= 1e-14) & (observed > 0)).any(axis=(1, 2))
        score = np.where(lost, -at, score)

        low[live] = np.where(score >= 0, at, low[live])
        high[live] = np.where(score < 0, at, high[live])
        newton = at + score / np.maximum(curvature, 1e-300)
        inside = ~lost & (newton >= low[live]) & (newton <= high[live])
        rho[live] = np.where(inside, newton, (low[live] + high[live]) / 2)
        live = live[np.abs(rho[live] - at) > np.where(inside, 1e-4 * rest.ravel(), 1e-7)]
        if not live.size:
            break
    return rho


def _plackett(squares: Floats, products: Floats, rho: Floats) -> Floats:
    """Φ₂(h, k; ρ) − Φ(h)Φ(k), as the integral of the density over arcsin ρ."""
    reach = float(np.abs(rho).max())
    nodes, weights = _gauss_legendre(next(_NODES[limit] for limit in _NODES if not reach >= limit))
    angle = np.arcsin(rho)
    total = np.zeros_like(squares)
    for node, weight in zip(nodes, weights, strict=True):
        sine = np.sin(angle * node)
        total += weight * np.exp((sine * products - squares / 2) / (1 - sine * sine))
    integral: Floats = total * (angle / (2 * np.pi))
    return integral


@lru_cache
def _gauss_legendre(count: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _cells(corners: Floats) -> Floats:
    return np.diff(np.diff(corners, axis=1), axis=2)


def _inner_cells(corners: Floats) -> Floats:
    """As ``_cells``, for a function that is 0 at the infinite thresholds."""
    padded = np.zeros((len(corners), corners.shape[1] + 2, corners.shape[2] + 2))
    padded[:, 1:-1, 1:-1] = corners
    return _cells(padded)
