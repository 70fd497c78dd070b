"""The tables to which a check applies."""

from dimtables.reading.table import Table


def is_raw_data(table: Table) -> bool:
    """Whether a table has observations in rows, and is neither a matrix nor a plain series."""
    return table.values.ndim == 2 and not table.is_matrix


def has_unchosen_columns(table: Table) -> bool:
    """Whether a table is raw data whose columns the user did not name, and so may be doubted."""
    named = table._cells is not None and table._cells.columns_are_named
    return is_raw_data(table) and not named
