"""Whatever the user gives is read, checked and made a sample here, once."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Unpack, cast

import numpy as np

from dimtables.arguments import count
from dimtables.checks.designs import unused_design
from dimtables.checks.samples import check_sample
from dimtables.checks.tables import check_table
from dimtables.errors import InputError, NotApplicableError, warn
from dimtables.findings import announce
from dimtables.intake.options import DataOptions, refuse_unknown, with_defaults
from dimtables.intake.shapes import (
    as_eigenvalues,
    check_p,
    design_options,
    first_cells,
    has_few_gaps_for_its_width,
    squared,
    transposed,
)
from dimtables.reading.choosing import chosen_columns
from dimtables.reading.column_roles import GUESSES
from dimtables.reading.columns import distinct_names
from dimtables.reading.objects import dense_table, table_of, with_columns
from dimtables.reading.source import Source
from dimtables.reading.table import ITEMS, Selection, Table, numbered, with_findings
from dimtables.reading.unwrapping import (
    Unwrapped,
    is_lazy,
    is_sparse,
    is_turned,
    layer_of,
    unwrapped,
)
from dimtables.sample import needs
from dimtables.sample.blocks import Blocks
from dimtables.sample.description import Description
from dimtables.sample.designs.build import Checks, of_study
from dimtables.sample.designs.imputations import INDEX, is_list_of_tables, stacked
from dimtables.sample.from_array import Analysis, of_array
from dimtables.sample.from_blocks import of_blocks
from dimtables.sample.from_eigenvalues import of_eigenvalues
from dimtables.sample.from_matrix import of_matrix
from dimtables.sample.rows import InMemory
from dimtables.sample.sample import Sample
from dimtables.sample.usable import FEWEST_ROWS

_CHECKS = Checks(unused_design, check_sample)
# Up to so many cells, a sparse matrix or a Dask array is simply loaded.
_SMALL_SPARSE = 1 << 20
_SMALL_LAZY = 1 << 23
_MOST_NAMED = 8
# These readings change the whole of the data, so that any part shows what they do.
_TRIED_ON_A_PART = frozenset({"correlation", "domain", "transpose"})


class Intake(NamedTuple):
    """What a rule asks of reading.

    That is its check of the table, whether ``missing="auto"`` fills a few gaps in wide data, and
    whether a file's blocks of items are its variables unless columns are named.
    """

    check: Callable[[Table], Table] = check_table
    fills_wide_gaps: bool = False
    finds_items: bool = False


@dataclass(frozen=True, eq=False)
class Input:
    """What was read and checked, so that it can be made a sample in more than one way.

    A table has had the user's choice of columns and codes applied. Large data have not.
    """

    found: Table | Unwrapped | Sample
    n: int | None
    given: DataOptions
    intake: Intake

    @cached_property
    def as_given(self) -> Sample:
        """The sample under the user's own options."""
        return self._sample(self.found, self.given)

    def sample(self, more: Mapping[str, Any]) -> Sample:
        """Return the sample under further options."""
        if not more:
            return self.as_given
        if isinstance(self.found, Sample):
            raise InputError("A sample cannot be read in another way.")
        found = self.found
        if isinstance(found, Table):
            found = with_columns(found, more["columns"]) if "columns" in more else found
            found = table_of(found, Selection.of({**more, "columns": None}))
        return self._sample(found, cast(DataOptions, {**self.given, **self.with_own(more)}))

    def with_own(self, more: Mapping[str, Any]) -> dict[str, Any]:
        """Return further options, with the user's own entries in each that is a list."""
        joined = dict(more)
        for name, values in more.items():
            own: Any = self.given.get(name)
            if isinstance(values, list) and own is not None:
                is_list = isinstance(own, Iterable) and not isinstance(own, str)
                joined[name] = [*(own if is_list else [own]), *values]
        return joined

    def subsample(self, more: Mapping[str, Any]) -> "Input | None":
        """Return a part of large data on which a reading can be tried, if it needs no others."""
        if isinstance(self.found, Sample) or design_options(self.given):
            return None
        if self.given["exclude_rows"] or not more.keys() <= _TRIED_ON_A_PART:
            return None
        part = first_cells(self.found, self.given)
        if part is None:
            return None
        return Input(part, None, self.given | {"columns": None, "exclude": None}, self.intake)

    def _sample(self, found: Table | Unwrapped | Sample, given: DataOptions) -> Sample:
        if isinstance(found, Sample):
            return found
        if isinstance(found, Table):
            return _of_table(found, self.n, given, self.intake)
        selection = Selection.of(given)

        def load() -> Sample:
            table = _checked(dense_table(found, selection), self.intake)
            return _of_table(table, self.n, given, self.intake)

        if _must_load(found.array, self.n, given):
            return load()
        return _of_large(found, selection, given, lambda: needs.rows(load()).loaded())


