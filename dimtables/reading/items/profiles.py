"""What can be said of one column alone: its stem, its levels and how many answered it."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.reading.platforms import code_of

# So many rows show a column's levels and what it goes with.
_PROBED_ROWS = 2000
_GOLDEN_RATIO = 1.618033988749895
# A rating has at most so many levels: 0 to 10, "don't know" and "no answer".
MOST_LEVELS = 13
# They hold this share of its answers. The rest may be typing errors.
_COVERED = 0.95
# A code such as 99 or −9 lies further than this from the other answers, which are more.
_CODE_GAP = 4
# A slider runs to 100, or from 1 to 101, and somebody moves it at least this far.
SLIDER_ENDS = (100, 101)
_SLIDER_REACH = 60
# The "levels" of every slider, so that sliders are alike among themselves and unlike any rating.
SLIDER = frozenset({float("inf")})

# "Q5[SQ001]. Text" and "Question [row]", as LimeSurvey and Google Forms name the rows of a grid.
_BRACKETED = re.compile(r"(.+?)\s*\[.+\]", re.S)
# "Q5_1", "AB01_02" and "dep3r".
_NUMBERED = re.compile(r"(.*?)[\W_]*\d+(?:[\W_]?[a-z])?", re.I | re.S)
# These are numbered through a whole questionnaire, background and all.
_GENERIC = re.compile(r"[qvxfp]?|qid|var|col(umn)?|question|frage|pregunta|pergunta", re.I)


class Profile(NamedTuple):
    """One column of numbers.

    Attributes
    ----------
    place, answers
        Its place in the file, and its values in the probed rows.
    stem
        What its name shares with the other items of a scale, or nothing.
    is_grid_row
        Whether it is named as one row of a question with several.
    levels
        Its ratings; `SLIDER`; or nothing, for a measurement.
    is_worded
        Whether its answers were the labels of a rating scale.
    answered
        The number of probed rows that have a value.
    """

    place: int
    answers: Floats
    stem: str
    is_grid_row: bool
    levels: frozenset[float]
    is_worded: bool
    answered: int

    @property
    def is_rating(self) -> bool:
        """Whether it has a few levels, unlike a slider or a measurement."""
        return bool(self.levels) and self.levels != SLIDER


def probed_rows(values: Floats) -> Floats:
    """Return rows from all over a table, and at no fixed step, as rows may take turns."""
    if len(values) <= _PROBED_ROWS:
        return values
    places = np.arange(_PROBED_ROWS) * _GOLDEN_RATIO % 1 * len(values)
    return values.take(np.sort(places.astype(int)), axis=0)


def profile(place: int, name: str, answers: Floats, *, is_worded: bool) -> Profile:
    """Describe a column. This never fails."""
    known = answers[np.isfinite(answers)]
    stem, is_grid_row = stem_of(name)
    return Profile(place, answers, stem, is_grid_row, _levels(known), is_worded, len(known))


def stem_of(name: str) -> tuple[str, bool]:
    """Return what a name shares with those of its scale, and whether it is a grid's row."""
    code = code_of(name)
    if grid := _BRACKETED.match(code) or _BRACKETED.fullmatch(name):
        return grid[1], True
    numbered = _NUMBERED.fullmatch(code)
    if numbered is None or _GENERIC.fullmatch(numbered[1]):
        return "", False
    # "Q5.1" is the first question of the fifth page, and "Q5_1" the first row of a question.
    stem = numbered[1]
    return stem, stem[-1].isdigit() and code[len(stem)] != "."


def _levels(known: Floats) -> frozenset[float]:
    values, counts = np.unique(known, return_counts=True)
    commonest = np.sort(np.argsort(-counts, kind="stable")[:MOST_LEVELS])
    usual = commonest[values[commonest] % 1 == 0]
    if usual.size and counts[usual].sum() >= _COVERED * len(known):
        return frozenset(_without_codes(values[usual]).tolist())
    reach = np.abs(values).max(initial=0)
    return SLIDER if _SLIDER_REACH <= reach <= max(SLIDER_ENDS) else frozenset()


def _without_codes(values: Floats) -> Floats:
    """Return the longest stretch of rising values that has no wide gap."""
    return max(np.split(values, np.flatnonzero(np.diff(values) > _CODE_GAP) + 1), key=len)


def usual_levels(profiles: Sequence[Profile]) -> frozenset[float]:
    """Return the levels that at least a third of some columns use, which make their scale."""
    return frozenset(
        level
        for level in all_levels(profiles)
        if 3 * sum(level in each.levels for each in profiles) >= len(profiles)
    )


def all_levels(profiles: Iterable[Profile]) -> frozenset[float]:
    """Return the levels that any of some columns uses."""
    return frozenset().union(*(each.levels for each in profiles))
