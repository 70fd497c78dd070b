"""A reader's columns become a table, without those that the file shows to be no variables."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from dimtables.findings import Finding
from dimtables.reading.columns import Columns, table_from
from dimtables.reading.source import Dialect
from dimtables.reading.table import Selection, Table, with_findings

# Spectra have an axis of at least so many points, along the header or down the first column.
_SHORTEST_AXIS = 20
_AXIS_HINT = re.compile(
    r"wave|wellen|shift|axis|lambda|λ|theta|^\W*(rel|[nµμu]m|cm|1/|ppm|k?ev|m/z)", re.I
)
_CHANNEL_HINT = re.compile(r"\d{3}|\d[.,]\d")


def table_of_cells(columns: Columns, dialect: Dialect, selection: Selection) -> Table:
    """Return the table of a text or a sheet."""
    reasons: dict[str, str] = {}
    if _may_be_spectra(columns):
        from dimtables.reading.spectra import without_instrument

        columns, reasons = without_instrument(columns, dialect)
    return leaving_out(reasons, partial(table_from, columns), selection)


def _may_be_spectra(columns: Columns) -> bool:
    """A glance, which spares other tables the closer look."""
    labels = columns.labels
    if columns.is_matrix or not columns.values.size:
        return False
    if len(columns.values) >= _SHORTEST_AXIS and any(map(_AXIS_HINT.search, labels[:2])):
        return True
    if len(labels) < _SHORTEST_AXIS:
        return False
    if middle := labels[len(labels) // 2]:
        return bool(_CHANNEL_HINT.search(middle))
    return bool(np.isnan(columns.values[0, 0]))


def leaving_out(
    reasons: Mapping[str, str], make: Callable[[Selection], Table], selection: Selection
) -> Table:
    """Make the table without these columns, unless the user has chosen the columns."""
    if not reasons or selection.names_columns:
        return make(selection)
    table = make(selection._replace(exclude=(*selection.exclude, *reasons)))
    in_design = {name for _, name in selection.design}
    left_out = [(name, reason) for name, reason in reasons.items() if name not in in_design]
    return replace(table, excluded=(*left_out, *table.excluded))


def after_findings(findings: Iterable[Finding], table: Table) -> Table:
    """Return the table with further findings before its own."""
    return with_findings(replace(table, notes=(), _findings=()), [*findings, *table.findings])
