"""Which columns are variables, and how answers in words become numbers."""

import io

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import dimtables as dt
from dimtables.intake.prepare import prepare

RNG = np.random.default_rng(0)
CODES = pd.DataFrame(RNG.integers(1, 6, (80, 6)), columns=list("abcdef"))
AGREE = "Strongly disagree,disagree,Neither agree nor disagree,Agree,STRONGLY AGREE"


def read(frame, **options):
    return dt.read_table(io.StringIO(frame.to_csv(index=False)), **options)


def worded(scale, codes=CODES):
    return codes.map(lambda code: scale.split(",")[code - 1])


@pytest.mark.parametrize(
    "scale",
    [
        AGREE,
        "Disagree strongly,Disagree a little,Neutral,Agree a little,Agree strongly",
        "Very dissatisfied,Somewhat dissatisfied,Undecided,Somewhat satisfied,Very satisfied",
        "Never,Rarely,Sometimes,Often,Always",
        "Not at all,A little,Moderately,Quite a bit,Extremely",
        "Poor,Fair,Good,Very good,Excellent",
    ],
)
def test_a_standard_scale_is_read_in_its_order(scale):
    table = read(worded(scale))
    np.testing.assert_array_equal(table.values, CODES)
    assert ", ".join(f"{at} = {x}" for at, x in enumerate(scale.split(","), 1)) in table.notes[0]
    np.testing.assert_array_equal(prepare(worded(scale)).in_memory.values, CODES)


@pytest.mark.parametrize("form", ["{} - x{}", "({}) x{}", "x{1} ({0})", "{}=x{}"])
def test_labels_with_their_numbers(form):
    table = read(
        CODES.map(lambda code: form.format(code, "yzabc"[code - 1])).assign(
            sex=["1 - m", "2 - f"] * 40
        )
    )
    np.testing.assert_array_equal(table.values, CODES)
    assert table.excluded == (("sex", "text"),)


def test_a_step_that_nobody_chose_keeps_its_place():
    codes = CODES.assign(a=CODES.a.replace(3, 5), b=CODES.b.clip(lower=3), c=CODES.c.replace(2, 1))[
        :40
    ]
    for scale in (AGREE, "Never,Rarely,Sometimes,Often,Always"):
        np.testing.assert_array_equal(read(worded(scale, codes)).values, codes)


def test_scales_of_different_lengths_in_one_file():
    four = CODES.clip(upper=4).add_prefix("short ")
    both = worded(AGREE).join(worded("Strongly disagree,Disagree,Agree,Strongly agree", four))
    np.testing.assert_array_equal(read(both).values, CODES.join(four))


def test_no_answer_is_missing_and_an_unknown_one_is_an_error():
    frame = worded(AGREE)
    frame.loc[5, "c"] = "Don't know"
    table = read(frame)
    assert np.argwhere(np.isnan(table.values)).tolist() == [[5, 2]]
    assert "Counted as missing" in table.notes[-1]
    frame.loc[5, "c"] = "Agre"
    with pytest.raises(dt.InputError, match="'c' holds ratings, but also 'Agre'"):
        read(frame)


def test_levels_give_any_other_order(cli, tmp_path):
    scale = "nigdy,rzadko,czasami,nieraz,zawsze"
    frame = worded(scale).assign(age=RNG.integers(20, 60, 80), size=RNG.normal(size=80))
    with pytest.raises(dt.InputError, match=r"and 4 more .* not clear.*--levels"):
        read(frame)
    assert read(frame, columns="age,size").names == ("age", "size")
    np.testing.assert_array_equal(read(frame, levels=scale).values[:, :6], CODES)
    np.testing.assert_array_equal(
        read(worded(AGREE), levels=AGREE.split(",")[::-1]).values, 6 - CODES
    )
    frame.assign(a=worded("p,q,r,s,t").a).to_csv(tmp_path / "a.csv", index=False)
    printed = cli("decide", tmp_path / "a.csv", "--levels", scale, "--levels", "p,q,r,s,t")[1]
    assert "1 = nigdy" in printed
    assert "1 = p" in printed
    for levels, message in (
        ("nigdy,nieraz", "also has 'zawsze'"),
        ("nie", "two or more"),
        ("a,A", "different"),
    ):
        with pytest.raises(dt.InputError, match=message):
            read(frame, levels=levels)


def test_words_at_the_ends_of_a_scale_of_numbers():
    frame = worded("Never,2,3,4,Always")
    with pytest.raises(dt.InputError, match="--levels") as caught:
        read(frame)
    assert "--na" not in str(caught.value)
    np.testing.assert_array_equal(read(frame, levels="never,2,3,4,always").values, CODES)


def test_yes_and_no_are_items_only_where_they_are_most_of_the_file():
    answers = worded("No,No,No,Yes,Yes")
    np.testing.assert_array_equal(read(answers).values, 1 + (CODES > 3))
    assert read(CODES.join(answers.iloc[:, :3].add_prefix("has "))).names == tuple(CODES)


def test_a_bodys_weight_is_a_measurement():
    sizes = pd.DataFrame(RNG.normal(70, 9, (80, 6)).round(1), columns=[*"abcde", "weight"])
    assert read(sizes).names[-1] == "weight"
    assert read(sizes.assign(weight=sizes.weight / 70)).excluded == (("weight", "survey weights"),)
    assert read(CODES.assign(weight=CODES.a[::-1].values)).names[-1] == "weight"
    assert read(CODES.assign(wt=sizes.a), columns="a,b,wt").names == ("a", "b", "wt")


def test_a_frames_column_is_not_dropped_in_silence():
    with pytest.warns(dt.DimtablesWarning, match=r"Left out 'org_id' \(an identifier\)"):
        assert prepare(CODES.assign(org_id=CODES.a[::-1].values)).p == 6


@pytest.mark.parametrize(
    ("write", "shown"),
    [
        ("sav", "MOYR8"),
        ("sav", "QYR8"),
        ("dta", "%tm"),
        ("xport", "WEEKDATE20."),
        ("xport", "YYQ6."),
    ],
)
def test_dates_are_told_by_their_display_format(tmp_path, write, shown):
    frame = CODES.assign(visit=RNG.integers(600, 700, 80) * 1.0)
    getattr(pyreadstat, f"write_{write}")(frame, tmp_path / "a", variable_format={"visit": shown})
    assert dt.read_table(tmp_path / "a").excluded == (("visit", "dates or times"),)


def test_long_format_is_refused_in_any_order_but_repeated_measures_are_not():
    long = (
        CODES.assign(person=[f"p{i}" for i in range(80)])
        .melt("person")
        .assign(age=np.tile(RNG.integers(20, 60, 80), 6))
    )
    for frame in (long, long.sample(frac=0.9, random_state=0)):
        with pytest.raises(dt.InputError, match="long format"):
            read(frame)
    visits = CODES.assign(subject_id=np.arange(80) // 4, time=np.arange(80) % 4)
    assert read(visits).values.shape == (80, 7)
