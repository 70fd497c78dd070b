"""Each row's influence on two-step polychoric correlations (Olsson, 1979; Muthén, 1984).

A correlation solves Σ n s = 0 over the cells of its table, where s is the derivative of a cell's
log probability. A row moves it through its own cell, and through the thresholds of both items.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from dimtables.arguments import Floats, Integers
from dimtables.sample.ordinal import Margins

# A threshold this far out stands for infinity.
_FAR = 7.0
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(48)
_LEAST_CHANCE = 1e-14


def is_regular(values: Floats) -> bool:
    """Whether all are ratings, and no 2 × 2 table has an empty cell, which gets a correction."""
    margins = Margins.of(values)
    if not margins.ordinal.all():
        return False
    binary = margins.coded(values)[:, margins.binary]
    flags = np.hstack([binary == 1, binary == 2]).astype(float)
    same_item = np.tile(np.eye(binary.shape[1]), (2, 2))
    return bool((flags.T @ flags + same_item).all())


def polychoric_influence(
    values: Floats, weights: Floats, matrix: Floats
) -> Callable[[slice], Floats]:
    """Return what gives some rows' influence, for each unit of their weight."""
    codes: Integers = np.nan_to_num(Margins.of(values).coded(values)).astype(int)  # 0 is a gap.
    p = len(matrix)
    levels = int(codes.max())
    flags = (codes[:, :, None] == np.arange(1, levels + 1)).reshape(len(codes), -1).astype(float)
    counts = ((flags.T * weights) @ flags).reshape(p, levels, p, levels)
    running = np.einsum("iaia->ia", counts).cumsum(axis=1)
    below = running / running[:, -1:]
    cuts = np.clip(ndtri(np.pad(below, ((0, 0), (1, 0)))), -_FAR, _FAR)

    # By item, other item and their two codes. Each half has half of the cell's own part.
    half = np.zeros((p, p, levels + 1, levels + 1))
    for j in range(p):
        rho = np.where(np.arange(p) == j, 0, matrix[j])
        own, by_share = _slopes(counts[j].transpose(1, 0, 2), cuts[j], cuts, rho)
        # An answer moves the share of answers below each threshold.
        moves = (np.tri(levels).T - below[j])[:, :-1] / running[j, -1]
        half[j, :, 1:, 1:] = own / 2
        half[j, :, 1:] += (by_share @ moves.T)[:, :, None]
        half[j, j] = 0
    table: Floats = half + half.transpose(1, 0, 3, 2)
    items = np.arange(p)
    return lambda rows: np.asarray(
        table[items[:, None], items, codes[rows, :, None], codes[rows, None, :]]
    )


def _slopes(counts: Floats, own: Floats, others: Floats, rho: Floats) -> tuple[Floats, Floats]:
    """Return how one item's correlations move with each count, and with its cumulative shares.

    The axes are the other item, this item's categories or thresholds, and the other's.
    """
    h = own[None, :, None]
    k = others[:, None, :]
    r = rho[:, None, None]
    rest = 1 - r * r

    def given(x: Floats) -> Floats:
        """The chance of each category of the other item, at a latent value of this one."""
        return np.diff(np.asarray(ndtr((k - r * x) / np.sqrt(rest))), axis=2)

    middles = (h[:, 1:] + h[:, :-1]) / 2
    reaches = np.diff(h, axis=1) / 2
    chances = np.full(counts.shape, _LEAST_CHANCE)
    for node, weight in zip(_NODES, _NODE_WEIGHTS, strict=True):
        x = middles + node * reaches
        chances += weight * reaches * _density(x) * given(x)

    # The derivative of the bivariate distribution in ρ is its density (Plackett, 1954).
    form = (h * h - 2 * r * h * k + k * k) / rest
    joint = np.exp(-form / 2) / (2 * np.pi * np.sqrt(rest))
    scores = _cells(joint) / chances
    bends = _cells(joint * (r + h * k - r * form) / rest) / chances
    information = (counts * (scores**2 - bends)).sum(axis=(1, 2), keepdims=True)

    # A threshold moves chance, and its derivative in ρ, between the cells on its two sides.
    moved = given(h)[:, 1:-1]
    moved_slope = np.diff(-joint * (h - r * k) / rest / _density(h), axis=2)[:, 1:-1]
    ratios = counts / chances
    by_share = np.diff(ratios * scores, axis=1) * moved - np.diff(ratios, axis=1) * moved_slope
    return scores / information, (by_share / information).sum(axis=2)


def _density(x: Floats) -> Floats:
    return np.asarray(np.exp(-x * x / 2) / np.sqrt(2 * np.pi))


def _cells(corners: Floats) -> Floats:
    return np.diff(np.diff(corners, axis=1), axis=2)
