"""Columns of any origin become a table: chosen, checked, and each omission given its reason."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.reading import suspects
from dimtables.reading.cells import Tally, any_number
from dimtables.reading.choosing import resolve
from dimtables.reading.square import as_matrix
from dimtables.reading.table import Selection, Table

MOST_CELLS = 500_000_000


@dataclass
class Columns:
    """Every column as it was found. ``tallies`` has an entry for those that held words."""

    labels: Sequence[str]
    values: Floats
    tallies: dict[int, Tally] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    # Whether the layout has shown it to be a matrix, whatever its numbers look like.
    is_matrix: bool = False


def check_cells(rows: int, columns: int) -> None:
    """Refuse a table beyond the limit before it is loaded."""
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


def table_from(columns: Columns, selection: Selection, origin: str = "") -> Table:
    """Apply the user's choices, and leave out what is no measurement."""
    names, notes = distinct_names(columns.labels), columns.notes
    values = without_codes(columns.values, selection.na)
    reasons, strays = ({}, {}) if columns.is_matrix else _reasons(columns, values)
    wanted = resolve("columns", selection.columns, names) if selection.columns else None
    unwanted = resolve("exclude", selection.exclude, names)
    asked = [
        j for j in (range(len(names)) if wanted is None else sorted(wanted)) if j not in unwanted
    ]

    numeric = [j for j in range(len(names)) if j not in reasons and j not in strays]
    if not strays.keys() & asked and (len(values) <= len(numeric) + 4 or selection.kind != "auto"):
        labels = [names[j] for j in numeric]
        found = as_matrix(_taken(values, numeric), labels, selection.kind, sure=columns.is_matrix)
        if found:
            kept = sorted(set(asked) & set(numeric))
            places = np.searchsorted(numeric, kept)
            matrix = found[0][np.ix_(places, places)]
            return Table(
                matrix, tuple(names[j] for j in kept), True, (), (*notes, *found[1]), origin
            )

    for j in asked:
        if wanted and wanted[j] and j in reasons:
            if j in columns.tallies:
                raise InputError(f"columns names {names[j]!r}, which holds {reasons[j]}.")
            del reasons[j]
        if j in strays:
            row, word = strays[j]
            raise InputError(
                f"The column {names[j]!r} holds numbers, but row {row} has {word[:80]!r}. Correct "
                "it, declare it missing with na (--na), or leave the column out (--exclude)."
            )
    kept = [j for j in asked if j not in reasons]
    # A column with neither a name nor a value is only a spreadsheet's spare separator.
    excluded = tuple(
        (names[j], reasons[j])
        for j in asked
        if j in reasons and (columns.labels[j] or reasons[j] != "empty")
    )
    values, chosen = _taken(values, kept), tuple(names[j] for j in kept)
    if suspects.ends_in_totals(values):
        values, notes = (
            values[:-1],
            [*notes, "Skipped the last row, which is the sum of the others."],
        )
    notes = [*notes, *suspects.missing_codes(values, chosen)]
    return Table(values, chosen, False, excluded, tuple(notes), origin)


def without_codes(values: Floats, codes: Sequence[str]) -> Floats:
    """Return the values with NaN for the numbers that the user declares missing."""
    numeric = [value for code in codes if (value := any_number(code)) is not None]
    return np.where(np.isin(values, numeric), np.nan, values) if numeric else values


def _taken(values: Floats, places: list[int]) -> Floats:
    if places and places[-1] - places[0] == len(places) - 1:
        return values[:, places[0] : places[-1] + 1]
    return values[:, places]


def _reasons(columns: Columns, values: Floats) -> tuple[dict[int, str], dict[int, tuple[int, str]]]:
    """Return why columns are no measurements, and the first stray word of those that are."""
    reasons: dict[int, str] = {}
    strays, added = {}, suspects.bookkeeping(columns.labels)
    blank: Any = np.isnan(values[:8]).all(axis=0).tolist()
    later, earlier = values[:8][1:], values[:8][:-1]
    ordered: Any = ((later > earlier).all(axis=0) | (later < earlier).all(axis=0)).tolist()
    for j, label in enumerate(columns.labels):
        column, tally = values[:, j], columns.tallies.get(j)
        if label in added:
            reasons[j] = "the export's bookkeeping"
        elif tally:
            numeric = np.count_nonzero(column == column) >= tally.words
            if tally.first and numeric and not suspects.is_named_as_identifier(label):
                strays[j] = tally.first
            elif not j and label and suspects.ROW_NAMES.fullmatch(label):
                reasons[j] = "row names"
            else:
                reasons[j] = "dates or times" if 2 * tally.dates > tally.words else "text"
        elif blank[j] and np.isnan(column).all():
            reasons[j] = "empty"
        elif reason := suspects.identifier(label, column, j, ordered[j], bool(columns.labels[-1])):
            reasons[j] = reason
    return reasons, strays
