"""How `decide` would read the columns of a file."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from dimtables.errors import InputError
from dimtables.findings import Finding
from dimtables.reading.dictionary import Entry
from dimtables.reading.files import read_source
from dimtables.reading.source import Source
from dimtables.reading.table import Selection, Table


class Inspection(NamedTuple):
    """The number of rows, the dictionary, what would stop the analysis, and the reader's notes."""

    rows: int
    entries: list[Entry]
    faults: list[str]
    findings: tuple[Finding, ...]


def inspect_file(source: Source, options: Mapping[str, Any]) -> Inspection:
    """Read a file as `decide` does, but go on past any fault in a column."""
    selection = Selection.of(options)._replace(
        items_by_default=options.get("columns") is None, only_inspects=True
    )
    table = read_source(source, selection)
    if not isinstance(table, Table) or table._cells is None or table.is_matrix:
        raise InputError(
            "inspect is for raw data with named columns, but this file holds a matrix, "
            "eigenvalues or a bare array, of which decide uses every column."
        )
    # The format itself may have labelled a column, or shown that it is no variable.
    reasons = dict(table.excluded)
    entries = [
        each._replace(
            label=table.labels.get(each.name, ""), reason=reasons.get(each.name, each.reason)
        )
        for each in table._cells.entries()
    ]
    return Inspection(len(table.values), entries, list(table._cells.faults), table.findings)
