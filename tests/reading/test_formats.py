"""Workbooks, statistics packages' files and objects in memory."""

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyreadstat
import pytest
import xarray
import xlwt

import dimtables as dt
from dimtables.intake.prepare import prepare

RNG = np.random.default_rng(0)
NUMBERS = pd.DataFrame(
    {"a": RNG.normal(size=20).round(3), "b": RNG.integers(1, 6, 20) * 1.0, "c": RNG.normal(size=20)}
)
NUMBERS.loc[3, "b"] = np.nan
FRAME = NUMBERS.assign(who=list("uvxy") * 5, day=pd.date_range("2024-01-01", periods=20))
EXCLUDED = (("who", "text"), ("day", "dates or times"))


def to_xls(frame, path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for i, row in enumerate([frame.columns, *frame.itertuples(index=False)]):
        for j, value in enumerate(row):
            if not pd.isna(value):
                sheet.write(
                    i, j, value, xlwt.easyxf(num_format_str="YYYY-MM-DD" if j == 4 else "General")
                )
    book.save(str(path))


WRITERS = {
    "xlsx": lambda frame, path: frame.to_excel(path, index=False, startrow=2, startcol=1),
    "ods": lambda frame, path: frame.to_excel(path, index=False),
    "xls": to_xls,
    "sav": pyreadstat.write_sav,
    "zsav": lambda frame, path: pyreadstat.write_sav(frame, path, compress=True),
    "dta": lambda frame, path: frame.to_stata(path, write_index=False),
    "xpt": pyreadstat.write_xport,
    "parquet": pd.DataFrame.to_parquet,
    "feather": pd.DataFrame.to_feather,
}


def assert_is_the_frame(table):
    assert (table.names, table.excluded) == (("a", "b", "c"), EXCLUDED)
    np.testing.assert_allclose(table.values, NUMBERS.values)


@pytest.mark.parametrize("suffix", WRITERS)
def test_each_format_gives_the_same_table_and_says_when_it_is_damaged(tmp_path, suffix):
    path = tmp_path / f"data.{suffix}"
    WRITERS[suffix](FRAME, path)
    assert_is_the_frame(dt.read_table(path))
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(dt.InputError, match=r"damaged|cannot be read"):
        dt.read_table(path)


def test_a_misnamed_file_is_told_by_its_content(tmp_path):
    FRAME.to_csv(tmp_path / "text.xls", sep="\t", index=False)
    FRAME.to_excel(tmp_path / "book.xlsx", index=False)
    assert_is_the_frame(dt.read_table(tmp_path / "text.xls"))
    assert_is_the_frame(dt.read_table((tmp_path / "book.xlsx").rename(tmp_path / "book.csv")))


def test_spss_gives_codes_and_honours_user_missing_values(tmp_path):
    options = {
        "variable_value_labels": {"b": {1: "never", 5: "always"}},
        "missing_ranges": {"b": [9]},
    }
    pyreadstat.write_sav(FRAME.fillna({"b": 9}), tmp_path / "data.sav", **options)
    assert_is_the_frame(dt.read_table(tmp_path / "data.sav"))


def test_npy_holds_numbers_and_never_a_pickle(tmp_path):
    np.save(tmp_path / "plain.npy", NUMBERS.values)
    np.save(tmp_path / "objects.npy", NUMBERS.values.astype(object))
    np.testing.assert_array_equal(dt.read_table(tmp_path / "plain.npy").values, NUMBERS.values)
    with pytest.raises(dt.InputError, match="cannot be read"):
        dt.read_table(tmp_path / "objects.npy")


def test_sheets(tmp_path, dataset):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["A study", 2024]}).to_excel(book, sheet_name="cover", index=False)
        FRAME.astype({"a": str}).to_excel(book, sheet_name="wave 1", index=False)
    assert_is_the_frame(dt.read_table(path))
    assert "'wave 1'" in dt.read_table(path).notes[0]

    matrix = pd.read_csv(dataset("harman8_cor.csv"), index_col=0)
    with pd.ExcelWriter(path, mode="a") as book:
        matrix.where(np.tri(8, dtype=bool)).to_excel(book, sheet_name="matrix")
    with pytest.raises(dt.InputError, match=r"'wave 1', 'matrix' all hold data.*--sheet"):
        dt.read_table(path)
    assert_is_the_frame(dt.read_table(path, sheet=2))
    assert dt.read_table(path, sheet="matrix").values == pytest.approx(matrix.values)


def test_a_vast_sheet_is_refused_unread(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD50000"] = 1
    book.save(tmp_path / "vast.xlsx")
    with pytest.raises(dt.InputError, match="above the limit"):
        dt.read_table(tmp_path / "vast.xlsx")


@pytest.mark.parametrize(
    "data",
    [
        FRAME,
        FRAME.convert_dtypes(),
        FRAME.convert_dtypes(dtype_backend="pyarrow"),
        FRAME.astype(object),
        FRAME.astype({"b": "category", "who": "category"}),
        FRAME.assign(
            b=pd.Categorical(NUMBERS.b.map(dict(enumerate("-zyxwv"))), list("zyxwv"), ordered=True)
        ),
        pl.from_pandas(FRAME),
        pl.from_pandas(FRAME).cast({"b": pl.Int8}).lazy(),
        pa.table(FRAME),
        FRAME.to_xarray(),
        FRAME.to_dict("list"),
        FRAME.to_records(index=False),
    ],
)
def test_frames(data):
    sample = prepare(data)
    assert (sample.description.names, sample.description.excluded) == (("a", "b", "c"), EXCLUDED)
    assert sample.matrix.correlations == pytest.approx(NUMBERS.corr().values)


@pytest.mark.parametrize(
    "data",
    [
        xarray.DataArray(NUMBERS),
        np.ma.masked_equal(NUMBERS.fillna(-1).values, -1),
        NUMBERS.astype(object).where(NUMBERS.notna(), None).values.tolist(),
    ],
)
def test_arrays_with_gaps(data):
    assert prepare(data).matrix.correlations == pytest.approx(NUMBERS.corr().values)


def test_the_callers_array_is_neither_changed_nor_frozen():
    data, values = NUMBERS.fillna(-99).to_numpy(copy=True), np.array([0.5, 2.0, 0.5])
    dt.decide(data, na=-99)
    dt.decide(values, n=50)
    assert data[3, 1] == -99
    assert values.tolist() == [0.5, 2.0, 0.5]
    assert data.flags.writeable
    assert values.flags.writeable


@pytest.mark.parametrize(
    "data", [None, 5, np.zeros((3, 3, 3)), np.ones((5, 2), complex), [[1, 2], [3]], {}]
)
def test_what_is_no_table_is_refused(data):
    with pytest.raises(dt.InputError, match=r"^data must"):
        dt.decide(data)


def test_parquet_keeps_a_pandas_index_out_and_ordered_categories_in(tmp_path):
    scale = pd.Categorical(NUMBERS.b.map(dict(enumerate("-zyxwv"))), list("zyxwv"), ordered=True)
    NUMBERS.assign(b=scale).set_axis(RNG.integers(9, size=20)).to_parquet(tmp_path / "data.parquet")
    assert dt.read_table(tmp_path / "data.parquet").names == ("a", "b", "c")
