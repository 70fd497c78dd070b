"""The labels of a table's rows, and the rows at its ends whose labels have another form."""

from collections.abc import Mapping
from typing import Literal, TypeAlias

import numpy as np

from dimtables.arguments import Floats
from dimtables.reading.cells import Words, is_date

LabelForm: TypeAlias = Literal["none", "number", "date", "marked", "code", "word"]

# A row's label is in one of so many first columns.
LABEL_COLUMNS = 3
# It takes so many rows to show what is usual, and about so many labels are looked at.
FEWEST_ROWS = 20
PROBED_LABELS = 1000
# Rows that were added at an end are at most so many, and at most one in so many.
_LONGEST_RUN = 8
_ROWS_PER_ADDITION = 4
# A column labels the rows if no more than one in so many lacks a label.
_ROWS_PER_GAP = 20


def label_column(words: Mapping[int, Words]) -> int | None:
    """Return the first column with words, if it is near enough to the left to label the rows."""
    first = min(words, default=LABEL_COLUMNS)
    return first if first < LABEL_COLUMNS else None


def run_length(rows: int) -> int:
    """Return how many rows at each end of a table may be additions to the data."""
    return min(_LONGEST_RUN, rows // _ROWS_PER_ADDITION)


def label_form(label: str) -> LabelForm:
    """Classify a label: "S12" is a code, "Mean" is a word, and "*Note" is marked."""
    if not label:
        return "none"
    if label.isdecimal():
        return "number"
    if is_date(label):
        return "date"
    if not label[0].isalnum():
        return "marked"
    return "code" if any(map(str.isdigit, label)) else "word"


def oddly_labelled_ends(values: Floats, words: Mapping[int, Words]) -> dict[int, str]:
    """Return the first and last rows whose labels have a form that none between them has."""
    rows = len(values)
    j = label_column(words)
    if j is None or rows < FEWEST_ROWS:
        return {}
    column = values[:, j]
    most = run_length(rows)
    middle = range(most, rows - most, 1 + rows // PROBED_LABELS)
    usual = [label_form(_label(row, column, words[j])) for row in middle]
    if usual.count("none") > len(usual) / _ROWS_PER_GAP:
        return {}
    expected = {"none", "date", "number", *usual}
    if "word" in expected:
        expected.add("code")
    odd = {}
    for run in (range(most), range(rows - 1, rows - 1 - most, -1)):
        for row in run:
            label = _label(row, column, words[j])
            if label_form(label) in expected:
                break
            odd[row] = label
    if len(set(odd.values())) < len(odd):  # A label that comes again is the name of a group.
        return {}
    return dict(sorted(odd.items()))


def _label(row: int, numbers: Floats, words: Words) -> str:
    """Return a row's word, or "0" for any number."""
    at = words.places.searchsorted(row)
    if at < len(words.places) and words.places[at] == row:
        return str(words.cells[at])
    return "" if np.isnan(numbers[row]) else "0"


def undated_rows(values: Floats, words: Mapping[int, Words]) -> dict[int, str]:
    """Return the rows at the ends that have an odd label, and no date where all others have one."""
    dates = [own for j, own in words.items() if own.are_dates and j < LABEL_COLUMNS]
    odd = oddly_labelled_ends(values, words) if dates else {}
    if not odd:
        return {}
    others = len(values) - len(odd)
    complete = [own for own in dates if len(np.setdiff1d(own.places, list(odd))) == others]
    return {
        row: label for row, label in odd.items() if any(not _has_date(own, row) for own in complete)
    }


def _has_date(words: Words, row: int) -> bool:
    return any(map(is_date, words.cells[words.places == row]))
