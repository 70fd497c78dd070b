"""Signs that rows are a matrix, which call for a closer look or, if that fails, for an error."""

import numpy as np

from dimtables.errors import InputError
from dimtables.reading.printed.lines import MARK, STATISTIC, Line
from dimtables.reading.square import AS_DATA

_SIDE = 4


def begins_as_matrix(lines: list[Line]) -> bool:
    """Whether the first lines are a symmetric corner, or a triangle with a diagonal of ones."""
    rows = [line.values[:_SIDE] for line in lines[:_SIDE]]
    if len(rows) < _SIDE or any(len(row) <= at for at, row in enumerate(rows)):
        return False
    below = {(i, j): rows[i][j] for i in range(_SIDE) for j in range(i)}
    if sum(value % 1 > 0 for value in below.values()) < _SIDE:
        return False
    if all(len(row) == _SIDE for row in rows):
        unit = all(row[at] in (1, MARK) for at, row in enumerate(rows))
        mirrored = all(rows[j][i] == value for (i, j), value in below.items())
        return mirrored and (unit or len(set(below.values())) > 3)
    return all(len(row) == at + 1 and row[at] in (1, MARK) for at, row in enumerate(rows))


def is_staircase(lines: list[Line]) -> bool:
    """Whether each of the first lines has one value more, or one fewer, than the one before."""
    steps = set(np.diff([len(line.values) for line in lines[:_SIDE]]).tolist())
    return len(lines) >= _SIDE and steps in ({1}, {-1})


def refuse_broken_triangle(lines: list[Line]) -> None:
    """As raw data with missing values, a triangle with a typing error would give a wrong answer."""
    lines = [x for x in lines if not (STATISTIC.fullmatch(x.label) or x.is_remark)]
    steps = np.diff([len(line.values) for line in lines])
    values = np.abs([value for line in lines for value in line.values])
    if len(steps) < 2 or np.mean((values > 0) & (values < 1)) < 0.3:
        return
    for step in (1, -1):
        if np.mean(steps == step) >= 0.5 and step * steps.sum() >= max(2, 0.6 * len(steps)):
            odd = np.flatnonzero(steps != step)
            fault = (
                f"row {lines[odd[0] + 1].row.number} has too few or too many values"
                if odd.size
                else "each row has numbers that are no part of it; delete them"
            )
            raise InputError(f"This looks like one triangle of a matrix, but {fault}. {AS_DATA}")
