"""A data dictionary: what each column of a file is, as a CSV that a user can correct."""

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from dimtables.errors import InputError, listed, quoted
from dimtables.reading.cells import any_number

ITEM = "item"
ROLES = (ITEM, "identifier", "weights", "other")
HEADER = ("name", "label", "role", "levels", "missing", "scale", "reason")
_NUMBERED_LEVEL = re.compile(r"(-?\d+(?:\.\d+)?) ?= ?(.+)", re.S)
# Where a spreadsheet would have taken text for a formula, an apostrophe was put before it.
_GUARD = re.compile(r"(^|(?<=[;\t]))'(?=\s*[-=+@])")


class Entry(NamedTuple):
    """One column.

    Attributes
    ----------
    name, label
        Its name in the file, and its question.
    role
        One of `ROLES`. Only items are analysed.
    levels
        The number for each valid answer, as the file spells it. Empty if any number is valid.
    missing
        The numbers and words that mean no answer.
    scale
        The scale that an item is meant to measure.
    reason
        Why it has that role.
    """

    name: str
    label: str
    role: str
    levels: Mapping[str, float]
    missing: tuple[str, ...]
    scale: str
    reason: str

    def cells(self) -> tuple[str, ...]:
        """Return its row in the CSV."""
        levels = (
            label if any_number(label) == value else f"{value:g}={label}"
            for label, value in self.levels.items()
        )
        lists = _joined(levels), _joined(self.missing)
        return self.name, self.label, self.role, *lists, self.scale, self.reason


def _joined(parts: Iterable[str]) -> str:
    escaped = ('"' + x.replace('"', '""') + '"' if "|" in x or x[:1] == '"' else x for x in parts)
    return " | ".join(escaped)


def _split(cell: str) -> list[str]:
    parts = next(csv.reader([cell], delimiter="|", skipinitialspace=True), [])
    return [part.strip() for part in parts if part.strip()]


def read_dictionary(path: Any) -> tuple[Entry, ...]:
    """Read a dictionary, also as a spreadsheet has saved it."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"dictionary must be the path of a CSV file, not {path!r:.60}.")
    try:
        content = Path(path).expanduser().read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the dictionary {path}: {error.strerror}.") from None
    try:
        entries = tuple(map(_entry, _rows(content)))
    except csv.Error as error:
        raise InputError(f"The dictionary cannot be read as CSV: {error}.") from None
    if twice := [name for name, times in Counter(x.name for x in entries).items() if times > 1]:
        raise InputError(f"The dictionary has more than one row for {listed(twice)}.")
    if odd := [each for each in entries if each.role not in ROLES]:
        raise InputError(
            f"In the dictionary, {quoted(odd[0].name)} has the role {quoted(odd[0].role)}. "
            f"A role is one of {listed(ROLES)}."
        )
    if not any(each.role == ITEM for each in entries):
        raise InputError(f"No column has the role {ITEM!r} in the dictionary.")
    return entries


def _rows(content: bytes) -> list[dict[str, str]]:
    try:
        text = content.decode("utf-16" if content[:2] == b"\xff\xfe" else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
    separator = max(",;\t", key=text.partition("\n")[0].count)
    lines = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    header = [cell.strip().lower() for cell in next(lines, [])] if "\0" not in text else []
    if not {"name", "role"} <= set(header):
        raise InputError(
            "A dictionary is a CSV file with at least the columns name and role. "
            "`dimtables inspect FILE --save dictionary.csv` writes one; save it as CSV again."
        )
    cells = ([_GUARD.sub("", cell).strip() for cell in line] for line in lines)
    return [dict(zip(header, line, strict=False)) for line in cells if any(line)]


def _entry(row: Mapping[str, str]) -> Entry:
    name, label, role, levels, missing, scale, reason = (row.get(key, "") for key in HEADER)
    numbers = _levels(name, _split(levels))
    return Entry(name, label, role.lower(), numbers, tuple(_split(missing)), scale, reason)


def _levels(name: str, parts: list[str]) -> dict[str, float]:
    """Number "1=never" as it says, a number as itself, and a bare word by its place."""
    levels = {}
    bare_words = 0
    for place, part in enumerate(parts, 1):
        if numbered := _NUMBERED_LEVEL.fullmatch(part):
            levels[numbered[2]] = float(numbered[1])
        elif (value := any_number(part)) is not None:
            levels[part] = value
        else:
            levels[part] = float(place)
            bare_words += 1
    if bare_words and list(levels.values()) != list(range(1, len(parts) + 1)):
        raise InputError(
            f"In the dictionary, only some levels of {quoted(name)} have numbers. Give each word "
            "its number, as in '1=never | 2=often', or list all levels from the lowest."
        )
    return levels
