"""Whatever the user gives becomes a sample here, once."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypedDict, Unpack

import numpy as np

from dimtables.arguments import Floats, choice, count, numbers, positive
from dimtables.errors import InputError, listed, warn
from dimtables.reading.choosing import chosen_columns
from dimtables.reading.columns import distinct_names
from dimtables.reading.objects import dense_table, table_of
from dimtables.reading.source import Source
from dimtables.reading.suspects import GUESSES
from dimtables.reading.table import DESIGN, Selection, Table, numbered
from dimtables.reading.unwrapping import Unwrapped, is_lazy, is_sparse, unwrapped
from dimtables.sample.blocks import Blocks
from dimtables.sample.correlations import CORRELATIONS
from dimtables.sample.designs.build import of_study
from dimtables.sample.designs.imputations import INDEX, is_list_of_tables, stacked
from dimtables.sample.eigenvalues import eigenvalue_column, of_eigenvalues
from dimtables.sample.raw import of_blocks
from dimtables.sample.remarks import noted
from dimtables.sample.sample import Description, Sample
from dimtables.sample.spectra import Spectra

MISSING = ("pairwise", "listwise", "fiml")
WEIGHT_KINDS = ("auto", "sampling", "frequency")
DEFAULT_TRIM = 0.05
# Up to so many cells, a sparse matrix or a Dask array is simply loaded.
_SMALL_SPARSE, _SMALL_LAZY = 1 << 20, 1 << 23


class DataOptions(TypedDict, total=False):
    """The options that every method takes; `decide` describes them."""

    kind: str
    correlation: str
    missing: str
    trim: float
    columns: str | Sequence[str | int] | None
    exclude: str | Sequence[str | int] | None
    na: str | float | Sequence[str | float] | None
    levels: str | Sequence[str] | Sequence[Sequence[str]] | None
    triangle: str | None
    transpose: bool
    p: int | None
    total_variance: float | None
    weights: Any
    weight_kind: str
    by: Any
    cluster: Any
    imputation: Any


def prepare(data: Any, n: int | None = None, **options: Unpack[DataOptions]) -> Sample:
    """Return the sample of a file, a table, an array, a frame, a matrix or eigenvalues."""
    if unknown := options.keys() - DataOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {listed(sorted(unknown))}")
    if isinstance(data, Sample):
        return data
    n, given = None if n is None else count("n", n, 3), _checked(options)
    if is_list_of_tables(data):
        selection = Selection.of({**given, "imputation": None})
        tables = [_read(each, selection) for each in data]
        table = stacked([x if isinstance(x, Table) else dense_table(x, selection) for x in tables])
        return _of_table(table, n, given | {"imputation": INDEX})
    found = _read(data, selection := Selection.of(given), n)
    if isinstance(found, Table):
        return _of_table(found, n, given)

    def load() -> Sample:
        return _of_table(dense_table(found, selection), n, given)

    if _must_load(found.array, n, given):
        return load()
    return _of_large(found, selection, given, load)


def _read(data: Any, selection: Selection, n: int | None = None) -> Table | Unwrapped:
    if isinstance(data, str | os.PathLike | Source):
        from dimtables.reading.files import read_source
        from dimtables.reading.layout import LayoutError

        try:
            return read_source(data if isinstance(data, Source) else Source(data), selection)
        except LayoutError as error:
            if n is None:
                raise
            raise InputError(
                "No whole matrix was found in this file. Put its numbers into a spreadsheet, with "
                f"one row and one column for each variable. Read as a plain table: {error}"
            ) from None
    if type(data) is not np.ndarray and (found := unwrapped(data)):
        return found
    table = table_of(data, selection)
    # The command shows what it left out, but a program may read nothing except the count.
    guessed = [f"{name!r} ({why})" for name, why in table.excluded if why in GUESSES]
    if guessed and not isinstance(data, Table):
        warn(f"Left out {', '.join(guessed[:8])}. To use such a column, name it in columns.")
    return table


def _checked(options: DataOptions) -> DataOptions:
    """Return every option, with its default if it was not given."""
    correlation = choice("correlation", options.get("correlation", "auto"), ("auto", *CORRELATIONS))
    trim = numbers("trim", options.get("trim", DEFAULT_TRIM))
    if trim.ndim or not 0 <= trim < 0.5:
        raise InputError(f"trim must be one number from 0 to below 0.5, not {trim}.")
    if not isinstance(transpose := options.get("transpose", False), bool | np.bool_):
        raise InputError(f"transpose must be True or False, not {transpose!r}.")
    p, total = options.get("p"), options.get("total_variance")
    return DataOptions(
        kind=options.get("kind", "auto"),
        correlation="pearson" if correlation == "auto" else correlation,
        missing=choice("missing", options.get("missing", "pairwise"), MISSING),
        trim=float(trim),
        columns=options.get("columns"),
        exclude=options.get("exclude"),
        na=options.get("na"),
        levels=options.get("levels"),
        triangle=options.get("triangle"),
        transpose=bool(transpose),
        p=None if p is None else count("p", p, 2),
        total_variance=None if total is None else positive("total_variance", total),
        weights=options.get("weights"),
        weight_kind=choice("weight_kind", options.get("weight_kind", "auto"), WEIGHT_KINDS),
        by=options.get("by"),
        cluster=options.get("cluster"),
        imputation=options.get("imputation"),
    )


def _designed(given: DataOptions) -> list[str]:
    return [option for option in DESIGN if given.get(option) is not None]


def _must_load(array: Any, n: int | None, given: DataOptions) -> bool:
    """Only Pearson correlations of raw data can be had a block at a time."""
    if not (is_sparse(array) or is_lazy(array)) or array.ndim != 2:
        return True
    if np.isnan(array.shape).any():
        raise InputError("The Dask array's shape is unknown; call its compute_chunk_sizes() first.")
    small = array.shape[0] * array.shape[1] <= (_SMALL_SPARSE if is_sparse(array) else _SMALL_LAZY)
    plain = given["correlation"] == "pearson" and given["missing"] == "pairwise" and not given["na"]
    raw = given["kind"] in ("auto", "data") and (n is None or n == array.shape[0] != array.shape[1])
    return small or bool(_designed(given)) or not (plain and raw) or array.dtype.kind not in "biuf"


def _of_large(
    found: Unwrapped, selection: Selection, given: DataOptions, load: Callable[[], Sample]
) -> Sample:
    array = Blocks.of(found.array).array
    names = distinct_names(found.names) or numbered(array.shape[1])
    if selection.columns or selection.exclude:
        kept = chosen_columns(selection, names)
        array, names = array[:, kept], tuple(names[j] for j in kept)
    if given["transpose"]:
        array, names = array.T, numbered(array.shape[0])
    _check_p(given, array.shape[1])
    in_order = found.in_time_order and not given["transpose"]
    about = Table(
        np.empty(0), names, notes=found.notes, origin=found.origin, in_time_order=in_order
    )
    return of_blocks(Blocks.of(array), about, load)


def _of_table(table: Table, n: int | None, given: DataOptions) -> Sample:
    n, values, may_be_list = n or table.n, table.values, given["kind"] != "data"
    if values.ndim == 2 and n is not None and may_be_list and not table.is_matrix:
        if 1 in values.shape:
            table = replace(table, values=values.ravel())
        elif n != len(values):
            table = eigenvalue_column(table) or table
    if table.values.ndim == 1 or table.is_matrix:
        return _of_summary(table, n, given)
    if given["transpose"]:
        if named := [x for x in _designed(given) if isinstance(given.get(x), str | int)]:
            raise InputError(
                f"transpose turns the columns into rows, so it cannot be combined with {named[0]}. "
                "Transpose the data first."
            )
        table = _transposed(table)
    rows, columns = table.values.shape
    if n is not None and n != rows:
        raise InputError(
            f"With n, the data must be a matrix or eigenvalues, but {rows:,} rows and {columns:,} "
            "columns of numbers were found, which are neither. Raw data of that size have "
            f"n = {rows:,}. For a matrix, keep only its names and its numbers in the file, with "
            "one variable in each row."
        )
    _check_p(given, columns)
    return of_study(table, given)


def _transposed(table: Table) -> Table:
    """The first column of text, if there is one, names the new variables."""
    texts = [
        table._aside[name]
        for name, why in table.excluded
        if why in ("text", "row names") and name in table._aside
    ]
    labels = (
        [x if isinstance(x, str) else "" for x in texts[0]] if texts else [""] * len(table.values)
    )
    notes = (*table.notes, "The rows were taken as the variables.")
    return Table(table.values.T, distinct_names(labels), notes=notes, origin=table.origin)


def _check_p(given: DataOptions, columns: int) -> None:
    if given["p"] not in (None, columns) or given["total_variance"]:
        raise InputError(
            f"p and total_variance are for a list of eigenvalues, but these data have {columns:,} "
            "columns; leave them out."
        )


def _of_summary(table: Table, n: int | None, given: DataOptions) -> Sample:
    """The sample of a matrix or of eigenvalues."""
    if named := _designed(given):
        raise InputError(f"{named[0]} needs the raw data, not a matrix or eigenvalues.")
    if n is None:
        what = "correlation or covariance matrix" if table.is_matrix else "list of eigenvalues"
        raise InputError(
            f"This is a {what}, so n is needed: give the number of observations behind it "
            "(--n on the command line)."
        )
    about = Description(
        n, len(table.values), "eigenvalues", table.names, given["correlation"], None, None, 0,
        table.excluded, table.notes, table.origin,
    )  # fmt: skip
    if table.is_matrix:
        _check_p(given, about.p)
        return _of_matrix(table.values, about)
    p, total = given["p"] or table.p, given["total_variance"] or table.total_variance
    return of_eigenvalues(table.values, about, p, total, given["kind"])


def _of_matrix(matrix: Floats, about: Description) -> Sample:
    names, variances = about.names, matrix.diagonal()
    if len(matrix) < 2:
        raise InputError(f"p must be at least 2, but the matrix has {len(matrix)} variable.")
    if (flat := variances <= 0).any():
        raise InputError(
            f"The variance of {listed(np.array(names)[flat])} is not positive. For correlations, "
            "kind='correlation' (--kind correlation) sets the diagonal to 1."
        )
    deviations = np.sqrt(variances)
    scaled = matrix / deviations / deviations[:, None]
    if np.abs(scaled).max() > 1 + 1e-6:
        i, j = np.unravel_index(np.abs(scaled).argmax(), scaled.shape)
        remedy = (
            " The diagonal was read as variances; if the rest are correlations, pass "
            "kind='correlation' (--kind correlation)."
        ) * bool(abs(matrix[i, j]) <= 1)
        raise InputError(
            f"The correlation of {names[i]!r} and {names[j]!r} is {scaled[i, j]:.4g}, "
            f"outside −1 to 1.{remedy}"
        )
    is_correlation = np.allclose(variances, 1, rtol=0, atol=1e-6)
    about = replace(about, kind="correlation" if is_correlation else "covariance")
    spectra = Spectra(scaled)
    about = noted(about, spectra)
    return Sample(about, spectra.eigenvalues, spectra, None if is_correlation else deviations)
