"""Matrices that are not laid out as one: a stream of numbers, or a row for each pair."""

import math
import re

import numpy as np

from dimtables.arguments import Floats
from dimtables.reading.cells import Row, any_number, number
from dimtables.reading.columns import Columns

_VALUE = re.compile(r"r|rho|cor\w*|cov\w*|value|estimate|freq", re.I)


def lower_triangle(values: Floats) -> Floats | None:
    """Return the matrix whose lower triangle these are, row by row, if they are a plausible one."""
    m = math.isqrt(2 * len(values))
    if len(values) != m * (m + 1) // 2 or m < 4 or not np.isfinite(values).all():
        return None
    if (np.diff(values) <= 0).all() or not (values % 1).any():  # Eigenvalues, or ratings.
        return None
    matrix = np.zeros((m, m))
    matrix[np.tril_indices(m)] = values
    matrix += np.tril(matrix, -1).T
    if (matrix.diagonal() == 1).all():
        return matrix if np.abs(values).max() <= 1 and (values == 1).sum() == m else None
    # Numbers that are no covariances hardly ever make a large matrix positive definite.
    return matrix if m > 5 and np.linalg.eigvalsh(matrix)[0] > 0 else None


def streamed(values: Floats) -> Columns | None:
    """Free format, as Mplus and LISREL have it: perhaps means and deviations, then the matrix."""
    for lead in (0, 1, 2):
        m = (math.isqrt((2 * lead + 1) ** 2 + 8 * len(values)) - 2 * lead - 1) // 2
        if (matrix := lower_triangle(values[lead * m :])) is not None and len(matrix) == m:
            skipped = f", after {lead * m} numbers taken for means or deviations" * bool(lead)
            note = f"The numbers were read as the lower triangle of a matrix, row by row{skipped}."
            return Columns([""] * m, matrix, notes=[note], is_matrix=True)
    side = math.isqrt(len(values))
    square = values[: side**2].reshape(side, side)
    if (
        side > 3
        and square.size == len(values)
        and (values % 1).any()
        and (square == square.T).all()
    ):
        return Columns([""] * side, square, is_matrix=True)
    return None


def names_pairs(rows: list[Row]) -> bool:
    """Whether the first rows start with two names out of one set."""
    pairs = [pair for row in rows[1:] if (pair := _pair(row))]
    first, second = {pair[0] for pair in pairs}, {pair[1] for pair in pairs}
    distinct = len(set(pairs)) == len(pairs) >= max(3, len(rows) - 1)
    return distinct and len(first & second) >= min(len(first), len(second)) - 1 > 0


def _pair(row: Row) -> tuple[str, str] | None:
    words = [cell for cell in row.cells[:3] if cell and number(cell, ".") is None]
    has_value = any(any_number(cell) is not None for cell in row.cells[2:12])
    return (words[0], words[1]) if len(words) > 1 and has_value else None


def paired(rows: list[Row], decimal: str) -> Columns | None:
    """The long form, which R's melt and pandas' stack make of a matrix."""
    head, body = rows[0].cells, rows[1:]
    named = [at - len(head) for at, cell in enumerate(head) if _VALUE.fullmatch(cell)]
    if not named and len(head) > 3:
        return None
    place = (named or [-1])[0]
    if len(head) == 3 and number(head[-1], decimal) not in (None, 0):  # There is no header.
        body = rows
    entries = {_pair(row): number(row.cells[max(place, -len(row.cells))], decimal) for row in body}
    names = list(dict.fromkeys(name for pair in entries if pair for name in pair))
    order = {name: at for at, name in enumerate(names)}
    if None in entries or not len(body) == len(entries) >= math.comb(len(names), 2):
        return None
    matrix = np.full((len(names),) * 2, np.nan)
    for pair, value in entries.items():
        matrix[tuple(order[name] for name in pair or ())] = value
    note = "Each row was read as one pair of variables of a matrix."
    return Columns(
        names, np.where(np.isnan(matrix), matrix.T, matrix), notes=[note], is_matrix=True
    )
