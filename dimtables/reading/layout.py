"""Where the header and the data are among rows of cells, and what surrounds them."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from dimtables.errors import InputError
from dimtables.reading.cells import DASHES, Row, any_number, is_missing, row_numbers
from dimtables.reading.summaries import SUMMARY

# Titles and header rows are looked for this far down, and column types judged from as many rows.
_TOP = 60
_MOST_PROBED = 300
# The layout rests on so many rows at each end, whatever lies between.
HEAD_ROWS, TAIL_ROWS = 5 * _TOP, 2 * _TOP
# Rows of numbers under the header that describe the columns.
_ABOUT_COLUMNS = re.compile(
    r"(points?|marks?) (possible|available)|max(\.|imum)? (points|marks|score)|out of|(answer )?key"
    r"|correct( answers?)?|(\w+ )?(detection|reporting) limits?|limit of \w+|lo[dqr]|units?|method"
    r"|date(time)?|index|label|class|group",
    re.I,
)
_DIGITS = re.compile(r"\d+")
_SETTLE = (
    "Pass header=True or header=False (--header or --no-header); or, if the table starts further "
    "down, the number of lines above its names (--skip)."
)


class LayoutError(InputError):
    """The rows do not make one table."""


class Layout(NamedTuple):
    """A label for each column, empty where there is none, and the rows of data."""

    labels: list[str]
    body: list[Row]


class Codes:
    """Knows a table's rows by the form of their labels, such as "S12", even with few values."""

    def __init__(self, full: Sequence[Row]) -> None:
        forms = Counter(_DIGITS.sub("0", row.cells[0]) for row in full)
        usual = (form for form, times in forms.items() if times > max(3, 0.8 * len(full)))
        self._form = next((form for form in usual if "0" in form and any_number(form) is None), "")

    def __bool__(self) -> bool:
        return bool(self._form)

    def __contains__(self, row: Row) -> bool:
        if not self or _DIGITS.sub("0", row.cells[0]) != self._form:
            return False
        return any(any_number(cell) is not None for cell in row.cells[1:_MOST_PROBED])


