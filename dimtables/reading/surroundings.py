"""Long runs of settings, comments or prose around a table, as instruments and portals write them.

They are cut off first, because the layout is judged from a few rows, which must be the table's.
"""

from collections import Counter
from collections.abc import Callable
from itertools import compress, islice, takewhile

from dimtables.errors import InputError
from dimtables.reading.cells import Row, any_number, is_date, is_missing
from dimtables.reading.layout import HEAD_ROWS, TAIL_ROWS, Codes

# Shorter runs are left to the layout, which can tell a row of units or statistics from a remark.
_LONG, _LONGEST = 12, 5000
# A table shows itself by so many rows on end, each with so many numbers in its first cells.
_RUN, _NUMBERS, _PROBED = 5, 3, 40
_COMMENT = ("#", "!", "%", ";", "//", "/*", "*")


def table_span(
    ends: list[Row], more: Callable[[int], list[Row]], spaced: bool, notes: list[str]
) -> range | None:
    """Return the numbers of the rows to keep, if any are cut off.

    ``ends`` has the first and the last rows, and ``more`` gives so many at each end.
    """
    above, below = _surroundings(rows := ends, spaced)
    unseen = all(_is_comment(row) or _filled(row) < _NUMBERS for row in ends)
    if (above or below or unseen) and len(ends) == HEAD_ROWS + TAIL_ROWS:
        above, below = _surroundings(rows := more(_LONGEST + HEAD_ROWS), spaced)
    if max(above, below) > _LONGEST:
        raise InputError(
            f"More than {_LONGEST:,} rows of text stand above or below the table. Delete them; "
            "--skip passes over lines at the top."
        )
    for where, cut in (("above", rows[:above]), ("below", rows[len(rows) - below :])):
        if cut:
            span = f"rows {cut[0].number} to {cut[-1].number}"
            notes.append(f"Skipped {where} the data: {span} ({cut[0].lead[:40]!r}).")
    return range(rows[above].number, rows[-1 - below].number + 1) if above or below else None


def _surroundings(rows: list[Row], spaced: bool) -> tuple[int, int]:
    """How many rows stand above the header and below the data, where those are many."""
    full = [_is_full(row) for row in rows]
    sizes = Counter(len(row.cells) for row, counts in zip(rows, full, strict=True) if counts)
    width = max(sizes, key=lambda size: size * sizes[size], default=0)
    fits = [counts and len(row.cells) == width for row, counts in zip(rows, full, strict=True)]
    first = next((at for at in range(len(rows) - _RUN + 1) if all(fits[at : at + _RUN])), None)
    if first is None:
        return 0, 0
    codes = Codes(list(compress(rows, fits)))

    def is_remark(row: Row) -> bool:
        thin = (spaced or _filled(row) <= max(2, width / 2)) and not _is_full(row)
        prose = spaced and len(row.cells) != width and 2 * _words(row) > len(row.cells) > 5
        worded = (thin or prose) and _is_word(row.lead)
        return (worded or _is_comment(row)) and row not in codes

    def is_footer(row: Row) -> bool:
        named = any_number(rows[first].cells[0]) is None and (_is_comment(row) or not codes)
        in_line = len(row.cells) == width and _words(row) <= 1
        return not (named and in_line) and is_remark(row)

    above = _top(rows[:first], width, is_remark)
    below = len(list(takewhile(is_footer, reversed(rows))))
    mostly_remarks = sum(map(is_remark, rows[:above])) >= max(_LONG, 0.6 * above)
    # A few rows of numbers under many of words are more likely statistics of answers in words.
    return above * (mostly_remarks and sum(fits) >= 2 * _RUN), below * (below >= _LONG)


def _top(before: list[Row], width: int, is_remark: Callable[[Row], bool]) -> int:
    """The number of rows above the header, or above the data if they have none."""
    upwards = range(len(before) - 1, -1, -1)
    at = next((at for at in upwards if _could_name(before[at], width)), None)
    if at is None:
        return 1 + next((at for at in upwards if is_remark(before[at])), -1)
    # This may be a row of units or types, with the names a little further up.
    further = takewhile(lambda row: _could_name(row, width), before[:at][::-1])
    return at - len(list(islice(further, _RUN)))


def _could_name(row: Row, width: int) -> bool:
    return abs(len(row.cells) - width) <= 1 and _words(row) >= 0.7 * min(width - 1, _PROBED)


def _is_full(row: Row) -> bool:
    numbers = (cell for cell in row.cells[:_PROBED] if cell and any_number(cell) is not None)
    return len(list(islice(numbers, _NUMBERS))) == _NUMBERS and not _is_comment(row)


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith(_COMMENT) and not is_missing(row.cells[0])


def _is_word(cell: str) -> bool:
    return not is_missing(cell) and any_number(cell) is None and not is_date(cell)


def _words(row: Row) -> int:
    return sum(map(_is_word, row.cells[:_PROBED]))


def _filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")
