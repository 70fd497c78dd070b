"""Signs that rows are a matrix, which call for a closer look or, if that fails, for an error."""

import re

import numpy as np

from dimtables.errors import InputError, quoted
from dimtables.reading.printed.blocks import blocks_of
from dimtables.reading.printed.lines import MARK, STATISTIC, Line
from dimtables.reading.square import AS_DATA, MOST_SPARE_LINES

# So many first rows and columns show a matrix.
_SIDE = 4
# Of the six entries below their diagonal, so many are fractions; and so many differ, if symmetry
# is the only sign.
_FEWEST_FRACTIONS = 4
_FEWEST_DISTINCT = 4
# A cell that starts like a correlation, and how many of them make a row of a matrix.
_ENTRY = re.compile(r"[-−]?0?[.,]\d+\b")
_FEWEST_ENTRIES = 3
# In a broken triangle this share of the values could be correlations, this share of the rows are
# one longer than the row before, and the rows grow by this much on average.
_CORRELATION_SHARE = 0.3
_REGULAR_SHARE = 0.5
_MEAN_GROWTH = 0.6


def begins_as_matrix(lines: list[Line]) -> bool:
    """Whether the first lines are a symmetric corner, or a triangle with a diagonal of ones."""
    rows = [line.values[:_SIDE] for line in lines[:_SIDE]]
    if len(rows) < _SIDE or any(len(row) <= at for at, row in enumerate(rows)):
        return False
    below = {(i, j): rows[i][j] for i in range(_SIDE) for j in range(i)}
    if sum(value % 1 > 0 for value in below.values()) < _FEWEST_FRACTIONS:
        return False
    is_unit = all(row[at] in (1, MARK) for at, row in enumerate(rows))
    if all(len(row) == _SIDE for row in rows):
        is_symmetric = all(rows[j][i] == value for (i, j), value in below.items())
        return is_symmetric and (is_unit or len(set(below.values())) >= _FEWEST_DISTINCT)
    return is_unit and all(len(row) == at + 1 for at, row in enumerate(rows))


def is_staircase(lines: list[Line]) -> bool:
    """Whether each of the first lines has one value more, or one fewer, than the one before."""
    steps = set(np.diff([len(line.values) for line in lines[:_SIDE]]).tolist())
    return len(lines) >= _SIDE and steps in ({1}, {-1})


def refuse_partial_matrix(lines: list[Line], size: int) -> None:
    """Refuse a matrix of this size if a row that ends in a word, or a row's number, shows more."""
    for line in lines:
        if line.values:
            continue
        entries = sum(1 for cell in line.cells if _ENTRY.match(cell))
        if entries >= max(size, _FEWEST_ENTRIES) and entries > len(line.cells) / 2:
            raise InputError(
                f"Row {line.row.number} looks like a row of the matrix, but ends in "
                f"{quoted(line.cells[-1])}. Delete that, or the whole row."
            )
    rows = (line for line in lines if len(line.values) >= size and line.has_fractions)
    if any(line.numbering == size + 1 and not STATISTIC.fullmatch(line.label) for line in rows):
        raise InputError(
            f"This matrix has more than {size} numbered rows, but no more fit "
            "together. Delete the remarks between its rows, and look for lost cells."
        )


def refuse_broken_matrix(lines: list[Line], width: int) -> None:
    """Refuse lines that gave no matrix, although they begin like one."""
    begun = next((block for block in blocks_of(lines) if begins_as_matrix(block.lines)), None)
    if begun is None:
        return
    # A full square with a fault is left to the reader of tables, which names the cell.
    if abs(len(lines) - width) > MOST_SPARE_LINES or is_staircase(begun.lines):
        raise InputError(
            "This begins like a matrix, but its rows do not add up to a whole one. Look for lost "
            f"rows or cells, and delete whatever else the file holds. {AS_DATA}"
        )


def refuse_broken_triangle(lines: list[Line]) -> None:
    """Refuse a triangle with a typing error, which as raw data would give a wrong answer."""
    rows = [line for line in lines if _could_be_row(line)]
    steps = np.diff([len(line.values) for line in rows])
    sizes = np.abs([value for line in rows for value in line.values])
    if len(steps) < 2 or np.mean((sizes > 0) & (sizes < 1)) < _CORRELATION_SHARE:
        return
    for step in (1, -1):
        is_mostly_regular = np.mean(steps == step) >= _REGULAR_SHARE
        if not is_mostly_regular or step * steps.sum() < max(2, _MEAN_GROWTH * len(steps)):
            continue
        odd = np.flatnonzero(steps != step)
        if odd.size:
            fault = f"row {rows[odd[0] + 1].row.number} has too few or too many values"
        else:
            fault = "each row has numbers that are no part of it; delete them"
        raise InputError(f"This looks like one triangle of a matrix, but {fault}. {AS_DATA}")


def _could_be_row(line: Line) -> bool:
    if not line.values or line.is_head or line.is_remark:
        return False
    return not STATISTIC.fullmatch(line.label)
