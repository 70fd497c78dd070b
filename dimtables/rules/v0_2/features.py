"""Patterns along the rows and the columns. ``scores`` are the standardised first of them."""

import numpy as np

from dimtables.arguments import Floats

# How many standard errors a pattern in the order of the rows must reach. A questionnaire that is
# taken for a series loses its rule, so this is strict.
_SURE = 4.5
_FEWEST_ROWS = 20

_FEWEST_WAVELENGTHS = 15
_MANY_WAVELENGTHS = 50
# The mean squared difference of neighbouring columns, 2(1 − r), below which they are a curve: for
# few columns, for many, and if the next but one is further away by the given ratio.
_CLOSE_AMONG_FEW = 0.02
_CLOSE_AMONG_MANY = 0.05
_FAIRLY_CLOSE = 0.15
_TO_NEXT_BUT_ONE = 0.6
# The columns' means show a curve if their variance is this many times what chance gives.
_MEANS_DIFFER = 10
# Three steps cover nine times the square of one along a curve, and three times across jumps.
_TO_THREE_STEPS = 0.28
_TO_THREE_STEPS_OF_COUNTS = 0.25
_TO_TWELVE_STEPS = 0.15
# A longer curve may have jumps, as no questionnaire is that long.
_MOST_ITEMS = 300
# A peak within this share of either end is only the top of a sorted table.
_AT_THE_END = 0.03

# The least log ratio of the distances to the next row and to later ones: in one column, in the
# median column, and as a spread over at least so many columns.
_IN_ONE_COLUMN = 0.15
_IN_MEDIAN_COLUMN = 0.08
_LEAST_SPREAD = 0.1
_FEWEST_FOR_SPREAD = 10
_SHARE_OF_COLUMNS = 0.25
_MOST_INDEPENDENT = 30
# Standard errors times √n: of such a log ratio, and of that of the rows' sizes. A median has 1.2
# times the error of a mean, and a normal law's quartiles are 1.35 deviations apart.
_RATIO_ERROR = 1.25
_SIZE_ERROR = 0.85
_MEDIAN_ERROR = 1.2
_QUARTILES_APART = 1.35

_FEWEST_FOR_VOLATILITY = 100
_LEAST_VOLATILITY = 0.1
_NEAR_LAGS = (1, 2, 3)
_FAR_LAGS = (15, 20, 25, 30)
# The covariance of the log sizes of a row's two halves, from which the rows differ.
_HETEROSCEDASTIC = 0.45
_FEWEST_FOR_HALVES = 20
# For normal rows of one kind, their squared lengths vary twice as much as their products.
_LENGTHS_OVER_PRODUCTS = 5
_MOST_COMPONENTS = 10
_POWER_STEPS = 10


def columns_are_smooth(data: Floats, scores: Floats) -> bool:
    """Whether the columns run along a smooth curve.

    The items of one scale are alike too, but no more like their neighbours than like the next but
    one; and from scale to scale they change in jumps.
    """
    n, p = scores.shape
    if p < _FEWEST_WAVELENGTHS:
        return False
    to_next = _distances(scores.T, 1)
    usual = np.median(to_next)
    if usual < (_CLOSE_AMONG_FEW if p < _MANY_WAVELENGTHS else _CLOSE_AMONG_MANY):
        return True
    if usual < _FAIRLY_CLOSE:
        to_next_but_one = _distances(scores.T, 2)
        if np.quantile(to_next, 0.2) < _TO_NEXT_BUT_ONE * np.quantile(to_next_but_one, 0.2):
            return True
    if p < _MANY_WAVELENGTHS:
        return False
    filled = np.where(np.isnan(data), 0, data)
    means = filled.mean(axis=0)
    means_differ = means.var() > _MEANS_DIFFER * np.median(filled.var(axis=0)) / n
    return bool(means_differ and _is_smooth(means)) or _is_smooth(_first_component(scores))


def counts_have_bands(counts: Floats) -> bool:
    """Whether the means of counts rise and fall smoothly, as those of a detector's channels do.

    Tables of species or genes are often sorted, which is smooth too, but only falls.
    """
    curve = np.sqrt(np.nan_to_num(counts).mean(axis=0))
    if len(curve) < _MANY_WAVELENGTHS:
        return False
    if not _AT_THE_END < curve.argmax() / len(curve) < 1 - _AT_THE_END:
        return False
    return _mean_step(curve, 1) < _TO_THREE_STEPS_OF_COUNTS * _mean_step(curve, 3)


def _is_smooth(curve: Floats) -> bool:
    step = _mean_step(curve, 1)
    without_jumps = step < _TO_THREE_STEPS * _mean_step(curve, 3) or len(curve) > _MOST_ITEMS
    return without_jumps and step < _TO_TWELVE_STEPS * _mean_step(curve, 12)


