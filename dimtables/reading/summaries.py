"""Statistics that a spreadsheet's owner has put among the rows of data, or beside them."""

import re
from collections.abc import Sequence

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.errors import caution, listed
from dimtables.reading.cells import Words

SUMMARY = re.compile(
    r"(\w+ )?((sub-?)?totals?|sum(me)?|means?|averages?|avg|median|s\.?d\.?|std?\.? ?dev\w*\.?|std"
    r"|min|max|gesamt|mittelwert|count|variance)( \w+)?:?|[MN]",
    re.I,
)
# Those that are hardly a person's name or a group's.
_SURE = re.compile(r"(\w+ )?((sub-?)?total|mean|s\.?d\.?|std?\.? ?dev\w*\.?)( \w+)?:?", re.I)
_LABELS, _COMPARED = 3, 40
SIDE_TABLE = "a small table beside the data"


def summary_rows(values: Floats, words: dict[int, Words], notes: list[str]) -> Integers:
    """Return the rows that are labelled as statistics, and hold those of the rows before them."""
    labels: dict[int, str] = {}
    for j in (j for j in words if j < _LABELS):
        known = set(filter(SUMMARY.fullmatch, set(map(str, words[j].cells))))
        found = np.flatnonzero(np.isin(words[j].cells, list(known))) if known else ()
        if len(found) <= len(values) / 3:
            labels |= {int(words[j].places[at]): words[j].cells[at] for at in found}
    rows = np.array(sorted(labels), dtype=np.int64)
    if not rows.size:
        return rows
    numbers = values[:, [j for j in range(values.shape[1]) if j not in words][-_COMPARED:]]
    proven, start = list[int](), 0
    for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1):
        if any(_sums_up(numbers[row], numbers[start : run[0]]) for row in run):
            proven += run.tolist()
        start = run[-1] + 1
    if proven:
        names = listed(dict.fromkeys(labels[row] for row in proven))
        notes.append(f"Skipped {len(proven)} rows of statistics among the data ({names}).")
    doubted = [labels[row] for row in labels.keys() - set(proven) if _SURE.fullmatch(labels[row])]
    if 0 < len(doubted) <= len(values) / 10:
        note = (
            f"Rows labelled {listed(sorted(set(doubted)))} were used as data. If they hold "
            "statistics of other rows, delete them."
        )
        notes.append(caution(note))
    return np.array(proven, dtype=np.int64)


def _sums_up(row: Floats, block: Floats) -> bool:
    """Whether a row holds the block's means or sums, to the digits that it shows."""
    counts = (block == block).sum(axis=0)
    if (used := (row == row) & (counts >= 3)).sum() < 2:
        return False
    row, sums = row[used], np.nansum(block, axis=0)[used]
    slack = 0.051 if (row % 1).any() and np.allclose(row, row.round(1)) else 0.0051
    statistics = sums, sums / counts[used]
    return any(np.mean(np.abs(row - each) <= slack) >= 0.8 for each in statistics)


def without_rows(words: dict[int, Words], rows: Integers) -> dict[int, Words]:
    """Return the words of a table from which these rows are deleted."""
    left = {}
    for j, each in words.items():
        if (kept := ~np.isin(each.places, rows)).any():
            places = each.places[kept]
            first = each.first_row + int(places[0] - each.places[0])
            left[j] = Words(
                places - rows.searchsorted(places), each.cells[kept], first, each.are_dates
            )
    return left


def side_table(labels: Sequence[str], values: Floats, words: dict[int, Words]) -> list[int]:
    """Return the last columns, if they end near the top and a gap or a name sets them apart."""
    below, short = len(values) // 4 + 1, list[int]()
    for j in range(len(labels) - 1, 1, -1) if len(values) >= 20 else ():
        worded = j in words and words[j].places[-1] >= below
        if worded or values[-1, j] == values[-1, j] or not np.isnan(values[below:, j]).all():
            break
        short.append(j)
    apart = [j for j in short if not labels[j] or SUMMARY.fullmatch(labels[j])]
    return [j for j in short if apart and j >= apart[-1] and not np.isnan(values[:, j]).all()]
