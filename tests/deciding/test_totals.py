"""Scale scores that stand among their items are named, all of them and no others."""

import re

import numpy as np
import pandas as pd
import pytest

import dimtables as dt

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")


def ratings(gaps=0.0):
    rng = np.random.default_rng(3)
    traits = rng.standard_normal((600, 3)).repeat(5, axis=1)
    items = (traits + rng.standard_normal((600, 15)) + 3).round().clip(1, 5)
    items[rng.random(items.shape) < gaps] = np.nan
    return pd.DataFrame(items, columns=[f"{scale}{at}" for scale in "abc" for at in range(5)])


def with_scores(items, score):
    return items.assign(**{f"{x}_score": score(items.filter(like=x)) for x in "abc"})


def named(result):
    return re.findall(
        r"'(\w+)'", " ".join(x for x in result.notes if "singular" in x).partition("With")[0]
    )


@pytest.mark.parametrize("gaps", [0, 0.05])
@pytest.mark.parametrize(
    "score",
    [lambda x: x.sum(axis=1), lambda x: x.mean(axis=1).round(1)],
    ids=["sum with 0 for a gap", "rounded mean of the answers given"],
)
@pytest.mark.parametrize("first", [False, True])
def test_every_scale_score_is_named(gaps, score, first):
    frame = with_scores(ratings(gaps), score)
    decision = dt.decide(frame.iloc[:, np.r_[15:18, :15]] if first else frame)
    assert named(decision) == ["a_score", "b_score", "c_score"]
    assert decision.n_retained == 3 or decision.shortlist[1] == 3
    assert (decision.confidence == "low") == (decision.n_retained != 3)


@pytest.mark.parametrize("options", [{"correlation": "spearman"}, {"weights": np.r_[1:2:600j]}])
def test_ranks_and_weights_hide_no_score(options):
    frame = with_scores(ratings(0.05), lambda x: x.sum(axis=1))
    assert named(dt.decide(frame, **options)) == ["a_score", "b_score", "c_score"]


def test_leaving_out_the_named_columns_leaves_the_items():
    items = ratings()
    frame = with_scores(items, lambda x: x.sum(axis=1))
    frame = frame.assign(whole=items.sum(axis=1), again=items["b2"])
    assert set(named(dt.decide(frame))) == set(frame) - set(items)


def test_rare_answers_that_agree_only_in_the_complete_rows_are_no_copies():
    rng, items = np.random.default_rng(0), ratings()
    items["near"] = items["a0"] + rng.normal(0, 0.6, 600)  # The matrix has a small eigenvalue.
    items[["x", "y"]] = 0.0
    items.loc[0, ["x", "y"]] = items.loc[1:9, "x"] = items.loc[10:19, "y"] = 1.0
    items.loc[1:19, "c4"] = np.nan
    assert np.linalg.eigvalsh(items.corr())[0] < 0.2
    assert named(dt.decide(items)) == []


def test_a_few_rows_that_come_many_times_show_no_total():
    rows = np.random.default_rng(0).standard_normal((300, 6))
    rows[:, 1] = rows[:, 0] + 0.3 * rows[:, 1]
    rows[:40] = np.tile(rows[:5], (8, 1))
    rows[np.arange(40, 300), np.arange(260) % 6] = np.nan
    assert named(dt.decide(rows)) == []
