"""Arrays, and the frames of pandas, polars, Arrow and xarray, none of which is imported for it."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dimtables.errors import InputError
from dimtables.reading.cells import Words, parse_column
from dimtables.reading.choosing import chosen_columns
from dimtables.reading.columns import (
    Columns,
    check_cells,
    distinct_names,
    table_from,
    without_codes,
)
from dimtables.reading.square import as_matrix
from dimtables.reading.table import Selection, Table, numbered
from dimtables.reading.unwrapping import Unwrapped, fitted_pca, is_time, libraries_of

_DATES = datetime.date | datetime.time | datetime.timedelta
_NOTHING = ("None", "NaT", "nan", "<NA>")
_TIME_INDEXES = ("DatetimeIndex", "PeriodIndex")


def table_of(data: Any, selection: Selection) -> Table:
    """Return the table of an object in memory."""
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
        labels = [str(label) for label in data[data.dims[1]].values]
        table = table_from(_of_matrix(labels, data.values, selection), selection)
        return replace(table, in_time_order=is_time(data, data.dims[0]))
    if "pandas" in libraries and data.ndim == 2:
        if data.index.is_unique and len(data) == data.shape[1] and set(data.index) == set(data):
            data = data.loc[data.columns]  # A matrix whose rows may be in another order.
        labels = [" ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in data.columns]
        if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in data.dtypes):
            table = table_from(Columns(labels, data.to_numpy(dtype=float)), selection)
            return replace(table, in_time_order=type(data.index).__name__ in _TIME_INDEXES)
    if (series := _series_of(data, libraries)) is not None:
        return table_from(_of_series(list(series), selection), selection)
    if np.ma.isMaskedArray(data):
        data = np.ma.filled(data.astype(float), np.nan)
    try:
        array = np.asarray(data.toarray() if hasattr(data, "toarray") else data)
    except ValueError:
        raise InputError("data must have rows of equal length.") from None
    return _of_array(array, selection)


def dense_table(found: Unwrapped, selection: Selection) -> Table:
    """Return the table of an array that came out of a wrapper, loading it if it is lazy."""
    array = found.array
    if array.ndim == 2:
        check_cells(*array.shape)
    values = np.asarray(array.toarray() if hasattr(array, "toarray") else array)
    plain = selection._replace(columns=(), exclude=(), design=())
    table = _of_array(values, plain)
    table = replace(
        table,
        names=distinct_names(found.names) or table.names,
        notes=(*found.notes, *table.notes),
        origin=found.origin,
        in_time_order=found.in_time_order,
    )
    return _narrowed(table, selection._replace(na=()))


def _of_array(array: Any, selection: Selection) -> Table:
    """A bare array is taken as it is: no column of it is second-guessed as an identifier."""
    if array.ndim not in (1, 2) or array.dtype.kind in "cmMV":
        found = (
            f"{array.ndim} dimensions of {array.dtype}" if array.ndim else f"{array.item()!r:.60}"
        )
        raise InputError(
            f"data must be a table of real numbers, a matrix, eigenvalues or a path, not {found}."
        )
    if array.dtype.kind not in "biuf":
        block = array.reshape(len(array), -1)
        table = table_from(_of_matrix([""] * block.shape[1], block, selection), selection)
        return replace(table, values=table.values.ravel()) if array.ndim == 1 else table
    values = without_codes(array.astype(float, copy=False), selection.na)
    if values.ndim == 1:
        return Table(values, ())
    names = numbered(values.shape[1])
    found_matrix = as_matrix(values, names, selection)
    table = Table(values, names)
    if found_matrix:
        table = Table(found_matrix[0], names, True, notes=tuple(found_matrix[1]))
    return _narrowed(table, selection._replace(na=()))


def _narrowed(table: Table, selection: Selection) -> Table:
    if selection.na:
        table = replace(table, values=without_codes(table.values, selection.na))
    selection = selection._replace(
        design=tuple(x for x in selection.design if x[1] not in table._aside)
    )
    if table.values.ndim == 1 or not (selection.columns or selection.exclude or selection.design):
        return table
    kept = chosen_columns(selection, table.names)
    values = table.values[np.ix_(kept, kept)] if table.is_matrix else table.values[:, kept]
    others = () if table.is_matrix else set(range(len(table.names))) - set(kept)
    aside = {**table._aside, **{table.names[j]: table.values[:, j] for j in others}}
    return replace(table, values=values, names=tuple(table.names[j] for j in kept), _aside=aside)


def _series_of(data: Any, libraries: set[str]) -> Iterator[tuple[str, Any]] | None:
    """Yield each column's label, and its values as an array or a list."""
    if "pandas" in libraries and data.ndim == 2:
        return ((str(label), _from_pandas(series)) for label, series in data.items())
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
    if series.dtype.kind in "biuf":
        return series.to_numpy(dtype=float, na_value=np.nan)
    if getattr(series.dtype, "ordered", False) and series.cat.categories.dtype.kind not in "biuf":
        return np.where(
            series.cat.codes < 0, np.nan, series.cat.codes
        )  # Ordered labels are a scale.
    return series.tolist()


def _from_polars(series: Any) -> Any:
    return series.cast(float).to_numpy() if series.dtype.is_numeric() else series.to_list()


def _from_arrow(column: Any) -> Any:
    plain = str(column.type).startswith(("int", "uint", "float", "double", "halffloat"))
    return np.asarray(column) if plain else column.to_pylist()


def _of_matrix(labels: list[str], block: Any, selection: Selection) -> Columns:
    if block.dtype.kind in "biuf":
        return Columns(labels, block.astype(float, copy=False))
    return _of_series(list(zip(labels, block.T, strict=True)), selection)


def _of_series(series: list[tuple[str, Any]], selection: Selection) -> Columns:
    shapes = {(len(c),) if isinstance(c, list) else np.shape(c) for _, c in series}
    if len(shapes) != 1 or len(shape := shapes.pop()) != 1:
        raise InputError("data must have columns, all one-dimensional and of equal length.")
    columns = Columns([label for label, _ in series], np.empty((shape[0], len(series)), order="F"))
    for j, (_, column) in enumerate(series):
        kind = "O" if isinstance(column, list) else np.asarray(column).dtype.kind
        if kind in "biuf":
            columns.values[:, j] = column
            continue
        items = column if isinstance(column, list) else np.asarray(column).tolist()
        known = [at for at, item in enumerate(items) if str(item) not in _NOTHING]
        if kind in "mM" or all(isinstance(items[at], _DATES) for at in known):
            dates = np.array([str(items[at]) for at in known], dtype=object)
            words = Words(np.array(known), dates, 1, are_dates=True) if known else None
            columns.values[:, j] = np.nan
        else:
            cells, rows = [str(item) for item in items], range(1, len(items) + 1)
            columns.values[:, j], words = parse_column(cells, rows, ".", selection.na)
        if words:
            columns.words[j] = words
    return columns
