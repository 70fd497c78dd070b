"""The data of a JASP project: in data.bin up to version 0.17, and in SQLite since."""

import io
import json
import sqlite3
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import Any

import numpy as np

from dimtables.errors import InputError
from dimtables.reading.cells import any_number
from dimtables.reading.columns import check_cells
from dimtables.reading.containers import projects
from dimtables.reading.containers.parts import Loaded
from dimtables.reading.source import Dialect

# These bytes of a database's header say whether it has a write-ahead log; one in memory has none.
_JOURNAL_MODE = slice(18, 20)


def load_jasp(content: bytes, dialect: Dialect) -> Loaded:
    """Return the rows that pass the filter, with the project's empty values as gaps."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "internal.sqlite" not in archive.namelist():
            return _of_binary(archive)
        image = bytearray(projects.member(archive, "internal.sqlite"))
    image[_JOURNAL_MODE] = b"\1\1"
    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(image)
        database.row_factory = sqlite3.Row
        return _of_database(database)


def _of_binary(archive: zipfile.ZipFile) -> Loaded:
    project = projects.described(archive, "metadata.json")
    about = project["dataSet"]
    levels = projects.described(archive, "xdata.json")
    columns = {}
    for field, stored in zip(about["fields"], projects.stored_columns(archive, about), strict=True):
        name = field["name"]
        if field["measureType"] == "NominalText":
            words = {level[0]: level[1] for level in levels.get(name, {}).get("labels", ())}
            columns[name] = projects.text_column([words.get(x) for x in stored.tolist()], None)
        else:
            columns[name] = projects.numbers_of(stored)
    passes = np.array(about.get("filterVector") or np.ones(about["rowCount"]), bool)
    computed = [column["name"] for column in project.get("computedColumns") or ()]
    frame, findings = projects.filtered(columns, passes)
    return Loaded(frame, findings, left_out=dict.fromkeys(computed, projects.COMPUTED))


def _rows(database: sqlite3.Connection, table: str) -> list[sqlite3.Row]:
    """Return the rows of a stored table. A view, which could compute for ever, is none."""
    query = "SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ?"
    if not database.execute(query, (table,)).fetchone():
        return []
    return database.execute(f"SELECT * FROM {table} ORDER BY rowid").fetchall()


def _of_database(database: sqlite3.Connection) -> Loaded:
    data_set = next(map(dict, _rows(database, "DataSets")), {"id": 0})
    rows = _rows(database, f"DataSet_{int(data_set['id'])}")
    fields = [dict(row) for row in _rows(database, "Columns") if row["dataSet"] == data_set["id"]]
    if not rows or not fields:
        raise projects.no_data()
    check_cells(len(rows), len(fields))
    stored = dict(zip(rows[0].keys(), zip(*rows, strict=True), strict=True))
    levels: dict[int, dict[int, Any]] = {field["id"]: {} for field in fields}
    for level in sorted(_rows(database, "Labels"), key=lambda row: row["ordering"] or 0):
        original = json.loads(level["originalValueJson"] or "null")
        value = level["label"] if original in (None, "") else original
        levels.get(level["columnId"], {})[level["value"]] = value

    columns = {}
    for field in sorted(fields, key=lambda field: field["colIdx"]):
        own = levels[field["id"]]
        columns[field["name"]] = _column(
            field, _cells(field, stored, own), own, _empty_values(field, data_set)
        )
    # The first filter is the data set's own; later ones belong to single analyses.
    passes = next((stored[x] for x in stored if x.startswith("Filter_")), np.ones(len(rows)))
    frame, findings = projects.filtered(columns, np.array(passes, bool))
    return Loaded(
        frame,
        findings,
        labels={field["name"]: _label(field) for field in fields},
        left_out={field["name"]: projects.COMPUTED for field in fields if _is_computed(field)},
    )


def _cells(
    field: Mapping[str, Any], stored: Mapping[str, Sequence[Any]], levels: Mapping[int, Any]
) -> Sequence[Any]:
    """Return each cell's number or word, or None."""
    key = f"Column_{field['id']}"
    if key in stored:  # From version 0.96 on, a column has either values or the codes of labels.
        return [levels.get(code) for code in stored[key]] if field["hasLabels"] else stored[key]
    if f"{key}_DBL" not in stored:
        raise InputError(
            "This JASP project is of a version that dimtables does not know; in JASP, export the "
            "data as CSV."
        )
    numbers = [value if isinstance(value, float) else None for value in stored[f"{key}_DBL"]]
    if field["columnType"] == "scale":
        return numbers
    pairs = zip(numbers, stored[f"{key}_INT"], strict=True)
    return [levels.get(code) if number is None else number for number, code in pairs]


def _empty_values(field: Mapping[str, Any], data_set: Mapping[str, Any]) -> set[Any]:
    """Return the words and numbers that mean a gap. A column's own replace the project's."""
    own = json.loads(field.get("emptyValuesJson") or "null") or {}
    common = json.loads(data_set.get("emptyValuesJson") or "null") or {}
    words = (own if own.get("custom") else common).get("strings") or ()
    return {"", "nan", *words, *map(any_number, words)}


def _column(
    field: Mapping[str, Any], cells: Sequence[Any], levels: Mapping[int, Any], empty: set[Any]
) -> Any:
    cells = [None if cell in empty else cell for cell in cells]
    if field["columnType"] == "scale":  # JASP shows a word in such a column as a gap.
        cells = [any_number(cell) if isinstance(cell, str) else cell for cell in cells]
    if not any(isinstance(cell, str) for cell in cells):
        return np.array(cells, dtype=float)
    order = list(map(str, levels.values())) if field["columnType"] == "ordinal" else None
    return projects.text_column([None if cell is None else str(cell) for cell in cells], order)


def _label(field: Mapping[str, Any]) -> str:
    title = field.get("title") or field["name"]
    return str(title if title != field["name"] else field.get("description") or "")


def _is_computed(field: Mapping[str, Any]) -> bool:
    return bool(field.get("isComputed", field.get("codeType") not in (None, "", "notComputed")))