def prepare(data: Any, n: int | None = None, **options: Unpack[DataOptions]) -> Sample:
    """Return the sample of a file, a table, an array, a frame, a matrix or eigenvalues."""
    if isinstance(data, Sample):
        refuse_unknown(options)
        return data
    return read_input(Intake(), data, n, options).as_given


def read_input(intake: Intake, data: Any, n: int | None, options: DataOptions) -> Input:
    """Read the data once, with the checks that a rule asks for."""
    refuse_unknown(options)
    n = None if n is None else count("n", n, FEWEST_ROWS)
    given = with_defaults(options)
    if isinstance(data, Sample):
        return Input(data, n, given, intake)
    if is_list_of_tables(data):
        selection = Selection.of({**given, "imputation": None})
        tables = [_checked(_dense(_read(x, selection), selection), intake) for x in data]
        return Input(stacked(tables), n, given | {"imputation": INDEX}, intake)
    selection = Selection.of(given)
    if intake.finds_items and _is_file(data) and given["columns"] is None:
        selection = selection._replace(items_by_default=not given["transpose"])
    found = _read(data, selection, n)
    if given["transpose"] and is_turned(found.findings):
        given["transpose"] = False
    if isinstance(found, Table) or _must_load(found.array, n, given):
        found = _checked(_dense(found, selection), intake)
    return Input(found, n, given, intake)


def recorrelated(sample: Sample, correlation: str) -> Sample:
    """Return the same raw data with another kind of correlation."""
    values, scores, _ = needs.rows(sample).loaded()
    description = sample.description
    table = Table(values, description.names, origin=description.origin)
    try:
        other = check_sample(of_array(table, Analysis(correlation, "pairwise", scores.trim)))
    except InputError as error:
        raise NotApplicableError(str(error)) from None
    description = replace(
        description,
        correlation=correlation,
        smoothed=other.description.smoothed,
        findings=tuple(dict.fromkeys(description.findings + other.description.findings)),
    )
    return replace(other, description=description)


def _is_file(data: Any) -> bool:
    return isinstance(data, str | os.PathLike | Source)


def _read(data: Any, selection: Selection, n: int | None = None) -> Table | Unwrapped:
    if _is_file(data):
        return _read_file(data if isinstance(data, Source) else Source(data), selection, n)
    if selection.layer is not None:
        return layer_of(data, selection.layer)
    if isinstance(data, Table):
        # It has had its warnings when it was read.
        quiet = tuple(replace(finding, _warns=False) for finding in data.findings)
        return table_of(replace(data, _findings=quiet), selection)
    if type(data) is not np.ndarray and (found := unwrapped(data)):
        return found
    table = table_of(data, selection)
    # The command shows what it left out, but a program may read nothing except the count.
    if guessed := [f"{name!r} ({why})" for name, why in table.excluded if why in GUESSES]:
        named = ", ".join(guessed[:_MOST_NAMED])
        warn(f"Left out {named}. To use such a column, name it in columns.")
    return table


def _read_file(source: Source, selection: Selection, n: int | None) -> Table | Unwrapped:
    # Only now, as data in memory need none of the readers.
    from dimtables.reading.files import read_source
    from dimtables.reading.layout import LayoutError

    try:
        return read_source(source, selection)
    except LayoutError as error:
        if n is None:
            raise
        raise InputError(
            "No whole matrix was found in this file. Put its numbers into a spreadsheet, with "
            f"one row and one column for each variable. Read as a plain table: {error}"
        ) from None


def _dense(found: Table | Unwrapped, selection: Selection) -> Table:
    return found if isinstance(found, Table) else dense_table(found, selection)


