"""Long runs of settings, comments or prose around a table, as instruments and portals write them.

They are cut off first, because the layout is judged from a few rows, which must be the table's.
"""

from collections import Counter
from collections.abc import Callable
from itertools import compress, islice, takewhile

from dimtables.errors import InputError, quoted
from dimtables.findings import Finding, info
from dimtables.reading import remarks
from dimtables.reading.cells import Row, any_number
from dimtables.reading.layout import HEAD_ROWS, TAIL_ROWS
from dimtables.reading.probe import RowCodes

# Shorter runs are left to the layout, which can tell a row of units or statistics from a remark.
_SHORTEST_RUN = 12
_LONGEST_RUN = 5000
# At least this share of a run above the table are remarks.
_REMARK_SHARE = 0.6
# A table shows itself by so many rows of data on end.
_ROWS_ON_END = 5
# Fewer rows of numbers under many of words are more likely statistics of answers in words.
_FEWEST_ROWS = 10
# A row of names has words in this share of its cells, and so many more such rows may precede it.
_NAMED_SHARE = 0.7
_FURTHER_HEADERS = 5


def table_span(
    ends: list[Row], more: Callable[[int], list[Row]], spaced: bool, findings: list[Finding]
) -> range | None:
    """Return the numbers of the rows to keep, if any are cut off.

    ``ends`` has the first and the last rows, and ``more`` gives so many at each end.
    """
    rows = ends
    above, below = _run_lengths(rows, spaced)
    has_unseen_rows = len(ends) == HEAD_ROWS + TAIL_ROWS
    if has_unseen_rows and (above or below or all(map(remarks.cannot_be_data, ends))):
        rows = more(_LONGEST_RUN + HEAD_ROWS)
        above, below = _run_lengths(rows, spaced)
    if not (above or below):
        return None
    if max(above, below) > _LONGEST_RUN:
        raise InputError(
            f"More than {_LONGEST_RUN:,} rows of text stand above or below the table. Delete them; "
            "--skip passes over lines at the top."
        )
    for where, cut in (("above", rows[:above]), ("below", rows[len(rows) - below :])):
        if cut:
            span = f"rows {cut[0].number} to {cut[-1].number}"
            text = f"Skipped {where} the data: {span} ({quoted(cut[0].lead)})."
            findings.append(info("skipped_rows", text))
    return range(rows[above].number, rows[-1 - below].number + 1)


def _run_lengths(rows: list[Row], spaced: bool) -> tuple[int, int]:
    """Return how many rows stand above the header and below the data, or 0 where those are few."""
    is_data = [remarks.is_data(row) for row in rows]
    widths = Counter(len(row.cells) for row in compress(rows, is_data))
    width = max(widths, key=lambda size: size * widths[size], default=0)
    fits = [data and len(row.cells) == width for row, data in zip(rows, is_data, strict=True)]
    starts = range(len(rows) - _ROWS_ON_END + 1)
    first = next((at for at in starts if all(fits[at : at + _ROWS_ON_END])), None)
    if first is None:
        return 0, 0
    codes = RowCodes(list(compress(rows, fits)))
    has_row_names = any_number(rows[first].cells[0]) is None
    test = remarks.RunTest(width, spaced, codes, has_row_names)

    above = _rows_above_header(rows[:first], test)
    n_remarks = sum(map(test.is_remark, rows[:above]))
    if n_remarks < max(_SHORTEST_RUN, _REMARK_SHARE * above) or sum(fits) < _FEWEST_ROWS:
        above = 0
    below = len(list(takewhile(test.is_footer, reversed(rows))))
    if below < _SHORTEST_RUN:
        below = 0
    return above, below


def _rows_above_header(before: list[Row], test: remarks.RunTest) -> int:
    """Return the number of rows above the header, or above the data if they have none."""
    upwards = range(len(before) - 1, -1, -1)
    header = next((at for at in upwards if _could_name(before[at], test.width)), None)
    if header is None:
        return next((at + 1 for at in upwards if test.is_remark(before[at])), 0)
    # This may be a row of units or types, with the names a little further up.
    further = takewhile(lambda row: _could_name(row, test.width), reversed(before[:header]))
    return header - len(list(islice(further, _FURTHER_HEADERS)))


def _could_name(row: Row, width: int) -> bool:
    if abs(len(row.cells) - width) > 1:
        return False
    return remarks.count_words(row) >= _NAMED_SHARE * min(width - 1, remarks.PROBED_CELLS)
