"""Patterns along the rows and the columns that sorting does not make."""

import numpy as np

from dimtables.arguments import Floats
from dimtables.rules.v0_3.columns import MOST_ITEMS, Columns, middle

# A few items may be alike by chance; a smooth run of means takes more columns to show.
_FEWEST_WAVELENGTHS = 15
_FEWEST_FOR_PROFILE = 50
# Neighbouring wavelengths correlate above the first, and mostly the second; items do not reach it.
_CLOSE = 0.925
_COINCIDENT = 0.98
# The squared step to the next column over that to the 2nd, 3rd and 12th. It is 1/4, 1/9 and 1/144
# along a curve, 1/2, 1/3 and 1/12 across the jumps between scales, and 1 for noise.
_TO_SECOND = 0.6
_TO_THIRD = 0.28
_TO_TWELFTH = 0.15
# Seen in so many stretches, a spectrum turns back by this share, and a sorted table does not.
_STRETCHES = 12
_LEAST_TURN = 0.02

# Shorter series show no autocorrelation, and no clusters of large changes.
_FEWEST_TIMES = 20
_FEWEST_FOR_VOLATILITY = 100
_NEAR_LAGS = (1, 2, 3)
_FAR_LAGS = (15, 20, 25, 30)
# Standard errors times √n of the two log ratios, simulated for independent rows and rounded up.
_AUTOCORRELATION_ERROR = 1.25
_VOLATILITY_ERROR = 0.85
# More rows earn no smaller error, so that a faint drift in a long table is no series.
_MOST_CREDITED_ROWS = 500
# The variance of the rows' log noise level, where a typical row is a third off; it takes so many
# columns to estimate.
_UNEVEN = 0.09
_FEWEST_FOR_HALVES = 20
# A row with a larger share of gaps would seem a calm one.
_MOST_GAPS = 0.1


def columns_follow_a_curve(columns: Columns, *, are_counts: bool = False) -> bool:
    """Whether the rows, the means or the first loadings change smoothly from column to column.

    Columns that all but coincide are a curve too, unless they are counts, which depth makes alike.
    """
    scores = columns.scores
    if scores.shape[1] < _FEWEST_WAVELENGTHS:
        return False
    with_next = _correlations_at(scores, 1)
    if middle(with_next) > _COINCIDENT and not are_counts:
        return True
    if middle(with_next) > _CLOSE:
        # The closest fifth of the columns have the bands; the others may be mere baseline.
        to_next = np.quantile(1 - with_next, 0.2)
        if to_next < _TO_SECOND * np.quantile(1 - _correlations_at(scores, 2), 0.2):
            return True
    if scores.shape[1] < _FEWEST_FOR_PROFILE:
        return False
    return _has_bands(columns.means) or _has_bands(columns.axes[:, 0])


def _has_bands(profile: Floats) -> bool:
    """Whether a profile rises and falls smoothly, apart from its most outlying column."""
    profile = profile / (np.abs(profile).max() or 1)
    steps = np.abs(np.diff(profile))
    to_nearer_neighbour = np.minimum(np.append(steps[0], steps), np.append(steps, steps[-1]))
    profile = np.delete(profile, to_nearer_neighbour.argmax())
    to_next = _mean_squared_steps(profile, 1)
    if to_next >= _TO_TWELFTH * _mean_squared_steps(profile, 12):
        return False
    # A longer curve may have jumps, as no questionnaire is that long.
    if len(profile) < MOST_ITEMS and to_next >= _TO_THIRD * _mean_squared_steps(profile, 3):
        return False
    changes = np.diff([middle(part) for part in np.array_split(profile, _STRETCHES)])
    return bool(abs(changes.sum()) < (1 - 2 * _LEAST_TURN) * np.abs(changes).sum())


def autocorrelation(scores: Floats, eigenvalues: Floats) -> float:
    """Return in standard errors how much nearer or further the next row is than later ones.

    Rows that are merely sorted, by group or by score, are equally near to all of those.
    """
    scores = _without_repeats(scores)
    if len(scores) < _FEWEST_TIMES:
        return 0.0
    to_next, *to_later = (_mean_squared_steps(scores, lag) + 1e-12 for lag in (1, 2, 3, 4))
    error = _AUTOCORRELATION_ERROR / min(len(scores), _MOST_CREDITED_ROWS) ** 0.5
    each = np.sort(np.abs(np.log(to_next * len(to_later) / sum(to_later)))) / error
    # The most extreme column may be an index, or the one that the rows are sorted by.
    each = each[:-1]
    # Columns that correlate count as fewer. This is Fisher's normal approximation to chi-square.
    independent = min(eigenvalues.sum() ** 2 / (eigenvalues @ eigenvalues), len(each))
    return float((2 * independent) ** 0.5 * (np.mean(each) / (2 / np.pi) ** 0.5 - 1))


def noise_sizes(columns: Columns) -> Floats:
    """Return the absolute residuals that the first components leave, in rows with few gaps."""
    scores = columns.scores
    sizes: Floats = np.abs(scores - scores @ columns.axes @ columns.axes.T)
    return sizes[columns.gaps.mean(axis=1) <= _MOST_GAPS] if columns.gaps.any() else sizes


def volatility_clustering(sizes: Floats) -> float:
    """Return by how many standard errors calm and wild rows come in runs, as returns do."""
    sizes = _without_repeats(sizes)
    n = len(sizes)
    if n < _FEWEST_FOR_VOLATILITY:
        return 0.0
    # Sorted rows grow more extreme towards both ends, so those and a parabola are taken out.
    levels = _log_level(sizes)[n // 20 : -n // 20]
    trend = np.vander(np.arange(len(levels)) / len(levels), 3)
    levels = levels - trend @ np.linalg.solve(trend.T @ trend, levels @ trend)
    near, far = (
        sum(_mean_squared_steps(levels, lag) for lag in lags) / len(lags) + 1e-12
        for lags in (_NEAR_LAGS, _FAR_LAGS)
    )
    return float(np.log(far / near) * min(n, _MOST_CREDITED_ROWS) ** 0.5 / _VOLATILITY_ERROR)


def rows_are_uneven(sizes: Floats) -> bool:
    """Whether some rows are far noisier than others, so that half a row foretells the other."""
    if min(sizes.shape) < _FEWEST_FOR_HALVES:
        return False
    first, second = (_log_level(half) for half in np.array_split(sizes, 2, axis=1))
    return bool((first - first.mean()) @ second / len(first) > _UNEVEN)


def _without_repeats(rows: Floats) -> Floats:
    """Rows that only repeat the one before, as in a frequency table, are no sign of time."""
    repeats = (rows[1:] == rows[:-1]).all(axis=1)
    return rows[np.append(True, ~repeats)] if repeats.any() else rows


def _log_level(sizes: Floats) -> Floats:
    return np.asarray(np.log(np.einsum("ij->i", sizes) / sizes.shape[1] + 1e-6))


def _mean_squared_steps(values: Floats, lag: int) -> Floats:
    """Return each column's mean squared difference between rows that are ``lag`` apart."""
    steps = values[lag:] - values[:-lag]
    return np.asarray(np.einsum("i...,i...->...", steps, steps) / len(steps))


def _correlations_at(scores: Floats, lag: int) -> Floats:
    """Return each column's correlation with the one ``lag`` further on."""
    return np.asarray(np.einsum("ij,ij->j", scores[:, lag:], scores[:, :-lag]) / len(scores))
