"""Means, variances and correlations of data that come in blocks."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from dimtables.arguments import Floats
from dimtables.reading.unwrapping import is_sparse
from dimtables.sample.blocks import Blocks, Work
from dimtables.sample.matrix import Matrix, principal_axes, signed

# Within so many standard deviations of 0, a mean costs uncentred products little precision.
_NEAR_ZERO = 10


@dataclass(frozen=True, eq=False)
class Moments:
    """Each column's count of values, mean, sum of squares about it, and range."""

    counts: Floats
    means: Floats
    squares: Floats
    lows: Floats
    highs: Floats

    @classmethod
    def of(cls, blocks: Blocks) -> "Moments":
        """Go through the blocks once."""
        parts = blocks.each(_moments)
        if blocks.wide:
            return cls(*np.hstack(parts))
        counts, means, squares, lows, highs = np.stack(parts, axis=1)
        with np.errstate(invalid="ignore"):  # Infinite values are for the caller to refuse.
            mean = (counts * means).sum(axis=0) / np.maximum(counts.sum(axis=0), 1)
            spread = (squares + counts * (means - mean) ** 2).sum(axis=0)
        return cls(counts.sum(axis=0), mean, spread, np.fmin.reduce(lows), np.fmax.reduce(highs))

    def centred(self, block: Floats, rows: slice, columns: slice) -> Floats:
        """Return a block less the means, with 0 for a missing value."""
        block -= self.means[columns]
        return np.nan_to_num(block, copy=False) if np.isnan(block.sum()) else block

    def of_columns(self, kept: Any) -> "Moments":
        """Return the moments of some of the columns."""
        return Moments(*(each[kept] for each in vars(self).values()))


def matrix_of(blocks: Blocks, treat: Work[Floats], deviations: Floats | None = None) -> Matrix:
    """Return the correlations of treated blocks, which are roughly centred."""
    if blocks.wide:
        return WideMatrix(blocks, treat, deviations)
    sums = blocks.total(partial(_products, treat))
    count = sums[-1, -1]
    totals = sums[-1, :-1]
    centred = sums[:-1, :-1] - np.outer(totals, totals / count)
    lengths = np.sqrt(np.maximum(centred.diagonal(), 1e-300))
    return Matrix(centred / lengths / lengths[:, None], deviations)


def pearson_matrix(blocks: Blocks, moments: Moments) -> Matrix:
    """Return the correlations of the data as they are. Sparse counts can do without centring."""
    deviations = np.sqrt(moments.squares / (blocks.shape[0] - 1))
    if not blocks.wide and is_sparse(blocks.array):
        near_zero = (moments.counts * moments.means**2 < _NEAR_ZERO**2 * moments.squares).all()
        if near_zero and (moments.counts == blocks.shape[0]).all():
            return matrix_of(blocks, _single_if_exact, deviations)
    return matrix_of(blocks, moments.centred, deviations)


def _single_if_exact(block: Floats, rows: slice, columns: slice) -> Floats:
    """Single precision halves the work, and adds whole numbers up to 2²⁴ without error."""
    if np.einsum("ij,ij->j", block, block).max() >= 2**24:
        return block
    single = block.astype(np.float32)
    return single if np.array_equal(np.rint(single), block) else block


class WideMatrix(Matrix):
    """Holds the rows' n × n matrix, and goes back to the blocks for loadings."""

    def __init__(self, blocks: Blocks, treat: Work[Floats], deviations: Floats | None) -> None:
        self._blocks = blocks
        self._unit = partial(_unit_columns, treat)
        self._rows = blocks.total(partial(_gram, self._unit, None))
        self._p = blocks.shape[1]
        self.deviations = deviations
        self.negative = None
        self.eigenvalues = np.maximum(self._descending(self._rows), 0)

    @cached_property
    def axes(self) -> tuple[Floats, Floats]:
        return principal_axes(self._rows)

    def covariance_eigenvalues(self, deviations: Floats) -> Floats:
        rows = self._blocks.total(partial(_gram, self._unit, deviations))
        return np.maximum(self._descending(rows, 0.0), 0)

    def loadings(self, count: int) -> Floats:
        vectors = self.axes[1][:, :count]
        return signed(np.vstack(self._blocks.each(partial(_projected, self._unit, vectors))))


def _moments(block: Floats, rows: slice, columns: slice) -> Floats:
    lows, highs = np.fmin.reduce(block), np.fmax.reduce(block)
    missing = np.isnan(block)
    counts = np.full(block.shape[1], len(block))
    if gaps := missing.any():
        counts -= missing.sum(axis=0)
        block[missing] = 0
    with np.errstate(invalid="ignore"):
        means = block.sum(axis=0) / np.maximum(counts, 1)
        block -= means
    if gaps:
        block[missing] = 0
    return np.array([counts, means, np.einsum("ij,ij->j", block, block), lows, highs])


def _products(treat: Work[Floats], block: Floats, rows: slice, columns: slice) -> Floats:
    """The products of the columns, bordered by their sums and the number of rows."""
    treated = treat(block, rows, columns)
    sums = np.empty((treated.shape[1] + 1,) * 2)
    sums[:-1, :-1] = treated.T @ treated
    sums[-1] = sums[:, -1] = np.append(treated.sum(axis=0, dtype=float), len(treated))
    return sums


def _unit_columns(treat: Work[Floats], block: Floats, rows: slice, columns: slice) -> Floats:
    treated = treat(block, rows, columns).astype(float, copy=False)
    treated -= treated.mean(axis=0)
    treated /= np.maximum(np.sqrt(np.einsum("ij,ij->j", treated, treated)), 1e-300)
    return treated


def _gram(
    unit: Work[Floats], scale: Floats | None, block: Floats, rows: slice, columns: slice
) -> Floats:
    scaled = unit(block, rows, columns)
    if scale is not None:
        scaled *= scale[columns]
    return scaled @ scaled.T


def _projected(
    unit: Work[Floats], vectors: Floats, block: Floats, rows: slice, columns: slice
) -> Floats:
    return unit(block, rows, columns).T @ vectors
