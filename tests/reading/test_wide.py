"""Lines of thousands of cells follow the same rules as short ones."""

import csv
import io
import random

import numpy as np
import pandas as pd
import pytest

import dimtables as dt
from dimtables.reading.long_cells import LongCells
from dimtables.reading.text.splitting import row_on_demand

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
P = 3000
VALUES = np.random.default_rng(0).normal(size=(30, P)).round(4)


def frame():
    return pd.DataFrame(VALUES, index=[f"s{i}" for i in range(30)]).add_prefix("gene")


def read(table, **options):
    return dt.read_table(io.StringIO(table.to_csv(**options)))


@pytest.mark.parametrize("separator", ",;\t")
def test_cells_split_on_demand_are_those_of_the_csv_module(separator):
    pick = random.Random(0).choice
    places = [0, 1, 510, 511, 512, 513, P - 1, -1, -2, -P]
    for _ in range(30):
        written = [pick(["1.5", "", " 2 ", "a word", "é", "x\x0c", "-0.1234"]) for _ in range(P)]
        written[pick([0, 5, 400])] = f'"a{separator} ""b"""'
        line = separator.join(written)
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator))]
        row = row_on_demand(line, separator, 1)
        found = row.cells
        assert isinstance(found, LongCells)
        assert len(found) == P
        at, span = pick(places), slice(pick([None, *places]), pick([None, *places]), pick([1, -2]))
        assert (found[at], found[span]) == (cells[at], cells[span])
        assert row.marks_among(".,!") == (".," if separator == "," else ".")
        assert list(found) == cells


@pytest.mark.parametrize("form", [",.", ";,", "\t."])
@pytest.mark.parametrize("place", [0, 511, P])
def test_text_and_gaps_anywhere(form, place):
    table = frame()
    table.iloc[7, 2000] = np.nan
    expected = table.to_numpy().copy()
    table.insert(place, "site", ["Graz, north", "Linz; south"] * 15)
    found = read(table, sep=form[0], decimal=form[1])
    np.testing.assert_array_equal(found.values, expected)
    assert ("site", "text") in found.excluded


def test_a_decimal_comma_is_seen_far_to_the_right():
    table = frame()
    table[table.columns[:1000]] = (1000 * VALUES[:, :1000]).astype(int)
    np.testing.assert_array_equal(read(table, sep=";", decimal=",").values, table.to_numpy())


@pytest.mark.parametrize(
    ("name", "column", "reason"),
    [
        ("wave12_id", np.arange(30) * 7 % 30, "an identifier"),
        ("weight_2019", np.linspace(0.5, 1.5, 30)[np.arange(30) * 7 % 30], "survey weights"),
        ("date3", 45000 + np.arange(30) * 7 % 30, "dates or times"),
        ("year", 1990 + np.arange(30) * 7 % 30, "dates or times"),
        ("x17", np.arange(30), "an identifier"),
    ],
)
def test_a_column_that_is_no_measurement_is_found_among_thousands(name, column, reason):
    table = frame()
    table.insert(2000, name, column)
    assert read(table, index=False).excluded == ((name, reason),)


def test_a_row_with_a_cell_too_many_is_named():
    lines = frame().to_csv().splitlines()
    lines[12] += ",1.5"
    with pytest.raises(dt.InputError, match=f"Row 13 has {P + 2} cells"):
        dt.read_table(io.StringIO("\n".join(lines)))
