"""A survey's blocks of items are its variables, whatever stands around them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dimtables as dt
from dimtables.synthetic import factor_model, simple_structure

DATA = Path(__file__).parents[1] / "data"
ITEMS = [f"{stem}_{at}" for stem in ("calm", "grit", "wit") for at in range(1, 6)]

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")


def ratings(rows=300, seed=0, names=ITEMS):
    scores = factor_model(simple_structure(len(names) // 5, [0.7] * 5)).sample(rows, rng=seed)
    return pd.DataFrame(np.clip(scores.round() + 3, 1, 5), columns=names)


@pytest.fixture
def saved(tmp_path):
    def save(frame):
        frame.to_csv(tmp_path / "survey.csv", index=False)
        return tmp_path / "survey.csv"

    return save


@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        ("exports/gforms_age_typed.csv", {}, (200, 12, 3)),
        ("exports/gforms_spanish.csv", {}, (150, 8, 2)),
        ("exports/geo_floored_values.txt", {"transpose": True}, (12, 400, 3)),
        ("exports/items_with_age_columns.csv", {}, (250, 15, 3)),
        ("exports/items_with_scale_means.csv", {}, (200, 12, 3)),
        ("exports/lime_bracket_anchors.csv", {}, (150, 12, 3)),
        ("exports/lime_bracket_names.csv", {}, (180, 10, 2)),
        (
            "exports/lime_bracket_names.csv",
            {"columns": "all", "exclude": "Q2[SQ001]*"},
            (180, 10, 2),
        ),
        ("exports/lime_other_code.csv", {}, (180, 12, 2)),
        ("exports/lime_rare_checkbox.csv", {}, (120, 10, 2)),
        ("exports/qualtrics_coded_background.csv", {}, (230, 18, 3)),
        ("exports/qualtrics_consent.csv", {}, (220, 15, 3)),
        ("exports/qualtrics_definitely_yes.csv", {}, (140, 8, 2)),
        ("exports/qualtrics_follow_ups.csv", {}, (200, 40, 4)),
        ("exports/qualtrics_legacy.csv", {}, (180, 12, 3)),
        ("exports/qualtrics_page_timers.csv", {}, (180, 12, 2)),
        ("exports/redcap_events.csv", {}, (150, 10, 2)),
        ("exports/sosci_minus9.csv", {}, (160, 12, 3)),
        ("exports/sosci_quality_scores.csv", {}, (200, 10, 2)),
        ("exports/symptoms_0to3_with_age.csv", {}, (400, 21, 3)),
        ("cases/body_weights.csv", {}, (300, 12, 3)),
        ("cases/field_trial.csv", {}, (120, 3, 1)),
        ("cases/group_total_hip.csv", {}, (400, 12, 3)),
        ("cases/item_numbers_header.csv", {"header": True}, (300, 12, 3)),
    ],
)
def test_a_case_gives_its_people_its_items_and_its_count(file, options, expected):
    data = DATA / file
    if "header" in options:
        with pytest.raises(dt.InputError, match="--header"):
            dt.decide(data)
        data, options = dt.read_table(data, **options), {}
    decision = dt.decide(data, methods=[], **options)
    if not options:
        answers = (
            dt.read_table(data, columns="items").values if isinstance(data, Path) else data.values
        )
        assert (~np.isnan(answers)).any(axis=1).sum() == expected[0]
    assert decision.n == pytest.approx(expected[0], rel=0.12)  # Gaps lower the harmonic mean.
    assert (decision.p, decision.n_retained) == expected[1:]
    assert not [each.code for each in decision.findings if each.severity == "caution"]


def test_each_other_column_is_left_out_as_what_it_is(saved):
    rng = np.random.default_rng(1)
    frame = ratings()
    frame.insert(0, "sex", rng.integers(1, 3, 300))
    frame.insert(6, "calm", frame[ITEMS[:5]].mean(axis=1))
    frame["page1_Page Submit"] = rng.lognormal(2, 1, 300)
    frame[["owns_1", "owns_2", "owns_3"]] = rng.integers(0, 2, (300, 3))
    frame[["rank_1", "rank_2", "rank_3"]] = rng.random((300, 3)).argsort(axis=1) + 1
    later = ratings(seed=2, names=[f"why_{at}" for at in range(5)])
    frame = frame.join(later[:40])
    frame["age"] = rng.integers(18, 70, 300)
    data = dt.decide(saved(frame)).data
    assert data.names == tuple(ITEMS)
    reasons = dict(data.excluded)
    for name, word in {
        "sex": "background",
        "calm": "totals",
        "page1_Page Submit": "timers",
        "owns_2": "tick boxes",
        "rank_3": "ranking",
        "why_0": "only some people",
        "age": "measurements",
    }.items():
        assert word in reasons[name]


@pytest.mark.parametrize("names", [ITEMS, [f"Q{at}" for at in range(15)], list("abcdefghijklmno")])
@pytest.mark.parametrize("place", [0, 7, 14])
def test_a_poor_item_stays_in_its_block(saved, names, place):
    frame = ratings(names=names)
    frame.iloc[:, place] = np.random.default_rng(3).integers(1, 6, 300)
    assert dt.decide(saved(frame.assign(age=np.arange(300) % 47 + 18))).data.names == tuple(names)


def test_frames_older_rules_and_all_use_every_numeric_column(saved):
    frame = ratings().assign(age=np.random.default_rng(1).integers(18, 70, 300))
    file = saved(frame)
    assert dt.decide(file).p == dt.decide(frame, columns="items").p == 15
    assert dt.decide(frame.to_numpy(), columns="items").p == 15
    assert dt.decide(frame).p == dt.decide(file, rule="0.2").p == 16
    assert dt.decide(file, columns="all").p == dt.decide(file, columns="items,age").p == 16
    assert len(dt.read_table(file).names) == dt.kaiser_rule(file).data.p == 16


def test_a_column_may_be_called_items(saved):
    frame = ratings().rename(columns={"calm_1": "items"})
    assert dt.decide(saved(frame), columns="items,calm_2,calm_3").p == 3


def test_measurements_and_counts_keep_all_their_columns(saved):
    rng = np.random.default_rng(4)
    measured = pd.DataFrame(rng.normal(50, 9, (300, 12))).add_prefix("lab")
    assert dt.decide(saved(measured.join(ratings()[ITEMS[:5]]))).p == 17
    counts = rng.poisson(np.geomspace(0.2, 6, 40) * rng.lognormal(0, 0.5, (300, 1)))
    assert dt.decide(saved(pd.DataFrame(counts).add_prefix("taxon"))).p == 40


def test_columns_that_may_belong_are_mentioned_only_if_they_change_the_count(saved):
    rng = np.random.default_rng(5)
    tests = 100 + 10 * (rng.normal(size=(300, 1)) + 0.6 * rng.normal(size=(300, 4)))
    frame = ratings().join(pd.DataFrame(tests, columns=["words", "sums", "maps", "digits"]))
    decision = dt.decide(saved(frame))
    (other,) = decision.alternatives
    assert (decision.n_retained, decision.confidence, other.n_retained) == (3, "low", 4)
    assert dt.decide(saved(frame), **other.arguments).n_retained == 4
    frame[["words", "sums", "maps", "digits"]] = rng.normal(100, 10, (300, 4))
    quiet = dt.decide(saved(frame))
    assert quiet.confidence == "high"
    assert "other_columns" not in {each.code for each in quiet.findings}


def test_only_faults_in_items_stop_the_run_and_all_are_named_at_once(saved):
    frame = ratings().astype(int).astype(object).assign(age=np.arange(300) % 47 + 18)
    frame["age"] = frame["age"].astype(object)
    frame.loc[9, "age"] = "about forty"
    assert dt.decide(saved(frame)).p == 15
    frame.loc[20, "calm_2"] = "3 or 4"
    frame.loc[70, "wit_5"] = "oops"
    with pytest.raises(dt.InputError, match=r"'calm_2'.*'3 or 4'.*'wit_5' has 'oops'") as error:
        dt.decide(saved(frame))
    assert "forty" not in str(error.value)


def test_a_message_shows_neither_an_address_nor_a_whole_essay(saved):
    frame = ratings().astype(int).astype(object)
    frame.loc[20, "calm_2"] = "ask ann.lee@example.org " + "and so on " * 200
    frame.loc[21, "wit_2"] = "from 192.0.2.17"
    with pytest.raises(dt.InputError) as error:
        dt.decide(saved(frame))
    assert not {"ann.lee", "192.0"} & {x for x in ("ann.lee", "192.0") if x in str(error.value)}
    assert len(str(error.value)) < 500


def test_generated_test_responses_are_another_reading(saved):
    frame = ratings(120)
    noise = pd.DataFrame(np.random.default_rng(6).integers(1, 6, (900, 15)), columns=ITEMS)
    frame = pd.concat([noise, frame]).assign(DistributionChannel=["test"] * 900 + ["email"] * 120)
    decision = dt.decide(saved(frame))
    (finding,) = [each for each in decision.findings if each.code == "test_responses"]
    assert finding.arguments == {"exclude_rows": ["1-900"]}
    assert dt.decide(saved(frame), **finding.arguments).n == 120


def test_the_questions_of_an_export_go_with_its_items():
    data = dt.decide(DATA / "exports/qualtrics_legacy.csv").data
    assert list(data.labels) == list(data.names)
    assert data.labels["Q1_2"] == "How true is this?-Statement 1"
