"""Polychoric correlations by Olsson's (1979) two-step estimate, for all pairs at once."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from dimtables.arguments import Floats

LIMIT = 0.9999
# A threshold this far out stands for infinity.
_FAR = 9.0
_CELLS_AT_ONCE = 1 << 16


def polychoric(codes: Floats, weights: Floats | None = None) -> Floats:
    """Return the matrix of columns coded 1, 2, …, with 0 for a missing value.

    Thresholds come from all observed values of a column, and each correlation maximises the
    likelihood of its cross-table. An empty cell of a 2 × 2 table would force ±1, so it counts as
    half an observation, or as half its expected count where that is less and the half would turn
    the sign. Larger tables are left as they are.
    """
    p, levels = codes.shape[1], int(codes.max())
    tables = np.zeros((p * levels, p * levels))
    for start in range(0, len(codes), 8192):
        chunk = codes[start : start + 8192].T[:, None]
        flags = (chunk == np.arange(1.0, levels + 1)[:, None]).astype(np.float32)
        flags = flags.reshape(p * levels, -1)
        if weights is not None:
            flags *= np.sqrt(weights[start : start + 8192] / weights.mean()).astype(np.float32)
        tables += flags @ flags.T
    totals = tables.diagonal().reshape(p, levels).cumsum(axis=1)
    cuts = np.clip(ndtri(np.pad(totals / totals[:, -1:], ((0, 0), (1, 0)))), -_FAR, _FAR)
    binary = codes.max(axis=0) == 2

    matrix = np.eye(p)
    rows, columns = np.triu_indices(p, 1)
    step = _CELLS_AT_ONCE // levels**2
    for start in range(0, len(rows), step):
        i, j = rows[start : start + step], columns[start : start + step]
        counts = tables.reshape(p, levels, p, levels)[i, :, j]
        corner = counts[:, :2, :2]
        total = corner.sum(axis=(1, 2), keepdims=True)
        expected = (
            np.diff(ndtr(cuts[i, :3]))[:, :, None] * np.diff(ndtr(cuts[j, :3]))[:, None] * total
        )
        empty = (corner == 0) & (binary[i] & binary[j])[:, None, None]
        corner[empty] = np.minimum(expected[empty], 1) / 2
        matrix[i, j] = matrix[j, i] = _maximise(counts, cuts[i, :, None], cuts[j, None, :])
    return matrix


def _maximise(counts: Floats, h: Floats, k: Floats) -> Floats:
    """Newton's method on the score, kept inside a bracket that closes on its root."""
    independent = _cells(ndtr(h) * ndtr(k))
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
        observed, at = counts[live], rho[live]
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
    nodes, weights = _rule(6 if reach < 0.3 else 12 if reach < 0.75 else 20 if reach < 0.92 else 64)
    angle = np.arcsin(rho)
    total = np.zeros_like(squares)
    for node, weight in zip(nodes, weights, strict=True):
        sine = np.sin(angle * node)
        total += weight * np.exp((sine * products - squares / 2) / (1 - sine * sine))
    integral: Floats = total * (angle / (2 * np.pi))
    return integral


@lru_cache
def _rule(count: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _cells(corners: Floats) -> Floats:
    return np.diff(np.diff(corners, axis=1), axis=2)


def _inner_cells(corners: Floats) -> Floats:
    """As ``_cells``, for a function that is 0 at the infinite thresholds."""
    padded = np.zeros((len(corners), corners.shape[1] + 2, corners.shape[2] + 2))
    padded[:, 1:-1, 1:-1] = corners
    return _cells(padded)
