"""The marks that each kind of data leaves in its numbers. Each takes the first rows and columns."""

import numpy as np

from dimtables.arguments import Floats
from dimtables.sample.ordinal import MOST_CATEGORIES

# How many standard errors a pattern in the order of the rows must reach. A questionnaire that is
# taken for a series loses its rule, so this is strict.
_SURE = 4.5


def unit_columns(data: Floats) -> Floats:
    """Return the columns that vary, standardised, with 0 for a gap."""
    data = data[:, np.fmax.reduce(data) > np.fmin.reduce(data)]
    centred = data - data.mean(axis=0)
    if np.isnan(centred[0:1]).any():
        centred = np.nan_to_num(data - np.nanmean(data, axis=0))
    centred /= np.abs(centred).max(axis=0)
    return np.asarray(centred / centred.std(axis=0))


def are_genotypes(data: Floats, n: int, p: int) -> bool:
    """Whether they are 0, 1 and 2, or another coding, in more columns than a questionnaire has."""
    if p < (100 if p > n else 301):
        return False
    known = data[~np.isnan(data)]
    low, high = known.min(), known.max()
    if (low, high) == (-1, 1) or (low, high, p > max(n, 600)) == (0, 1, True):
        return not (known % 1).any()
    # Imputed dosages lie between the whole numbers, but most of them near one.
    near = np.mean(np.abs(known - known.round()) < 0.2) > 0.6 and np.mean(known > 1.8) > 0.01
    return bool(low >= 0 and high == 2 and (near or not (known % 1).any()))


def are_counts(data: Floats, p: int) -> bool:
    """Whether they are whole numbers with no common top, and either many zeros or many sizes."""
    if p < 20 or np.nanmin(data) < 0 or (np.nan_to_num(data) % 1).any():
        return False
    tops = np.nan_to_num(np.fmax.reduce(data))
    if np.mean(tops == tops.max()) > 0.2 or not (3 if p > 300 else 11) <= tops.max() < 1e30:
        return False
    low, high = np.quantile(np.nan_to_num(data).mean(axis=0), [0.1, 0.9])
    return bool(np.mean(data == 0) >= 0.1 or (p >= 50 and high > 3 * low) or p > 300)


def undone(rows: Floats, base: float) -> Floats:
    """Return the counts behind rows that were scaled and, unless ``base`` is 0, put through log1p.

    The smallest value above 0 in a row is taken for a count of 1.
    """
    scaled = np.expm1(np.minimum(rows * base, 100)) if base else rows
    return np.asarray(scaled / np.where(scaled > 0, scaled, np.inf).min(axis=1, keepdims=True))


def normalised_counts(data: Floats, p: int) -> float | None:
    """Return the ``base`` with which `undone` gives whole numbers, if there is one."""
    if p < 50 or not np.min(data) >= 0 or np.mean(data == 0) < 0.05 or not (data % 1).any():
        return None
    # Small values are their own log1p, so the plain scaling is tried first.
    for base in (0.0, *(x for x in (1.0, np.log(2), np.log(10)) if x * data.max() < 25)):
        counts = undone(data[:200], base)
        small = counts[(counts > 1.001) & (counts < 30)]
        if small.size > 20 and np.mean(np.abs(small - small.round()) < 0.02) > 0.9:
            return float(base)
    return None


def are_ratings(data: Floats) -> bool:
    """Whether most columns hold a few values only."""
    steps = np.diff(np.sort(data[:300], axis=0), axis=0)
    distinct = 1 + (steps > 0).sum(axis=0)
    return bool(np.median(distinct) <= min(MOST_CATEGORIES, 0.6 * len(data)))


def are_spectra(data: Floats, unit: Floats) -> bool:
    """Whether the columns run along a smooth curve.

    The items of one scale are alike too, but no more like their neighbours than like the next but
    one; and from scale to scale they change in jumps.
    """
    n, p = unit.shape
    if p < 15:
        return False
    near = _distances(unit.T, 1)
    if (usual := np.median(near)) < (0.02 if p < 50 else 0.05):
        return True
    if usual < 0.15 and np.quantile(near, 0.2) < 0.6 * np.quantile(_distances(unit.T, 2), 0.2):
        return True
    if p < 50:
        return False
    filled = np.where(np.isnan(data), 0, data)
    means_differ = filled.mean(axis=0).var() > 10 * np.median(filled.var(axis=0)) / n
    curves = [filled.mean(axis=0)] * bool(means_differ) + [_first_component(unit)]
    return any(map(_is_smooth, curves))


def have_bands(counts: Floats) -> bool:
    """Whether the means of counts rise and fall smoothly, as those of a detector's channels do.

    Tables of species or genes are often sorted, which is smooth too, but only falls.
    """
    curve = np.sqrt(np.nan_to_num(counts).mean(axis=0))
    if len(curve) < 50 or not 0.03 < curve.argmax() / len(curve) < 0.97:
        return False
    near, further = (_distances(curve[:, None], lag).mean() for lag in (1, 3))
    return bool(near < 0.25 * further)


def _is_smooth(curve: Floats) -> bool:
    near, further, far = (_distances(curve[:, None], lag) for lag in (1, 3, 12))
    # Three steps cover nine times the square of one along a curve, and three times across jumps.
    without_jumps = near.mean() < 0.28 * further.mean() or len(curve) > 300
    return bool(near.mean() < 0.15 * far.mean() and without_jumps)


