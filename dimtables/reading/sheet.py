"""Rows of cells, from a text file or a workbook, become columns of numbers."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from dimtables.errors import InputError
from dimtables.findings import Finding, info
from dimtables.reading.cells import Row, decimal_votes, number, parse_column
from dimtables.reading.columns import Columns, distinct_names
from dimtables.reading.layout import Layout

# So many first rows and columns usually show the decimal mark.
_CORNER = 50
# Where they do not, about so many cells of each column vote on it.
_VOTERS = 200


def corner_votes(rows: Sequence[Row]) -> Counter[str]:
    """Count the first cells of the first rows that are numbers with one decimal mark only."""
    return decimal_votes(cell for row in rows[:_CORNER] for cell in row.cells[:_CORNER])


def decimal_marks(
    layout: Layout, given: str | None, separator: str, findings: list[Finding]
) -> list[str]:
    """Return each column's decimal mark: by its own cells, or else by the whole file's."""
    if common := given or _only_mark(layout.body):
        return [common] * len(layout.labels)
    columns = [set(cells) for cells in zip(*(row.cells for row in layout.body), strict=True)]
    marked = [sorted(cell for cell in cells if "," in cell or "." in cell) for cells in columns]
    votes = [decimal_votes(cells[:: 1 + len(cells) // _VOTERS]) for cells in marked]
    overall: Counter[str] = sum(votes, Counter())
    if overall:
        return [max(".,", key=(own or overall).__getitem__) for own in votes]
    marks = []
    for j, name in enumerate(distinct_names(layout.labels)):
        example = next((cell for cell in marked[j] if number(cell, ".") is not None), None)
        if example is None:
            marks.append(".")
        else:
            marks.append(_ambiguous_mark(example, columns[j], separator, name, findings))
    return marks


def _only_mark(rows: Sequence[Row]) -> str | None:
    """Return the mark of the usual file, which shows no other and leaves no doubt about it."""
    shown = {mark for row in rows for mark in row.marks_among(".,")}
    if not shown:
        return "."
    if len(shown) == 1 and set(corner_votes(rows)) == shown:
        return shown.pop()
    return None


def _ambiguous_mark(
    example: str, cells: set[str], separator: str, name: str, findings: list[Finding]
) -> str:
    """Settle a column such as 1,234 and 950, in a file that shows its decimal mark nowhere."""
    shown = "," if "," in example else "."
    if shown == "." and separator != ";":
        return shown
    if shown == separator:
        text = f"In {name!r}, {example} was read as {number(example, '.'):g}; see --decimal."
        findings.append(info("thousands_separator", text))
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
