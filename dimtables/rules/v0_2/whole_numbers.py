"""Whether the first rows and columns are genotypes, counts, or counts that have been normalised."""

import numpy as np

from dimtables.arguments import Floats

# A questionnaire has at most so many items. Wide data need fewer columns to be markers, and
# markers of 0 and 1 alone need more.
_MOST_ITEMS = 300
_FEWEST_WIDE_MARKERS = 100
_FEWEST_BINARY_MARKERS = 600
# Of imputed dosages, this share is so near a whole number, and this share so near 2.
_NEAR_WHOLE = 0.2
_SHARE_NEAR_WHOLE = 0.6
_SHARE_HOMOZYGOUS = 0.01

_FEWEST_COUNTED = 20
_MANY_COUNTED = 50
# Ratings share their top in more than this share of the columns, and do not go above 10.
_COMMON_TOP = 0.2
_LEAST_TOP = 11
_LEAST_TOP_OF_MANY = 3
LARGEST_COUNT = 1e30
_SHARE_OF_ZEROS = 0.1
# The means of the commonest columns are so many times those of the rarest.
_RANGE_OF_MEANS = 3

_SHARE_OF_NORMALISED_ZEROS = 0.05
_PROBED_ROWS = 200
# No count has a larger natural logarithm.
_LARGEST_LOG = 25
# Of enough recovered counts from 2 to this, nearly all must be this close to a whole number.
_LARGEST_TESTED = 30
_FEWEST_TESTED = 20
_ROUNDING = 0.02
_SHARE_WHOLE = 0.9


def are_genotypes(data: Floats, n: int, p: int) -> bool:
    """Whether they are 0, 1 and 2, or another coding, in more columns than a questionnaire has."""
    if p < (_FEWEST_WIDE_MARKERS if p > n else _MOST_ITEMS + 1):
        return False
    known = data[~np.isnan(data)]
    low, high = known.min(), known.max()
    are_whole = not (known % 1).any()
    if (low, high) == (-1, 1):
        return are_whole
    if (low, high) == (0, 1):
        return are_whole and p > max(n, _FEWEST_BINARY_MARKERS)
    return bool(low >= 0 and high == 2 and (are_whole or _are_dosages(known)))


def _are_dosages(known: Floats) -> bool:
    """Imputed dosages lie between the whole numbers, but most of them near one."""
    near_whole = np.mean(np.abs(known - known.round()) < _NEAR_WHOLE)
    homozygous = np.mean(known > 2 - _NEAR_WHOLE)
    return bool(near_whole > _SHARE_NEAR_WHOLE and homozygous > _SHARE_HOMOZYGOUS)


def are_counts(data: Floats, p: int) -> bool:
    """Whether they are whole numbers with no common top, and either many zeros or many sizes."""
    if p < _FEWEST_COUNTED or np.nanmin(data) < 0 or (np.nan_to_num(data) % 1).any():
        return False
    tops = np.nan_to_num(np.fmax.reduce(data))
    least_top = _LEAST_TOP_OF_MANY if p > _MOST_ITEMS else _LEAST_TOP
    if np.mean(tops == tops.max()) > _COMMON_TOP or not least_top <= tops.max() < LARGEST_COUNT:
        return False
    if p > _MOST_ITEMS or np.mean(data == 0) >= _SHARE_OF_ZEROS:
        return True
    rare, common = np.quantile(np.nan_to_num(data).mean(axis=0), [0.1, 0.9])
    return bool(p >= _MANY_COUNTED and common > _RANGE_OF_MEANS * rare)


def recover_counts(rows: Floats, log_base: float) -> Floats:
    """Return the counts behind rows that were scaled and, unless ``log_base`` is 0, logged.

    The logarithm is log1p, and ``log_base`` the natural logarithm of its base. The smallest value
    above 0 in a row is taken for a count of 1.
    """
    scaled = np.expm1(np.minimum(rows * log_base, 100)) if log_base else rows
    return np.asarray(scaled / np.where(scaled > 0, scaled, np.inf).min(axis=1, keepdims=True))


def log_base_of_counts(data: Floats, p: int) -> float | None:
    """Return the ``log_base`` with which `recover_counts` gives whole numbers, if there is one."""
    if p < _MANY_COUNTED or not np.min(data) >= 0:
        return None
    if np.mean(data == 0) < _SHARE_OF_NORMALISED_ZEROS or not (data % 1).any():
        return None
    # Small values are their own log1p, so the plain scaling is tried first.
    bases = [each for each in (1.0, np.log(2), np.log(10)) if each * data.max() < _LARGEST_LOG]
    for log_base in (0.0, *bases):
        counts = recover_counts(data[:_PROBED_ROWS], log_base)
        tested = counts[(counts > 1.001) & (counts < _LARGEST_TESTED)]
        if tested.size <= _FEWEST_TESTED:
            continue
        if np.mean(np.abs(tested - tested.round()) < _ROUNDING) > _SHARE_WHOLE:
            return float(log_base)
    return None