def follow_each_other(unit: Floats) -> bool:
    """Whether a row is closer to the next than to those just after, or further from it.

    Rows that are merely sorted, by group or by score, are equally close to all of those.
    """
    n = len(unit)
    if n < 20 or unit.shape[1] < 2:
        return False
    near, *further = (_mean_squares((unit[lag:] - unit[:-lag]).T) for lag in (1, 2, 3, 4))
    far = sum(further) / 3
    # Rows may be sorted by one column, which is then left out.
    change = np.sort(np.log((near + 1e-12) / (far + 1e-12)))[1:]
    # Columns that correlate err together, so they count as fewer.
    gram = unit.T @ unit if n > unit.shape[1] else unit @ unit.T
    independent = min(gram.trace() ** 2 / np.vdot(gram, gram), 30)
    error = 1.25 / n**0.5
    apart = np.abs(change) > max(0.15, _SURE * error)
    together = abs(np.median(change)) > max(0.08, _SURE * 1.2 * error / independent**0.5)
    # In a panel some series persist and others swing back, which spreads the changes out.
    spread = np.subtract(*np.quantile(change, [0.75, 0.25])) / 1.35
    unlike = len(change) >= 10 and spread > max(0.1, error * (1.1 + 4 / len(change) ** 0.5))
    return bool(together or unlike or (apart.sum() >= 2 and apart.mean() >= 0.25))


def volatility_clusters(unit: Floats) -> bool:
    """Whether calm and wild rows come in runs, as returns do."""
    if len(unit) < 100:
        return False
    # Sorted rows are most extreme at both ends, so those and any slow trend are taken out.
    sizes = row_sizes(unit)[len(unit) // 20 : -len(unit) // 20]
    places = np.linspace(-1, 1, len(sizes))
    sizes = sizes - np.polyval(np.polyfit(places, sizes, 2), places)
    steps = [sizes[lag:] - sizes[:-lag] for lag in (1, 2, 3, 15, 20, 25, 30)]
    squares = [step @ step / len(step) for step in steps]
    near, far = sum(squares[:3]) / 3, sum(squares[3:]) / 4
    return bool(np.log(far / near) > max(0.1, _SURE * 0.85 / len(unit) ** 0.5))


def noise_of(unit: Floats) -> Floats:
    """Return what the first components leave: up to ten, and a fifth of all at most."""
    tall = len(unit) > unit.shape[1]
    smaller = unit.T @ unit if tall else unit @ unit.T
    first = np.linalg.eigh(smaller)[1][:, -max(1, min(10, len(smaller) // 5)) :]
    return np.asarray(unit - (unit @ first @ first.T if tall else first @ (first.T @ unit)))


def row_sizes(unit: Floats) -> Floats:
    """Return the log of each row's mean square, apart from the first component."""
    direction = _first_component(unit)
    squares = _mean_squares(unit - np.outer(unit @ direction, direction))
    return np.asarray(np.log(squares + 1e-3 * squares.mean() + 1e-300))


def rows_differ_in_size(unit: Floats) -> bool:
    """Whether some rows are far noisier than others in every column.

    One half of the columns then foretells the size of the other.
    """
    if unit.shape[1] < 20 or len(unit) < 20:
        return False
    halves = []
    for half in np.array_split(noise_of(unit) ** 2, 2, axis=1):
        ordered, last = np.sort(half, axis=1), half.shape[1] - 1  # Faster than np.median.
        halves.append(np.log((ordered[:, last // 2] + ordered[:, (last + 1) // 2]) / 2 + 1e-6))
    return bool(np.cov(halves)[0, 1] > 0.45)


def lengths_differ(unit: Floats) -> bool:
    """Whether the squared lengths of wide rows vary more than their products let one expect.

    For normal rows of one kind, the variance of the former is twice that of the latter.
    """
    gram = unit @ unit.T
    return bool(gram.diagonal().var() > 5 * gram[np.triu_indices(len(gram), 1)].var())


def are_lognormal(data: Floats) -> bool:
    """Whether the typical column is positive and skewed, and its logarithm is not skewed."""
    data = data[:500, :100]
    if len(data) < 20 or not np.nanmin(data, initial=np.inf) > 0 or are_ratings(data):
        return False
    return _skewness(data) > 0.8 and abs(_skewness(np.log(data))) < 0.4


def _skewness(data: Floats) -> float:
    unit = unit_columns(data)
    return float(np.median((unit * unit * unit).mean(axis=0))) if unit.size else 0.0


def levels_lie_in_rows(data: Floats) -> bool:
    """Whether rows differ manyfold and columns hardly, as substances and their samples do."""
    data = data[:500, :100]
    data = data[(data >= 0).all(axis=1)]
    if min(data.shape) < 10 or np.mean(data == 0) > 0.3 or are_ratings(data):
        return False
    logs = np.log(np.maximum(data, data[data > 0].min() / 2))
    of_rows, of_columns = logs.mean(axis=1).var(), logs.mean(axis=0).var()
    rest = logs.var() - of_rows - of_columns
    return bool(of_rows > max(0.4, 2 * rest, 10 * of_columns))


def constant_total(data: Floats) -> float | None:
    """Return what every row adds up to, if its values are parts of one whole."""
    totals, p = data.sum(axis=1), data.shape[1]
    whole = p > 2 and np.ptp(totals) < 0.03 * totals.mean() and data.min() >= 0
    alike = whole and np.ptp(totals) < 0.02 * np.median(data.std(axis=0)) * p
    return float(totals.mean()) if alike else None


def _first_component(unit: Floats) -> Floats:
    """Its direction, roughly, by a few power steps."""
    direction: Floats = unit[np.argmax(_mean_squares(unit))]
    for _ in range(10):
        direction = unit @ direction @ unit
        direction /= np.linalg.norm(direction)
    return direction


def _distances(rows: Floats, lag: int) -> Floats:
    """The mean squared difference between each row and the one ``lag`` later."""
    return _mean_squares(rows[lag:] - rows[:-lag])


def _mean_squares(rows: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", rows, rows) / rows.shape[1])
