"""Data that may not be what the user meant get a note, and no high confidence."""

import numpy as np
import pandas as pd
import pytest

import dimtables as dt

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")


def scores(n, p, factors=3):
    rng = np.random.default_rng(2)
    common = rng.standard_normal((n, factors))[:, np.arange(p) * factors // p]
    return 0.7 * common + 0.7 * rng.standard_normal((n, p))


def says(decision, words):
    return any(words in note for note in decision.notes)


def test_skewed_amounts_are_sent_to_their_logarithms():
    logs = 5 + 0.5 * scores(400, 18)
    raw, logged = dt.decide(np.exp(logs)), dt.decide(logs)
    assert (says(raw, "try the logarithms"), raw.confidence) == (True, "moderate")
    assert (logged.notes, logged.confidence) == ((), "high")
    assert not says(dt.decide(np.exp(logs), correlation="spearman"), "logarithms")
    assert not says(dt.decide(np.exp(np.exp(logs - 5))), "logarithms")


def test_substances_in_rows_show_in_their_levels():
    amounts = np.exp(np.random.default_rng(0).normal(8, 1.2, 40) + 0.4 * scores(60, 40))
    assert not says(dt.decide(amounts), "transpose")
    found = dt.decide(amounts.T)
    assert (says(found, "The rows differ greatly in size"), found.confidence) == (True, "low")


@pytest.mark.parametrize("form", ["20{:02}", "20{:02}-01", "20{:02}Q1", "20{:02} [YR2000]"])
def test_time_that_runs_across(form):
    frame = pd.DataFrame(scores(40, 20), columns=[form.format(at) for at in range(20)])
    assert says(dt.decide(frame), "named after dates")
    frame.columns = [str(1990 + 10 * at) for at in range(20)]  # Wavelengths.
    assert not says(dt.decide(frame), "named after dates")


def test_a_wide_table_says_which_way_it_was_taken():
    frame = pd.DataFrame(scores(20, 45)).add_prefix("S")
    assert not says(dt.decide(frame), "transpose")
    frame.insert(0, "Name", list("abcdefghijklmnopqrst"))
    assert says(dt.decide(frame), "Each row, named in 'Name', was taken as one observation")


@pytest.mark.parametrize("names", [("CHR", "POS"), ("#chrom", "end"), ("row m/z", "rt [min]")])
def test_the_places_of_markers_and_peaks_are_neither_variables_nor_people(names):
    frame = pd.DataFrame(scores(30, 200).T).add_prefix("S")
    for name in names[::-1]:
        frame.insert(0, name, np.random.default_rng(0).integers(1, 900, 200))
    assert says(dt.decide(frame), f"{names[0]!r} suggests that each row is a variable")
    assert dt.decide(frame, transpose=True).n == 30
    # Alone, either could be a measurement.
    assert dt.decide(frame.drop(columns=names[0])).p == 31


def test_times_that_make_a_factor_of_their_own():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(np.clip(np.round(3 + scores(400, 15)), 1, 5)).add_prefix("item")
    apart = dt.decide(frame.assign(age1=rng.integers(18, 70, 400), km1=rng.integers(20, 90, 400)))
    assert says(apart, "Most columns are ratings")
    assert not says(apart, "go together")
    speed = rng.normal(300, 40, 400)
    found = dt.decide(frame.assign(**{f"t{j}": speed + rng.normal(0, 20, 400) for j in range(4)}))
    assert (found.n_retained, found.confidence, found.shortlist[1]) == (4, "low", 3)
    assert says(found, "They go together")


@pytest.mark.parametrize("common", [0, 2])
def test_a_marker_with_one_carrier_who_has_gaps_does_not_stop_the_analysis(common):
    rng = np.random.default_rng(0)
    markers = rng.binomial(2, rng.normal(0.5, 0.1, (3, 900)).repeat(30, axis=0)).astype(float)
    markers[:, 0], markers[5, 0], markers[6, 1] = common, 1, np.nan
    assert dt.decide(markers, missing="pairwise").data.missing == "pairwise"
    markers[5, 1] = np.nan
    found = dt.decide(markers, missing="pairwise")
    assert (found.n_retained, found.p, found.data.missing) == (2, 900, "mean")
    with pytest.raises(dt.InputError, match="constant in the rows where both were observed"):
        dt.decide(markers[:, :20])


def test_two_factors_that_are_only_the_wording():
    rng, key = np.random.default_rng(0), np.tile([1, -1], (800, 5))
    trait, noise = 0.7 * rng.standard_normal((800, 1)), 0.7 * rng.standard_normal((800, 10))
    misread = np.where(rng.random((800, 1)) < 0.1, 1, key)
    found = dt.decide(trait * misread + 0.4 * misread + noise)
    assert (found.n_retained, found.confidence) == (2, "moderate")
    assert says(found, "worded one way")
    bold = dt.decide(trait * misread + 0.4 * misread + noise, rule="0.2")
    assert "(confidence: moderate, see the notes)" in str(bold)
    two = dt.decide(key[0] * (1.3 * trait + scores(800, 10, 2)))
    assert (two.n_retained, two.n_broad, two.notes) == (2, 1, ())


def test_two_factors_that_are_only_guessing():
    rng, hardness = np.random.default_rng(1), np.linspace(-2, 2, 40)
    knows = rng.standard_normal((6000, 1)) + 0.5 * rng.standard_normal((6000, 40)) > hardness
    answers = knows | (rng.random(knows.shape) < 0.25)
    found = dt.decide(answers, rule="0.2")
    assert (found.n_retained, dt.decide(answers).n_retained) == (2, 1)
    assert says(found, "Guessing alone")
    two = dt.decide(rng.standard_normal((2000, 1)) + scores(2000, 20, 2) > np.tile([-1, 1], 10))
    assert (two.n_retained, says(two, "Guessing")) == (2, False)


@pytest.mark.parametrize("items", [9, 10])
def test_guessing_is_suspected_from_ten_items_on(items):
    rng, easy = np.random.default_rng(0), np.arange(items) % 2
    traits = rng.standard_normal((3000, 1)) + rng.standard_normal((3000, 2))
    found = dt.decide(traits[:, easy] + 0.7 * rng.standard_normal((3000, items)) > 1 - 2 * easy)
    assert (found.n_retained, found.n_broad) == (2, 1)
    assert says(found, "Guessing alone") == (items == 10)
