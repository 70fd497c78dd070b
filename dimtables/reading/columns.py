"""Columns of any origin become a table: chosen, recoded, and each omission given its reason."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimtables.arguments import Floats
from dimtables.errors import InputError, listed
from dimtables.findings import Finding, info
from dimtables.reading import summaries
from dimtables.reading.cells import Words, any_number
from dimtables.reading.choosing import resolve, unwanted_columns
from dimtables.reading.column_roles import EMPTY, reasons_to_leave_out
from dimtables.reading.levels import describe, recode
from dimtables.reading.row_labels import undated_rows
from dimtables.reading.scales import is_standard
from dimtables.reading.square import MOST_SPARE_LINES, as_matrix
from dimtables.reading.table import LabelledCells, Selection, Table, with_findings

# The most cells that are loaded, which take 4 GB.
MOST_CELLS = 500_000_000
# The most variables whose p × p matrix is formed, or observations whose n × n matrix is.
MOST_SIDE = 20_000
# A row is another header if so many columns have their first word in it.
_FEWEST_HEADER_WORDS = 3
# A value below a limit of detection, and a number with a flag or a unit after it.
_CENSORED = re.compile(r"[<≤] ?([\d.,]+|[LM]?[OD][DQL])|b\.?d\.?l\.?", re.I)
_FLAGGED = re.compile(r"[-−]?\d[\d.,]* ?[(\[]?[^\W\d]{1,3}[)\]]?")


@dataclass
class Columns:
    """Every column as it was found. ``words`` has an entry for those that held words."""

    labels: Sequence[str]
    values: Floats
    words: dict[int, Words] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    # Whether the layout has shown it to be a matrix, whatever its numbers look like.
    is_matrix: bool = False


def check_side(rows: int, columns: int) -> None:
    """Refuse data that are too large in both directions, even if they are sparse."""
    if min(rows, columns) > MOST_SIDE:
        raise InputError(
            f"The smaller of n and p is limited to {MOST_SIDE:,}, but the data are "
            f"{rows:,} × {columns:,}. Keep fewer variables, such as those that vary most."
        )


def check_cells(rows: int, columns: int) -> None:
    """Refuse a table beyond the limits before it is loaded."""
    check_side(rows, columns)
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"The table has {rows:,} × {columns:,} cells, above the limit of {MOST_CELLS:,}. "
            "Pass its correlation matrix and n instead."
        )


def distinct_names(labels: Iterable[str]) -> tuple[str, ...]:
    """Give each column a name of its own."""
    seen: Counter[str] = Counter()
    names = []
    for place, label in enumerate(labels):
        base = name = label or f"V{place + 1}"
        while seen[name]:
            seen[base] += 1
            name = f"{base} ({seen[base]})"
        seen[name] += 1
        names.append(name)
    return tuple(names)


def table_from(columns: Columns, selection: Selection) -> Table:
    """Apply the user's choices, and leave out what is no measurement. The table is not checked."""
    names = distinct_names(columns.labels)
    rows_read = len(columns.values)
    unconfirmed: list[str] = []
    if not columns.is_matrix:
        columns, unconfirmed = _skip_statistics(columns)
        columns = _skip_undated_rows(columns)
    roles = _assign_roles(columns, names, selection)
    table = _matrix_table(columns, names, roles, selection) or _data_table(columns, names, roles)
    places = {name: j for j, name in enumerate(names)}
    cells = LabelledCells(
        values=table.values,
        names=table.names,
        labels=[columns.labels[places[name]] for name in table.names],
        all_values=columns.values[: len(table.values)],
        words=roles.words,
        text_columns={names[j]: roles.words[j] for j in roles.asked if j in roles.words},
        unconfirmed_statistics=unconfirmed,
        rows_read=rows_read,
        columns_are_named=bool(selection.columns),
        design_is_named=bool(selection.design),
    )
    return replace(table, _cells=cells)


