"""What the options say of a table's shape: eigenvalues, variables in rows, or wide data."""

import re
from dataclasses import replace

import numpy as np

from dimtables.errors import InputError
from dimtables.findings import info
from dimtables.intake.options import DataOptions
from dimtables.reading import column_roles
from dimtables.reading.columns import distinct_names
from dimtables.reading.table import DESIGN, Table, numbered, with_findings
from dimtables.reading.unwrapping import Unwrapped
from dimtables.sample.blocks import Blocks
from dimtables.sample.from_eigenvalues import eigenvalue_column

_DEVIATIONS = re.compile(r"s(t|t?d)?\.?[ _]?dev\w*|sd|standard[ _.]deviations?", re.IGNORECASE)
# Means stand in for up to this share of gaps, from so many variables on.
_FEW_GAPS = 0.1
_WIDE = 300
# Larger data than this are first tried in a part that has at most so many rows or columns.
_MOST_RECOUNTED_CELLS = 2_000_000
_PART_SIDE = 2000


def design_options(given: DataOptions) -> list[str]:
    """Return the options of the study's design that were given."""
    return [option for option in DESIGN if given.get(option) is not None]


def check_p(given: DataOptions, columns: int) -> None:
    """Refuse the options of a list of eigenvalues for anything else."""
    if given["p"] not in (None, columns) or given["total_variance"]:
        raise InputError(
            f"p and total_variance are for a list of eigenvalues, but these data have {columns:,} "
            "columns; leave them out."
        )


def as_eigenvalues(table: Table, n: int) -> Table | None:
    """Return the list in a table that is one row, one column, or one of variance explained."""
    if table.values.ndim != 2 or table.is_matrix:
        return None
    if 1 in table.values.shape:
        return replace(table, values=table.values.ravel())
    return eigenvalue_column(table) if n != len(table.values) else None


def transposed(table: Table, given: DataOptions) -> Table:
    """Take the rows as the variables, which the first column of text names if there is one."""
    for option in design_options(given):
        if isinstance(given.get(option), str | int):
            raise InputError(
                f"transpose turns the columns into rows, so it cannot be combined with {option}. "
                "Transpose the data first."
            )
    labels = [""] * len(table.values)
    for name, reason in table.excluded:
        if reason in (column_roles.TEXT, column_roles.ROW_NAMES) and name in table._aside:
            labels = [cell if isinstance(cell, str) else "" for cell in table._aside[name]]
            break
        if reason == column_roles.AXIS and name in table._aside:
            labels = [f"{value:g}" for value in table._aside[name]]
            break
    turned = Table(table.values.T, distinct_names(labels), origin=table.origin)
    finding = info("transposed", "The rows were taken as the variables.")
    unheeded = [each for each in table.findings if not each.arguments.get("transpose")]
    return with_findings(turned, [*unheeded, finding])


def squared(table: Table, given: DataOptions) -> Table:
    """Return eigenvalues, if the user or the list's heading says that it has their roots."""
    is_headed_so = len(table.names) == 1 and _DEVIATIONS.fullmatch(table.names[0])
    if not (given["standard_deviations"] or is_headed_so):
        return table
    text = "These are the standard deviations of components, so their squares were the eigenvalues."
    values = table.values * np.abs(table.values)  # A negative value is still refused.
    return with_findings(replace(table, values=values), [info("deviations_squared", text)])


def has_few_gaps_for_its_width(table: Table, given: DataOptions) -> bool:
    """Whether means may fill the gaps, which spares wide data a p × p matrix.

    Pairwise correlations of more variables than rows contradict each other, and would be smoothed.
    """
    n, p = table.values.shape
    if p <= max(n, _WIDE) or given["correlation"] != "pearson":
        return False
    if given["weights"] is not None or given["cluster"] is not None:
        return False
    return bool(np.isnan(table.values).mean() <= _FEW_GAPS)


def first_cells(found: Table | Unwrapped, given: DataOptions) -> Table | None:
    """Return the first rows and columns of large raw data, whose order may matter."""
    array = found.values if isinstance(found, Table) else found.array
    if array.ndim != 2 or array.shape[0] * array.shape[1] <= _MOST_RECOUNTED_CELLS:
        return None
    if isinstance(found, Table) and found.is_matrix:
        return None
    if isinstance(found, Unwrapped) and (given["columns"] or given["exclude"]):
        return None
    side = max(_PART_SIDE, _MOST_RECOUNTED_CELLS // min(array.shape))
    values = Blocks.of(array).head(side, side)
    return Table(values, numbered(values.shape[1]), in_time_order=found.in_time_order)
