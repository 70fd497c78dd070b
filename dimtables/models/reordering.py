"""Give normal scores other margins, by their rank order. Sorting is what that would cost."""

from typing import Any

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.sampling.threads import in_order

# The numbers that one thread takes at a time.
_CELLS = 1 << 16
# Scores are compared in these steps, and put into bins of so many bits of them.
_STEPS, _BIN_BITS, _BINS = 2.0**24, 18, 1024
_FEW_VALUES = 20


class Reordering:
    """Holds each variable's values in rising order, as (variable, row)."""

    def __init__(self, margins: Floats) -> None:
        self._margins = margins
        self._are_ratings = np.count_nonzero(np.diff(margins), axis=1) < _FEW_VALUES

    def like(self, normal: Floats) -> Floats:
        """Return the values in the rank order of these scores."""
        found, step = np.empty_like(self._margins), max(1, _CELLS // normal.shape[1])

        def fill(part: slice) -> None:
            way = _by_bins if self._are_ratings[part].all() else _by_sorting
            way((normal[part] * _STEPS).astype(np.int64), self._margins[part], found[part])

        # Bins take many short steps, at each of which threads would wait for each other.
        run = map if self._are_ratings.all() else in_order
        list(run(fill, [slice(at, at + step) for at in range(0, len(normal), step)]))
        return found


def _by_sorting(keys: Integers, margins: Floats, found: Floats) -> None:
    """Each key carries its own index, which is several times faster than ``argsort``."""
    rows = keys.shape[1]
    keys = keys << rows.bit_length() | np.arange(rows)
    keys.sort(axis=1)
    for variable, order, margin in zip(found, keys, margins, strict=True):
        variable[order & ((1 << rows.bit_length()) - 1)] = margin


def _by_bins(keys: Integers, margins: Floats, found: Floats) -> None:
    """The same for few distinct values: only the bins in which the value changes are sorted."""
    bins: Any = np.clip(keys >> _BIN_BITS, -_BINS // 2, _BINS // 2 - 1)
    bins += (np.arange(len(keys)) * _BINS + _BINS // 2)[:, None]
    bins, values = bins.ravel(), margins.ravel()
    counts = np.bincount(bins, minlength=len(keys) * _BINS)
    ends = counts.cumsum()
    lowest = values.take(ends - counts, mode="clip")
    mixed = lowest != values[ends - 1]
    lowest.take(bins, out=found.reshape(-1), mode="clip")
    places = np.flatnonzero(mixed.take(bins))
    places = places[np.lexsort((keys.ravel()[places], bins[places]))]
    own = bins[places]
    within = np.arange(len(own)) - own.searchsorted(own)
    found.reshape(-1)[places] = values[(ends - counts)[own] + within]
