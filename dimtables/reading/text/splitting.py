"""Text becomes rows of cells."""

import csv
import re

from dimtables.reading.cells import Row, plain_cells, tidied, tidy
from dimtables.reading.long_cells import LongCells, LongRow
from dimtables.reading.text.records import unclosed

SPACES = " "
_TOKEN = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')
# Of a line with more characters than this, only so many cells are split off at first.
_LONG_LINE = 10_000
_FIRST_CELLS = 512


def split(text: str, separator: str, first_line: int = 1) -> list[Row]:
    """Return the rows that are not empty, of a text that has one on each line."""
    lines = enumerate(text.split("\n"), first_line)
    return [Row(at, cells) for at, line in lines if any(cells := cells_of(line, separator, at))]


def cells_of(line: str, separator: str, number: int) -> list[str]:
    """Return the tidy cells of one line."""
    if separator == SPACES:
        return tokens(line)
    if '"' not in line:
        return plain_cells(line, separator)
    reader = csv.reader([line, ""], delimiter=separator, skipinitialspace=True)
    cells = next(reader)
    if reader.line_num > 1:
        raise unclosed(number)
    return tidied(cells, line, separator)


def row_on_demand(line: str, separator: str, number: int) -> Row:
    """Return the row of one line, but put off splitting most of a very long one."""
    if len(line) > _LONG_LINE and separator != SPACES:
        *first, rest = line.split(separator, _FIRST_CELLS)
        if len(first) == _FIRST_CELLS and '"' not in rest:
            cells = cells_of(separator.join(first), separator, number)
            return LongRow(number, LongCells(cells, rest, separator))
    return Row(number, cells_of(line, separator, number))


def tokens(line: str) -> list[str]:
    """Return the tidy cells of a line in which any run of blanks is a separator."""
    line = line.replace(" ± ", "±")
    if '"' not in line:
        is_tidy = line.isascii() and "\x1a" not in line
        return line.split() if is_tidy else [tidy(token) for token in line.split()]
    return [tidy(bare or quoted.replace('""', '"')) for quoted, bare in _TOKEN.findall(line)]
