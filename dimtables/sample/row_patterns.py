"""Rows that give one answer throughout or repeat another, and the rows that a user leaves out."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.sample.correlations import Mask

STRAIGHT_LINING = "straight-lining"
REPEATED = "repeated"

# With fewer answers than this, one answer throughout is ordinary. No questionnaire has more.
_FEWEST_ITEMS = 5
_MOST_ITEMS = 1000
# From so many items on, one departure is allowed, which may be a background question.
_ITEMS_FOR_A_DEPARTURE = 10
# So many rows show the usual range of the answers, and which of them is the commonest.
_PROBED_ROWS = 200
# An answer that is more than this share of all is the ordinary one, as "never" is for symptoms.
_ORDINARY = 0.5
_RANGE = re.compile(r"(\d+)(?:\s*[-:]\s*(\d+))?")


class Uniformity(NamedTuple):
    """How many of each row's answers depart from its usual one, of how many items.

    A row that cannot be judged has infinitely many departures.
    """

    departures: Floats
    items: int
    allowed: int

    @property
    def is_straight(self) -> Mask:
        """Whether each row gives one answer throughout."""
        return self.departures <= self.allowed


def uniformity(values: Floats) -> Uniformity | None:
    """Judge the columns that share a range, if they are as many as a questionnaire has."""
    probed = values[:: 1 + len(values) // _PROBED_ROWS]
    if not _FEWEST_ITEMS <= values.shape[1] <= _MOST_ITEMS or _are_all_different(probed):
        return None
    lows, highs = np.fmin.reduce(probed), np.fmax.reduce(probed)
    middles = _row_medians(probed.T)
    low, high = _row_medians(np.array([lows, highs]))
    is_item = (low <= middles) & (middles <= high)
    items = values if is_item.all() else values[:, is_item]
    if items.shape[1] < _FEWEST_ITEMS:
        return None
    answered = items.shape[1] - np.isnan(items).sum(axis=1)
    usual = np.sort(items, axis=1)[np.arange(len(items)), answered // 2]
    departures = (answered - np.count_nonzero(items == usual[:, None], axis=1)).astype(float)
    departures[answered < max(_FEWEST_ITEMS, items.shape[1] / 2)] = np.inf
    # An answer that most cells have is also the middle one of most columns.
    commonest = _row_medians(middles[None])[0]
    if np.count_nonzero(probed == commonest) > _ORDINARY * np.count_nonzero(~np.isnan(probed)):
        departures[usual == commonest] = np.inf
    return Uniformity(departures, items.shape[1], int(items.shape[1] >= _ITEMS_FOR_A_DEPARTURE))


def _are_all_different(probed: Floats) -> bool:
    """Whether no row has one value twice on end, as in measurements with many digits."""
    return not (probed[:, 1:] == probed[:, :-1]).any()


def _row_medians(values: Floats) -> Floats:
    """Return a middle value of each row that it really has; gaps sort last."""
    known = np.count_nonzero(~np.isnan(values), axis=1)
    return np.asarray(np.sort(values, axis=1)[np.arange(len(values)), known // 2])


def fingerprints(values: Floats) -> Any:
    """Return a whole number for each row that only its copies share, short of a miracle."""
    bits = np.ascontiguousarray(np.where(np.isnan(values), np.nan, values + 0.0)).view(np.uint64)
    mixed = bits ^ (bits >> np.uint64(32))
    # Odd multipliers from the golden ratio, whose products wrap around.
    places = np.arange(1, values.shape[1] + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed *= (places ^ (places >> np.uint64(29))) | np.uint64(1)
    mixed ^= mixed >> np.uint64(31)
    return (mixed * np.uint64(0xBF58476D1CE4E5B9)).sum(axis=1)


def repeats(values: Floats) -> Mask:
    """Return whether each row is a copy of an earlier one."""
    first = np.sort(values[:, :1], axis=0)
    if first.size and (first[1:] > first[:-1]).all():  # One measurement mostly tells rows apart.
        return np.zeros(len(values), dtype=bool)
    is_copy = np.ones(len(values), dtype=bool)
    is_copy[np.unique(fingerprints(values), return_index=True)[1]] = False
    return is_copy


def excluded_rows(values: Floats, given: Any) -> Mask:
    """Return whether each row is among those that an ``exclude_rows`` argument names."""
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    parts = [
        part.strip() for item in (given if is_list else [given]) for part in str(item).split(",")
    ]
    excluded = np.zeros(len(values), dtype=bool)
    for part in filter(None, parts):
        if part == STRAIGHT_LINING:
            answers = uniformity(values)
            excluded |= answers.is_straight if answers else False
        elif part == REPEATED:
            excluded |= repeats(values)
        else:
            excluded[_numbered_rows(part, len(values))] = True
    return excluded


def _numbered_rows(part: str, rows: int) -> slice:
    found = _RANGE.fullmatch(part)
    if not found:
        raise InputError(
            f"exclude_rows takes '{STRAIGHT_LINING}', '{REPEATED}', or numbers of rows such as "
            f"'7,12-15', not {part[:60]!r}."
        )
    first, last = sorted((int(found[1]), int(found[2] or found[1])))
    if first < 1 or last > rows:
        raise InputError(f"exclude_rows names {part}, but the rows of data are 1 to {rows:,}.")
    return slice(first - 1, last)
