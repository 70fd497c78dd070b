"""The correlations and null statistics of many small data sets at once.

Data are (replicate, variable, row), with NaN for a gap. An analysis correlates one data set with
other code, in `sample`; every build of other noise is validated against that.
"""

from typing import Any, NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.sampling.shape import Shape

# As in an analysis: an eigenvalue within the first of zero is zero, and smoothing raises one that
# is below that to the second.
_TOLERANCE, _SMOOTHED_FLOOR = 1e-9, 1e-6
# A variance below this is zero but for rounding.
_ZERO = 1e-12


class Correlated(NamedTuple):
    """Correlation matrices; or for wide, complete data the unit scores, which are smaller."""

    values: Floats
    are_scores: bool = False
    may_be_improper: bool = False


def trimmed(counts: Any, trim: float) -> Any:
    """Return how many of so many values a resistant correlation drops from each end."""
    return np.clip((counts - 2) // 2, 0, np.floor(counts * trim + 1e-9)).astype(int)


def varies(data: Floats, trim: float) -> Any:
    """Return whether each column has two different values once it is trimmed."""
    if not trim:
        return np.fmax.reduce(data, axis=-1) > np.fmin.reduce(data, axis=-1)
    counts = np.count_nonzero(~np.isnan(data), axis=-1, keepdims=True)
    cut, ordered = trimmed(counts, trim), np.sort(data, axis=-1)
    low, high = (np.take_along_axis(ordered, place, -1) for place in (cut, counts - 1 - cut))
    return (high > low)[..., 0]


def correlations(data: Floats, correlation: str, trim: float) -> Correlated:
    """Correlate columns that all vary. A pair without a correlation counts as uncorrelated."""
    gaps = np.isnan(data)
    unit = _unit_columns(_mid_ranks(data) if correlation == "spearman" else data, gaps)
    if correlation == "resistant":
        return Correlated(_resistant(np.where(gaps, np.nan, unit), trim), may_be_improper=True)
    if gaps.any():
        return Correlated(_pairwise(unit, 1.0 - gaps), may_be_improper=True)
    is_wide = data.shape[1] > data.shape[2]
    return Correlated(unit, are_scores=True) if is_wide else Correlated(unit @ unit.mT)


def statistic_of(shape: Shape, correlated: Correlated, data: Floats) -> Floats:
    """Return the statistic as (replicate, variable or 1, order), the largest order first.

    An analysis has no reduced eigenvalues of a matrix that is singular or must be smoothed, so
    these leave such replicates out.
    """
    held, are_scores, may_be_improper = correlated
    if may_be_improper and not shape.kind.inverts:
        held = _smoothed(held)
    if shape.statistic == "covariance":
        deviations = np.nanstd(data, axis=2, ddof=1)[..., None]
        held = held * deviations if are_scores else held * deviations * deviations.mT
    matrices = held.mT @ held if are_scores else held
    if shape.kind.by_variable:
        values, vectors = np.linalg.eigh(matrices)
        found = np.abs(held @ vectors if are_scores else vectors * np.sqrt(np.abs(values))[:, None])
    else:
        found = np.linalg.eigvalsh(_reduced(matrices) if shape.kind.inverts else matrices)[:, None]
    return np.asarray(found[..., ::-1][..., : shape.rank])


def _reduced(matrices: Floats) -> Floats:
    if not _are_definite(matrices):
        matrices = matrices[np.linalg.eigvalsh(matrices)[:, 0] >= _TOLERANCE]
    uniquenesses = 1 / np.linalg.inv(matrices).diagonal(axis1=1, axis2=2)
    return np.asarray(matrices - np.eye(matrices.shape[1]) * uniquenesses[:, None])


def _are_definite(matrices: Floats) -> bool:
    """Whether every eigenvalue of every matrix is above zero; far quicker than finding them."""
    try:
        np.linalg.cholesky(matrices - _TOLERANCE * np.eye(matrices.shape[1]))
    except np.linalg.LinAlgError:
        return False
    return True


def _unit_columns(data: Floats, gaps: Any) -> Floats:
    """Centred columns of length 1, with 0 for a gap."""
    if gaps.any():
        centred = np.where(gaps, 0, data - np.nanmean(data, axis=2, keepdims=True))
    else:
        centred = data - data.mean(axis=2, keepdims=True)
    return np.asarray(centred / np.sqrt(np.einsum("rji,rji->rj", centred, centred))[..., None])


def _mid_ranks(data: Floats) -> Floats:
    from scipy.stats import rankdata

    gaps = np.isnan(data)
    return np.where(gaps, np.nan, rankdata(np.where(gaps, np.inf, data), axis=2))


def _pairwise(unit: Floats, seen: Floats) -> Floats:
    """Each pair about its own means and variances."""
    counts, sums = np.maximum(seen @ seen.mT, 1), unit @ seen.mT
    spread = (unit * unit) @ seen.mT - sums * sums / counts
    spread[spread <= _ZERO] = np.inf
    products = unit @ unit.mT - sums * sums.mT / counts
    return np.asarray(np.clip(products / np.sqrt(spread * spread.mT), -1, 1))


def _resistant(unit: Floats, trim: float) -> Floats:
    """Gnanadesikan and Kettenring (1972): from the trimmed variances of sums and differences."""
    count, p, _ = unit.shape
    has_gaps = bool(np.isnan(unit).any())
    deviations = np.sqrt(_trimmed_variance(unit.copy(), trim, has_gaps))
    scaled = (unit / deviations[..., None]).astype(np.float32)  # These sort twice as fast.
    matrices = np.tile(np.eye(p), (count, 1, 1))
    for i in range(p - 1):
        own, later = scaled[:, i, None], scaled[:, i + 1 :]
        plus = _trimmed_variance(later + own, trim, has_gaps)
        minus = _trimmed_variance(later - own, trim, has_gaps)
        total = np.where(plus + minus > _ZERO, plus + minus, np.inf)
        matrices[:, i, i + 1 :] = matrices[:, i + 1 :, i] = (plus - minus) / total
    return matrices


def _trimmed_variance(columns: Any, trim: float, has_gaps: bool) -> Floats:
    """Overwrites ``columns``. Gaps sort last."""
    columns.sort(axis=2)
    n = columns.shape[2]
    counts = n - np.count_nonzero(np.isnan(columns), axis=2) if has_gaps else np.int64(n)
    cut = trimmed(counts, trim)
    if has_gaps:
        places = np.arange(n)
        is_kept = (places >= cut[..., None]) & (places < (counts - cut)[..., None])
        middle = np.where(is_kept, columns, 0)
    else:
        middle = columns[..., cut : n - cut]
    kept = np.maximum(counts - 2 * cut, 1)
    sums, squares = np.einsum("rji->rj", middle), np.einsum("rji,rji->rj", middle, middle)
    return np.asarray((squares - sums * sums / kept) / np.maximum(kept - 1, 1))


def _smoothed(matrices: Floats) -> Floats:
    """Raise negative eigenvalues to just above zero, and restore the unit diagonal."""
    if _are_definite(matrices):
        return matrices
    values, vectors = np.linalg.eigh(matrices)
    improper = values[:, 0] <= -_TOLERANCE
    root = vectors[improper] * np.sqrt(np.maximum(values[improper], _SMOOTHED_FLOOR))[:, None]
    root /= np.linalg.norm(root, axis=2, keepdims=True)
    matrices[improper] = root @ root.mT
    return matrices
