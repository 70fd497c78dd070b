"""The columns that names, ranges, positions and patterns stand for."""

import difflib
import re
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

from dimtables.errors import InputError, listed
from dimtables.reading.table import Selection


def resolve(option: str, items: Iterable[object], names: Sequence[str]) -> dict[int, bool]:
    """Return the places of the columns meant, each with whether it was named on its own.

    A column's own name always wins, so names with commas, colons or stars need no escaping.
    """
    places = {name: place for place, name in enumerate(names)}
    found: dict[int, bool] = {}
    for item in items:
        whole = str(item) in places or not isinstance(item, str)
        for part in [str(item)] if whole else filter(None, map(str.strip, str(item).split(","))):
            # A Python number is a label, never a position: from 0 or from 1 would be a guess.
            single = places.get(part) if whole else _place(part, places)
            several = [] if single is not None or whole else _several(part, places)
            if single is None and not several:
                hint = _hint(part, names)
                hint += ' Give positions as text, as in "1-3".' * (not isinstance(item, str))
                raise InputError(f"{option} names {part!r}, which matches no column; {hint}")
            found = dict.fromkeys(several, False) | found if several else found
            if single is not None:
                found[single] = True
    return found


def chosen_columns(selection: Selection, names: Sequence[str]) -> list[int]:
    """Return the places of the columns that are wanted and not excluded."""
    wanted = resolve("columns", selection.columns or ("*",), names)
    return sorted(wanted.keys() - unwanted_columns(selection, names))


def unwanted_columns(selection: Selection, names: Sequence[str]) -> set[int]:
    """Return the places of the columns that are excluded, or that describe the design."""
    for option, name in selection.design:
        if name not in names:
            raise InputError(
                f"{option} names {name!r}, which matches no column; {_hint(name, names)}"
            )
    described = {names.index(name) for _, name in selection.design}
    return resolve("exclude", selection.exclude, names).keys() | described


def _hint(name: str, names: Sequence[str]) -> str:
    close = difflib.get_close_matches(name, names[:2000], 1)
    return f"did you mean {close[0]!r}?" if close else f"there are {listed(names)}."


def _place(text: str, places: dict[str, int]) -> int | None:
    if text in places:
        return places[text]
    return int(text) - 1 if text.isdecimal() and 1 <= int(text) <= len(places) else None


def _several(text: str, places: dict[str, int]) -> list[int]:
    for joint in re.finditer(r":|\.\.|-", text):
        ends = [_place(end.strip(), places) for end in (text[: joint.start()], text[joint.end() :])]
        if ends[0] is not None and ends[1] is not None:
            return list(range(min(ends[0], ends[1]), max(ends[0], ends[1]) + 1))
    return [place for name, place in places.items() if fnmatchcase(name, text)]
