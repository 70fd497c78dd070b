"""Space-aligned text whose cells must be told by their places, not by the spaces between them."""

import re
from itertools import dropwhile

import numpy as np

from dimtables.errors import InputError
from dimtables.reading.cells import Row, any_number, tidy
from dimtables.reading.layout import usual_width

# A row of data has two numbers or more among so many first cells.
_PROBED_CELLS = 50
# An observation may be wrapped over up to so many lines, and so many observations show that.
_LONGEST_CYCLE = 60
_FEWEST_CYCLES = 5
# So many characters are held in an array at once.
_CHUNK = 1 << 22


def realigned(text: str, rows: list[Row]) -> list[Row]:
    """Split space-aligned text by position, if splitting at every space leaves rows uneven.

    That is so where names hold spaces or missing values are blank. Otherwise, or if no positions
    fit, the same list is returned.
    """
    width = usual_width(rows)
    body = _body(rows, width)
    if not body:
        return rows
    headers = [row for row in rows if row.number < body[0].number][-1:]
    header_width = len(headers[0].cells) if headers else 0
    if header_width <= width and all(len(row.cells) == width for row in body):
        return rows
    if header_width < width:
        _refuse_wrapped(body)

    lines = text.expandtabs().split("\n")
    cells = _split_by_position(lines, headers, body)
    if cells is None:  # The names may be out of line with their columns.
        cells = _split_by_position(lines, [], body)
        if cells is None:
            return rows
        for row in headers:
            cells[row.number] = re.split(r"\s{2,}", lines[row.number - 1].strip())
    return [Row(row.number, cells.get(row.number, row.cells)) for row in rows]


def _body(rows: list[Row], width: int) -> list[Row]:
    """Return the rows from the first to the last that has several numbers."""
    numeric = list(dropwhile(lambda row: row.cells[0] == "#", filter(_has_numbers, rows)))
    if numeric[:1] == rows[:1] and len(rows[0].cells) < width / 2:  # A title, such as two years.
        numeric = numeric[1:]
    if not numeric:
        return []
    return [row for row in rows if numeric[0].number <= row.number <= numeric[-1].number]


def _has_numbers(row: Row) -> bool:
    return sum(any_number(cell) is not None for cell in row.cells[:_PROBED_CELLS]) > 1


def _refuse_wrapped(body: list[Row]) -> None:
    """Refuse lines whose lengths repeat in a cycle, as they are parts of rows and have no gaps."""
    sizes = [len(row.cells) for row in body]
    if len(set(sizes)) == 1:
        return
    for period in range(2, min(len(sizes) // _FEWEST_CYCLES, _LONGEST_CYCLE) + 1):
        if sizes[period] == sizes[0] and sizes[period:] == sizes[:-period]:
            raise InputError(
                f"The lines have {', '.join(map(str, sizes[:period][:8]))} values in turn, as if "
                f"each observation went on over {period} lines. Put each on one line."
            )


def _split_by_position(
    lines: list[str], headers: list[Row], body: list[Row]
) -> dict[int, list[str]] | None:
    """Return the cells of each row by its number, or None if the columns run into each other."""
    own = {row.number: lines[row.number - 1] for row in headers + body}
    starts = _column_starts(list(own.values()))
    if len(starts) < 2:
        return None
    spans = list(zip(starts, [*starts[1:], None], strict=True))
    cells = {at: [tidy(line[start:stop]) for start, stop in spans] for at, line in own.items()}
    distinct = {cell for row in body for cell in cells[row.number]}
    return None if any(map(_ends_in_two_numbers, distinct)) else cells


def _column_starts(lines: list[str]) -> list[int]:
    """Return the places where a column begins, after one that is blank in every line."""
    used = np.zeros(max(map(len, lines), default=0) + 1, dtype=bool)
    step = max(1, _CHUNK // len(used))
    for at in range(0, len(lines), step):
        part = np.array(lines[at : at + step], dtype=f"U{len(used)}")
        used |= (part.view(np.uint32).reshape(len(part), -1) > ord(" ")).any(axis=0)
    return [int(at) for at in np.flatnonzero(used & ~np.roll(used, 1))]


def _ends_in_two_numbers(cell: str) -> bool:
    last = cell.split()[-2:]
    return len(last) == 2 and all(any_number(each) is not None for each in last)
