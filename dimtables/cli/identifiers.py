"""The columns that tell a file's rows apart, as text in the file's own spelling."""

import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from numpy.typing import NDArray

from dimtables.errors import InputError
from dimtables.reading import column_roles
from dimtables.reading.cells import any_number
from dimtables.reading.source import Dialect
from dimtables.reading.table import Table
from dimtables.reading.text.decoding import decode
from dimtables.reading.text.separators import guess_separator

# From here on, a float no longer holds every whole number.
_EXACT = 2.0**53


def identifiers_of(table: Table, content: bytes, dialect: Dialect) -> dict[str, list[str]]:
    """Return each identifier's cells. One whose digits were lost in reading is left out."""
    found = {}
    for name in _identifier_names(table):
        cells = table._aside[name].tolist()
        numbers = [cell for cell in cells if not isinstance(cell, str) and cell == cell]
        spelt = _as_spelt(name, cells, content, dialect) if numbers else None
        if spelt:
            found[name] = spelt
        elif all(abs(number) < _EXACT for number in numbers):
            found[name] = [_text(cell) for cell in cells]
    return found


def _identifier_names(table: Table) -> list[str]:
    reasons = dict(table.excluded)
    entries = table._cells.entries() if table._cells else []
    declared = {each.name for each in entries if each.role == "identifier"}
    names = [
        name
        for name in table._aside
        if name in declared
        or reasons.get(name) in (column_roles.IDENTIFIER, column_roles.ROW_NAMES)
        or column_roles.is_named_as_identifier(name)
    ]
    return names or [name for name, cells in table._aside.items() if _are_names(cells)][:1]


def _are_names(cells: NDArray[Any]) -> bool:
    return all(isinstance(cell, str) for cell in cells) and len(set(cells)) == len(cells)


def _text(cell: str | float) -> str:
    if isinstance(cell, str):
        return cell
    return "" if cell != cell else repr(float(cell)).removesuffix(".0")


def _as_spelt(name: str, cells: list[Any], content: bytes, dialect: Dialect) -> list[str] | None:
    """Look the cells up in a text file, since as numbers 007 and 7 are the same.

    Each must be found in its turn. The rows between them are those that the reader passed over.
    """
    with suppress(InputError, csv.Error, StopIteration):
        texts = _column(name, content, dialect)
        return [
            next(text for text in texts if _spells(text, cell)) if cell == cell else ""
            for cell in cells
        ]
    return None


def _column(name: str, content: bytes, dialect: Dialect) -> Iterator[str]:
    text = decode(content, dialect.encoding, [])
    separator = dialect.sep or guess_separator(text)
    lines = csv.reader(io.StringIO(text, newline=""), delimiter=separator[0])
    rows = ([cell.strip() for cell in line] for line in lines)
    place = next(row for row in rows if name in row).index(name)
    return (row[place] for row in rows if len(row) > place)


def _spells(text: str, cell: str | float) -> bool:
    return text == cell if isinstance(cell, str) else any_number(text) == cell
