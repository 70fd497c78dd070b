"""``dimtables decide --scores``: the data file is read again, and each of its rows is scored."""

import io
import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import cast

import numpy as np

from dimtables.cli.identifiers import identifiers_of
from dimtables.cli.reading import reading_options
from dimtables.deciding.decision import Decision
from dimtables.deciding.solution import Solution
from dimtables.errors import InputError, silenced
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import Intake, read_input
from dimtables.reading.cells import any_number
from dimtables.reading.source import Source
from dimtables.reading.table import Table
from dimtables.report.spreadsheet import scores_csv
from dimtables.sample.row_patterns import excluded_rows


class _Replayed(io.BytesIO):
    """What came through a pipe. Once it has been read to its end, it starts again."""

    def read(self, size: int | None = -1, /) -> bytes:
        part = super().read(size)
        if not part:
            self.seek(0)
        return part


def rereadable(source: Source) -> Source:
    """Return a source that can be read more than once, as a pipe cannot."""
    if source.file == "-":
        return source._replace(file=_Replayed(sys.stdin.buffer.read()))
    path = Path(source.file).expanduser()
    return source._replace(file=_Replayed(path.read_bytes())) if path.is_fifo() else source


def scores_text(decision: Decision, solution: Solution, source: Source, given: Namespace) -> str:
    """Return the CSV. Rows that the user excluded keep their place, but get no scores."""
    if decision.data.kind != "data":
        raise InputError("--scores needs the raw data, not a matrix.")
    if not solution.variables:
        raise InputError("With no factors there are no scores; choose a number with --solution K.")
    scorer = solution._scorer
    values = scorer.values_in(source, solution._layout)
    scores = scorer.scores(values)
    if given.exclude_rows:
        scores[excluded_rows(values, given.exclude_rows)] = np.nan
    identifiers = _identifiers(source, solution.names, len(values), given)
    if not identifiers:
        print(
            "Note: No identifier could be read, so the scores have only each row's number.",
            file=sys.stderr,
        )
    return scores_csv(solution, scores, np.count_nonzero(~np.isnan(values), axis=1), identifiers)


def _identifiers(
    source: Source, variables: tuple[str, ...], rows: int, given: Namespace
) -> dict[str, list[str]]:
    """Return the identifiers, from a reading that has the same rows as the scores."""
    options = reading_options(given) | {"kind": "data"}
    if not (given.dictionary or given.transpose):
        options |= {"columns": variables, "exclude": None}
    # First without the numeric codes, since person 99 is not missing under --na 99.
    words = [code for code in options["na"] if any_number(code) is None]
    for codes in dict.fromkeys([tuple(words), tuple(options["na"])]):
        with suppress(InputError), silenced():
            chosen = cast(DataOptions, options | {"na": codes})
            table = read_input(Intake(check=lambda each: each), source, None, chosen).found
            if isinstance(table, Table) and given.transpose and len(table.names) == rows:
                return {"name": list(table.names)}
            if isinstance(table, Table) and not given.transpose and len(table.values) == rows:
                return identifiers_of(table, _content(source), source.dialect)
    return {}


def _content(source: Source) -> bytes:
    if isinstance(source.file, _Replayed):
        return source.file.getvalue()
    path = Path(source.file).expanduser()
    return path.read_bytes() if path.is_file() else b""
