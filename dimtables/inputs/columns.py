"""Columns of any origin become a table: chosen, checked, and each omission given its reason."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError, listed, warn
from dimtables.inputs.cells import Tally, any_number
from dimtables.inputs.choosing import resolve
from dimtables.inputs.square import as_matrix
from dimtables.inputs.table import Selection, Table

MOST_CELLS = 500_000_000

_ROW_NAMES = re.compile(r"|Unnamed: 0(\.\d)?|\.\.\.1|__index_level_\d+__|row[._ ]?names?", re.I)
# "ID" as a word of its own, also in camel case, but not the end of "valid" or "COVID".
_SURE_ID = re.compile(r"(?i:(.*[\W_])?(id|uid|pid|iid|fid))|.*[a-z](ID|Id)")
_LIKELY_ID = re.compile(
    r"(.*[\W_])?(subj(ect)?|participant|respondent|record|case|person|patient|sample|obs|row|index"
    r"|serial|no|nr|num|number|code|key|vp|#)([\W_]?(id|no|nr|num|number|code))?\.?|id[\W_].*",
    re.I,
)
_DATE_NAME = re.compile(r"(?<![a-z])(date|datum|dob|timestamp)|Date|^time$", re.I)
# Spreadsheet days, yyyymmdd, and Unix time.
_DATE_RANGES = ((10_000, 80_000), (19000101, 21001231), (3e8, 5e18))
_CODES = frozenset(sign * (10**digits - 1) for sign in (1, -1) for digits in range(1, 7)) - {9}


@dataclass
class Columns:
    """Every column as it was found. ``tallies`` has an entry for those that held words."""

    labels: Sequence[str]
    values: Floats
    tallies: dict[int, Tally] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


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
    reasons, strays = _reasons(columns, values)
    wanted = resolve("columns", selection.columns, names) if selection.columns else None
    unwanted = resolve("exclude", selection.exclude, names)
    asked = [
        j for j in (range(len(names)) if wanted is None else sorted(wanted)) if j not in unwanted
    ]

    numeric = [j for j in range(len(names)) if j not in reasons and j not in strays]
    if not strays.keys() & asked and (len(values) <= len(numeric) + 4 or selection.kind != "auto"):
        found = as_matrix(_taken(values, numeric), [names[j] for j in numeric], selection.kind)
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
    return Table(values, chosen, False, excluded, (*notes, *_suspect_codes(values, chosen)), origin)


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
    strays = {}
    start = values[:8]
    blank: Any = np.isnan(start).all(axis=0).tolist()
    rising: Any = (np.diff(start, axis=0) > 0).all(axis=0).tolist()
    for j, label in enumerate(columns.labels):
        column = values[:, j]
        if tally := columns.tallies.get(j):
            is_id = _SURE_ID.fullmatch(label) or _LIKELY_ID.fullmatch(label)
            if tally.first and not is_id and np.count_nonzero(column == column) >= tally.words:
                strays[j] = tally.first
            elif not j and label and _ROW_NAMES.fullmatch(label):
                reasons[j] = "row names"
            else:
                reasons[j] = "dates or times" if 2 * tally.dates > tally.words else "text"
        elif blank[j] and np.isnan(column).all():
            reasons[j] = "empty"
        elif reason := _identifier(label, column, j, rising[j], any(columns.labels[-1:])):
            reasons[j] = reason
    return reasons, strays


def _identifier(label: str, column: Floats, place: int, rising: bool, named: bool) -> str:
    if _DATE_NAME.search(label):
        low, high = np.nanmin(column), np.nanmax(column)
        if any(first <= low and high <= last for first, last in _DATE_RANGES):
            return "dates or times"
    unnamed = named and place < 2 and _ROW_NAMES.fullmatch(label)
    sure, likely = _SURE_ID.fullmatch(label), _LIKELY_ID.fullmatch(label)
    if not (unnamed or sure or likely or rising):
        return ""
    known = column[column == column]
    if (known != np.round(known)).any():
        return ""
    steps = np.diff(known)
    counts_up = len(known) >= 8 and (steps == 1).all()
    first_and_rising = not place and len(known) >= 20 and (steps > 0).all()
    distinct = (unnamed or likely) and ((steps > 0).all() or len(np.unique(known)) == len(known))
    if unnamed and distinct:
        return "row names"
    return "an identifier" if sure or counts_up or first_and_rising or distinct else ""


def _suspect_codes(values: Floats, names: Sequence[str]) -> list[str]:
    """Note values such as −99 that lie far outside the rest of their column."""
    found: dict[float, list[str]] = {}
    for extremes in (np.fmin.reduce(values), np.fmax.reduce(values)) if values.size else ():
        for j in np.flatnonzero(np.isin(extremes, list(_CODES))).tolist():
            column, code = values[:, j], float(extremes[j])
            rest = column[(column != code) & (column == column)]
            if len(rest) > 2 and np.abs(rest - code).min() > np.ptp(rest) > 0:
                found.setdefault(code, []).append(names[j])
    notes = [
        f"The value {code:g} in {listed(where)} was used as a number. If it stands for missing, "
        f"pass na={code:g} (--na={code:g})."
        for code, where in found.items()
    ]
    for note in notes:
        warn(note)
    return notes
