"""The output of a program, and other files with several tables."""

import io
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import dimtables as dt

RAW = pd.read_csv(Path(__file__).parents[1] / "data/reading/raw.clean.csv")
R = RAW.corr()
EIGENVALUES = np.linalg.eigvalsh(R)[::-1]


def read(text, **options):
    return dt.read_table(io.StringIO(text), **options)


def mplus_matrix(title, matrix, diagonal=True):
    lines = []
    for start in range(0, len(matrix), 5):
        names = matrix.columns[start : start + 5]
        lines += ["", "", " " * 11 + title, " " * 14 + "".join(f"{x:14}" for x in names)]
        lines.append(" " * 14 + "________      " * len(names))
        for i in range(start, len(matrix)):
            row = matrix.iloc[i, start : min(start + 5, i + diagonal)]
            lines.append(f" {matrix.index[i]:6}" + "".join(f"{x:14.3f}" for x in row))
    return "\n".join(lines) + "\n\n"


def mplus(body, n="Number of observations          300"):
    return f"Mplus VERSION 8.8\n\nSUMMARY OF ANALYSIS\n\n{n}\n\n{body}"


def stata_matrix(command, matrix, n=300):
    lines = [f". {command}", f"(obs={n:,})"]
    for start in range(0, len(matrix), 7):
        names = matrix.columns[start : start + 7]
        lines += ["", " " * 13 + "|" + "".join(f"{x:>9}" for x in names), "-" * 13 + "+" + "-" * 63]
        for i in range(start, len(matrix)):
            row = matrix.iloc[i, start : min(start + 7, i + 1)]
            lines.append(f"{matrix.index[i]:>12} |" + "".join(f"{x:9.4f}" for x in row))
    return "\n".join(lines) + "\n\n"


def stata_factor(method, values=EIGENVALUES, total=12):
    shares = np.cumsum(values) / total
    rows = [
        f"    Factor{k}  |  {x:.5f}   .   {x / total:.4f}   {share:.4f}"
        for k, (x, share) in enumerate(zip(values, shares, strict=True), 1)
    ]
    return (
        ". factor anx*\n\nFactor analysis/correlation       Number of obs    =    1,300\n"
        f"    Method: {method}        Retained factors =   3\n\n"
        "     Factor  |   Eigenvalue   Difference   Proportion   Cumulative\n"
        + "\n".join(rows)
        + "\n\n. log close\n"
    )


@pytest.mark.parametrize("size", [6, 10, 11, 12])
@pytest.mark.parametrize("title", ["Correlations", "Covariances", "polychoric"])
def test_mplus_wraps_a_matrix_of_any_size(title, size):
    matrix = (RAW.cov() if title == "Covariances" else R).iloc[:size, :size]
    if title == "polychoric":
        body = mplus_matrix("CORRELATION MATRIX (WITH VARIANCES ON THE DIAGONAL)", matrix, False)
    else:
        body = mplus_matrix(title, matrix)
    table = read(mplus(body + "     MAXIMUM LOG-LIKELIHOOD VALUE FOR THE H1 MODEL IS -12.345\n"))
    assert (table.n, table.names) == (300, tuple(matrix))
    np.testing.assert_allclose(table.values, matrix, atol=6e-4)


def test_the_correlations_of_factor_scores_are_not_those_of_the_sample():
    text = mplus("SAMPLE STATISTICS FOR ESTIMATED FACTOR SCORES" + mplus_matrix("Correlations", R))
    with pytest.raises(dt.InputError, match=r"output of Mplus.*SAMPSTAT"):
        read(text)


def test_each_group_of_mplus_has_its_own_n():
    body = "".join(
        f"     ESTIMATED SAMPLE STATISTICS FOR {name}" + mplus_matrix("Correlations", rows.corr())
        for name, rows in (("G1", RAW[:100]), ("G2", RAW[100:]))
    )
    text = mplus(body, "Number of observations\n   Group G1      100\n   Group G2      200")
    with pytest.raises(dt.InputError, match=r"1 = .*n = 100.*2 = .*n = 200"):
        read(text)
    assert read(text, sheet=2).n == 200


def test_a_level_of_mplus_does_not_get_the_n_of_the_whole():
    body = "     ESTIMATED SAMPLE STATISTICS FOR BETWEEN" + mplus_matrix("Correlations", R)
    assert read(mplus(body)).n is None


def test_a_stata_log_with_two_matrices_lists_them():
    text = stata_matrix("corr anx*", R.iloc[:4, :4], 1250) + stata_matrix("correlate *", R)
    with pytest.raises(dt.InputError, match=r"1 = 'corr anx\*' \(row 1, 4 variables, n = 1,250\)"):
        read(text)
    assert read(text, sheet="correlate").values.shape == (12, 12)
    assert read(text, sheet=2, exclude="anx1").values.shape == (11, 11)
    with pytest.raises(dt.InputError, match="sheet must be the number of a table"):
        read(text, sheet=3)


def test_a_table_that_is_printed_twice_is_one():
    assert read(stata_matrix("corr *", R) * 2).n == 300


@pytest.mark.parametrize("size", [8, 12])
def test_the_covariances_of_stata(size):
    matrix = RAW.cov().iloc[:size, :size]
    np.testing.assert_allclose(read(stata_matrix("corr *, cov", matrix)).values, matrix, atol=1e-4)


def test_a_matrix_of_other_variables_than_those_factored_is_not_taken_unasked():
    text = stata_matrix("corr anx*", R.iloc[:4, :4]) + stata_factor("principal-component factors")
    with pytest.raises(dt.InputError, match="several tables"):
        read(text)


