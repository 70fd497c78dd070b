"""Arrays, and the frames of pandas, polars, Arrow and xarray, none of which is imported for it."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dimtables.errors import InputError
from dimtables.reading.cells import Words, parse_column
from dimtables.reading.choosing import asks_for_items, chosen_columns, resolve
from dimtables.reading.columns import (
    Columns,
    check_cells,
    distinct_names,
    own_labels,
    table_from,
)
from dimtables.reading.roles import without_codes
from dimtables.reading.square import as_matrix
from dimtables.reading.table import ITEMS, Selection, Table, numbered, with_findings
from dimtables.reading.unwrapping import Unwrapped, fitted_pca, is_time, libraries_of

_DATES = datetime.date | datetime.time | datetime.timedelta
_GAPS = ("None", "NaT", "nan", "<NA>")
# The kinds of NumPy's types that are real numbers: booleans, integers and floats.
_NUMERIC = "biuf"
_TIME_INDEXES = ("DatetimeIndex", "PeriodIndex")


def table_of(data: Any, selection: Selection) -> Table:
    """Return the table of an object in memory, without checking it."""
    if isinstance(data, Table):
        if selection.levels or selection.triangle:
            raise InputError("levels and triangle apply while reading; give them to read_table.")
        return _narrowed(data, selection)
    if type(data) is np.ndarray and not data.dtype.names:
        return _of_array(data, selection)
    if table := fitted_pca(data):
        return table
    libraries = libraries_of(data)
    if "polars" in libraries and hasattr(data, "collect"):
        data = data.collect()
    if "xarray" in libraries and hasattr(data, "data_vars"):
        variables = {name: data[name] for name in data.data_vars}
        data = next(iter(variables.values())) if len(variables) == 1 else variables
    if "xarray" in libraries and getattr(data, "ndim", 0) == 2:
        return _of_data_array(data, selection)
    if "pandas" in libraries and data.ndim == 2:
        return _of_pandas_frame(data, selection)
    if (series := _series_of(data, libraries)) is not None:
        return table_from(_of_series(list(series), selection), selection)
    return _of_array(_as_array(data), selection)


def _of_data_array(data: Any, selection: Selection) -> Table:
    """Return the table of a two-dimensional array of xarray."""
    labels = [str(label) for label in data[data.dims[1]].values]
    table = table_from(_of_matrix(labels, data.values, selection), selection)
    return replace(table, in_time_order=is_time(data, data.dims[0]))


def _of_pandas_frame(frame: Any, selection: Selection) -> Table:
    is_square = len(frame) == frame.shape[1]
    if is_square and frame.index.is_unique and set(frame.index) == set(frame):
        frame = frame.loc[frame.columns]  # A matrix whose rows may be in another order.
    if not all(isinstance(dtype, np.dtype) and dtype.kind in _NUMERIC for dtype in frame.dtypes):
        series = [(str(label), _from_pandas(column)) for label, column in frame.items()]
        return table_from(_of_series(series, selection), selection)
    labels = [_joined_label(label) for label in frame.columns]
    table = table_from(Columns(labels, frame.to_numpy(dtype=float)), selection)
    return replace(table, in_time_order=type(frame.index).__name__ in _TIME_INDEXES)


def _joined_label(label: object) -> str:
    """Return a column's label as text, with the levels of a MultiIndex joined."""
    return " ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def _as_array(data: Any) -> Any:
    if np.ma.isMaskedArray(data):
        data = np.ma.filled(data.astype(float), np.nan)
    try:
        return np.asarray(data.toarray() if hasattr(data, "toarray") else data)
    except ValueError:
        raise InputError("data must have rows of equal length.") from None


def dense_table(found: Unwrapped, selection: Selection) -> Table:
    """Return the table of an array that came out of a wrapper, loading it if it is lazy."""
    array = found.array
    if array.ndim == 2:
        check_cells(*array.shape)
    values = np.asarray(array.toarray() if hasattr(array, "toarray") else array)
    plain = selection._replace(columns=(), exclude=(), design=(), dictionary=())
    table = _of_array(values, plain)
    table = replace(
        table,
        names=distinct_names(found.names) or table.names,
        origin=found.origin,
        in_time_order=found.in_time_order,
    )
    return _narrowed(with_findings(table, found.findings), selection._replace(na=()))


def _of_array(array: Any, selection: Selection) -> Table:
    """Return the table of a bare array. No column of numbers is taken for an identifier."""
    if array.ndim not in (1, 2) or array.dtype.kind in "cmMV":
        found = (
            f"{array.ndim} dimensions of {array.dtype}" if array.ndim else f"{array.item()!r:.60}"
        )
        raise InputError(
            f"data must be a table of real numbers, a matrix, eigenvalues or a path, not {found}."
        )
    if array.dtype.kind not in _NUMERIC:
        block = array.reshape(len(array), -1)
        table = table_from(_of_matrix([""] * block.shape[1], block, selection), selection)
        return replace(table, values=table.values.ravel()) if array.ndim == 1 else table
    values = without_codes(array.astype(float, copy=False), selection.na)
    if values.ndim == 1:
        return Table(values, ())
    names = numbered(values.shape[1])
    if square := as_matrix(values, names, selection):
        matrix, findings = square
        table = with_findings(Table(matrix, names, is_matrix=True), findings)
    else:
        table = Table(values, names)
    return _narrowed(table, selection._replace(na=()))


