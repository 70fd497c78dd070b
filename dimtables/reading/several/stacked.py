"""Tables of data that stand one above the other, each with a title or a header of its own."""

import re
from typing import NamedTuple

from dimtables.reading.cells import any_number, is_missing
from dimtables.reading.text.splitting import SPACES

# A line is judged by so many first characters, and a table has at least so many rows.
_LINE_START = 200
_FEWEST_ROWS = 3
_DECLARED_MISSING = re.compile(r"Missing (?:data|values) are (?:indicated|denoted) by (.{1,60})")


class Stacked(NamedTuple):
    """A table's title, the places of its lines from the header on, and its rows of data."""

    title: str
    lines: range
    rows: int


def stacked_tables(lines: list[str], separator: str) -> list[Stacked]:
    """Return the tables. A remark among the rows, or a header that only repeats, starts none."""
    tables: list[Stacked] = []
    header: list[str] = []
    gap: list[tuple[int, list[str]]] = []
    previous = -1
    for at, line in enumerate(lines):
        cells = _cells(line, separator)
        if not _is_data(cells):
            if cells:
                gap.append((at, cells))
            continue
        is_apart = len(gap) < at - previous - 1
        titles = [place for place, each in gap if _is_title(each, lines[place], separator)]
        heads = [(place, each) for place, each in gap if place > max(titles, default=-1)]
        names = heads[-1][1] if heads else []
        is_header = bool(names) and (is_apart or all(any_number(x) is None for x in names))
        is_new = is_header and (bool(titles) or (is_apart and names != header))
        if is_new or not tables:
            start = _start_of_header([place for place, _ in heads], at)
            title = " ".join(dict(gap)[titles[-1]]) if titles else ""
            # A sentence above a table is no title.
            tables.append(Stacked("" if title.endswith(".") else title, range(start, at), 0))
            header = names
        last = tables[-1]
        tables[-1] = Stacked(last.title, range(last.lines.start, at + 1), last.rows + 1)
        gap = []
        previous = at
    return [table for table in tables if table.rows >= _FEWEST_ROWS]


def declared_missing(lines: list[str]) -> tuple[str, ...]:
    """Return the codes that the lines above the first table name, as Kenneth French's do."""
    found = _DECLARED_MISSING.search("\n".join(lines))
    return tuple(re.findall(r"-\d+(?:\.\d+)?", found[1])) if found else ()


def _cells(line: str, separator: str) -> list[str]:
    start = line[:_LINE_START]
    cells = start.split() if separator == SPACES else start.split(separator)
    return [bare for cell in cells if (bare := cell.strip().strip('"'))]


def _is_data(cells: list[str]) -> bool:
    numbers = sum(any_number(cell) is not None for cell in cells)
    gaps = sum(map(is_missing, cells))
    return numbers > 0 and numbers + gaps >= max(2, len(cells) / 2)


def _is_title(cells: list[str], line: str, separator: str) -> bool:
    """Whether a line is one phrase. Where spaces separate the cells, a header has wider gaps."""
    if _is_data(_cells(line, SPACES)):
        return False
    if separator != SPACES:
        return len(cells) == 1 or line.rstrip(f'{separator}" ').endswith(".")
    return "  " not in line.strip() or line.rstrip().endswith(".")


def _start_of_header(places: list[int], first_row: int) -> int:
    """Return the first of the lines of names that stand together above the data."""
    start = places[-1] if places else first_row
    while start - 1 in places:
        start -= 1
    return start
