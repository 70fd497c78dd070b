"""Long runs of settings and comments around a table."""

import io

import numpy as np
import openpyxl
import pytest

import dimtables as dt

NAMES = "Al", "Ca", "Fe", "Mg", "Na", "Zn"
REMARKS = {
    "comments": lambda at, sep: f"# attribute {at}: {at + 1} words, and {3 * at} more",
    "settings": lambda at, sep: f"Setting_{at}{sep}{0.37 * at:.2f}",
    "prose": lambda at, sep: f"Instrument: made in {1900 + at}, calibrated" + " again" * (at % 5),
}


def values(rows):
    return np.random.default_rng(rows).normal(10, 1, (rows, 6)).round(3)


def table(data, sep=",", head=NAMES):
    return [sep.join(map(str, row)) for row in [head, *data.tolist()]]


def remarks(kind, count, sep=","):
    return [REMARKS[kind](at, sep) for at in range(count)]


def read(lines):
    return dt.read_table(io.StringIO("\n".join(lines)))


@pytest.mark.parametrize("kind", REMARKS)
@pytest.mark.parametrize("sep", [",", " "])
@pytest.mark.parametrize("rows", [30, 1000])
@pytest.mark.parametrize(("above", "below"), [(25, 0), (90, 50), (700, 0), (0, 700)])
def test_they_are_skipped_and_named(kind, sep, rows, above, below):
    data = values(rows)
    found = read(remarks(kind, above, sep) + table(data, sep) + remarks(kind, below, sep))
    assert found.names == NAMES
    assert np.array_equal(found.values, data)
    assert ("Skipped above the data: rows 1 to" in " ".join(found.notes)) == bool(above)
    last = f"below the data: rows {above + rows + 2} to {above + rows + 1 + below} "
    assert (last in " ".join(found.notes)) == bool(below)


@pytest.mark.parametrize("rows", [30, 1000])
def test_so_they_are_in_a_workbook(rows):
    book, file, data = openpyxl.Workbook(), io.BytesIO(), values(rows)
    settings = [[f"Setting {at}", at / 4] for at in range(400)]
    for row in [*settings, NAMES, *data.tolist(), *settings[:150]]:
        book.active.append(row)
    book.save(file)
    found = dt.read_table(io.BytesIO(file.getvalue()))
    assert found.names == NAMES
    assert np.array_equal(found.values, data)


def test_the_names_may_be_the_last_comment_or_have_units_below():
    data, above = values(40), remarks("comments", 80)
    commented = read([*above, "#" + ",".join(NAMES), *table(data)[1:]])
    with_units = read([*above, ",".join(NAMES), *table(data, head=["ppm"] * 6)])
    for found in (commented, with_units):
        assert found.names == NAMES
        assert np.array_equal(found.values, data)


def test_a_fault_keeps_the_number_of_its_line():
    lines = remarks("settings", 400) + table(values(600))
    lines[700] += ",1"
    with pytest.raises(dt.InputError, match="Row 701 has 7 cells"):
        read(lines)


@pytest.mark.parametrize("above", [0, 80])
def test_named_rows_with_few_values_are_data(above):
    data = values(200)
    data[:50, 1:] = data[-50:, 1:] = np.nan
    head, *rows = (line.replace("nan", "") for line in table(data))
    lines = [f"period,{head}", *(f"{1950 + at // 4}Q{at % 4 + 1},{x}" for at, x in enumerate(rows))]
    found = read(remarks("comments", above) + lines)
    assert np.array_equal(found.values, data, equal_nan=True)


def test_rows_whose_names_look_like_comments_are_data():
    head, *rows = table(data := values(60))
    named = [f"{'S' if at < 30 else '#'}{at},{row}" for at, row in enumerate(rows)]
    assert np.array_equal(read([f"sample,{head}", *named]).values, data)


@pytest.mark.parametrize("label", ["S{}", "#{}"])
@pytest.mark.parametrize("sparse", [3, 20])
def test_a_row_is_known_by_its_code_without_a_header_and_when_it_ends_early(label, sparse):
    data = values(90)
    data[:sparse, 1:] = data[-sparse:, 1:] = np.nan
    rows = (line.replace(",nan", "") for line in table(data)[1:])
    found = read(f"{label.format(at)},{row}" for at, row in enumerate(rows))
    assert np.array_equal(found.values, data, equal_nan=True)


def test_too_many_are_refused():
    with pytest.raises(dt.InputError, match="More than 5,000 rows of text"):
        read(table(values(30)) + remarks("settings", 12_000))


def test_a_first_line_with_two_years_is_no_row():
    data = values(40)
    found = read(["  1950  1989", *("".join(f"{x:8.3f}" for x in row) for row in data)])
    assert np.array_equal(found.values, data)


def test_aligned_names_are_preferred_to_their_units():
    lines = table(values(40), " ", head=["m", "m", "s", "kg", "hPa", "mm"])
    assert read([" ".join(NAMES), *lines]).names == NAMES
