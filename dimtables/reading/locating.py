"""Where the header and the data are among rows of cells."""

from collections.abc import Collection

import numpy as np

from dimtables.errors import quoted
from dimtables.findings import Finding, info
from dimtables.reading.cells import Row, row_numbers
from dimtables.reading.headers import find_header, questions_in
from dimtables.reading.layout import PROBED_ROWS, Layout, fit_layout
from dimtables.reading.probe import Probe
from dimtables.reading.remarks import is_footer


@np.errstate(all="ignore")  # An infinite value is named later, with its column.
def find_layout(
    rows: list[Row],
    has_header: bool | None,
    missing_codes: Collection[str],
    spaced: bool,
    findings: list[Finding],
) -> Layout:
    """Find the header and the data, and add to ``findings`` whatever else is skipped."""
    probe = Probe(rows, missing_codes)
    if not probe.numeric_columns:  # Nothing is numeric: let the columns be named as text.
        return fit_layout(rows[0].cells, rows[1:], spaced)
    header = find_header(rows, has_header, probe, spaced, findings)
    start = header.data_start
    stop = _data_stop(rows, start, probe)
    above = [row for at, row in enumerate(rows[:start]) if at != header.place]
    for where, skipped in (("above", above), ("below", rows[stop:])):
        if skipped:
            text = f"Skipped {where} the data: {row_numbers(skipped)} ({quoted(skipped[0].lead)})."
            findings.append(info("skipped_rows", text))
    layout = fit_layout(header.names, rows[start:stop], spaced)
    below_names = [] if header.place is None else rows[header.place + 1 : start]
    return layout._replace(questions=questions_in(below_names, len(layout.labels)))


def _data_stop(rows: list[Row], start: int, probe: Probe) -> int:
    """Return the place after the last row of data."""
    earliest = max(start + 1, len(rows) - PROBED_ROWS)
    stop = len(rows)
    while stop > earliest and is_footer(rows[stop - 1], rows[start : stop - 1], probe):
        stop -= 1
    return stop
