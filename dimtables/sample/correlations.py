"""Four kinds of correlation, each as scores that are made once and a matrix made from them.

A permutation null shuffles the scores, so it never repeats the ranking or the coding.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dimtables.arguments import Floats
from dimtables.errors import NotApplicableError, listed
from dimtables.sample.ordinal import MOST_CATEGORIES, Margins
from dimtables.sample.polychoric import LIMIT, polychoric

CORRELATIONS = ("pearson", "spearman", "resistant", "polychoric")
Mask: TypeAlias = NDArray[np.bool_]

_CELLS_AT_ONCE = 1 << 17
# Above this share of observed values, the gaps are quicker to visit than the rows.
_NEARLY_COMPLETE = 0.97


@dataclass(frozen=True, eq=False)
class Scores:
    """Rows by columns, 0 where a value is missing. ``seen`` is None if none is.

    Pearson and Spearman scores are centred, and each column has length 1. Polychoric scores
    are the numbers of the categories, and come with their ``margins``.
    """

    correlation: str
    values: Floats
    seen: Mask | None
    trim: float
    margins: Margins | None = None

    @property
    def linear(self) -> bool:
        """Whether the matrix is just the product of the scores with themselves."""
        return self.seen is None and self.correlation in ("pearson", "spearman")

    def matrix(self) -> Floats:
        """Return the correlations; NaN for a pair in which a column does not vary."""
        if self.margins is not None:
            return _latent(self.values, self.seen, self.margins)
        if self.correlation == "resistant":
            return _resistant(self.values, self.seen, self.trim)
        if self.seen is None:
            return self.values.T @ self.values
        return _pairwise(self.values, self.seen)

    def permuted(self, rng: np.random.Generator) -> "Scores":
        """Shuffle each column among its observed rows, so that every pair keeps its count."""
        columns = np.array(self.values.T, order="C")
        if self.seen is None:
            rng.permuted(columns, axis=1, out=columns)
        else:
            for column, seen in zip(columns, self.seen.T.copy(), strict=True):
                column[seen] = rng.permuted(column[seen])
        return replace(self, values=columns.T)

    def shifted(self, rng: np.random.Generator) -> "Scores":
        """Turn each column round by a lag of its own, which keeps its autocorrelation."""
        n, p = self.values.shape
        places = (np.arange(n)[:, None] + rng.integers(n, size=p)) % n, np.arange(p)
        seen = None if self.seen is None else self.seen[places]
        return replace(self, values=self.values[places], seen=seen)

    def flipped(self, rng: np.random.Generator) -> "Scores":
        """Give each value a random sign, which keeps its size and so each row's variance."""
        if self.margins:
            raise NotApplicableError("The categories of polychoric correlations have no sign.")
        signs = 2 * rng.integers(2, size=self.values.shape, dtype=np.int8) - 1
        return replace(self, values=self.values * signs)


def scores_of(
    values: Floats, seen: Mask | None, names: Sequence[str], correlation: str, trim: float
) -> Scores:
    """Return the scores of columns that all vary."""
    if correlation == "polychoric":
        return latent_scores(values, seen, Margins.of(values), trim)
    if correlation == "spearman":
        values = _mid_ranks(values)
    unit = standardised(values, seen)[0]
    if correlation == "resistant":
        rows = _as_rows(unit, seen)
        variance = _trimmed_variance(rows, (~np.isnan(rows)).sum(axis=1), trim)
        if (flat := variance < 1e-12 / len(unit)).any():
            raise NotApplicableError(
                f"Nothing varies in {listed(np.array(names)[flat])} once a share of {trim:.3g} is "
                "trimmed from each end, so there is no resistant correlation; lower trim."
            )
        unit /= np.sqrt(variance)
    return Scores(correlation, unit, seen, trim)


def latent_scores(values: Floats, seen: Mask | None, margins: Margins, trim: float) -> Scores:
    """Return the scores of polychoric correlations."""
    if not margins.ordinal.any():
        raise NotApplicableError(
            f"Polychoric correlations are for items with at most {MOST_CATEGORIES} categories, but "
            "every column has more. Use Pearson correlations."
        )
    return Scores("polychoric", np.nan_to_num(margins.coded(values)), seen, trim, margins)


def standardised(values: Floats, seen: Mask | None) -> tuple[Floats, Floats]:
    """Return one copy with centred columns of length 1, and the standard deviations."""
    if seen is None:
        count: Any = len(values)
        unit = values - values.mean(axis=0)
    else:
        count = np.count_nonzero(seen, axis=0)
        unit = np.where(seen, values, 0)
        unit -= unit.sum(axis=0) / count
        unit *= seen
    with np.errstate(over="ignore"):
        length = np.sqrt(np.einsum("ij,ij->j", unit, unit))
    if not 1e-140 < length.min() <= length.max() < 1e140:  # The squares left the range of floats.
        reach = np.maximum(unit.max(axis=0), -unit.min(axis=0))
        length = reach * np.linalg.norm(unit / reach, axis=0)
    unit *= 1 / length
    return unit, length / np.sqrt(count - 1)


