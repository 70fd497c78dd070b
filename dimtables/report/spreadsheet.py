"""CSV in which text stays text when a spreadsheet opens it."""

import csv
import io
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from dimtables.errors import InputError

if TYPE_CHECKING:
    from dimtables.deciding.decision import Decision


def csv_text(header: Iterable[str], rows: Iterable[Iterable[Any]]) -> str:
    """Return rows as CSV, with an apostrophe before any text that could start a formula."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_cell, row) for row in (header, *rows))
    return buffer.getvalue()


def loadings_csv(decision: "Decision") -> str:
    """Return a row for each loading of each retained component."""
    found = decision.loadings
    if found is None:
        raise InputError("Loadings need the matrix or the raw data, not only eigenvalues.")
    sizes, pvalues, beyond = found.loadings, found.pvalues, found.significant
    return csv_text(
        ("variable", "component", "loading", "threshold", "pvalue", "significant"),
        (
            (name, k + 1, sizes[j, k], threshold, pvalues[j, k], beyond[j, k])
            for k, threshold in enumerate(found.thresholds)
            for j, name in enumerate(decision.data.names)
        ),
    )


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.8g}"
    if isinstance(value, str):
        # A spreadsheet that splits at semicolons or tabs would start a new cell inside the text.
        for mark in "=+-@":
            value = value.replace(f";{mark}", f";'{mark}").replace(f"\t{mark}", f"\t'{mark}")
        if value.lstrip().startswith(tuple("=+-@")) or value.startswith(("\t", "\r")):
            return f"'{value}"
    return value
