"""Rows of cells, from a text file or a workbook, become columns of numbers."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from dimtables.errors import InputError
from dimtables.reading.cells import Row, decimal_votes, number, parse_column
from dimtables.reading.columns import Columns, distinct_names
from dimtables.reading.layout import Layout


@dataclass(frozen=True)
class Dialect:
    """What the user says of a file's form; None leaves it to be found out."""

    sep: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip: int = 0
    sheet: str | int | None = None


def decimal_marks(layout: Layout, given: str | None, separator: str, notes: list[str]) -> list[str]:
    """Return each column's decimal mark: by its own cells, or else by the whole file's."""
    if given:
        return [given] * len(layout.labels)
    columns = [set(column) for column in zip(*(row.cells for row in layout.body), strict=True)]
    marked = [sorted(cell for cell in cells if "," in cell or "." in cell) for cells in columns]
    votes = [decimal_votes(cells[:: 1 + len(cells) // 200]) for cells in marked]
    overall: Counter[str] = sum(votes, Counter())
    marks = []
    for j, own in enumerate(votes):
        mark = max(".,", key=(own or overall).__getitem__)
        either = [] if own or overall else [c for c in marked[j] if number(c, ".") is not None]
        if either:
            mark = _unvoted(
                either[0], columns[j], separator, distinct_names(layout.labels)[j], notes
            )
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
        columns.values[:, j], tally = parse_column(cells, numbers, marks[j], codes)
        if tally.words:
            columns.tallies[j] = tally
    return columns
