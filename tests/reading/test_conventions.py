"""Cells that may mean something else than they say get a note."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest

import dimtables as dt


def read(frame, **options):
    return dt.read_table(io.StringIO(frame.to_csv(index=False)), **options)


def ratings(shift=0.0):
    rng = np.random.default_rng(0)
    traits = rng.standard_normal((600, 2)).repeat(6, axis=1) * np.tile([1, 1, -1], 4)
    answers = 3 + shift + 0.9 * traits + 0.8 * rng.standard_normal((600, 12))
    return pd.DataFrame(answers.round().clip(1, 5)).add_prefix("q")


@pytest.mark.parametrize("shift", [-1.2, 0, 1.2])
def test_a_rare_end_of_a_scale_is_a_rating(shift):
    assert read(ratings(shift)).notes == ()


@pytest.mark.parametrize(("code", "share", "label"), [(0, 0.01, "moderate"), (6, 0.05, "low")])
def test_an_end_that_goes_with_nothing_is_a_code(code, share, label):
    frame = ratings().mask(np.random.default_rng(1).random((600, 12)) < share, code)
    with pytest.warns(dt.DimtablesWarning, match=f"--na={code}"):
        table = read(frame)
    assert dt.decide(table, rule="0.2").confidence == label
    assert read(frame, na=code).notes == ()


def species():
    rng = np.random.default_rng(0)
    return pd.DataFrame(rng.poisson(np.geomspace(0.5, 30, 12), (80, 12))).add_prefix("sp")


def test_blanks_among_counts_may_be_zeros():
    with pytest.warns(dt.DimtablesWarning, match="write 0 in them"):
        read(species().replace(0, np.nan))
    lost = np.random.default_rng(1).random((80, 12)) < 0.1
    for frame in species().mask(lost), (species() + 1).mask(lost), ratings()[:80].mask(lost):
        assert not any("blanks" in note for note in read(frame).notes)


def test_a_total_that_passes_over_gaps():
    frame = ratings().mask(np.random.default_rng(1).random((600, 12)) < 0.05)
    with pytest.warns(dt.DimtablesWarning, match="'Total 2' is the sum"):
        read(frame.assign(**{"Total 2": frame.iloc[:, 6:].sum(axis=1)}))
    assert read(frame.assign(total1=ratings()["q0"][::-1].to_numpy())).notes == ()


def test_estimates_and_their_margins_take_turns():
    frame = ratings().set_axis([f"B{j // 2}_001{'EM'[j % 2]}" for j in range(12)], axis=1)
    assert "take turns" in read(frame).notes[0]


def test_a_mass_is_no_survey_weight():
    mass = np.random.default_rng(0).normal(70, 9, 600)
    assert "Weight (kg)" in read(ratings().assign(**{"Weight (kg)": mass})).names
    assert "weight" not in read(ratings().assign(weight=mass)).names


@pytest.mark.parametrize(("low", "high", "items"), [(1, 5, 10), (0, 1, 30), (1, 7, 6)])
def test_answers_that_run_together_are_refused(low, high, items):
    answers = np.random.default_rng(0).integers(low, high + 1, (80, 2, items)).astype(str)
    text = "\n".join(" ".join(map("".join, row)) for row in answers)
    with pytest.raises(dt.InputError, match="one-digit answers"):
        dt.read_table(io.StringIO(text))
    assert dt.read_table(io.StringIO(text), columns="V1,V2").values.shape == (80, 2)


def test_other_large_numbers_are_no_such_answers():
    rng = np.random.default_rng(0)
    columns = {
        "income": 1000 * rng.choice([10, 12, 15, 20, 25, 30, 35, 40, 45, 50, 55, 120, 150], 80),
        "rating": rng.choice([1, 2, 3, 4, 5, 99999], 80, p=[0.16] * 5 + [0.2]),
        "steps": rng.integers(10_000, 20_000, 80),
    }
    rows = (",".join(map(str, row)) for row in zip(*columns.values(), strict=True))
    with warnings.catch_warnings(action="ignore"):
        table = dt.read_table(io.StringIO("\n".join([",".join(columns), *rows])))
    assert table.names == tuple(columns)
    assert "one-digit" not in " ".join(table.notes)


@pytest.mark.parametrize("cell", ["<0.5", "< LOD", "bdl"])
def test_a_value_below_a_limit_is_not_to_be_declared_missing(cell):
    with pytest.raises(dt.InputError, match="half of that limit"):
        dt.read_table(io.StringIO(f"As,Cd\n1.5,2.5\n{cell},3.1\n2.2,0.9\n4.1,1.7\n"))


def test_a_run_of_stars_is_missing():
    table = dt.read_table(io.StringIO("a,b\n1.5,2.5\n***,3.1\n2.2,0.9\n4.1,1.7\n"))
    assert np.array_equal(table.values[:, 0], [1.5, np.nan, 2.2, 4.1], equal_nan=True)
