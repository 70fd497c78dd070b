"""The projects of jamovi and JASP, imitated with the layouts that those programs write."""

import json
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import pytest

import dimtables as dt

GAP = -(2**31)
X = np.random.default_rng(0).integers(1, 6, (40, 3))
KEPT = np.arange(40) % 4 > 0
WORDS = ["rarely", "at times", "mostly", "ever so often", "all day"]


def zipped(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content if isinstance(content, bytes) else json.dumps(content))
    return path


def binary(fields, columns):
    kinds = ["<f8" if field["type"] == "number" else "<i4" for field in fields]
    return b"".join(np.asarray(x, kind).tobytes() for x, kind in zip(columns, kinds, strict=True))


def jamovi(path, passes=KEPT):
    def field(name, **more):
        return {"name": name, "id": name, "type": "integer", "columnType": "Data", **more}

    fields = [
        field("Filter 1", columnType="Filter", active=True),
        field("Filter 2", columnType="Filter", active=False),
        field("who", type="string", dataType="Text"),
        field("a", missingValues=["== 5", "< 2"], description="I sleep well"),
        field("b", dataType="Text", measureType="Ordinal", description="b"),
        field("c"),
        field("c reversed", columnType="Recoded", parentId="c"),
        field("mean", columnType="Computed", type="number"),
    ]
    reversed_c = np.where(np.arange(40) == 1, GAP, 6 - X[:, 2])
    columns = [passes, np.zeros(40), np.arange(40) % 2 * 4, X[:, 0], X[:, 1], X[:, 2], reversed_c]
    return zipped(
        path,
        {
            "metadata.json": {"dataSet": {"rowCount": 40, "fields": fields}},
            "xdata.json": {"b": {"labels": [[k, x, x, False] for k, x in enumerate(WORDS, 1)]}},
            "data.bin": binary(fields, [*columns, X.mean(axis=1)]),
            "strings.bin": b"Ann\0Bob\0",
        },
    )


def test_jamovi(tmp_path):
    table = dt.read_table(jamovi(tmp_path / "a.omv"))
    expected = np.column_stack([X[:, 0], X[:, 1] - 1, 6 - X[:, 2]]).astype(float)
    expected[np.isin(X[:, 0], (1, 5)), 0] = np.nan
    expected[1, 2] = np.nan
    np.testing.assert_array_equal(table.values, expected[KEPT])
    assert table.names == ("a", "b", "c reversed")
    assert set(dict(table.excluded)) == {"who", "c", "mean"}
    assert table.labels == {"a": "I sleep well"}
    assert any("keeps 30 of 40 rows" in note for note in table.notes)
    assert dt.read_table(tmp_path / "a.omv", columns="c,mean").names == ("c", "mean")


def test_a_filter_that_lets_nothing_pass(tmp_path):
    with pytest.raises(dt.InputError, match="lets no row pass"):
        dt.read_table(jamovi(tmp_path / "a.omv", np.zeros(40)))


def test_jasp_with_binary_data(tmp_path):
    fields = [
        {"name": "a", "measureType": "Continuous", "type": "number"},
        {"name": "b", "measureType": "Ordinal", "type": "integer"},
        {"name": "c", "measureType": "NominalText", "type": "integer"},
        {"name": "sum", "measureType": "Continuous", "type": "number"},
    ]
    about = {"rowCount": 40, "fields": fields, "filterVector": KEPT.tolist()}
    members = {
        "analyses.json": {},
        "metadata.json": {"dataSet": about, "computedColumns": [{"name": "sum"}]},
        "xdata.json": {"c": {"labels": [[6 - k, str(k), True] for k in range(1, 6)]}},
        "data.bin": binary(fields, [X[:, 0], X[:, 1], 6 - X[:, 2], X.sum(axis=1)]),
    }
    np.testing.assert_array_equal(dt.read_table(zipped(tmp_path / "a", members)).values, X[KEPT])


@pytest.mark.parametrize("has_two_columns", [True, False])
def test_jasp_with_a_database(tmp_path, has_two_columns):
    """The codes of the labels are not their values."""
    stored = {"Filter_1": KEPT}
    for j, values in enumerate([*X.T, X.sum(axis=1)], 1):
        if has_two_columns:
            stored[f"Column_{j}_DBL"] = np.full(40, "nan") if j == 2 else values
            stored[f"Column_{j}_INT"] = 6 - values
        else:
            stored[f"Column_{j}"] = 6 - values if j == 2 else values
    with closing(sqlite3.connect(":memory:")) as base:
        base.executescript(
            """CREATE TABLE DataSets (id, emptyValuesJson);
            INSERT INTO DataSets VALUES (1, '{"strings": ["NA", "5"]}');
            CREATE TABLE Labels (columnId, value, ordering, label, originalValueJson);
            CREATE TABLE Columns (
                id, dataSet, name, title, columnType, colIdx, hasLabels, codeType, emptyValuesJson
            );
            INSERT INTO Columns VALUES
                (1, 1, 'a', 'I sleep well', 'scale', 0, 0, NULL, NULL),
                (2, 1, 'b', 'b', 'ordinal', 1, 1, 'notComputed', NULL),
                (3, 1, 'c', '', 'scale', 2, 0, NULL, '{"custom": true, "strings": []}'),
                (4, 1, 'sum', '', 'scale', 3, 0, 'rCode', NULL);"""
        )
        levels = [(6 - k, k, word, str(k)) for k, word in enumerate(WORDS, 1)]
        base.executemany("INSERT INTO Labels VALUES (2, ?, ?, ?, ?)", levels)
        types = [f"{name} {'REAL' if name.endswith('DBL') else 'NUM'}" for name in stored]
        base.execute(f"CREATE TABLE DataSet_1 ({', '.join(types)})")
        rows = zip(*(column.tolist() for column in stored.values()), strict=True)
        base.executemany(f"INSERT INTO DataSet_1 VALUES ({', '.join('?' * len(stored))})", rows)
        base.commit()
        table = dt.read_table(zipped(tmp_path / "a", {"internal.sqlite": base.serialize()}))
    np.testing.assert_array_equal(table.values, np.where(X == [5, 5, 0], np.nan, X)[KEPT])
    assert table.labels == {"a": "I sleep well"}
    assert table.excluded == (("sum", "computed from other columns"),)


def test_a_damaged_project(tmp_path):
    with pytest.raises(dt.InputError, match="a JASP file, but it cannot be read"):
        dt.read_table(zipped(tmp_path / "a", {"internal.sqlite": b"no database" * 99}))