class _Probe:
    """Judges rows by their cells in the columns that mostly hold numbers."""

    def __init__(self, rows: Sequence[Row], codes: Collection[str]) -> None:
        self._missing = codes
        self.typical = rows[min(len(rows) // 3, _TOP // 2) :][:_TOP]
        self.width = Counter(len(row.cells) for row in self.typical).most_common(1)[0][0]
        self.places: list[int] = []
        self.leads = {cell for row in self.typical[3:] for cell in row.cells[:3]}
        # A word that several columns share is an answer, and stands for a number here.
        seen = {each for row in self.typical for each in enumerate(row.cells[:_MOST_PROBED])}
        shared = (cell for cell, times in Counter(cell for _, cell in seen).items() if times > 2)
        self.answers = {cell for cell in shared if any_number(cell) is None}
        for j in range(self.width):
            if len(self.places) < _MOST_PROBED:
                cells = [row.cells[j] for row in self.typical if j < len(row.cells)]
                numbers, words = self._split(cells)
                self.places += [j] * (len(numbers) > words)

    @cached_property
    def codes(self) -> Codes:
        """The form of the typical rows' labels."""
        return Codes([row for row in self.typical if len(row.cells) == self.width > 2])

    def read(self, row: Row) -> tuple[list[float], int]:
        """Return a row's numbers and its count of words."""
        return self._split([row.cells[j] for j in self.places if j < len(row.cells)])

    def _split(self, cells: list[str]) -> tuple[list[float], int]:
        filled = (cell for cell in cells if not is_missing(cell, self._missing))
        found = [0.0 if cell in self.answers else any_number(cell) for cell in filled]
        return [value for value in found if value is not None], found.count(None)


@np.errstate(all="ignore")  # An infinite value is named later, with its column.
def lay_out(
    rows: list[Row], header: bool | None, codes: Collection[str], spaced: bool, notes: list[str]
) -> Layout:
    """Find the header and the data; whatever else is skipped goes into ``notes``."""
    probe = _Probe(rows, codes)
    if not probe.places:  # Nothing is numeric: let the columns be named as text.
        return _fitted(rows[0].cells, rows[1:], spaced)
    start = _first_data_row(rows, probe)
    heads = [at for at in range(start) if _could_be_header(rows[at], probe, spaced)]
    # Survey exports give the names first and then the questions; a spaced title comes before them.
    head = max(
        heads[::-1] if spaced else heads,
        key=lambda at: (*_merit(rows[at], probe), spaced and _all_differ(rows[at])),
        default=None,
    )
    if header is False:
        start, head = (start if head is None else head), None
    elif head is None and start and (named := _numbered_under(*rows[start - 1 : start + 1])):
        rows, start, head = [*rows[:start], named, *rows[start + 1 :]], start + 1, start
    elif head is None and (header or _is_numeric_header(rows[start:], probe)):
        start, head = start + 1, start
        if not header:
            notes.append(
                f"Row {rows[head].number} was read as the header, although it has numbers."
            )
    elif head is None:
        notes.append("There is no header, so the columns are numbered.")
    elif _extends_header(rows[head], rows[start:], probe):
        start += 1
        while len(rows) - start >= 4 and _is_summary(rows[start], rows[start + 1 :]):
            start += 1

    end = len(rows)
    while end > max(start + 1, len(rows) - _TOP) and _is_footer(
        rows[end - 1], rows[start : end - 1], probe
    ):
        end -= 1
    for where, skipped in (
        ("above", [row for at, row in enumerate(rows[:start]) if at != head]),
        ("below", rows[end:]),
    ):
        if skipped:
            text = skipped[0].lead
            notes.append(f"Skipped {where} the data: {row_numbers(skipped)} ({text[:40]!r}).")
    return _fitted(None if head is None else _names(rows, head), rows[start:end], spaced)


def _names(rows: list[Row], head: int) -> Sequence[str]:
    """Where the header has gaps, a row above that is more than a title has the names."""
    own, above = rows[head].cells, rows[head - 1].cells if head else []
    if (
        len(above) != len(own)
        or sum(bool(a and not b) for a, b in zip(above, own, strict=True)) < 2
    ):
        return own
    return [name or other for name, other in zip(own, above, strict=True)]


def _numbered_under(above: Row, row: Row) -> Row | None:
    """The names of items that are numbered under the merged cells of their scales."""
    names, scale, last, counted = [], "", None, 0
    for upper, cell in zip_longest(above.cells, row.cells, fillvalue=""):
        scale, number = upper or scale, int(cell) if cell.isdecimal() else None
        if cell and not upper and (last is None or number != last + 1):
            return None
        counted, last = counted + bool(cell and not upper), number
        names.append(f"{scale} {cell}" if cell else upper)
    return Row(row.number, names) if counted >= 3 else None


def _first_data_row(rows: list[Row], probe: _Probe) -> int:
    """The row after the last one of words that no full row of numbers precedes."""
    start, headed = 0, False
    for at, row in enumerate(rows[: min(_TOP, len(rows) - 1)]):
        numbers, words = probe.read(row)
        lead, filled = row.cells[0], [cell for cell in row.cells if cell]
        is_head = _could_be_header(row, probe, spaced=False) and words >= max(len(numbers), 1)
        if numbers and not words and row in probe.codes:
            break
        if headed:  # More header rows: questions or units. A row with any number in it is data.
            describes = _ABOUT_COLUMNS.fullmatch(filled[0]) and filled[0] not in probe.leads
            if not describes and (numbers or not (is_head or DASHES.issuperset(filled))):
                break
            start = at + 1
            continue
        is_comment = lead.startswith("#") and not is_missing(lead)
        # A title, or a pair such as "Exported, 2024".
        is_word = lead and any_number(lead) is None and lead not in probe.answers
        is_title = is_word and len(filled) <= min(2, probe.width / 2)
        is_title = is_title or len(row.cells) <= 2 < probe.width - 1
        if is_head or is_comment or is_title or (words and not numbers):
            start, headed = at + 1, is_head and not is_comment and len(row.cells) >= probe.width
        elif len(numbers) > len(probe.places) / 2 and len(row.cells) >= probe.width:
            break
    return start


def _could_be_header(row: Row, probe: _Probe, spaced: bool) -> bool:
    if spaced and len(row.cells) - (row.cells[0] == "#") not in (probe.width - 1, probe.width):
        return False
    filled = sum(bool(row.cells[j]) for j in probe.places if j < len(row.cells))
    # R leaves out the cell above its row names, and pandas leaves it empty.
    spare = len(row.cells) == probe.width - 1 or not row.cells[0]
    return filled + spare >= 0.7 * len(probe.places) and sum(map(bool, row.cells)) >= min(
        2, probe.width
    )


def _merit(row: Row, probe: _Probe) -> tuple[bool, bool, bool, bool]:
    """A good header is no comment, has a cell for each column, distinct names and no settings."""
    filled = [cell for cell in row.cells if cell]
    is_comment, distinct = row.cells[0].startswith("# "), len(set(filled)) > 0.7 * len(filled)
    numbers, words = probe.read(row)
    mixed = len(numbers) > 1 and words > 1
    return not is_comment, len(row.cells) >= probe.width, distinct, not mixed


def _all_differ(row: Row) -> bool:
    """Names do, and the units under them seldom."""
    return len(set(row.cells)) == len(row.cells)


def _extends_header(head: Row, rows: list[Row], probe: _Probe) -> bool:
    """Whether a row of numbers under the names holds totals, wavelengths or items' numbers."""
    if len(rows) < 4:
        return False
    grouped = (
        not _merit(head, probe)[2]
        and not rows[0].cells[0]
        and all(r.cells[0] for r in rows[1:_TOP])
    )
    many = len(probe.read(rows[0])[0]) >= 5
    return (
        grouped
        or _is_summary(rows[0], rows[1:])
        or (many and _is_numeric_header(rows, probe, headed=True))
    )


def _is_numeric_header(rows: list[Row], probe: _Probe, *, headed: bool = False) -> bool:
    """Whether a first row with numbers names the columns, as wavelengths or item numbers do."""
    first = rows[0]
    numbers, words = probe.read(first)
    if len(rows) < 3 or len(numbers) + words + 1 < len(probe.places):
        return False
    steps = np.diff(numbers)
    ordered = len(numbers) >= 2 and bool((steps > 0).all() or (steps < 0).all())
    if not ordered and (headed or not words):
        return False
    below = np.array([[_value(row, j) for j in probe.places] for row in rows[1 : 4 * _TOP]])
    own = np.array([_value(first, j) for j in probe.places])
    counting = ordered and bool((steps == 1).all()) and numbers[0] in (0, 1)
    corner = [row.cells[0] for row in rows[1:_TOP]]
    if not first.cells[0] and all(corner) and len(set(corner)) == len(corner) and ordered:
        return True
    low, high = np.fmin.reduce(below), np.fmax.reduce(below)
    beyond = np.maximum(low - own, own - high) > (high - low) * 3 / len(below)
    if headed:  # The row must be far from the data: a first row is often their least or largest.
        return bool((np.maximum(low - own, own - high) > high - low).all())
    whole_among_fractions = not np.nansum(own % 1) and np.nanmean(below % 1 > 0) > 0.8
    unlike = whole_among_fractions or beyond.mean() >= (0.01 if counting else 0.9)
    if ordered and (words or (unlike and (counting or len(numbers) >= 5 or beyond.all()))):
        return True
    if words or (counting and len(numbers) >= 3):
        shown = ", ".join(first.cells[:6])[:80]
        raise LayoutError(f"Row {first.number} ({shown!r}) could be a header or data. {_SETTLE}")
    return False


def _value(row: Row, place: int) -> float:
    value = any_number(row.cells[place]) if place < len(row.cells) else None
    return np.nan if value is None else value


def _is_summary(row: Row, others: Sequence[Row]) -> bool:
    """Whether a row is labelled as a statistic, with a label that no row of data has."""
    lead = row.lead
    alike = (
        cell
        for other in others[:_TOP]
        for cell in other.cells[:2]
        if len(lead) == len(cell) == 1 or cell == lead
    )
    return bool(SUMMARY.fullmatch(lead)) and all(any_number(cell) is not None for cell in alike)


def _is_footer(row: Row, above: list[Row], probe: _Probe) -> bool:
    """Whether a last row is a remark, or a row of statistics."""
    filled = [cell for cell in row.cells if cell]
    numbers, _ = probe.read(row)
    if any_number(filled[0]) is None and not (is_missing(filled[0]) or filled[0] in probe.answers):
        short = len(row.cells) != probe.width or len(filled) <= min(2, probe.width / 2)
        is_id = 0 not in probe.places and len(row.cells) == probe.width and bool(numbers)
        is_id = is_id or row in probe.codes
        is_remark = (
            short and not is_id and probe.width > 1 and len(numbers) <= len(probe.places) / 2
        )
        if is_remark or _is_summary(row, above):
            return True
    # Other statistics, labelled or not, show as fractions under whole numbers.
    fractions = len(above) >= 20 and len(numbers) >= 3 and np.mean(np.mod(numbers, 1) > 0) > 0.7
    return bool(fractions) and not any(
        np.mod(probe.read(each)[0], 1).any() for each in above[:-4][-_TOP:]
    )


def _fitted(head: Sequence[str] | None, body: list[Row], spaced: bool) -> Layout:
    """Bring the header and every row to one width, or say which row does not fit."""
    if not body:
        raise InputError("The file has a header but no rows of data.")
    usual = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    if head and head[0].startswith("#") and head[0] != "#":
        head = [head[0].lstrip("# "), *head[1:]]
    elif head and head[0] == "#" and len(head) == usual + 1:
        head = head[1:]
    one_short = head and len(head) == usual - 1 and any(row.cells[-1] for row in body[:_TOP])
    if head and one_short and len({row.cells[0] for row in body}) == len(body):
        head = ["", *head]  # R's write.table has no cell above the row names.
    labels = [""] * usual if head is None else [cell.replace("\n", " ") for cell in head]
    return Layout(labels, evened(body, len(labels), spaced, []))


class UnevenError(LayoutError):
    """A row has another number of cells than the table."""


def evened(rows: list[Row], width: int, spaced: bool, short: list[int]) -> list[Row]:
    """Return rows of this width, and add to ``short`` those that had to be filled up."""
    for row in rows:
        if any(row.cells[width:]) or (spaced and len(row.cells) != width):
            raise UnevenError(
                f"Row {row.number} has {len(row.cells)} cells where {width} are expected "
                f"({' '.join(row.cells)[:40]!r}). Correct or delete it, or check the separator "
                "(--sep), the decimal mark (--decimal) and --skip."
            )
        short += [row.number] * (len(row.cells) < width)
    return [
        row if len(row.cells) == width else Row(row.number, [*row.cells, *[""] * width][:width])
        for row in rows
    ]
