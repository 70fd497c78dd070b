"""Matrices that are not laid out as one: a stream of numbers, or a row for each pair."""

import math
import re

import numpy as np

from dimtables.arguments import Floats
from dimtables.findings import info
from dimtables.reading.cells import Row, any_number, number
from dimtables.reading.columns import Columns

# The header of the column that holds the entries, in a table of pairs.
_VALUE = re.compile(r"r|rho|cor\w*|cov\w*|value|estimate|freq", re.I)
# A stream of numbers is a matrix from so many variables on. Covariances need more, as numbers
# that are none hardly ever make a large matrix positive definite.
_FEWEST_VARIABLES = 4
_FEWEST_FOR_COVARIANCES = 6
# So many numbers for each variable may come before the matrix: its mean and its deviation.
_MOST_STATISTICS = 2
# A pair is two names and a value. The names are in its first cells, and the value within so many.
_PAIR_CELLS = 3
_VALUE_CELLS = 12
_FEWEST_PAIRS = 3


def lower_triangle(values: Floats) -> Floats | None:
    """Return the matrix whose lower triangle these are, row by row, if they are a plausible one."""
    side = math.isqrt(2 * len(values))
    is_triangular = len(values) == side * (side + 1) // 2
    if not is_triangular or side < _FEWEST_VARIABLES or not np.isfinite(values).all():
        return None
    if (np.diff(values) <= 0).all() or not (values % 1).any():  # Eigenvalues, or ratings.
        return None
    matrix = np.zeros((side, side))
    matrix[np.tril_indices(side)] = values
    matrix += np.tril(matrix, -1).T
    if (matrix.diagonal() == 1).all():
        is_plausible = np.abs(values).max() <= 1 and (values == 1).sum() == side
    else:
        is_plausible = side >= _FEWEST_FOR_COVARIANCES and np.linalg.eigvalsh(matrix)[0] > 0
    return matrix if is_plausible else None


def from_stream(values: Floats) -> Columns | None:
    """Read the free format of Mplus and LISREL: perhaps means and deviations, then the matrix."""
    for statistics in range(_MOST_STATISTICS + 1):
        # This solves statistics × side + side × (side + 1) / 2 = len(values).
        linear = 2 * statistics + 1
        side = (math.isqrt(linear**2 + 8 * len(values)) - linear) // 2
        skipped = statistics * side
        matrix = lower_triangle(values[skipped:])
        if matrix is None or len(matrix) != side:
            continue
        text = "The numbers were read as the lower triangle of a matrix, row by row"
        if skipped:
            text += f", after {skipped} numbers taken for means or deviations"
        findings = [info("free_format_matrix", f"{text}.")]
        return Columns([""] * side, matrix, findings=findings, is_matrix=True)
    return _streamed_square(values)


def _streamed_square(values: Floats) -> Columns | None:
    side = math.isqrt(len(values))
    if side < _FEWEST_VARIABLES or side**2 != len(values) or not (values % 1).any():
        return None
    square = values.reshape(side, side)
    return Columns([""] * side, square, is_matrix=True) if (square == square.T).all() else None


def names_pairs(rows: list[Row]) -> bool:
    """Whether the rows under the first each start with another pair of names out of one set."""
    pairs = [pair for row in rows[1:] if (pair := _pair(row))]
    if len(pairs) < max(_FEWEST_PAIRS, len(rows) - 1) or len(set(pairs)) < len(pairs):
        return False
    firsts = {first for first, _ in pairs}
    seconds = {second for _, second in pairs}
    # Without the diagonal, one variable is never first and one never second.
    expected = min(len(firsts), len(seconds)) - 1
    return expected > 0 and len(firsts & seconds) >= expected


def _pair(row: Row) -> tuple[str, str] | None:
    words = [cell for cell in row.cells[:_PAIR_CELLS] if cell and number(cell, ".") is None]
    has_value = any(any_number(cell) is not None for cell in row.cells[2:_VALUE_CELLS])
    return (words[0], words[1]) if len(words) > 1 and has_value else None


def from_pairs(rows: list[Row], decimal: str) -> Columns | None:
    """Read the long form, which R's melt and pandas' stack make of a matrix."""
    entries = _entries(rows, decimal)
    if entries is None:
        return None
    names = list(dict.fromkeys(name for pair in entries for name in pair))
    if len(entries) < math.comb(len(names), 2):
        return None
    order = {name: at for at, name in enumerate(names)}
    matrix = np.full((len(names), len(names)), np.nan)
    for (first, second), value in entries.items():
        matrix[order[first], order[second]] = value
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    findings = [
        info("matrix_from_pairs", "Each row was read as one pair of variables of a matrix.")
    ]
    return Columns(names, matrix, findings=findings, is_matrix=True)


def _entries(rows: list[Row], decimal: str) -> dict[tuple[str, str], float | None] | None:
    """Return the value of each pair, or None unless every row has a pair of its own."""
    head = rows[0].cells
    # Places count from the right, as the header may lack a cell above the rows' numbers.
    named = [at - len(head) for at, cell in enumerate(head) if _VALUE.fullmatch(cell)]
    if not named and len(head) > _PAIR_CELLS:
        return None
    place = named[0] if named else -1
    # In pandas' header, the column of values is called 0.
    lacks_header = len(head) == _PAIR_CELLS and number(head[-1], decimal) not in (None, 0)
    body = rows if lacks_header else rows[1:]
    entries: dict[tuple[str, str], float | None] = {}
    for row in body:
        pair = _pair(row)
        if pair is None or pair in entries:
            return None
        entries[pair] = number(row.cells[max(place, -len(row.cells))], decimal)
    return entries
