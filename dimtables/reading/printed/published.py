"""A matrix as a paper or a program prints it, whatever surrounds it."""

import re
from collections.abc import Callable

import numpy as np

from dimtables.findings import info
from dimtables.reading.cells import Row, decimal_votes, number
from dimtables.reading.columns import Columns
from dimtables.reading.printed import loose, signs
from dimtables.reading.printed.accounting import unused_numbers
from dimtables.reading.printed.assembling import assemble_matrix
from dimtables.reading.printed.blocks import blocks_of
from dimtables.reading.printed.labels import with_numbered_labels, with_whole_labels
from dimtables.reading.printed.lines import Line, line_of
from dimtables.reading.printed.margins import SPARE_ROWS, with_labels_first, without_other_columns
from dimtables.reading.square import LOWEST_RELIABILITY, MOST_SPARE_LINES

# So many rows, or in a squarish table so many cells, are tried without any sign of a matrix.
_FEW_ROWS = 120
_FEW_CELLS = 20_000
# A squarish table has up to so many rows for each column: entries, p-values, counts and the like.
_ROWS_PER_VARIABLE = 6
# A longer file is first judged by so many columns. So many of its rows vote on the decimal mark,
# and so many show a plain square of numbers.
_CORNER_COLUMNS = 24
_VOTING_ROWS = 80
_PLAIN_ROWS = 20
# The numbers in the lower triangle of seven variables, which show a matrix in free format.
_STREAM_START = 28
# Words on the diagonal are looked for in so many cells of a row, and characters of a remark.
_READ_CELLS = 12
_READ_CHARACTERS = 500
_ON_DIAGONAL = re.compile(
    r"(deviations?|\bSDs?\b|\bAVE\b|reliabilit|alpha).*diagonal"
    r"|diagonal.*(deviation|\bSD|AVE|reliab|alpha)",
    re.I,
)
_CORRELATIONS = re.compile(r"\d\*|correlation|reliabilit", re.I)


def published_matrix(
    head: list[Row], count: int, rows: Callable[[], list[Row]], kind: str, decimal: str | None
) -> Columns | None:
    """Return the full matrix if there is one, given the first of about ``count`` rows."""
    if kind == "data":
        return None
    corner = [Row(row.number, row.cells[:_CORNER_COLUMNS]) for row in with_labels_first(head)]
    decimal = decimal or _decimal_mark(corner)
    if loose.names_pairs(corner) and (found := loose.from_pairs(rows(), decimal)):
        return found

    width = max(len(row.cells) for row in head)
    is_squarish = count <= _ROWS_PER_VARIABLE * width + SPARE_ROWS
    is_small = (len(head) <= _FEW_ROWS or is_squarish) and len(head) * width <= _FEW_CELLS
    is_square = abs(count - width) <= MOST_SPARE_LINES
    if not is_small and not _is_worth_parsing(corner, decimal, is_square):
        return None

    every_row = with_labels_first(rows())
    found, lines = _parse(every_row, kind, decimal)
    if found is None:
        signs.refuse_broken_matrix(lines, width)
        if is_squarish:
            signs.refuse_broken_triangle(lines)
        return None
    signs.refuse_partial_matrix(lines, len(found.labels))
    found.findings += unused_numbers(found, lines, every_row)
    if kind == "auto":
        _replace_other_diagonal(found, lines)
    return found


def _decimal_mark(corner: list[Row]) -> str:
    cells = (cell for row in corner[:_VOTING_ROWS] for cell in row.cells)
    votes = decimal_votes(cell.partition(" (")[0].rstrip("*") for cell in cells)
    return max(".,", key=votes.__getitem__)


def _is_worth_parsing(corner: list[Row], decimal: str, is_square: bool) -> bool:
    """Whether a long file starts like a printed matrix. Parsing it as one is slow."""
    if not any(decimal in cell for row in corner for cell in row.cells):
        return False
    entries = (cell for row in corner[1:_PLAIN_ROWS] for cell in row.cells[1:])
    if is_square and all(number(cell, decimal) is not None for cell in entries):
        return False  # The reader of tables gets this right, and sooner.
    lines = [line_of(row, decimal) for row in corner]
    stream = [value for line in lines[:_STREAM_START] if not line.label for value in line.values]
    if loose.lower_triangle(np.array(stream[:_STREAM_START])) is not None:
        return True
    return any(
        signs.begins_as_matrix(block.lines) or signs.is_staircase(block.lines)
        for block in blocks_of(lines)
    )


def _parse(rows: list[Row], kind: str, decimal: str) -> tuple[Columns | None, list[Line]]:
    """Return the matrix, if any reading of the rows gives one, and the lines of that reading."""
    lines = with_whole_labels([line_of(row, decimal) for row in without_other_columns(rows)])
    found = assemble_matrix(lines, kind)
    if found is None:
        relabelled = with_numbered_labels(lines)
        if relabelled != lines and (found := assemble_matrix(relabelled, kind)):
            lines = relabelled
    if found and np.isnan(np.fmax(found.values, found.values.T)).any():
        # The gaps may be negative numbers in brackets, which were taken for reliabilities.
        negated = [line_of(line.row, decimal, accounting=True) for line in lines]
        found = assemble_matrix(negated, kind) or found
    return found, lines


def _replace_other_diagonal(found: Columns, lines: list[Line]) -> None:
    """Set the diagonal to 1 where the words around the matrix show that it holds no variances."""
    words = " ".join(" ".join(line.cells[:_READ_CELLS]) for line in lines)
    if "covarian" in words.lower():
        return
    if _has_reliabilities(found, words):
        text = "The diagonal was taken for reliabilities, and set to 1."
        finding = info("diagonal_as_reliabilities", text)
    elif _has_remark_on_diagonal(found, lines):
        text = "The diagonal was set to 1, as a remark says that it has no variances."
        finding = info("diagonal_set_to_one", text)
    else:
        return
    np.fill_diagonal(found.values, 1)
    found.findings.append(finding)


def _has_reliabilities(found: Columns, words: str) -> bool:
    """Whether the diagonal is below 1, though a title or stars show these to be correlations."""
    if not (_CORRELATIONS.search(words) and found.values.diagonal().min() > LOWEST_RELIABILITY):
        return False
    return bool(np.nanmax(np.abs(found.values)) < 1)


def _has_remark_on_diagonal(found: Columns, lines: list[Line]) -> bool:
    """Whether a remark says what else the diagonal holds, and the rest can be correlations."""
    on_diagonal = np.eye(len(found.values), dtype=bool)
    if (found.values[on_diagonal] == 1).all() or (np.abs(found.values[~on_diagonal]) > 1).any():
        return False
    remarks = (" ".join(line.cells) for line in lines if not line.has_fractions or line.is_remark)
    return any(_ON_DIAGONAL.search(remark[:_READ_CHARACTERS]) for remark in remarks)
