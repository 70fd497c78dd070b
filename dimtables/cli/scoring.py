"""``dimtables decide --scores``: the data file is read again, and each of its rows is scored."""

import io
import os
import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Self, cast

import numpy as np

from dimtables.cli.identifiers import identifiers_of
from dimtables.cli.reading import reading_options, source_of
from dimtables.deciding.decision import Decision
from dimtables.deciding.solution import Solution
from dimtables.errors import InputError
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import Intake, read_input
from dimtables.reading.cells import any_number
from dimtables.reading.source import Source
from dimtables.reading.table import Table
from dimtables.report.spreadsheet import scores_csv
from dimtables.sample.row_patterns import excluded_rows


class DataFile(NamedTuple):
    """The data file, with its content if it is a pipe, which can be read only once."""

    named: Source
    piped: bytes | None

    @classmethod
    def of(cls, given: Namespace) -> Self:
        """Take in a pipe's content."""
        piped = None
        path = Path(given.file).expanduser()
        if given.file == "-":
            piped = sys.stdin.buffer.read()
        elif path.is_fifo():
            piped = path.read_bytes()
        return cls(source_of(given), piped)

    def source(self) -> Source:
        """Return the file for one more reading."""
        if self.piped is None:
            return self.named
        return self.named._replace(file=io.BytesIO(self.piped))

    def content(self) -> bytes:
        """Return its bytes; none if it is a folder."""
        path = Path(self.named.file).expanduser()
        return self.piped or (path.read_bytes() if os.path.isfile(path) else b"")


def scores_text(decision: Decision, solution: Solution, file: DataFile, given: Namespace) -> str:
    """Return the CSV. Rows that the user excluded keep their place, but get no scores."""
    if decision.data.kind != "data":
        raise InputError("--scores needs the raw data, not a matrix.")
    if not solution.variables:
        raise InputError("With no factors there are no scores; choose a number with --solution K.")
    options = reading_options(given) | {"kind": "data"}
    if not (given.dictionary or given.transpose):
        options |= {"columns": solution.names, "exclude": None}
    table = _table(file, options)
    values = solution._layout.variables_in(table)
    scores = solution.scores(table)
    if given.exclude_rows:
        scores[excluded_rows(values, given.exclude_rows)] = np.nan
    if given.transpose:
        identifiers = {"name": list(table.names)}
    else:
        with_codes = _with_codes(table, file, options)
        identifiers = identifiers_of(with_codes, file.content(), file.named.dialect)
    if not identifiers:
        print(
            "Warning: No identifier could be read exactly, so the scores have only the number of "
            "each row among the rows of data.",
            file=sys.stderr,
        )
    return scores_csv(solution, scores, np.count_nonzero(~np.isnan(values), axis=1), identifiers)


def _table(file: DataFile, options: dict[str, Any]) -> Table:
    unchecked = Intake(check=lambda table: table)
    found = read_input(unchecked, file.source(), None, cast(DataOptions, options)).found
    if not isinstance(found, Table):
        raise InputError("These data are too large for --scores; use Solution.scores in Python.")
    return found


def _with_codes(table: Table, file: DataFile, options: dict[str, Any]) -> Table:
    """Return the table with its missing codes, as person 99 is not missing under --na 99."""
    words = [code for code in options["na"] if any_number(code) is None]
    if words != options["na"]:
        with suppress(InputError):
            whole = _table(file, options | {"na": words})
            if len(whole.values) == len(table.values):
                return whole
    return table
