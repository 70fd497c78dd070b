"""Columns of any origin become a table: chosen, checked, and each omission given its reason."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.reading import conventions, misfits, odd_columns, odd_rows, summaries, suspects
from dimtables.reading.cells import Words, any_number
from dimtables.reading.choosing import resolve, unwanted_columns
from dimtables.reading.levels import recode
from dimtables.reading.scales import is_standard
from dimtables.reading.square import as_matrix
from dimtables.reading.table import Selection, Table

MOST_CELLS = 500_000_000
# The most variables whose p × p matrix is formed, or observations whose n × n matrix is.
MOST_SIDE = 20_000
_CENSORED = re.compile(r"[<≤] ?([\d.,]+|[LM]?[OD][DQL])|b\.?d\.?l\.?", re.I)
_FLAGGED = re.compile(r"[-−]?\d[\d.,]* ?[(\[]?[^\W\d]{1,3}[)\]]?")


@dataclass
class Columns:
    """Every column as it was found. ``words`` has an entry for those that held words."""

    labels: Sequence[str]
    values: Floats
    words: dict[int, Words] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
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
    """Apply the user's choices, and leave out what is no measurement."""
    names, notes = distinct_names(columns.labels), [*columns.notes]
    for find in () if columns.is_matrix else (summaries.summary_rows, odd_rows.undated_rows):
        if (rows := find(columns.values, columns.words, notes)).size:
            words = summaries.without_rows(columns.words, rows)
            columns = Columns(columns.labels, np.delete(columns.values, rows, axis=0), words)
    wanted = resolve("columns", selection.columns, names) if selection.columns else None
    unwanted = unwanted_columns(selection, names)
    asked = [
        j for j in (range(len(names)) if wanted is None else sorted(wanted)) if j not in unwanted
    ]
    worded = {j: columns.words[j] for j in columns.words.keys() & asked}
    rated, said = recode(columns.values, worded, names, selection.levels)
    words = {j: each for j, each in columns.words.items() if j not in rated}
    values = without_codes(columns.values, selection.na)
    reasons, strays = ({}, set()) if columns.is_matrix else _reasons(columns.labels, values, words)

    numeric = [j for j in range(len(names)) if j not in reasons and j not in strays]
    if not strays & {*asked} and (len(values) <= len(numeric) + 4 or selection.kind != "auto"):
        labels = [names[j] for j in numeric]
        if found := as_matrix(_taken(values, numeric), labels, selection, sure=columns.is_matrix):
            kept = sorted(set(asked) & set(numeric))
            places = np.searchsorted(numeric, kept)
            matrix = found[0][np.ix_(places, places)]
            return Table(matrix, tuple(names[j] for j in kept), True, (), (*notes, *found[1]))

    for j in asked:
        if wanted and wanted[j] and j in reasons:
            if j in words:
                raise InputError(f"columns names {names[j]!r}, which holds {reasons[j]}.")
            del reasons[j]
        if j in strays:
            raise _stray_word(names[j], words[j], [words[k].first_row for k in strays])
    kept = [j for j in asked if j not in reasons]
    # A column with neither a name nor a value is only a spreadsheet's spare separator.
    excluded = tuple(
        (names[j], reasons[j])
        for j in asked
        if j in reasons and (columns.labels[j] or reasons[j] != "empty")
    )
    if suspects.ends_in_totals(_taken(values, kept[:4])):
        values = values[:-1]
        notes.append("Skipped the last row, which is the sum of the others.")
    others = sorted(set(range(len(names))) - set(kept))
    aside = {names[j]: _as_found(values[:, j], words.get(j)) for j in others}
    values, chosen = _taken(values, kept), tuple(names[j] for j in kept)
    if wanted is None:
        text = {names[j]: words[j] for j in sorted(worded.keys() - rated)}
        misfits.refuse_worded_items(text, len(kept))
        if not selection.design:
            misfits.refuse_long_format(values, chosen, {name: aside[name] for name, _ in excluded})
        labels = [columns.labels[j] for j in kept]
        notes += odd_columns.repeated_names(labels) or odd_columns.alternating(labels)
        notes += odd_columns.unlike_the_rest(values, chosen) + odd_columns.numbers_in_text(text)
        notes += odd_columns.totals(values, chosen) + odd_columns.packed(values, chosen)
    used = columns.values[: len(values)]
    doubted = odd_rows.unlike_labels(used, words) or odd_rows.unlike_numbers(values)
    notes += doubted or odd_rows.unlabelled_end(used, words)
    codes = suspects.missing_codes(values, chosen) or conventions.codes_at_the_ends(values, chosen)
    notes += [*said, *codes, *conventions.blanks_for_zeros(values)]
    return Table(values, chosen, False, excluded, tuple(notes), _aside=aside)