def _skip_statistics(columns: Columns) -> tuple[Columns, list[str]]:
    """Drop the rows of statistics, and return the labels of those that only seemed to be such."""
    labels = summaries.labelled_as_statistics(columns.values, columns.words)
    rows = summaries.confirmed_statistics(columns.values, columns.words, list(labels))
    skipped = [labels.pop(row) for row in rows]
    if skipped:
        shown = listed(dict.fromkeys(skipped))
        text = f"Skipped {len(rows)} rows of statistics among the data ({shown})."
        columns = _without_rows(columns, rows, info("skipped_statistics", text))
    return columns, list(labels.values())


def _skip_undated_rows(columns: Columns) -> Columns:
    labels = undated_rows(columns.values, columns.words)
    if not labels:
        return columns
    text = f"Skipped the rows {listed(labels.values())}, which have no date, unlike all the others."
    return _without_rows(columns, list(labels), info("skipped_undated_rows", text))


def _without_rows(columns: Columns, rows: list[int], finding: Finding) -> Columns:
    """Return the columns without these rows, which are in order, and with a finding on that."""
    words = {}
    for j, own in columns.words.items():
        kept = ~np.isin(own.places, rows)
        if kept.any():
            places = own.places[kept]
            first_row = own.first_row + int(places[0] - own.places[0])
            moved = places - np.searchsorted(rows, places)
            words[j] = Words(moved, own.cells[kept], first_row, own.are_dates)
    values = np.delete(columns.values, rows, axis=0)
    return Columns(columns.labels, values, words, [*columns.findings, finding])


@dataclass(frozen=True)
class _Roles:
    """What each column is, by its place, once rating labels and missing codes are converted."""

    values: Floats
    # The words that are no ratings, and the findings on those that are.
    words: Mapping[int, Words]
    recodings: list[Finding]
    # The columns that the user's choices leave, and those among them that were named one by one.
    asked: list[int]
    named: set[int]
    # Why columns are no measurements, and the columns of numbers that have a stray word.
    reasons: Mapping[int, str]
    strays: set[int]


def _assign_roles(columns: Columns, names: Sequence[str], selection: Selection) -> _Roles:
    if selection.columns:
        wanted = resolve("columns", selection.columns, names)
    else:
        wanted = dict.fromkeys(range(len(names)), False)
    asked = sorted(wanted.keys() - unwanted_columns(selection, names))
    named = {j for j in asked if wanted[j]}
    worded = {j: columns.words[j] for j in columns.words.keys() & asked}
    rated, faults = recode(columns.values, worded, names, selection.levels)
    if faults:
        raise InputError(faults[min(faults)])
    recodings = describe(rated, names)
    words = {j: own for j, own in columns.words.items() if j not in rated}
    values = without_codes(columns.values, selection.na)
    if columns.is_matrix:
        return _Roles(values, words, recodings, asked, named, reasons={}, strays=set())
    reasons, strays = reasons_to_leave_out(columns.labels, values, words)
    return _Roles(values, words, recodings, asked, named, reasons, strays)


def _matrix_table(
    columns: Columns, names: Sequence[str], roles: _Roles, selection: Selection
) -> Table | None:
    """Return the table of the matrix that the numeric columns make, or None for raw data."""
    if not roles.strays.isdisjoint(roles.asked):
        return None
    numeric = [j for j in range(len(names)) if j not in roles.reasons and j not in roles.strays]
    if selection.kind == "auto" and len(roles.values) > len(numeric) + MOST_SPARE_LINES:
        return None
    values = _taken(roles.values, numeric)
    found = as_matrix(values, [names[j] for j in numeric], selection, sure=columns.is_matrix)
    if found is None:
        return None
    matrix, findings = found
    kept = sorted(set(roles.asked) & set(numeric))
    places = np.searchsorted(numeric, kept)
    table = Table(matrix[np.ix_(places, places)], tuple(names[j] for j in kept), is_matrix=True)
    return with_findings(table, [*columns.findings, *findings])


