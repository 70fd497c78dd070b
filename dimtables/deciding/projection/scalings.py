"""Scalings that are fitted once and then treat each row on its own, so that new rows can have them.

Each projects a block of whole rows without making a sparse one dense.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.reading.unwrapping import is_lazy, is_sparse
from dimtables.rules.v0_2.whole_numbers import log_base_of_counts
from dimtables.sample.rows import Rows

# A block of rows stores about so many values.
_BLOCK_VALUES = 1 << 20
# So many of the first rows and columns show whether counts were normalised.
_PROBED = (200, 600)
# What an empty row or column is divided by, as in the rule's own residuals.
_TINY = 1e-30


@dataclass(frozen=True, eq=False)
class Linear:
    """Each column less its mean, over its scale. A gap counts as the mean."""

    mean: Floats
    scale: Floats

    def project(self, axes: Floats, block: Any) -> Floats:
        """Return the scores of a block of rows."""
        weights = axes / self.scale[:, None]
        block = _filled(block, self.mean)
        if is_sparse(block):
            return np.asarray(block @ weights - self.mean @ weights)
        return np.asarray((block - self.mean) @ weights)

    def apply(self, block: Floats) -> Floats:
        """Return dense rows, scaled."""
        return np.asarray((_filled(block, self.mean) - self.mean) / self.scale)

    def restore(self, scaled: Floats) -> Floats:
        """Return scaled rows in the units of the data."""
        return scaled * self.scale + self.mean


@dataclass(frozen=True, eq=False)
class Counts:
    """How to get counts from the values: gaps are filled, or a normalising is undone."""

    fill: Floats
    log_base: float | None

    def of(self, block: Any) -> Any:
        """Return the counts of a block of rows, sparse if that is."""
        block = _filled(block, self.fill)
        values = block.data if is_sparse(block) else block
        if values.size and values.min() < 0:
            raise InputError("The components are those of counts, but some values are negative.")
        if self.log_base is None:
            return block
        if self.log_base:
            np.expm1(values * self.log_base, out=values)
        # As in the rule, the smallest value above 0 in a row is a count of 1.
        above_zero = np.where(values > 0, values, np.inf)
        if is_sparse(block):
            rows = np.repeat(np.arange(block.shape[0]), np.diff(block.indptr))
            ones = np.full(block.shape[0], np.inf)
            np.minimum.at(ones, rows, above_zero)
            values /= ones[rows]
        else:
            values /= above_zero.min(axis=1, keepdims=True)
        return block

    def check(self, block: Any) -> None:
        """Refuse rows that are plainly in another form than those that were fitted."""
        head = block[: _PROBED[0], : _PROBED[1]]
        head = np.asarray(head.toarray() if is_sparse(head) else head, dtype=float)
        if not head.any():
            return
        if self.log_base and not (head % 1).any():
            raise InputError(
                "The components are those of log-normalised counts, but these are whole numbers. "
                "Normalise them in the same way first."
            )
        if self.log_base is None and log_base_of_counts(head, block.shape[1]) is not None:
            raise InputError(
                "The components are those of raw counts, but these have been normalised. Give the "
                "raw counts."
            )


@dataclass(frozen=True, eq=False)
class Residuals:
    """Standardised Pearson residuals, (x − dπ)/√(dπ) for a row's depth d and a column's share π."""

    counts: Counts
    shares: Floats
    mean_depth: float
    mean: Floats
    scale: Floats

    @classmethod
    def of(cls, rows: Rows) -> Self:
        """Fit them in one pass, since their sums follow from those of x, x/√d and x²/d."""
        n, p = rows.blocks.shape
        counts = Counts(rows.moments.means, log_base_of_counts(rows.head, p))
        parts = by_rows(partial(_column_sums, counts), rows.blocks.array, 3 * p + 1)
        sums = np.asarray(parts.sum(axis=0))
        totals, over_roots, squares = sums[:-1].reshape(3, p)
        shares = np.maximum(totals, _TINY) / totals.sum()
        mean = (over_roots / np.sqrt(shares) - np.sqrt(shares) * sums[-1]) / n
        variance = (squares / shares - totals - n * mean**2) / (n - 1)
        scale = np.sqrt(np.maximum(variance, _TINY))
        return cls(counts, shares, float(totals.sum() / n), mean, scale)

    def project(self, axes: Floats, block: Any) -> Floats:
        """Return the scores of a block of rows."""
        weights = axes / self.scale[:, None]
        counts = self.counts.of(block)
        of_rows = _root_depths(counts)[:, None]
        of_columns = np.sqrt(self.shares)
        observed = counts @ (weights / of_columns[:, None]) / of_rows
        return np.asarray(observed - of_rows * (of_columns @ weights) - self.mean @ weights)

    def apply(self, block: Floats) -> Floats:
        """Return dense rows, scaled."""
        counts = self.counts.of(block)
        root = np.outer(_root_depths(counts), np.sqrt(self.shares))
        return np.asarray((counts / root - root - self.mean) / self.scale)

    def restore(self, scaled: Floats) -> Floats:
        """Return the counts that scaled rows stand for, at the mean depth."""
        expected = self.mean_depth * self.shares
        return np.asarray(expected + np.sqrt(expected) * (scaled * self.scale + self.mean))


def by_rows(work: Callable[[Any], Floats], array: Any, width: int) -> Any:
    """Return the stacked results for blocks of whole rows; lazy for a Dask array."""
    if is_lazy(array):
        whole_rows = array if len(array.chunks[1]) == 1 else array.rechunk({0: "auto", 1: -1})
        chunks = whole_rows.chunks[0], (width,)
        return whole_rows.map_blocks(work, chunks=chunks, meta=np.empty((0, 0)))
    return np.vstack([work(block) for block in _row_blocks(array)])


def _row_blocks(array: Any) -> Iterator[Any]:
    if is_sparse(array):
        array = array.tocsr()
    height = array.shape[0]
    step = max(1, _BLOCK_VALUES * height // max(array.size, 1))
    return (array[start : start + step] for start in range(0, height, step))


def _filled(block: Any, fill: Floats) -> Any:
    """Return a copy in floats, with each gap filled by its column's value."""
    if is_sparse(block):
        block = block.tocsr().astype(float)
        block.sum_duplicates()
        gaps = np.isnan(block.data)
        block.data[gaps] = fill[block.indices[gaps]]
    else:
        block = np.where(np.isnan(block), fill, np.asarray(block, dtype=float))
    if np.isinf(block.data if is_sparse(block) else block).any():
        raise InputError("The data have an infinite value.")
    return block


def _root_depths(counts: Any) -> Floats:
    return np.asarray(np.sqrt(np.maximum(counts @ np.ones(counts.shape[1]), _TINY)))


def _column_sums(of_values: Counts, block: Any) -> Floats:
    """Return one row: the columns' sums of x, of x/√d and of x²/d, and then the sum of √d."""
    counts = of_values.of(block)
    roots = _root_depths(counts)
    squares = counts.power(2) if is_sparse(counts) else counts**2
    sums = np.ones(len(roots)) @ counts, 1 / roots @ counts, 1 / roots**2 @ squares
    return np.append(np.concatenate(sums), roots.sum())[None]
