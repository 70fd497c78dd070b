"""Rows of cells, from a text file or a workbook, become columns of numbers."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from dimtables.errors import InputError
from dimtables.reading.cells import Row, decimal_votes, number, parse_column
from dimtables.reading.columns import Columns, distinct_names
from dimtables.reading.layout import Layout
from dimtables.reading.long_cells import LongCells


def decimal_marks(layout: Layout, given: str | None, separator: str, notes: list[str]) -> list[str]:
    """Return each column's decimal mark: by its own cells, or else by the whole file's."""
    if given:
        return [given] * len(layout.labels)
    # The usual file shows one mark only, and in a way that leaves no doubt.
    rows = (row.cells for row in layout.body)
    text = "".join(x.among(".,") if isinstance(x, LongCells) else "".join(x) for x in rows)
    shown = [mark for mark in ".," if mark in text]
    first = (cell for row in layout.body[:50] for cell in row.cells[:50])
    if not shown or (len(shown) == 1 and list(decimal_votes(first)) == shown):
        return [*shown, "."][:1] * len(layout.labels)
    columns = [set(column) for column in zip(*(row.cells for row in layout.body), strict=True)]
    marked = [sorted(cell for cell in cells if "," in cell or "." in cell) for cells in columns]
    votes = [decimal_votes(cells[:: 1 + len(cells) // 200]) for cells in marked]
    overall: Counter[str] = sum(votes, Counter())
    marks, names = [], distinct_names(layout.labels)
    for j, own in enumerate(votes):
        mark = max(".,", key=(own or overall).__getitem__)
        either = [] if own or overall else [c for c in marked[j] if number(c, ".") is not None]
        if either:
            mark = _unvoted(either[0], columns[j], separator, names[j], notes)
        marks.append(mark)
    return marks


def _unvoted(example: str, cells: set[str], separator: str, name: str, notes: list[str]) -> str:
    """Settle a column such as 1,234 and 950, in a file that shows its decimal mark nowhere."""
    shown = "," if "," in example else "."
    if shown == "." and separator != ";":
        return shown
    if shown == separator:
        notes.append(f"In {name!r}, {example} was read as {number(example, '.'):g}; see --decimal.")
        return "."
    if not any(cell.lstrip("-").isdigit() and cell != "0" for cell in cells):
        return shown  # Every value is alike, so the choice changes only the column's unit.
    raise InputError(
        f"In the column {name!r}, {example} could have a decimal mark or a thousands separator. "
        "Pass decimal='.' or decimal=',' (--decimal)."
    )


def columns_of(
    labels: Sequence[str], rows: list[Row], marks: Sequence[str], codes: Collection[str]
) -> Columns:
    """Parse rows of equal width."""
    columns = Columns(labels, np.empty((len(rows), len(labels)), order="F"))
    numbers = [row.number for row in rows]
    for j, cells in enumerate(zip(*(row.cells for row in rows), strict=True)):
        columns.values[:, j], words = parse_column(cells, numbers, marks[j], codes)
        if words:
            columns.words[j] = words
    return columns


def ends_early(short: list[int]) -> list[str]:
    """Return the note on rows that have too few cells, if there are any."""
    if not short:
        return []
    return [f"{len(short):,} row(s) from row {short[0]} on end early; the rest counts as missing."]
