"""What makes a row a comment, a title or a footer, rather than part of the table.

A single row next to the table is skipped only on strict terms, as it could be data. A row in a long
run of its like is judged more freely, as the length of the run is evidence too.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from dimtables.reading.cells import Row, any_number, is_date, is_missing
from dimtables.reading.layout import PROBED_ROWS
from dimtables.reading.probe import Probe, RowCodes
from dimtables.reading.summaries import SUMMARY

# What starts a comment: on a single row, and in a long run.
_SURE_COMMENT = ("#",)
_ANY_COMMENT = ("#", "!", "%", ";", "//", "/*", "*")
# A title fills one cell, and a setting such as "Exported, 2024" two.
_TITLE_CELLS = 2
# In a long run, a row is judged by so many first cells. With so many numbers it is one of data.
PROBED_CELLS = 40
_FEWEST_NUMBERS = 3
# Prose has at least so many words.
_SHORTEST_PROSE = 6
# The label of a statistic is looked for in so many first cells of the other rows.
_LABEL_CELLS = 2
# Statistics under at least so many rows of whole numbers have more than this share of fractions.
_FEWEST_ROWS = 20
_FRACTION_SHARE = 0.7
# So many rows above one of them may be further statistics.
_OTHER_STATISTICS = 4


def is_comment(row: Row, marks: tuple[str, ...] = _SURE_COMMENT) -> bool:
    """Whether a row starts with the mark of a comment, which "#N/A" is not."""
    return row.cells[0].startswith(marks) and not is_missing(row.cells[0])


def is_title(row: Row, probe: Probe) -> bool:
    """Whether a single row above the table is a title or a setting."""
    if len(row.cells) <= _TITLE_CELLS < probe.width - 1:
        return True
    return _is_text(row.cells[0], probe) and _is_brief(row, probe.width)


def is_footer(row: Row, above: Sequence[Row], probe: Probe) -> bool:
    """Whether a single last row is a remark, or a row of statistics."""
    numbers, _ = probe.read(row)
    is_labelled = _is_text(row.lead, probe) and not is_missing(row.lead)
    if is_labelled and (_is_footnote(row, len(numbers), probe) or is_summary(row, above)):
        return True
    # Other statistics, labelled or not, show as fractions under whole numbers.
    if len(above) < _FEWEST_ROWS or len(numbers) < _FEWEST_NUMBERS:
        return False
    if np.mean(np.mod(numbers, 1) > 0) <= _FRACTION_SHARE:
        return False
    data = above[:-_OTHER_STATISTICS][-PROBED_ROWS:]
    return not any(np.mod(probe.read(other)[0], 1).any() for other in data)


def _is_footnote(row: Row, numbers: int, probe: Probe) -> bool:
    """Whether a row that starts with text, and has so many numbers, is too empty to be data."""
    has_width = len(row.cells) == probe.width
    if has_width and not _is_brief(row, probe.width):
        return False
    is_named_case = has_width and numbers > 0 and 0 not in probe.numeric_columns
    if is_named_case or probe.codes.match(row):
        return False
    return probe.width > 1 and numbers <= len(probe.numeric_columns) / 2


def is_summary(row: Row, others: Sequence[Row]) -> bool:
    """Whether a row is labelled as a statistic, with a label that no row of data has."""
    label = row.lead
    if not SUMMARY.fullmatch(label):
        return False
    ends = [*others[:PROBED_ROWS], *others[-PROBED_ROWS:]]
    cells = (cell for other in ends for cell in other.cells[:_LABEL_CELLS])
    # Beside any other single letter, such as F, an M is no mean.
    alike = (cell for cell in cells if cell == label or len(cell) == len(label) == 1)
    return all(any_number(cell) is not None for cell in alike)


@dataclass(frozen=True)
class RunTest:
    """Judges the rows of a long run above or below a table of this form."""

    width: int
    spaced: bool
    codes: RowCodes
    has_row_names: bool

    def is_remark(self, row: Row) -> bool:
        """Whether a row is a comment, a setting or prose."""
        if self.codes.match(row):
            return False
        if is_comment(row, _ANY_COMMENT):
            return True
        return (self._is_thin(row) or self._is_prose(row)) and _is_word(row.lead)

    def is_footer(self, row: Row) -> bool:
        """Whether a row is a remark, and could not be a named case that lacks its values."""
        could_be_name = is_comment(row, _ANY_COMMENT) or not self.codes.form
        is_in_line = len(row.cells) == self.width and count_words(row) <= 1
        if self.has_row_names and could_be_name and is_in_line:
            return False
        return self.is_remark(row)

    def _is_thin(self, row: Row) -> bool:
        has_few_cells = _count_filled(row) <= max(_TITLE_CELLS, self.width / 2)
        return (self.spaced or has_few_cells) and not is_data(row)

    def _is_prose(self, row: Row) -> bool:
        size = len(row.cells)
        if not self.spaced or size == self.width or size < _SHORTEST_PROSE:
            return False
        return count_words(row) > size / 2


def is_data(row: Row) -> bool:
    """Whether a row has several numbers among its first cells, and is no comment."""
    numbers = (cell for cell in row.cells[:PROBED_CELLS] if cell and any_number(cell) is not None)
    has_numbers = len(list(islice(numbers, _FEWEST_NUMBERS))) == _FEWEST_NUMBERS
    return has_numbers and not is_comment(row, _ANY_COMMENT)


def cannot_be_data(row: Row) -> bool:
    """Whether a row is a comment, or fills too few cells to be one of data."""
    return is_comment(row, _ANY_COMMENT) or _count_filled(row) < _FEWEST_NUMBERS


def count_words(row: Row) -> int:
    """Return the number of words among a row's first cells."""
    return sum(map(_is_word, row.cells[:PROBED_CELLS]))


def _is_word(cell: str) -> bool:
    return not is_missing(cell) and any_number(cell) is None and not is_date(cell)


def _is_text(cell: str, probe: Probe) -> bool:
    """Whether a cell is filled with neither a number nor one of the table's answers."""
    return bool(cell) and any_number(cell) is None and cell not in probe.answers


def _is_brief(row: Row, width: int) -> bool:
    return _count_filled(row) <= min(_TITLE_CELLS, width / 2)


def _count_filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")
