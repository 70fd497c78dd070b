"""An instrument's axis, positions and unmeasured points are no data."""

import io

import numpy as np
import pandas as pd
import pytest

import dimtables as dt

AXIS = np.linspace(20, 30, 60) ** 2
RNG = np.random.default_rng(0)
PEAKS = np.exp(-(((AXIS - [[550], [750]]) / 60) ** 2))
SPECTRA = pd.DataFrame(RNG.uniform(1, 9, (25, 2)) @ PEAKS + RNG.normal(0, 0.02, (25, 60)))


def text(frame):
    return io.StringIO(frame.to_csv(index=False))


@pytest.mark.parametrize("name", ["Wavelength (nm)", "wavenumber", "Raman shift [cm-1]", "nm"])
def test_an_axis_down_the_first_column(name):
    frame = SPECTRA.T.add_prefix("sample ")
    frame.insert(0, name, AXIS)
    frame["dark"] = 0
    as_given = dt.decide(dt.read_table(text(frame)), rule="0.2")
    doubts = [each for each in as_given.findings if each.code == "variables_in_rows"]
    assert doubts[0].arguments == {"transpose": True}
    turned = dt.decide(dt.read_table(text(frame)), transpose=True, rule="0.2", methods=[])
    assert (turned.n, turned.p, turned.n_retained) == (25, 60, 2)
    assert "variables_in_rows" not in {each.code for each in turned.findings}


def test_positions_times_and_rows_of_zeros():
    frame = SPECTRA.set_axis(AXIS.round(1), axis=1)
    frame.iloc[[3, 7]] = 0
    for name in ("Time (s)", "Y [µm]", "X [µm]"):
        frame.insert(0, name, RNG.normal(size=25))
    frame.insert(0, "sample", [f"s{k}" for k in range(25)])
    table = dt.read_table(text(frame))
    np.testing.assert_allclose(table.values, SPECTRA.drop([3, 7]))
    assert set(dict(table.excluded)) == {"sample", "X [µm]", "Y [µm]", "Time (s)"}
    assert dt.read_table(text(frame), columns="2-64").values.shape[1] == 63


@pytest.mark.parametrize("first", [1, 101, 1990])
def test_people_without_any_symptom_are_kept(first):
    ratings = pd.DataFrame(RNG.integers(0, 4, (80, 30)), columns=range(first, first + 30))
    ratings.iloc[::5] = 0
    assert len(dt.read_table(text(ratings.add_prefix("q"))).values) == 80


def test_a_map_whose_lines_end_in_a_separator():
    rows = [["", "", *AXIS], *([k % 5, k // 5, *row] for k, row in enumerate(SPECTRA.values))]
    table = dt.read_table(io.StringIO("".join("\t".join(map(str, row)) + "\t\n" for row in rows)))
    np.testing.assert_allclose(table.values, SPECTRA)


def test_an_axis_after_the_numbers_of_the_rows():
    frame = SPECTRA.T.add_prefix("sample ")
    frame.insert(0, "Wavelength", AXIS)
    assert dt.read_table(io.StringIO(frame.to_csv())).values.shape == (60, 25)
