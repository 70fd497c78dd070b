"""A blemish or a wrong guess never gives a confident wrong count, and a false alarm is free."""

import json
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest

from dimtables import DimtablesWarning, InputError, decide
from dimtables.cli import main
from dimtables.synthetic import factor_model, simple_structure

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")


def ratings(rng, factors=3, items=6, rows=400, steps=5, lowest=1, shift=0.0):
    loadings = simple_structure(factors, rng.uniform(0.55, 0.8, items))
    scores = factor_model(loadings).sample(rows, rng=rng) + shift
    return np.searchsorted(np.linspace(-1.6, 1.6, steps + 1)[1:-1], scores) + float(lowest)


@pytest.mark.parametrize(
    ("file", "count"),
    [
        ("one_typo_11", 1),
        ("sliders_floor", 1),
        ("items_plus_age", 9),
        ("columns_sorted_by_mean", 10),
    ],
)
def test_ratings_are_items_whatever_one_cell_or_column_is(dataset, file, count):
    decision = decide(dataset(f"cases/{file}.csv"))
    assert (decision.n_retained, decision.domain) == (count, "items")


@pytest.mark.parametrize("file", ["change_scores", "pain_0_to_10", "us_states", "emails"])
def test_a_false_alarm_costs_nothing(dataset, file):
    with warnings.catch_warnings():
        warnings.simplefilter("error", DimtablesWarning)
        decision = decide(dataset(f"cases/{file}.csv"))
    assert (decision.n_retained, decision.alternatives) == (3, ())
    assert decision.confidence != "low"


def test_a_typing_error_is_named(dataset):
    (found,) = (
        x for x in decide(dataset("cases/one_typo_11.csv")).findings if x.code == "stray_values"
    )
    assert found.severity == "info"
    assert "11 in 'q6' (row 6 of the data)" in found.text


def test_the_times_at_which_forms_were_sent_make_no_series(dataset):
    frame = pd.read_csv(dataset("cases/timestamp_index.csv"), index_col=0, parse_dates=True)
    assert isinstance(frame.index, pd.DatetimeIndex)
    assert decide(frame).n_retained == 5


def test_a_tiny_sample_is_never_sure(dataset):
    assert decide(dataset("cases/n25_first_rule.csv")).confidence == "low"


@pytest.mark.parametrize(
    ("file", "flags", "count"),
    [
        ("straightliners.csv", [], 5),
        ("codes_in_array.npy", [], 3),
        ("pca_stdev.csv", ["--n=600", "--p=1000", "--skip=1"], 4),
    ],
)
def test_the_flag_that_is_offered_gives_the_count_that_is_promised(
    dataset, capsys, file, flags, count
):
    command = ["decide", str(dataset(f"cases/{file}")), "--json", *flags]
    main(command)
    first = json.loads(capsys.readouterr().out)
    (other,) = first["alternatives"]
    assert (first["confidence"], first["probability"]) == ("low", None)
    assert first["shortlist"][1] == other["n_retained"] == count
    offered = other["text"].rpartition("(")[2].partition(")")[0]
    main([*command, *shlex.split(offered)])
    second = json.loads(capsys.readouterr().out)
    assert (second["n_retained"], second["alternatives"]) == (count, [])


def test_a_doubt_that_changes_the_count_warns_and_drops_no_row(dataset):
    with pytest.warns(DimtablesWarning, match="40 rows give one answer throughout"):
        decision = decide(dataset("cases/straightliners.csv"))
    assert decision.n == 400
    assert (
        decide(dataset("cases/straightliners.csv"), **decision.alternatives[0].arguments).n == 360
    )


def test_an_alternative_keeps_the_codes_that_the_user_gave():
    rng = np.random.default_rng(0)
    data = ratings(rng)
    data[rng.random(data.shape) < 0.04] = 99
    data[rng.random(data.shape) < 0.02] = -1
    (other,) = decide(data, na=-1).alternatives
    assert (other.arguments, other.n_retained) == ({"na": [-1, 99]}, 3)


