"""Every decimal number of a printout is either in the matrix or named in a note.

The numbers are counted afresh from the cells, so this check does not share the parser's mistakes.
"""

import re
from collections import Counter

import numpy as np

from dimtables.errors import quoted
from dimtables.findings import Finding, caution, info
from dimtables.reading.cells import Row, row_numbers
from dimtables.reading.columns import Columns
from dimtables.reading.printed.lines import STATISTIC, Line

_DECIMAL = re.compile(r"(?<![\w.,·])\d*(?:[.,·]\d+)+(?:[eED][-+]?\d+)?")
# A larger matrix is not accounted for, as that would be slow.
_MOST_CELLS = 250_000
# A row is reported as a whole if more than this share of its numbers were not used.
_UNUSED_SHARE = 0.6
# A row of the matrix has at least so many correlations.
_FEWEST_ENTRIES = 3
# A label up to this length may be a chemical element as well as a statistic.
_SYMBOL_LENGTH = 2


def unused_numbers(found: Columns, lines: list[Line], rows: list[Row]) -> list[Finding]:
    """Return findings on the numbers of ``rows`` that the matrix does not hold."""
    if found.values.size > _MOST_CELLS:
        return []
    unused_rows, further = _left_over(found, lines, rows)
    parts = []
    if further:
        parts.append(f"further numbers in its rows, such as {max(further):g}")
    if others := [row for row in rows if row.number in unused_rows]:
        parts.append(f"{row_numbers(others)} ({quoted(' '.join(others[0].cells).strip())})")
    findings = []
    if parts:
        text = f"Not used, as no part of the matrix: {'; '.join(parts)}."
        findings.append(info("unused_numbers", text))
    return findings + _lost_variable(found, lines, unused_rows)


def _left_over(found: Columns, lines: list[Line], rows: list[Row]) -> tuple[set[int], list[float]]:
    """Return the rows that the matrix does not use, and the further numbers in those it does."""
    unclaimed = Counter(np.abs(found.values[np.isfinite(found.values)]).tolist())
    names = set(found.labels) - {""}
    named = {line.row.number for line in lines if names & {line.label, *line.row.cells[:2]}}
    remarks = (line for line in lines if line.is_remark)
    footnotes = {line.row.number for line in remarks if not _could_be_a_row(line, found)}
    decimals = {row.number: _decimals(row) for row in rows if row.number not in footnotes}
    # The matrix's own rows take their numbers first, as a p-value may equal a correlation.
    order = sorted(decimals, key=lambda at: (at not in named, -_share(decimals[at], unclaimed)))
    unused_rows: set[int] = set()
    further: list[float] = []
    for at in order:
        own = Counter(decimals[at])
        claimed = own & unclaimed
        unused = own - claimed
        unclaimed.subtract(claimed)
        if at not in named and unused.total() > _UNUSED_SHARE * own.total():
            unused_rows.add(at)
        elif at in named or not unused_rows:
            further.extend(unused)
    return unused_rows, further


def _decimals(row: Row) -> list[float]:
    """Return the sizes of a row's decimal numbers other than 1."""
    found = (each for cell in row.cells for each in _DECIMAL.findall(cell))
    # Of several marks in one number, all but the last group its thousands.
    bare = (re.sub(r"[.,·](?=.*[.,·])", "", each) for each in found)
    values = (float(re.sub("[,·]", ".", each).replace("D", "e")) for each in bare)
    return [value for value in values if value != 1]


def _share(values: list[float], among: Counter[float]) -> float:
    return sum(value in among for value in values) / (len(values) + 1)


def _could_be_a_row(line: Line, found: Columns) -> bool:
    correlations = sum(0 < abs(value) < 1 for value in line.values)
    return correlations >= max(_FEWEST_ENTRIES, len(found.labels) - 1)


def _lost_variable(found: Columns, lines: list[Line], unused: set[int]) -> list[Finding]:
    """Doubt a matrix beside which a row with a name of its own is full of correlations."""
    times = Counter(line.label for line in lines)
    first = next((line for line in lines if line.has_fractions and not line.is_remark), None)
    lost = []
    for line in lines:
        has_own_name = line.label and times[line.label] == 1
        if not (line.row.number in unused and has_own_name and _could_be_a_row(line, found)):
            continue
        # Reliabilities stand below a matrix; above it, "P" or "Cr" is more likely a variable.
        is_symbol = line is first and len(line.label) <= _SYMBOL_LENGTH
        if is_symbol or not _is_statistic(line.label):
            lost.append(line)
    if not 0 < len(lost) < len(found.labels) - 1:  # One for each variable holds its p-values.
        return []
    text = (
        f"Row {lost[0].row.number} ({quoted(lost[0].label)}) was not used, though it could hold "
        "correlations. If it is a variable, give it a longer name and a column; if not, delete it."
    )
    return [caution("unused_matrix_row", text, warns=True)]


def _is_statistic(label: str) -> bool:
    return any(STATISTIC.fullmatch(word.strip("(),:")) for word in (label, *label.split()))
