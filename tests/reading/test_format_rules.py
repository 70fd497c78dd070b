"""What each format itself says of missing values, dates and labels."""

import sys
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pyreadstat
import pytest
import xarray

import dimtables as dt
from dimtables.errors import import_extra

FORMATS = Path(__file__).parents[1] / "data/formats"
X = np.random.default_rng(0).integers(1, 6, (30, 3))
FRAME = pd.DataFrame(X * 1.0, columns=["a", "b", "c"])


@pytest.mark.parametrize("kind", ["sav", "dta", "xport"])
def test_labels_that_differ_from_the_names(tmp_path, kind):
    write = getattr(pyreadstat, f"write_{kind}")
    write(FRAME, tmp_path / "data", column_labels=["I sleep well", "b", None])
    assert dt.read_table(tmp_path / "data").labels == {"a": "I sleep well"}


@pytest.mark.parametrize(
    ("shown", "is_date"),
    [("DATE9.", True), ("YYMMDDN8.", True), ("E8601DA.", True), ("YEARSF.", False)],
)
def test_only_a_built_in_format_of_sas_is_a_date(tmp_path, shown, is_date):
    pyreadstat.write_xport(FRAME, tmp_path / "data", variable_format={"c": shown})
    assert ("c" not in dt.read_table(tmp_path / "data").names) == is_date


def test_a_workspace_with_a_model_labels_and_columns_that_are_matrices():
    table = dt.read_table(FORMATS / "workspace.RData")
    assert table.names == ("a", "b", "m.x", "m.y", "z")
    assert np.argwhere(np.isnan(table.values)).tolist() == [[0, 1], [1, 1]]
    assert table.labels == {"a": "I sleep well", "b": "Ich esse gern Gemüse"}
    with pytest.raises(dt.InputError, match="'helper' is no table"):
        dt.read_table(FORMATS / "workspace.RData", sheet="helper")


def test_a_seurat_object_is_named():
    with pytest.raises(dt.InputError, match=r"a Seurat object.*saveRDS"):
        dt.read_table(FORMATS / "seurat.rds")


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
@pytest.mark.parametrize(
    "limits",
    [
        {"valid_range": np.int16([2, 4])},
        {"valid_min": np.int16(2), "valid_max": np.int16(4)},
        {"valid_range": np.float32([11, 12])},
    ],
)
def test_the_valid_range_of_packed_numbers(tmp_path, engine, limits):
    attributes = {"scale_factor": 0.5, "add_offset": 10.0, **limits}
    field = xarray.DataArray(X.astype("i2"), dims=("time", "site"), name="t", attrs=attributes)
    field.to_netcdf(tmp_path / "a.nc", engine=engine)
    expected = np.where(np.isin(X, (1, 5)), np.nan, 10 + X / 2)
    np.testing.assert_array_equal(dt.read_table(tmp_path / "a.nc").values, expected)


def test_a_variable_in_one_of_several_groups(tmp_path):
    for group, mode in (("day", "w"), ("night/late", "a")):
        field = xarray.DataArray(X * len(group), dims=("time", "site"), name="t")
        field.to_netcdf(tmp_path / "a.nc", mode, group=group, engine="h5netcdf")
    with pytest.raises(dt.InputError, match="'day/t', 'night/late/t' all hold data"):
        dt.read_table(tmp_path / "a.nc")
    np.testing.assert_array_equal(dt.read_table(tmp_path / "a.nc", sheet="day/t").values, X * 3)


def test_plain_hdf5_has_no_default_fill(tmp_path):
    counts = np.where(X == 5, 65535, X).astype("u2")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["counts"] = counts
    np.testing.assert_array_equal(dt.read_table(tmp_path / "a.h5").values, counts)


@pytest.mark.parametrize("code", ["import a_lost_helper", "raise ValueError('a_lost_helper')"])
def test_an_installed_package_that_fails_to_import_shows_why(tmp_path, monkeypatch, code):
    (tmp_path / "broken_reader.py").write_text(code)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ImportError, match=r"installed but cannot be imported.*a_lost_helper"):
        import_extra("broken_reader", "files", "This")
    monkeypatch.setitem(sys.modules, "broken_reader", None)
    with pytest.raises(ImportError, match="install dimtables with the 'files' extra"):
        import_extra("broken_reader", "files", "This")