def test_only_the_eigenvalues_of_the_whole_matrix_are_used():
    table = read(stata_factor("principal-component factors"))
    assert (table.n, table.p) == (1300, 12)
    with pytest.raises(dt.InputError, match="reduced matrix"):
        read(stata_factor("principal factors"))
    with pytest.raises(dt.InputError, match="only eigenvalues"):
        read(stata_factor("principal-component factors"), exclude="anx1")


def test_the_first_eigenvalues_show_how_many_there_are():
    table = read(stata_factor("principal-component factors", EIGENVALUES[:6]))
    assert (len(table.values), table.p) == (6, 12)
    assert dt.decide(table, rule="0.2", methods=[]).n_retained == 3


def test_a_sas_table_goes_on_over_pages_and_ends_at_a_listing():
    head = "\f     Pilot study      10:49 Tuesday, March 9, 2010   1\n\n"
    title = head + "   The PRINCOMP Procedure\n\n   Eigenvalues of the Correlation Matrix\n\n"
    title += "     Eigenvalue    Difference    Proportion    Cumulative\n\n"
    rows = [
        f"  {k}   {x:.8f}   0.1   {x / 12:.4f}   {EIGENVALUES[:k].sum() / 12:.4f}\n"
        for k, x in enumerate(EIGENVALUES, 1)
    ]
    text = head + "   The PRINCOMP Procedure\n\n  Observations     300\n  Variables    12\n"
    text += title + "".join(rows[:7]) + title + "".join(rows[7:]) + head + RAW[:20].to_string()
    table = read(text)
    assert table.n == 300
    np.testing.assert_allclose(table.values, EIGENVALUES, atol=1e-7)


def test_spss_wraps_its_labels_and_gives_each_variable_an_n():
    text = """Factor Analysis

Descriptive Statistics

            Mean Std. Deviation Analysis N Missing N
 Sleep well 2.72 1.086          100        100
 Eat well   3.57 1.194          200        0
 Feel calm  3.63 1.153          200        0

Correlation Matrix

                   Sleep  Eat    Feel
                   well   well   calm
 Correlation Sleep 1.000  -.587  .201
             well
             Eat   -.587  1.000  .304
             well
             Feel  .201   .304   1.000
             calm
 Sig.        Sleep        .000   .481
 (1-tailed)  well
             Eat   .000          .431
             well
             Feel  .481   .431
             calm
"""
    table = read(text)
    assert (table.n, table.names) == (150, ("Sleep well", "Eat well", "Feel calm"))
    assert table.values[0].tolist() == [1, -0.587, 0.201]


def spss_rows():
    rows = [["Factor Analysis"], [], ["Descriptive Statistics"]]
    rows += [["", "Mean", "Std. Deviation", "Analysis N"], *([x, 3.1, 1.25, 300] for x in R), []]
    rows += [["Correlation Matrixa"], ["", "", *R]]
    rows += [["" if i else "Correlation", x, *R[x].round(5)] for i, x in enumerate(R)]
    rows += [["" if i else "Sig. (1-tailed)", x, *[0.013] * 12] for i, x in enumerate(R)]
    rows += [["a. Determinant = .012"], [], ["Communalities"], ["", "Initial", "Extraction"]]
    return rows + [[x, 1, 0.61] for x in R]


def test_spss_output_in_a_workbook_and_as_csv(tmp_path):
    book = openpyxl.Workbook()
    for row in spss_rows():
        book.active.append(row)
    book.create_sheet("Empty")
    book.save(tmp_path / "output.xlsx")
    pd.DataFrame(spss_rows()).to_csv(tmp_path / "output.csv", header=False, index=False)
    for name, sheet in (("xlsx", None), ("xlsx", "Sheet/1"), ("xlsx", 1), ("csv", None)):
        table = dt.read_table(tmp_path / f"output.{name}", sheet=sheet)
        assert (table.n, table.names) == (300, tuple(R))
        np.testing.assert_allclose(table.values, R, atol=1e-5)


@pytest.mark.parametrize("sep", [",", ";", "\t", "spaces"])
def test_tables_of_data_with_titles(sep):
    first = (RAW[:100] / 4).set_axis(range(200001, 200101))
    first.iloc[5, 2] = -99.99
    second = (RAW[100:] / 4).set_axis(range(200001, 200201))
    tables = [
        x.to_string() + "\n" if sep == "spaces" else x.to_csv(sep=sep) for x in (first, second)
    ]
    text = "Made up.\nMissing data are indicated by -99.99 or -999.\n\n"
    text += f"  Value Weighted\n{tables[0]}\n\n  Equal Weighted\n{tables[1]}\nCopyright 2020\n"
    with pytest.raises(dt.InputError, match=r"1 = 'Value Weighted' \(row 5, 100 rows\); 2 = "):
        read(text)
    assert np.isnan(read(text, sheet=1).values).sum() == 1
    np.testing.assert_array_equal(read(text, sheet="equal").values, second)


def test_a_remark_among_the_rows_makes_no_second_table():
    lines = RAW.to_csv(index=False).split("\n")
    with pytest.raises(dt.InputError, match="row 151"):
        read("\n".join([*lines[:150], "second day", *lines[150:]]))
    with pytest.raises(dt.InputError, match="sheet is for"):
        read("\n".join(lines), sheet=2)


@pytest.mark.parametrize(
    "whole", [mplus(mplus_matrix("Correlations", R)), stata_matrix("correlate *", R)]
)
def test_an_output_that_is_cut_short_gives_no_smaller_matrix(whole):
    with pytest.raises(dt.InputError, match=r"cut short|whole"):
        read(whole[: whole.rindex("\n", 0, whole.index("anx4", whole.index("anx4") + 1))])
