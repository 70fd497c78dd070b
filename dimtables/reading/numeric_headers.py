"""Whether a first row with numbers names the columns, as wavelengths or item numbers do."""

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import quoted
from dimtables.reading.cells import Row, any_number
from dimtables.reading.layout import PROBED_ROWS, LayoutError
from dimtables.reading.probe import Probe

# It takes so many rows to tell, and no more than so many are compared.
_FEWEST_ROWS = 3
_COMPARED_ROWS = 4 * PROBED_ROWS
# So many numbers hardly rise or fall throughout by chance, and so many hardly count 1, 2, 3.
_SURELY_ORDERED = 5
_SURELY_COUNTING = 3
# A value is outlying if it is beyond the range of the others by so many of their mean gaps.
_OUTLYING_GAPS = 3
# A header is outlying in this share of the columns; in almost any will do if it counts 1, 2, 3.
_OUTLYING_SHARE = 0.9
_OUTLYING_SHARE_IF_COUNTING = 0.01
# Whole numbers stand out above data with more than this share of fractions.
_FRACTION_SHARE = 0.8
_WIDEST_RATING = 10
_ITEM_NUMBERS = set(range(1, 601))


def is_numeric_header(rows: list[Row], probe: Probe) -> bool:
    """Whether the first of these rows is the header, where no row of words is.

    Raises
    ------
    LayoutError
        If it could as well be a header as data.
    """
    numbers, words = probe.read(rows[0])
    if not _can_be_judged(rows, len(numbers) + words, probe):
        return False
    is_ordered = _is_monotonic(numbers)
    if is_ordered and (words or _has_empty_corner(rows)):
        return True
    is_counting = is_ordered and numbers[0] in (0, 1) and bool((np.diff(numbers) == 1).all())
    if is_ordered and _stands_out(rows, probe, len(numbers), is_counting):
        return True
    if words or (is_counting and len(numbers) >= _SURELY_COUNTING) or _numbers_items(rows, probe):
        shown = quoted(", ".join(rows[0].cells[:6]))
        raise LayoutError(
            f"Row {rows[0].number} ({shown}) could be a header or data. Pass header=True or "
            "header=False (--header or --no-header); or, if the table starts further down, the "
            "number of lines above its names (--skip)."
        )
    return False


def _numbers_items(rows: list[Row], probe: Probe) -> bool:
    """Whether the first row's whole numbers all differ, and half are beyond the ratings below."""
    numbers, _ = probe.read(rows[0])
    if len(set(numbers) & _ITEM_NUMBERS) < max(len(numbers), _SURELY_ORDERED):
        return False
    distances, ranges = _distances_and_ranges(_compared_values(rows, probe))
    return bool(np.mean((distances > 0) & (ranges <= _WIDEST_RATING)) >= 0.5)


def is_numeric_subheader(rows: list[Row], probe: Probe) -> bool:
    """Whether the first of these rows is a further header, under one of words."""
    numbers, words = probe.read(rows[0])
    if len(numbers) < _SURELY_ORDERED or not _is_monotonic(numbers):
        return False
    if not _can_be_judged(rows, len(numbers) + words, probe):
        return False
    if _has_empty_corner(rows):
        return True
    # The row must be far from the data: a first row is often their least or largest.
    distances, ranges = _distances_and_ranges(_compared_values(rows, probe))
    return bool((distances > ranges).all())


def _can_be_judged(rows: list[Row], filled: int, probe: Probe) -> bool:
    """Whether there are enough rows, and the first fills every numeric column but one."""
    return len(rows) >= _FEWEST_ROWS and filled + 1 >= len(probe.numeric_columns)


def _is_monotonic(numbers: list[float]) -> bool:
    steps = np.diff(numbers)
    return len(numbers) > 1 and bool((steps > 0).all() or (steps < 0).all())


def _has_empty_corner(rows: list[Row]) -> bool:
    """Whether every row but the first has a name of its own."""
    names = [row.cells[0] for row in rows[1:PROBED_ROWS]]
    return not rows[0].cells[0] and all(names) and len(set(names)) == len(names)


def _stands_out(rows: list[Row], probe: Probe, count: int, is_counting: bool) -> bool:
    """Whether a first row of so many ordered numbers is unlike the rows below it."""
    values = _compared_values(rows, probe)
    first, below = values[0], values[1:]
    distances, ranges = _distances_and_ranges(values)
    outlying = distances > ranges * _OUTLYING_GAPS / len(below)
    if not is_counting and count < _SURELY_ORDERED:
        return bool(outlying.all())
    if not np.nansum(first % 1) and np.mean(below % 1 > 0) > _FRACTION_SHARE:
        return True
    share = _OUTLYING_SHARE_IF_COUNTING if is_counting else _OUTLYING_SHARE
    return bool(outlying.mean() >= share)


def _distances_and_ranges(values: Floats) -> tuple[Floats, Floats]:
    """Return how far the first row lies outside the range of the others, and that range."""
    low = np.fmin.reduce(values[1:])
    high = np.fmax.reduce(values[1:])
    return np.maximum(low - values[0], values[0] - high), high - low


def _compared_values(rows: list[Row], probe: Probe) -> Floats:
    compared = rows[:_COMPARED_ROWS]
    return np.array([[_value(row, j) for j in probe.numeric_columns] for row in compared])


def _value(row: Row, place: int) -> float:
    value = any_number(row.cells[place]) if place < len(row.cells) else None
    return np.nan if value is None else value