def _data_table(columns: Columns, names: Sequence[str], roles: _Roles) -> Table:
    """Return the table of raw data, with every other column set aside."""
    _refuse_words(names, roles)
    reasons = {j: reason for j, reason in roles.reasons.items() if j not in roles.named}
    kept = [j for j in roles.asked if j not in reasons]
    # A column with neither a name nor a value is only a spreadsheet's spare separator.
    excluded = tuple(
        (names[j], reasons[j])
        for j in roles.asked
        if j in reasons and (columns.labels[j] or reasons[j] != EMPTY)
    )
    values = roles.values
    findings = list(columns.findings)
    if summaries.ends_in_totals(_taken(values, kept[: summaries.TOTALLED_COLUMNS])):
        values = values[:-1]
        text = "Skipped the last row, which is the sum of the others."
        findings.append(info("skipped_total_row", text))
    others = sorted(set(range(len(names))) - set(kept))
    aside = {names[j]: _as_found(values[:, j], roles.words.get(j)) for j in others}
    chosen = tuple(names[j] for j in kept)
    table = Table(_taken(values, kept), chosen, excluded=excluded, _aside=aside)
    return with_findings(table, findings + roles.recodings)


def _refuse_words(names: Sequence[str], roles: _Roles) -> None:
    """Raise an error for the first column that is to be used, but has words that are no numbers."""
    for j in roles.asked:
        if j in roles.strays:
            first_rows = [roles.words[k].first_row for k in roles.strays]
            raise _stray_word(names[j], roles.words[j], first_rows)
        if j in roles.named and j in roles.words and j in roles.reasons:
            raise InputError(f"columns names {names[j]!r}, which holds {roles.reasons[j]}.")


def _stray_word(name: str, words: Words, first_rows: list[int]) -> InputError:
    """Return the error for a word among numbers, with the remedy that suits the word."""
    is_row_of_words = first_rows.count(words.first_row) >= _FEWEST_HEADER_WORDS
    if is_row_of_words and not is_standard(words.cells[0]):
        return InputError(
            f"The column {name!r} holds numbers, but row {words.first_row} has "
            f"{words.cells[0][:80]!r}, and other words. If that row is another header, make the "
            "table one block, or pass over the lines above it (--skip). If it belongs to a block "
            "below the data, delete that whole block. If the words mean no answer, declare them "
            "with na (--na)."
        )
    word = words.cells[0]
    remedy = "declare it missing with na (--na)"
    if is_standard(word):  # As missing, the ends of a scale would be lost.
        remedy = "give the whole scale with levels (--levels 'never,2,3,4,always')"
    elif _CENSORED.fullmatch(word[:80]):  # As missing, the smallest values would be lost.
        remedy = "such as by giving a value below a limit of detection as half of that limit"
    elif _FLAGGED.fullmatch(word[:80]):  # As missing, a valid value would be lost.
        remedy = "such as by taking the flag or the unit off each number"
    return InputError(
        f"The column {name!r} holds numbers, but row {words.first_row} has {word[:80]!r}. Correct "
        f"it, {remedy}, or leave the column out (--exclude). If that row is a title or a "
        "footnote, keep only one table in the file; --skip passes over lines at the top."
    )


def _as_found(numbers: Floats, words: Words | None) -> NDArray[Any]:
    """Return a column's numbers and words together, with NaN for its gaps."""
    if words is None:
        return numbers
    cells = np.full(len(numbers) + 1, np.nan, dtype=object)  # A row of totals may have been cut.
    known = np.flatnonzero(~np.isnan(numbers))
    cells[known] = numbers[known]
    cells[words.places] = words.cells
    return cells[:-1]


def without_codes(values: Floats, codes: Sequence[str]) -> Floats:
    """Return the values with NaN for the numbers that the user declares missing."""
    numeric = [value for code in codes if (value := any_number(code)) is not None]
    return np.where(np.isin(values, numeric), np.nan, values) if numeric else values


def _taken(values: Floats, places: list[int]) -> Floats:
    """Return these columns, which are in order, without a copy if they are neighbours."""
    if places and places[-1] - places[0] == len(places) - 1:
        return values[:, places[0] : places[-1] + 1]
    return values[:, places]
