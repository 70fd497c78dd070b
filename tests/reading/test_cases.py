"""Files that hold one simulated study, or its matrix, in many forms."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dimtables as dt

FOLDER = Path(__file__).parents[1] / "data/reading"
RAW = pd.read_csv(FOLDER / "raw.clean.csv")
NAMES = tuple(RAW)
PRINTED = sorted({path.name for path in FOLDER.glob("12_*")} - {"12_apa_two_groups_tab.txt"})
UNNAMED = ("matlab", "numpy", "oneline", "prelis", ".dat", "digit_labels")


@pytest.mark.parametrize("name", [*PRINTED, "matrix_brackets.csv"])
def test_a_printed_matrix(name):
    table = dt.read_table(FOLDER / name)
    deviations = np.sqrt(table.values.diagonal())
    assert table.is_matrix
    assert table.values / np.outer(deviations, deviations) == pytest.approx(RAW.corr(), abs=0.0051)
    assert any(x in name for x in UNNAMED) or tuple(map(str.lower, table.names)) == NAMES
    assert dt.decide(FOLDER / name, n=300, methods=[]).n_retained == 3
    if name.endswith((".sav", "sas_noprob.txt", "stata_correlate.txt")):  # These state their n.
        assert dt.decide(FOLDER / name, methods=[]).n == 300
    else:
        with pytest.raises(dt.InputError, match="n is needed"):
            dt.decide(FOLDER / name)


def test_labels_that_end_in_numbers():
    names = dt.read_table(FOLDER / "12_apa_digit_labels_pdf.txt").names
    assert (*names[:3], names[-1]) == ("PHQ-9", "GAD 7", "Stress Time 1", "Age at 2020")


@pytest.mark.parametrize(
    ("name", "clean"),
    [
        ("6_apa_markdown.md", "matrix6.clean.csv"),
        ("big_matrix_stars.csv.gz", "big_matrix_stars.clean.csv.gz"),
    ],
)
def test_other_matrices(name, clean):
    table, expected = dt.read_table(FOLDER / name), pd.read_csv(FOLDER / clean, index_col=0)
    assert (table.is_matrix, table.names) == (True, tuple(expected))
    assert table.values == pytest.approx(expected.values, abs=0.0051)


def test_two_groups_in_one_table(cli):
    path = FOLDER / "12_apa_two_groups_tab.txt"
    with pytest.raises(dt.InputError, match=r"two groups.*--triangle"):
        dt.decide(path, n=300)
    assert dt.read_table(path, triangle="lower").values == pytest.approx(RAW.corr(), abs=0.0051)
    assert dt.read_table(path, triangle="upper").values[1, 0] == 0.46
    assert cli("decide", path, "--n", 300, "--triangle", "lower")[1].startswith("Keep 3 ")


@pytest.mark.parametrize(
    "name",
    [
        "d.csv.zip",
        "d.npz",
        "d.mat",
        "d.nc",
        "d.h5ad",
        "d.rds",
        "dense.mtx",
        "mtx_10x.mtx",
        "monyy.xpt",
        "stata_tdfmt.dta",
        "bad_date.sav",
        "anchored_ends.csv",
        "portable_noext",
    ],
)
def test_raw_data(name):
    table = dt.read_table(FOLDER / name)
    # The sparse file stores each rating less 1.
    np.testing.assert_array_equal(
        table.values + (name == "mtx_10x.mtx"), RAW[: 150 if "anchored" in name else 300]
    )
    assert table.origin == name
    assert dict(table.excluded).get("visit", "dates or times") == "dates or times"
    assert dt.decide(FOLDER / name, methods=[]).n_retained == 3


def test_a_spreadsheets_error_is_missing():
    values = dt.read_table(FOLDER / "div0.csv").values
    assert np.isnan(values[3, 2])
    assert np.where(np.isnan(values), RAW, values).tolist() == RAW.values.tolist()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("small_open_quote.tsv", "quotation mark in row 102"),
        ("big_open_quote.tsv.gz", "quotation mark in row 2002"),
        ("small_thousands.csv", "--decimal"),
        ("big_thousands.csv.gz", "--decimal"),
        ("long_rt.csv", "long format.* 150 values of 'id' and 12 of 'item'"),
        ("../cases/long_format.csv", "long format"),
        ("two_sheets.xlsx", "'Items', 'Log' all hold data"),
    ],
)
def test_a_refusal(name, message):
    with pytest.raises(dt.InputError, match=message):
        dt.read_table(FOLDER / name)


def test_large_files(tmp_path):
    assert dt.read_table(FOLDER / "big_open_quote.clean.tsv.gz").values.shape == (20_100, 12)
    np.testing.assert_array_equal(
        dt.read_table(FOLDER / "big_aligned.txt.gz").values, np.tile(RAW, (40, 1))
    )
    head, *rows = (FOLDER / "raw.clean.csv").read_text().splitlines()
    totals = [
        f"{name},{','.join(map(str, x))}"
        for name, x in (("Total", 1200 * RAW.sum()), ("Mean", RAW.mean()))
    ]
    lines = [f"site,{head}", *[f"a,{row}" for row in rows] * 1200, *totals, *["," * 12] * 1000]
    (tmp_path / "totals.csv").write_text("\n".join(lines))
    np.testing.assert_array_equal(
        dt.read_table(tmp_path / "totals.csv").values, np.tile(RAW, (1200, 1))
    )


def test_variables_in_rows():
    found = dt.decide(FOLDER / "transposed.csv")
    assert found.confidence == "low"
    assert "--transpose" in " ".join(found.notes)
    assert "--transpose" in " ".join(dt.decide(RAW.values.T).notes)
    turned = dt.decide(FOLDER / "transposed.csv", transpose=True)
    assert (turned.n_retained, turned.n, turned.data.names) == (3, 300, NAMES)


@pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
@pytest.mark.parametrize(
    ("name", "p", "count"),
    [
        ("redcap_complete_flags", 12, 2),
        ("survey_weights", 12, 2),
        ("likert_words", 12, 3),
        ("likert_words_with_age", 12, 3),
    ],
)
def test_the_right_columns_are_analysed(dataset, name, p, count):
    found = dt.decide(dataset(f"cases/{name}.csv"), methods=[])
    assert (found.p, found.n_retained) == (p, count)


@pytest.mark.parametrize(
    "path", sorted((FOLDER / "printouts").iterdir()), ids=lambda path: path.name
)
def test_a_programs_printout(path):
    table = dt.read_table(path)
    deviations = np.sqrt(table.values.diagonal())
    assert table.is_matrix
    assert table.values / np.outer(deviations, deviations) == pytest.approx(RAW.corr(), abs=0.0051)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RAW.corr().to_string(max_cols=6), "leaves out some rows or columns"),
        (RAW.to_string(max_rows=10), "leaves out some rows or columns"),
        (RAW.corr().iloc[:, :6].to_string(), "begins like a matrix"),
        (f"{RAW.corr().to_string()}\n{RAW[:99].corr().to_string()}", "2 different matrices"),
    ],
    ids=["columns", "rows", "first block", "two groups"],
)
def test_part_of_a_printout_is_never_taken_for_the_whole(tmp_path, text, message):
    (tmp_path / "printed.txt").write_text(text)
    with pytest.raises(dt.InputError, match=message):
        dt.read_table(tmp_path / "printed.txt")


def test_with_n_no_message_advises_leaving_it_out():
    with pytest.raises(dt.InputError, match="must be a matrix or eigenvalues") as caught:
        dt.decide(FOLDER / "raw.clean.csv", n=250)
    assert "eave" not in str(caught.value)