def _stray_word(name: str, words: Words, first_rows: list[int]) -> InputError:
    if first_rows.count(words.first_row) > 2 and not is_standard(words.cells[0]):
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
    """A column's numbers and words together, with NaN for its gaps."""
    if words is None:
        return numbers
    cells = np.full(len(numbers) + 1, np.nan, dtype=object)  # A row of totals may have been cut.
    known = np.flatnonzero(numbers == numbers)
    cells[known], cells[words.places] = numbers[known], words.cells
    return cells[:-1]


def without_codes(values: Floats, codes: Sequence[str]) -> Floats:
    """Return the values with NaN for the numbers that the user declares missing."""
    numeric = [value for code in codes if (value := any_number(code)) is not None]
    return np.where(np.isin(values, numeric), np.nan, values) if numeric else values


def _taken(values: Floats, places: list[int]) -> Floats:
    if places and places[-1] - places[0] == len(places) - 1:
        return values[:, places[0] : places[-1] + 1]
    return values[:, places]


def _reasons(
    labels: Sequence[str], values: Floats, words: dict[int, Words]
) -> tuple[dict[int, str], set[int]]:
    """Return why columns are no measurements, and those that are but have a stray word."""
    reasons: dict[int, str] = {}
    strays, added, first = set(), suspects.bookkeeping(labels), values[:8]
    blank: Any = np.isnan(first).all(axis=0).tolist()
    later, earlier = first[1:], first[:-1]
    ordered: Any = ((later > earlier).all(axis=0) | (later < earlier).all(axis=0)).tolist()
    small = np.isin(first, range(11))
    rated = small.any(axis=0) & ~(np.modf(first)[0] != 0).any(axis=0, where=first == first)
    ratings = 2 * rated.sum() > len(labels) - len(words) > 4
    dates, places = suspects.calendar(labels, values), suspects.annotation(labels)
    beside = set(summaries.side_table(labels, values, words))
    telling = suspects.have_telling_names(labels)
    for j, label in enumerate(labels):
        column = values[:, j]
        if j in beside:
            reasons[j] = summaries.SIDE_TABLE
        elif j in dates:
            reasons[j] = "dates or times"
        elif j in places and j not in words:
            reasons[j] = suspects.ANNOTATION
        elif label in added:
            reasons[j] = suspects.BOOKKEEPING
        elif j in words:
            numeric = np.count_nonzero(column == column) >= len(words[j].cells)
            if numeric and not suspects.is_named_as_identifier(label):
                strays.add(j)
                continue
            row_names = not j and label and suspects.ROW_NAMES.fullmatch(label)
            kind = "dates or times" if words[j].are_dates else "text"
            reasons[j] = "row names" if row_names else kind
        elif blank[j] and np.isnan(column).all():
            reasons[j] = "empty"
        elif (j < 2 or ordered[j] or telling[j]) and (
            reason := suspects.by_role(label, column, ratings)
            or suspects.identifier(label, column, j, ordered[j], bool(labels[-1]))
        ):
            reasons[j] = reason
    return reasons, strays