def z_scores(data: Floats) -> Floats:
    """Return the columns that vary, with mean 0 and variance 1, and with 0 for a gap."""
    data = data[:, np.fmax.reduce(data) > np.fmin.reduce(data)]
    centred = data - data.mean(axis=0)
    if np.isnan(centred[0:1]).any():
        centred = np.nan_to_num(data - np.nanmean(data, axis=0))
    centred /= np.abs(centred).max(axis=0)  # Extreme units would overflow when squared.
    return np.asarray(centred / centred.std(axis=0))


def pair_counts(seen: Mask) -> Floats:
    """Return how often each pair of columns was observed together."""
    counts = np.zeros((seen.shape[1],) * 2)
    for rows in row_chunks(seen.shape):
        flags = seen[rows].astype(np.float32)
        counts += flags.T @ flags
    return counts


def row_chunks(shape: tuple[int, ...]) -> Iterator[slice]:
    """Yield runs of rows that are small enough to copy."""
    step = max(256, _CELLS_AT_ONCE // shape[1])
    return (slice(start, start + step) for start in range(0, shape[0], step))


def _mid_ranks(values: Floats) -> Floats:
    """The mid-ranks of each column."""
    ranked = np.full(values.shape, np.nan)
    for column, source in zip(ranked.T, values.T, strict=True):
        seen = ~np.isnan(source)
        _, codes, sizes = np.unique(source[seen], return_inverse=True, return_counts=True)
        column[seen] = (sizes.cumsum() - (sizes - 1) / 2)[codes]
    return ranked


def _latent(coded: Floats, seen: Mask | None, margins: Margins) -> Floats:
    """Polychoric between ratings, Pearson between continuous columns, and polyserial across.

    A polyserial correlation is Pearson's over the rating's attenuation (Olsson et al., 1982).
    """
    if (ordinal := margins.ordinal).all():
        return polychoric(coded)
    unit = standardised(coded, seen)[0]
    matrix = unit.T @ unit if seen is None else _pairwise(unit, seen)
    matrix = np.clip(matrix / np.outer(margins.attenuation, margins.attenuation), -LIMIT, LIMIT)
    matrix[np.ix_(ordinal, ordinal)] = polychoric(coded[:, ordinal])
    np.fill_diagonal(matrix, 1)
    return matrix


def _pairwise(unit: Floats, seen: Mask) -> Floats:
    """Each pair about its own means and variances, as in R's ``pairwise.complete.obs``."""
    p = unit.shape[1]
    products = unit.T @ unit
    sums, squares, counts = np.zeros((3, p, p))
    if seen.size > _CELLS_AT_ONCE and np.count_nonzero(seen) > _NEARLY_COMPLETE * seen.size:
        # The rows that a column lacks are taken off the totals.
        for j, column in enumerate(seen.T):
            lacking = np.flatnonzero(~column)
            lost = unit[lacking]
            sums[:, j] = -lost.sum(axis=0)
            squares[:, j] = 1 - np.einsum("ij,ij->j", lost, lost)
            counts[:, j] = -seen[lacking].sum(axis=0)
        counts += np.count_nonzero(seen, axis=0)[:, None]
    else:
        for rows in row_chunks(unit.shape):
            chunk = unit[rows]
            flags = seen[rows].astype(float)
            sums += chunk.T @ flags
            squares += (chunk * chunk).T @ flags
            counts += flags.T @ flags
    spread = squares - sums * sums / counts
    spread[spread <= 1e-12] = np.nan
    matrix: Floats = np.clip(
        (products - sums * sums.T / counts) / np.sqrt(spread * spread.T), -1, 1
    )
    return matrix


def _resistant(scaled: Floats, seen: Mask | None, trim: float) -> Floats:
    """Gnanadesikan and Kettenring (1972): from the trimmed variances of sums and differences."""
    n, p = scaled.shape
    # Sorting is nearly all of the work, and takes half the time in single precision.
    rows = _as_rows(scaled, seen).astype(np.float32)
    counts = np.full((p, p), n) if seen is None else pair_counts(seen).astype(int)
    matrix = np.eye(p)
    for i in range(p - 1):
        plus, minus = (
            _trimmed_variance(combine(rows[i + 1 :], rows[i]), counts[i, i + 1 :], trim)
            for combine in (np.add, np.subtract)
        )
        total = np.where(plus + minus > 1e-12, plus + minus, np.nan)
        matrix[i, i + 1 :] = matrix[i + 1 :, i] = (plus - minus) / total
    return matrix


def _as_rows(values: Floats, seen: Mask | None) -> Floats:
    return (values if seen is None else np.where(seen, values, np.nan)).T.copy()


def _trimmed_variance(rows: NDArray[Any], counts: NDArray[np.int_], trim: float) -> Floats:
    """The variance of each row less its extremes. Overwrites ``rows``; NaN sorts last."""
    rows.sort(axis=1)
    cut = np.minimum(np.floor(counts * trim + 1e-9).astype(int), (counts - 2) // 2)
    edges = np.column_stack([cut, counts - cut]) + rows.shape[1] * np.arange(len(rows))[:, None]
    flat = rows.ravel()
    bounds = edges[edges < rows.size]
    kept = counts - 2 * cut
    sums = np.add.reduceat(flat, bounds)[::2]
    squares = np.add.reduceat(np.square(flat, out=flat), bounds)[::2]
    variance: Floats = (squares - sums * sums / kept) / (kept - 1)
    return variance
