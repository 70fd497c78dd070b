"""Every decimal number of a printout is either in the matrix or named in a note.

The numbers are counted afresh from the cells, so this check does not share the parser's mistakes.
"""

import re
from collections import Counter

import numpy as np

from dimtables.errors import caution
from dimtables.reading.cells import Row, row_numbers
from dimtables.reading.columns import Columns
from dimtables.reading.printed.lines import STATISTIC, Line

_DECIMAL = re.compile(r"(?<![\w.,·])\d*(?:[.,·]\d+)+(?:[eED][-+]?\d+)?")
_MOST_CELLS = 250_000


def unused_numbers(found: Columns, lines: list[Line], rows: list[Row]) -> list[str]:
    """Return notes on the numbers of ``rows`` that the matrix does not hold."""
    if found.values.size > _MOST_CELLS:
        return []
    left = Counter(np.abs(found.values[np.isfinite(found.values)]).tolist())
    names = set(found.labels) - {""}
    named = {x.row.number for x in lines if x.label in names or names & {*x.row.cells[:2]}}
    footnotes = {x.row.number for x in lines if x.is_remark and not _could_be_a_row(x, found)}
    decimals = {row.number: _decimals(row) for row in rows if row.number not in footnotes}
    whole, beside = set[int](), list[float]()
    # The matrix's own rows take their numbers first, as a p-value may equal a correlation.
    for number in sorted(decimals, key=lambda x: (x not in named, -_share(decimals[x], left))):
        own = Counter(decimals[number])
        unused = Counter({x: times - left[x] for x, times in own.items() if times > left[x]})
        left.subtract(own - unused)
        if unused.total() > 0.6 * own.total() and number not in named:
            whole.add(number)
        elif number in named or not whole:
            beside += unused
    parts = [f"further numbers in its rows, such as {max(beside):g}"] if beside else []
    if other := [row for row in rows if row.number in whole]:
        parts.append(f"{row_numbers(other)} ({' '.join(other[0].cells).strip()[:40]!r})")
    notes = [f"Not used, as no part of the matrix: {'; '.join(parts)}."] * bool(parts)
    return notes + _lost_variable(found, lines, whole)


def _decimals(row: Row) -> list[float]:
    """Of several marks in one number, all but the last group its thousands."""
    found = (each for cell in row.cells for each in _DECIMAL.findall(cell))
    bare = (re.sub(r"[.,·](?=.*[.,·])", "", each) for each in found)
    values = (float(re.sub("[,·]", ".", each).replace("D", "e")) for each in bare)
    return [value for value in values if value != 1]


def _share(values: list[float], among: Counter[float]) -> float:
    return sum(value in among for value in values) / (len(values) + 1)


def _could_be_a_row(line: Line, found: Columns) -> bool:
    return sum(0 < abs(value) < 1 for value in line.values) >= max(3, len(found.labels) - 1)


def _lost_variable(found: Columns, lines: list[Line], unused: set[int]) -> list[str]:
    """Doubt a matrix beside which a row with a name of its own is full of correlations."""
    times = Counter(line.label for line in lines)
    first = next((line for line in lines if line.has_fractions and not line.is_remark), None)
    lost = [
        line
        for line in lines
        if line.row.number in unused and line.label and times[line.label] == 1
        if _could_be_a_row(line, found)
        # Reliabilities stand below a matrix; above it, "P" or "Cr" is more likely a variable.
        if not _is_statistic(line.label) or (line is first and len(line.label) <= 2)
    ]
    if not 0 < len(lost) < len(found.labels) - 1:  # One for each variable holds its p-values.
        return []
    note = (
        f"Row {lost[0].row.number} ({lost[0].label[:40]!r}) was not used, though it could hold "
        "correlations. If it is a variable, give it a longer name and a column; if not, delete it."
    )
    return [caution(note)]


def _is_statistic(label: str) -> bool:
    return any(STATISTIC.fullmatch(word.strip("(),:")) for word in (label, *label.split()))
