"""`dimtables inspect` saves a dictionary, and with that a file is read without any guess."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import dimtables as dt
from dimtables.reading import columns

DATA = Path(__file__).parents[1] / "data"
SURVEYS = sorted(
    path
    for start in ("gforms", "items", "lime", "qualtrics", "redcap", "sosci", "project.")
    for path in (DATA / "exports").glob(f"{start}*")
)
TEXT = "id,=cmd,b,c,d\n" + "".join(
    f"p{at},{1 + at % 3},{('low', 'a|b', 'None')[at % 3]},{(2, 9, 1, 3)[at % 4]},{at / 7}\n"
    for at in range(12)
)

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")


@pytest.fixture
def read(tmp_path):
    def with_dictionary(text, encoding="utf-8", **options):
        (tmp_path / "data.csv").write_text(TEXT, encoding="utf-8")
        (tmp_path / "dictionary.csv").write_text(text, encoding=encoding)
        return dt.read_table(
            tmp_path / "data.csv", dictionary=tmp_path / "dictionary.csv", **options
        )

    return with_dictionary


@pytest.mark.parametrize("file", SURVEYS, ids=lambda path: path.name)
def test_a_saved_dictionary_gives_the_same_table_without_the_guesses(
    file, cli, tmp_path, monkeypatch
):
    guessed = dt.read_table(file, columns="items")
    assert cli("inspect", file, "--save", tmp_path / "saved.csv")[0] == 0
    monkeypatch.delattr(columns, "guess_roles")
    table = dt.read_table(file, dictionary=tmp_path / "saved.csv")
    assert table.names == guessed.names
    np.testing.assert_array_equal(table.values, guessed.values)
    assert all(table.labels.get(name) == guessed.labels.get(name) for name in table.names)


def test_a_corrected_dictionary_decides(cli, tmp_path):
    file, saved = DATA / "exports/qualtrics_consent.csv", tmp_path / "saved.csv"
    cli("inspect", file, "--save", saved)
    rows = list(csv.DictReader(saved.read_text(encoding="utf-8-sig").splitlines()))
    for row in rows:
        if row["scale"] == "JOY":
            row["role"] = "Other"
    with saved.open("w", encoding="cp1252", newline="") as out:  # As a German Excel saves it.
        writer = csv.DictWriter(out, rows[0], delimiter=";")
        writer.writeheader()
        writer.writerows(rows)
    answer = json.loads(cli("decide", file, "--dictionary", saved, "--json")[1])
    assert (answer["p"], answer["n_retained"]) == (10, 2)
    assert set(answer["data"]["scales"].values()) == {"WOR", "SLP"}
    assert answer["data"]["labels"]["WOR_1"] == "Wording of question WOR_1"


def test_levels_and_missing_codes_are_taken_as_they_are_written(read):
    table = read(
        "name,role,levels,missing\n"
        "'=cmd,item,3=1 | 2=2 | 1=3,\n"
        'b,item,"None | low | ""a|b""",\n'
        "c,item,1 | 2 | 3,9\n"
        "d,other,,\n"
    )
    assert table.names == ("=cmd", "b", "c")
    np.testing.assert_array_equal(table.values[:3], [[3, 2, 2], [2, 3, np.nan], [1, 1, 1]])
    assert [name for name, _ in table.excluded] == ["id", "d"]


def test_a_dictionary_serves_frames_and_tables_too(read, tmp_path):
    import pandas as pd

    table = read("name,role,missing\nc,item,9\nd,item,\n")
    for data in (pd.read_csv(tmp_path / "data.csv"), dt.read_table(tmp_path / "data.csv")):
        found = dt.kaiser_rule(data, dictionary=tmp_path / "dictionary.csv").data
        assert (found.names, found.missing_values) == (table.names, 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,role\nc,itme\n", "the role 'itme'"),
        ("name,role\nc,other\n", "No column has the role 'item'"),
        ("name,role\nc,item\nc,other\n", "more than one row for 'c'"),
        ("name,role\nc,item\ne,item\n", "the items 'e', which the file lacks"),
        ("name,role,levels\nc,item,1 | 2 | 3\nb,item,low | None\n", r"'b' has 'a\|b'.*'c'"),
        ("name,role,levels\nb,item,low | 7=None\n", "only some levels of 'b' have numbers"),
        ("variable,kind\nc,item\n", "at least the columns name and role"),
    ],
)
def test_a_faulty_dictionary_is_explained(read, text, message):
    with pytest.raises(dt.InputError, match=message):
        read(text)


def test_inspect_shows_blocks_and_faults_and_never_overwrites(cli, tmp_path):
    lines = (DATA / "exports/items_with_age_columns.csv").read_text().splitlines()
    lines[0] = lines[0].replace("years_worked", "=1+1")
    lines[9] = "oops" + lines[9][1:]
    file = tmp_path / "data.csv"
    file.write_text("\n".join(lines))
    status, printed, _ = cli("inspect", file, "--save", tmp_path / "saved.csv")
    assert status == 0
    assert "of which 15 would be analysed" in printed
    assert "block 2, with answers from 1 to 5" in printed
    assert "row 10 has 'oops'" in printed
    assert "\n'=1+1," in (tmp_path / "saved.csv").read_text(encoding="utf-8-sig")
    for taken in (file, tmp_path / "saved.csv"):
        assert "which exists" in cli("inspect", file, "--save", taken)[2]
    found = json.loads(cli("inspect", file, "--json")[1])
    assert [each["role"] for each in found["columns"]] == ["item"] * 15 + ["other"] * 3
