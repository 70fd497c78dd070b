"""Archives and files of arrays, and the details that must not block a file."""

import io
import os
import subprocess
import sys
import tracemalloc
import zipfile
from pathlib import Path

import anndata
import h5py
import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import scipy.io
import xarray
from scipy import sparse

import dimtables as dt

FOLDER = Path(__file__).parents[1] / "data/reading"
RAW = pd.read_csv(FOLDER / "raw.clean.csv")
X = RAW.to_numpy(dtype=float)
FIELD = xarray.DataArray(X.reshape(300, 3, 4), dims=("time", "lat", "lon"), name="t")


def zipped(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def recent_matlab(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["X"] = X.T
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def workbook():
    RAW.to_excel(book := io.BytesIO(), index=False)
    return book.getvalue()


WRITERS = {
    **{f"csv.{x}": lambda path: RAW.to_csv(path, index=False) for x in ("bz2", "xz", "tar.gz")},
    "zip": lambda path: zipped(path, {"a/b.xlsx": workbook(), "README": "1", "__MACOSX/b": "2"}),
    "npz": lambda path: sparse.save_npz(path, sparse.csr_array(X)),
    "mat": lambda path: scipy.io.savemat(path, {"n": 300, "X": sparse.csc_array(X), "a": "text"}),
    "73.mat": recent_matlab,
    "mtx": lambda path: scipy.io.mmwrite(path, sparse.coo_array(X)),
    "h5ad": lambda path: anndata.AnnData(sparse.csr_matrix(X)).write_h5ad(path),
    "nc": lambda path: FIELD.to_netcdf(path, engine="h5netcdf"),
    "series.nc": lambda path: RAW.to_xarray().to_netcdf(path, engine="scipy"),
    "dta": lambda path: RAW.to_stata(path, version=114, write_index=False),
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_each_holds_the_same_numbers_and_says_when_it_is_damaged(tmp_path, suffix):
    WRITERS[suffix](path := tmp_path / f"data.{suffix}")
    path = path.rename(tmp_path / "nameless")
    np.testing.assert_array_equal(dt.read_table(path).values, X)
    first = dt.read_table(path).names[0]
    np.testing.assert_array_equal(dt.read_table(path, exclude=first).values, X[:, 1:])
    path.write_bytes(path.read_bytes()[:250])
    with pytest.raises(dt.InputError, match=r"damaged|cannot be read"):
        dt.read_table(path)


def test_one_of_several_parts_must_be_chosen(tmp_path):
    zipped(tmp_path / "a.zip", {"d": RAW.to_csv(index=False), "R": RAW.corr().to_csv()})
    np.savez(tmp_path / "a.npz", d=X, R=RAW.corr(), labels=np.arange(300))
    for path in (tmp_path / "a.zip", tmp_path / "a.npz", FOLDER / "two.RData"):
        with pytest.raises(dt.InputError, match=r"'d', 'R' all hold data.*--sheet"):
            dt.read_table(path)
        np.testing.assert_array_equal(dt.read_table(path, sheet="d").values, X)
        assert dt.read_table(path, sheet=2).is_matrix


def test_factors_and_dates_of_r():
    table = dt.read_table(FOLDER / "factors.rds")
    np.testing.assert_array_equal(table.values, X)
    assert dict(table.excluded) == {"when": "dates or times", "t": "dates or times", "g": "text"}


def test_a_sparse_file_stays_sparse(tmp_path, cli, monkeypatch):
    counts = sparse.csr_matrix(
        np.random.default_rng(0).poisson(np.geomspace(0.01, 3, 400), (3000, 400))
    )
    genes = pd.DataFrame(index=[f"g{j}" for j in range(400)])
    anndata.AnnData(counts, var=genes).write_h5ad(tmp_path / "cells.h5ad")
    monkeypatch.setattr("dimtables.intake.prepare.dense_table", None)
    printed = cli("decide", tmp_path / "cells.h5ad", "--exclude", "g7", "--methods", "pa")[1]
    assert printed.startswith("Keep 0 ")
    assert "399" in printed


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"%PDF-1.7\n", "a PDF"),
        (b"7z\xbc\xaf\x27\x1c", "7-Zip"),
        (b"SQLite format 3\0", "SQLite"),
        (b"\x80\x04\x95", "pickle"),
        ({"word/document.xml": "", "[Content_Types].xml": ""}, "Word"),
        ({"META-INF/MANIFEST.MF": "", "xdata.json": ""}, "jamovi"),
    ],
)
def test_another_format_is_named(tmp_path, content, name):
    path = tmp_path / "data.csv"
    zipped(path, content) if isinstance(content, dict) else path.write_bytes(content)
    with pytest.raises(dt.InputError, match=f"^The file is .*{name}"):
        dt.read_table(path)


def test_an_array_beyond_the_limit_is_refused_unread(tmp_path):
    np.lib.format.open_memmap(tmp_path / "a.npy", "w+", np.int8, (20_001, 20_001))
    tracemalloc.start()
    with pytest.raises(dt.InputError, match="limited to 20,000"):
        dt.read_table(tmp_path / "a.npy")
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert most < 20e6


def test_a_formatted_cell_far_away_costs_nothing(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(workbook()))
    book.active["ZZ1000000"].number_format = "0.00"
    book.save(tmp_path / "book.xlsx")
    np.testing.assert_array_equal(dt.read_table(tmp_path / "book.xlsx").values, X)


def test_a_character_set_that_is_not_declared_names_the_flag(tmp_path):
    pyreadstat.write_xport(RAW.assign(town="Gxrlitz"), path := tmp_path / "data.xpt")
    path.write_bytes(path.read_bytes().replace(b"Gxr", b"G\xf6r"))
    with pytest.raises(dt.InputError, match="--encoding"):
        dt.read_table(path)
    np.testing.assert_array_equal(dt.read_table(path, encoding="latin1").values, X)


def test_a_sas_matrix_file(tmp_path):
    rows = pd.concat([RAW.agg(["mean", "count"]), RAW.corr()], ignore_index=True)
    rows.insert(0, "_NAME_", ["", "", *RAW])
    rows.insert(0, "_TYPE_", ["MEAN", "N", *["CORR"] * 12])
    pyreadstat.write_xport(rows, tmp_path / "corr.xpt")
    table = dt.read_table(tmp_path / "corr.xpt")
    assert (table.n, table.values) == (300, pytest.approx(RAW.corr().values))


def test_no_output_overwrites_the_input(tmp_path, cli):
    RAW.to_csv(data := tmp_path / "data.csv", index=False)
    content = data.read_bytes()
    os.link(data, tmp_path / "hard.csv")
    (tmp_path / "soft.csv").symlink_to(data)
    for name in ("hard.csv", "soft.csv", "data.csv/", "./data.csv", "none/../data.csv"):
        assert "overwrite" in cli("decide", data, "--loadings", f"{tmp_path}/{name}")[2]
    with data.open() as redirected:
        command = [sys.executable, "-m", "dimtables", "decide", "-", "--report", data]
        assert b"overwrite" in subprocess.run(command, stdin=redirected, capture_output=True).stderr
    with pytest.raises(dt.InputError, match="name of the data file"):
        dt.write_report(dt.decide(data, methods=[]), tmp_path / "soft.csv")
    assert data.read_bytes() == content