def _narrowed(table: Table, selection: Selection) -> Table:
    """Apply the user's missing codes and choice of columns to a table that is already made."""
    wants_items = selection.columns and asks_for_items(selection, table.names)
    if (wants_items or selection.dictionary) and table.values.ndim == 2:
        return _read_again(table, selection)
    if selection.na:
        table = replace(table, values=without_codes(table.values, selection.na))
    design = tuple((option, name) for option, name in selection.design if name not in table._aside)
    if table.values.ndim == 1 or not (selection.columns or selection.exclude or design):
        return table
    kept = chosen_columns(selection._replace(design=design), table.names)
    names = tuple(table.names[j] for j in kept)
    if table.is_matrix:
        return replace(table, values=table.values[np.ix_(kept, kept)], names=names)
    others = set(range(len(table.names))) - set(kept)
    aside = {**table._aside, **{table.names[j]: table.values[:, j] for j in others}}
    return replace(table, values=table.values[:, kept], names=names, _aside=aside)


def _read_again(table: Table, selection: Selection) -> Table:
    """Choose among the columns of a table as among those of a file."""
    columns = Columns(table.names, table.values, is_matrix=table.is_matrix)
    design = tuple((option, name) for option, name in selection.design if name not in table._aside)
    found = table_from(columns, selection._replace(design=design))
    return replace(
        with_findings(table, found.findings),
        values=found.values,
        names=found.names,
        excluded=table.excluded + found.excluded,
        labels=own_labels({**table.labels, **found.labels}),
        scales=found.scales or table.scales,
        _aside={**table._aside, **found._aside},
        _header=found._header,
    )


def with_columns(table: Table, columns: Sequence[str]) -> Table:
    """Return the table of items with the further columns that were left out of it."""
    added = [table._header[j] for j in resolve("columns", columns, table._header, ITEMS)]
    return replace(
        table,
        values=np.column_stack([table.values, *(table._aside[name] for name in added)]),
        names=(*table.names, *added),
        excluded=tuple(each for each in table.excluded if each[0] not in added),
    )


def _series_of(data: Any, libraries: set[str]) -> Iterator[tuple[str, Any]] | None:
    """Yield each column's label, and its values as an array or a list."""
    if "polars" in libraries and hasattr(data, "get_columns"):
        return ((series.name, _from_polars(series)) for series in data.get_columns())
    if "pyarrow" in libraries and hasattr(data, "column_names"):
        return zip(data.column_names, map(_from_arrow, data.columns), strict=True)
    if isinstance(data, np.ndarray) and data.dtype.names:
        return ((name, data[name]) for name in data.dtype.names)
    if isinstance(data, Mapping):
        return ((str(label), column) for label, column in data.items())
    return None


def _from_pandas(series: Any) -> Any:
    if series.dtype.kind in _NUMERIC:
        return series.to_numpy(dtype=float, na_value=np.nan)
    if getattr(series.dtype, "ordered", False) and series.cat.categories.dtype.kind not in _NUMERIC:
        codes = series.cat.codes  # Ordered labels are a scale.
        return np.where(codes < 0, np.nan, codes)
    return series.tolist()


def _from_polars(series: Any) -> Any:
    return series.cast(float).to_numpy() if series.dtype.is_numeric() else series.to_list()


def _from_arrow(column: Any) -> Any:
    plain = str(column.type).startswith(("int", "uint", "float", "double", "halffloat"))
    return np.asarray(column) if plain else column.to_pylist()


def _of_matrix(labels: list[str], block: Any, selection: Selection) -> Columns:
    if block.dtype.kind in _NUMERIC:
        return Columns(labels, block.astype(float, copy=False))
    return _of_series(list(zip(labels, block.T, strict=True)), selection)


def _of_series(series: list[tuple[str, Any]], selection: Selection) -> Columns:
    """Parse labelled columns, each of which is an array or a list."""
    shapes = {(len(own),) if isinstance(own, list) else np.shape(own) for _, own in series}
    if len(shapes) != 1 or any(len(shape) != 1 for shape in shapes):
        raise InputError("data must have columns, all one-dimensional and of equal length.")
    rows = shapes.pop()[0]
    columns = Columns([label for label, _ in series], np.empty((rows, len(series)), order="F"))
    for j, (_, column) in enumerate(series):
        columns.values[:, j], words = _parse_series(column, selection.na)
        if words:
            columns.words[j] = words
    return columns


def _parse_series(column: Any, missing_codes: tuple[str, ...]) -> tuple[Any, Words | None]:
    """Return a column's numbers, and its words or dates if it has any."""
    kind = "O" if isinstance(column, list) else np.asarray(column).dtype.kind
    if kind in _NUMERIC:
        return column, None
    items = column if isinstance(column, list) else np.asarray(column).tolist()
    cells = ["" if item is None else str(item) for item in items]  # "None" can be an answer.
    known = [at for at, cell in enumerate(cells) if cell not in _GAPS]
    if not known:
        return np.nan, None
    if kind in "mM" or all(isinstance(items[at], _DATES) for at in known):
        dates = np.array([cells[at] for at in known], dtype=object)
        return np.nan, Words(np.array(known), dates, first_row=1, are_dates=True)
    return parse_column(cells, range(1, len(cells) + 1), ".", missing_codes)
