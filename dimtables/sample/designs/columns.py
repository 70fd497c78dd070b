"""The columns that describe a study's design, checked."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dimtables.arguments import Floats, Integers
from dimtables.errors import InputError
from dimtables.reading.cells import numbered_values
from dimtables.reading.table import Table


class Column(NamedTuple):
    """A design column's values, and how a message names it."""

    values: NDArray[Any]
    title: str


def column_of(table: Table, option: str, given: Any) -> Column:
    """Return the column that an option names, or the values that it gives."""
    if isinstance(given, str | int):
        return Column(table._aside[str(given)], repr(str(given)))
    values = np.asarray(given)
    if values.shape != (len(table.values),):
        raise InputError(
            f"{option} must name a column, or have one value for each of the "
            f"{len(table.values):,} rows."
        )
    if values.dtype.kind not in "biuf":
        gaps = ("None", "nan", "NaT", "<NA>")
        values = np.array([np.nan if str(x) in gaps else x for x in values.tolist()], dtype=object)
    return Column(values, f"the given {option}")


def weights_of(column: Column) -> Floats:
    """Return weights that are finite, 0 or more, and not all 0."""
    cells = column.values.tolist()
    weights = np.array([np.nan if isinstance(x, str) else x for x in cells], dtype=float)
    if (bad := ~(np.isfinite(weights) & (weights >= 0))).any():
        cell = cells[bad.argmax()]
        found = "is missing" if cell != cell else f"is {cell!r}"
        raise InputError(
            f"Weights must be numbers of 0 or more, but in {column.title} that of row "
            f"{bad.argmax() + 1:,} {found} ({bad.sum():,} in all). Correct them, or give those "
            "rows the weight 0."
        )
    if np.count_nonzero(weights) < 3:
        raise InputError(f"Fewer than 3 rows have a weight above 0 in {column.title}.")
    return weights


def parts_of(column: Column) -> dict[str, Integers]:
    """Return the rows of each value that is not missing, in the order of the values."""
    codes = numbered_values(column.values)
    order = np.argsort(codes, kind="stable")
    ends = np.bincount(codes + 1).cumsum()
    _missing, *parts = np.split(order, ends[:-1])
    cells = [column.values[rows[:1]].tolist()[0] for rows in parts]
    ranked = sorted(zip(cells, parts, strict=True), key=lambda each: _sort_key(each[0]))
    return {f"{x:.15g}" if isinstance(x, float) else str(x): rows for x, rows in ranked}


def _sort_key(cell: Any) -> tuple[float, str]:
    return (cell, "") if isinstance(cell, int | float) else (np.inf, str(cell))