def _checked(table: Table, intake: Intake) -> Table:
    table = intake.check(table)
    announce(table.findings)
    return table


def _must_load(array: Any, n: int | None, given: DataOptions) -> bool:
    """Only Pearson correlations of raw data can be had a block at a time."""
    if not (is_sparse(array) or is_lazy(array)) or array.ndim != 2:
        return True
    if np.isnan(array.shape).any():
        raise InputError("The Dask array's shape is unknown; call its compute_chunk_sizes() first.")
    rows, columns = array.shape
    is_small = rows * columns <= (_SMALL_SPARSE if is_sparse(array) else _SMALL_LAZY)
    is_plain = given["correlation"] == "pearson" and given["missing"] in (
        "auto",
        "pairwise",
        "mean",
    )
    is_raw = given["kind"] in ("auto", "data") and (n is None or n == rows != columns)
    needs_cells = (
        bool(given["na"] or given["exclude_rows"] or given["dictionary"] or design_options(given))
        or given["columns"] in (ITEMS, [ITEMS])
        or array.dtype.kind not in "biuf"
    )
    return is_small or needs_cells or not (is_plain and is_raw)


def _of_large(
    found: Unwrapped, selection: Selection, given: DataOptions, load: Callable[[], InMemory]
) -> Sample:
    array = Blocks.of(found.array).array
    names = distinct_names(found.names) or numbered(array.shape[1])
    if selection.columns or selection.exclude:
        kept = chosen_columns(selection, names)
        array = array[:, kept]
        names = tuple(names[j] for j in kept)
    if given["transpose"]:
        array = array.T
        names = numbered(array.shape[1])
    check_p(given, array.shape[1])
    in_time_order = found.in_time_order and not given["transpose"]
    table = Table(np.empty(0), names, origin=found.origin, in_time_order=in_time_order)
    return check_sample(of_blocks(Blocks.of(array), with_findings(table, found.findings), load))


def _of_table(table: Table, n: int | None, given: DataOptions, intake: Intake) -> Sample:
    n = n or table.n
    if n is not None and given["kind"] != "data":
        table = as_eigenvalues(table, n) or table
    if table.values.ndim == 1 or table.is_matrix:
        return check_sample(_of_summary(table, n, given))
    if given["transpose"]:
        table = transposed(table, given)
    rows, columns = table.values.shape
    if n is not None and n != rows:
        raise InputError(
            f"With n, the data must be a matrix or eigenvalues, but {rows:,} rows and {columns:,} "
            "columns of numbers were found, which are neither. Raw data of that size have "
            f"n = {rows:,}. For a matrix, keep only its names and its numbers in the file, with "
            "one variable in each row."
        )
    check_p(given, columns)
    if given["missing"] == "auto":
        fills = intake.fills_wide_gaps and has_few_gaps_for_its_width(table, given)
        given = given | {"missing": "mean" if fills else "pairwise"}
    return of_study(table, given, _CHECKS)


def _of_summary(table: Table, n: int | None, given: DataOptions) -> Sample:
    """Return the sample of a matrix or of eigenvalues."""
    if given["exclude_rows"]:
        raise InputError("exclude_rows needs the raw data, not a matrix or eigenvalues.")
    if named := design_options(given):
        raise InputError(f"{named[0]} needs the raw data, not a matrix or eigenvalues.")
    if n is None:
        what = "correlation or covariance matrix" if table.is_matrix else "list of eigenvalues"
        raise InputError(
            f"This is a {what}, so n is needed: give the number of observations behind it "
            "(--n on the command line)."
        )
    if not table.is_matrix:
        table = squared(table, given)
    description = Description(
        n=n,
        p=len(table.values),
        kind="eigenvalues",
        names=table.names,
        correlation=given["correlation"],
        excluded=table.excluded,
        origin=table.origin,
        labels=table.labels,
        scales=table.scales,
        findings=table.findings,
    )
    if table.is_matrix:
        check_p(given, description.p)
        values = table.values
        if given["kind"] == "correlation":  # It may have been read before the user said so.
            values = np.where(np.eye(len(values)), 1, values)
        return of_matrix(values, description)
    p = given["p"] or table.p
    total = given["total_variance"] or table.total_variance
    return of_eigenvalues(table.values, description, p, total, given["kind"])