def rows_are_autocorrelated(scores: Floats) -> bool:
    """Whether a row is closer to the next than to those just after, or further from it.

    Rows that are merely sorted, by group or by score, are equally close to all of those.
    """
    n, p = scores.shape
    if n < _FEWEST_ROWS or p < 2:
        return False
    to_next, *to_later = (_mean_squares((scores[lag:] - scores[:-lag]).T) for lag in (1, 2, 3, 4))
    # Rows may be sorted by one column, which is then left out.
    ratios = np.sort(np.log((to_next + 1e-12) / (sum(to_later) / 3 + 1e-12)))[1:]
    error = _RATIO_ERROR / n**0.5

    # Columns that correlate err together, so they count as fewer.
    gram = scores.T @ scores if n > p else scores @ scores.T
    independent = min(gram.trace() ** 2 / np.vdot(gram, gram), _MOST_INDEPENDENT)
    error_of_median = _MEDIAN_ERROR * error / independent**0.5
    in_most = abs(np.median(ratios)) > max(_IN_MEDIAN_COLUMN, _SURE * error_of_median)

    # In a panel some series persist and others swing back, which spreads the ratios out.
    spread = np.subtract(*np.quantile(ratios, [0.75, 0.25])) / _QUARTILES_APART
    by_chance = error * (1.1 + 4 / len(ratios) ** 0.5)
    both_ways = len(ratios) >= _FEWEST_FOR_SPREAD and spread > max(_LEAST_SPREAD, by_chance)

    each = np.abs(ratios) > max(_IN_ONE_COLUMN, _SURE * error)
    in_some = each.sum() >= 2 and each.mean() >= _SHARE_OF_COLUMNS
    return bool(in_most or both_ways or in_some)


def volatility_clusters(scores: Floats) -> bool:
    """Whether calm and wild rows come in runs, as returns do."""
    n = len(scores)
    if n < _FEWEST_FOR_VOLATILITY:
        return False
    # Sorted rows are most extreme at both ends, so those and any slow trend are taken out.
    sizes = _log_row_sizes(scores)[n // 20 : -n // 20]
    places = np.linspace(-1, 1, len(sizes))
    sizes = sizes - np.polyval(np.polyfit(places, sizes, 2), places)
    near = np.mean([_mean_step(sizes, lag) for lag in _NEAR_LAGS])
    far = np.mean([_mean_step(sizes, lag) for lag in _FAR_LAGS])
    return bool(np.log(far / near) > max(_LEAST_VOLATILITY, _SURE * _SIZE_ERROR / n**0.5))


def rows_are_heteroscedastic(scores: Floats) -> bool:
    """Whether some rows are far noisier than others in every column.

    One half of the columns then foretells the size of the other.
    """
    if min(scores.shape) < _FEWEST_FOR_HALVES:
        return False
    sizes = []
    for half in np.array_split(without_first_components(scores) ** 2, 2, axis=1):
        ordered = np.sort(half, axis=1)  # Faster than np.median.
        last = half.shape[1] - 1
        medians = (ordered[:, last // 2] + ordered[:, (last + 1) // 2]) / 2
        sizes.append(np.log(medians + 1e-6))
    return bool(np.cov(sizes)[0, 1] > _HETEROSCEDASTIC)


def row_lengths_differ(scores: Floats) -> bool:
    """Whether the squared lengths of wide rows vary more than their products let one expect."""
    gram = scores @ scores.T
    products = gram[np.triu_indices(len(gram), 1)]
    return bool(gram.diagonal().var() > _LENGTHS_OVER_PRODUCTS * products.var())


def without_first_components(scores: Floats) -> Floats:
    """Return what the first components leave: up to ten, and a fifth of all at most."""
    is_tall = len(scores) > scores.shape[1]
    gram = scores.T @ scores if is_tall else scores @ scores.T
    count = max(1, min(_MOST_COMPONENTS, len(gram) // 5))
    axes = np.linalg.eigh(gram)[1][:, -count:]
    fitted = scores @ axes @ axes.T if is_tall else axes @ (axes.T @ scores)
    return np.asarray(scores - fitted)


def _log_row_sizes(scores: Floats) -> Floats:
    """Return the log of each row's mean square, apart from the first component."""
    direction = _first_component(scores)
    squares = _mean_squares(scores - np.outer(scores @ direction, direction))
    return np.asarray(np.log(squares + 1e-3 * squares.mean() + 1e-300))


def _first_component(scores: Floats) -> Floats:
    """Return the direction of the first component, roughly, by the power method."""
    direction: Floats = scores[np.argmax(_mean_squares(scores))]
    for _ in range(_POWER_STEPS):
        direction = scores @ direction @ scores
        direction /= np.linalg.norm(direction)
    return direction


def _mean_step(curve: Floats, lag: int) -> float:
    """Return the mean squared difference between the points that are ``lag`` apart."""
    steps = curve[lag:] - curve[:-lag]
    return float(steps @ steps / len(steps))


def _distances(rows: Floats, lag: int) -> Floats:
    """Return the mean squared difference between each row and the one ``lag`` later."""
    return _mean_squares(rows[lag:] - rows[:-lag])


def _mean_squares(rows: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", rows, rows) / rows.shape[1])
