"""The columns that names, ranges, positions and patterns stand for."""

import re
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

import numpy as np

from dimtables.errors import InputError, listed, quoted
from dimtables.reading.table import ITEMS, Selection

# A misspelt name is compared with so many of the columns' names.
_MOST_COMPARED = 2000


def asks_for_items(selection: Selection, names: Sequence[str]) -> bool:
    """Whether the blocks of items are wanted, alone or with further columns."""
    if not selection.columns:
        return selection.items_by_default
    lists = (str(entry) for entry in selection.columns if ITEMS in str(entry))
    parts = (part.strip() for entry in lists if entry not in names for part in entry.split(","))
    return ITEMS in parts and ITEMS not in names


def resolve(
    option: str, items: Iterable[object], names: Sequence[str], keyword: str = ""
) -> dict[int, bool]:
    """Return the places of the columns meant, each with whether it was named on its own.

    A column's own name always wins, so names with commas, colons or stars need no escaping. The
    ``keyword`` is passed over.
    """
    places = {name: place for place, name in enumerate(names)}
    found: dict[int, bool] = {}
    for item in items:
        if str(item) in places:
            found[places[str(item)]] = True
            continue
        if not isinstance(item, str):
            # A Python number is a label, never a position: from 0 or from 1 would be a guess.
            problem = _no_match(option, str(item), names)
            raise InputError(f'{problem} Give positions as text, as in "1-3".')
        for part in filter(None, map(str.strip, item.split(","))):
            if part == keyword:
                continue
            if (single := _place(part, places)) is not None:
                found[single] = True
            elif several := _range_or_pattern(part, places):
                found = dict.fromkeys(several, False) | found
            else:
                raise InputError(_no_match(option, part, names))
    return found


def chosen_columns(selection: Selection, names: Sequence[str]) -> list[int]:
    """Return the places of the columns that are wanted and not excluded."""
    wanted = resolve("columns", selection.columns or ("*",), names)
    return sorted(wanted.keys() - unwanted_columns(selection, names))


def unwanted_columns(selection: Selection, names: Sequence[str]) -> set[int]:
    """Return the places of the columns that are excluded, or that describe the design."""
    for option, name in selection.design:
        if name not in names:
            raise InputError(_no_match(option, name, names))
    described = {names.index(name) for _, name in selection.design}
    return resolve("exclude", selection.exclude, names).keys() | described


def as_ranges(places: Iterable[int]) -> list[str]:
    """Return places from 0 as the options take them: from 1, and with runs as ranges."""
    numbers = np.unique(list(places)) + 1
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]


def _no_match(option: str, name: str, names: Sequence[str]) -> str:
    import difflib  # Only now, as most names are right.

    close = difflib.get_close_matches(name, names[:_MOST_COMPARED], 1)
    hint = f"did you mean {quoted(close[0])}?" if close else f"there are {listed(names)}."
    return f"{option} names {name!r}, which matches no column; {hint}"


def _place(text: str, places: dict[str, int]) -> int | None:
    if text in places:
        return places[text]
    return int(text) - 1 if text.isdecimal() and 1 <= int(text) <= len(places) else None


def _range_or_pattern(text: str, places: dict[str, int]) -> list[int]:
    for joint in re.finditer(r":|\.\.|-", text):
        first = _place(text[: joint.start()].strip(), places)
        last = _place(text[joint.end() :].strip(), places)
        if first is not None and last is not None:
            return list(range(min(first, last), max(first, last) + 1))
    # A bracket is itself, as in LimeSurvey's names. Only if that finds nothing is it a set.
    for pattern in (text.replace("[", "[[]"), text):
        if found := [place for name, place in places.items() if fnmatchcase(name, pattern)]:
            return found
    return []
