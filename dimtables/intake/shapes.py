"""What the options say about the shape of a table: a list of eigenvalues, or variables in rows."""

from dataclasses import replace

from dimtables.errors import InputError
from dimtables.findings import info
from dimtables.intake.options import DataOptions
from dimtables.reading import column_roles
from dimtables.reading.columns import distinct_names
from dimtables.reading.table import DESIGN, Table, with_findings
from dimtables.sample.from_eigenvalues import eigenvalue_column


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