def test_rows_that_were_pasted_again_are_found():
    once = ratings(np.random.default_rng(1), rows=120)
    (found,) = (x for x in decide(np.vstack([once] * 4)).findings if x.code == "repeated_rows")
    assert "by 360 later ones" in found.text
    assert decide(np.vstack([once] * 4), **found.arguments).n == 120
    assert "repeated_rows" not in {x.code for x in decide(once[:, :4]).findings}


def test_a_list_that_is_headed_as_standard_deviations_is_squared(dataset):
    assert decide(dataset("cases/pca_stdev.csv"), n=600, p=1000).n_retained == 4


def test_each_group_gets_its_own_alternatives():
    rng = np.random.default_rng(2)
    data = ratings(rng, rows=800)
    data[:400][rng.random((400, 18)) < 0.05] = 99
    groups = decide(data, by=np.repeat(["spoilt", "clean"], 400)).groups
    assert [x.n_retained for x in groups["spoilt"].alternatives] == [3]
    assert (groups["clean"].n_retained, groups["clean"].alternatives) == (3, ())


def test_rows_are_left_out_by_their_numbers():
    data = ratings(np.random.default_rng(3))
    without = decide(np.delete(data, [0, 4, 5, 6], axis=0))
    assert decide(data, exclude_rows="1,5-7").eigenvalues == pytest.approx(without.eigenvalues)
    with pytest.raises(InputError, match="401"):
        decide(data, exclude_rows=[401])


def test_a_few_gaps_in_wide_data_are_filled_and_the_text_says_so():
    rng = np.random.default_rng(4)
    data = rng.standard_normal((60, 3)) @ rng.standard_normal((3, 900)) + rng.standard_normal(
        (60, 900)
    )
    data[rng.random(data.shape) < 0.02] = np.nan
    filled = np.where(np.isnan(data), np.nanmean(data, axis=0), data)
    decision = decide(data)
    assert decision.n_retained == 3
    assert decision.eigenvalues[:5] == pytest.approx(
        np.linalg.eigvalsh(np.corrcoef(filled.T))[:-6:-1]
    )
    assert "replaced by the means" in decision.sentence
    assert decide(data[:, :400], rule="0.2").data.missing == "pairwise"


def changed(data, rng, folder):
    """Yield the same answers in forms that should not matter."""
    rows, columns = data.shape
    frame = pd.DataFrame(data).add_prefix("q")
    yield data
    yield data[np.argsort(data.sum(axis=1))]
    yield data[np.argsort(data[:, 0], kind="stable")]
    yield data[:, rng.permutation(columns)]
    yield data[:, np.argsort(data.mean(axis=0))]
    yield data + 1
    yield frame.set_index(pd.date_range("2024-01-01", periods=rows, freq="h"))
    yield frame.assign(age=rng.integers(18, 80, rows))
    yield frame.assign(income=rng.lognormal(10, 0.6, rows).round()).to_numpy()
    mistyped = data.copy()
    mistyped[rng.integers(rows), rng.integers(columns)] = rng.choice([11, 23, 44, 555])
    yield mistyped
    frame.to_csv(folder / "answers.csv")
    yield folder / "answers.csv"


def any_ratings(rng):
    return ratings(
        rng,
        factors=int(rng.integers(1, 7)),
        items=int(rng.integers(5, 11)),
        rows=int(rng.integers(200, 900)),
        steps=int(rng.choice([2, 3, 4, 5, 7, 9, 10, 11, 101])),
        lowest=int(rng.choice([-3, 0, 1])),
        shift=rng.choice([0, 0, -1, 1]),
    )


@pytest.mark.parametrize("seed", range(20))
def test_changes_that_should_not_matter_never_give_two_sure_counts(seed, tmp_path):
    rng = np.random.default_rng([seed, 20])
    decisions = [decide(each) for each in changed(any_ratings(rng), rng, tmp_path)]
    assert len({x.n_retained for x in decisions if x.confidence == "high"}) <= 1
    assert {x.domain for x in decisions} == {"items"}


def test_clean_ratings_of_any_range_are_seldom_doubted_and_often_sure():
    rng = np.random.default_rng(21)
    decisions = [decide(any_ratings(rng)) for _ in range(150)]
    doubted = [any(x.severity == "caution" for x in each.findings) for each in decisions]
    assert np.mean(doubted) <= 0.02
    assert np.mean([each.confidence == "high" for each in decisions]) > 0.5
