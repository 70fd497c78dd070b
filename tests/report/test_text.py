import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import dimtables as dt
from dimtables.deciding.wording import details


def test_an_order_that_noise_always_exceeds_is_not_called_borderline(dataset):
    rows = details.eigenvalue_rows(dt.decide(dataset("harman74_cor.csv"), n=145))
    assert (rows[5][4], rows[5][-1]) == ("≥ .999", "")


def test_the_agreement_rule_is_no_vote(three_factors):
    decision = dt.decide(three_factors, methods="pa_mean,agreement")
    assert details.agreeing(decision) == (["pa_mean"], [])
    assert "agreement" not in decision.sentence


def test_at_a_count_of_zero_the_notes_that_say_more_are_kept():
    noise = np.random.default_rng(3).standard_normal((200, 10)) * np.arange(1, 11) ** 0.3
    decision = dt.decide(noise, methods="ekc,tw")
    assert [each.code for each in decision.methods["ekc"].findings] == ["nothing_retained"]
    (note,) = details.all_notes(decision)
    assert note.startswith("tw: The variances plainly differ")


@pytest.mark.parametrize("command", [False, True])
def test_a_console_in_cp1252(three_factors, tmp_path, command):
    pd.DataFrame(three_factors).add_prefix("x").assign(名前="a").to_csv(
        tmp_path / "a.csv", index=False
    )
    code = "import dimtables; d = dimtables.decide('a.csv'); print(d, d.details, d.methods['smt'])"
    arguments = ["-m", "dimtables", "decide", "a.csv", "--verbose"] if command else ["-c", code]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    printed = subprocess.check_output([sys.executable, *arguments], env=environment, cwd=tmp_path)
    assert b"<= .001" in printed
    assert "chi²(66)".encode("cp1252") in printed
    assert printed.count(b"\\u") == 2 * printed.count(b"\\u540d\\u524d") > 0


@pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
def test_even_a_troubled_file_prints_on_one_screen(three_factors):
    frame = pd.DataFrame(three_factors.round() + 4).add_prefix("a_long_name_of_an_item_")
    frame.iloc[:5, :4], frame.iloc[60:, 5] = -99, np.nan
    frame = frame.assign(total=frame.iloc[:, 6:].sum(axis=1), flat=1, id=range(300), empty=np.nan)
    decision = dt.decide(frame.assign(**{f"remark number {k}": "text" for k in range(40)}))
    lines = str(decision).splitlines()
    assert len(lines) <= 24
    assert all(len(line) <= 88 or len(line.split()) == 1 for line in lines)
    assert "more note" in lines[-1] + lines[-2]
    assert "remark number 39" in " ".join(decision.details.split())


def test_the_columns_that_were_used_are_named(three_factors):
    def printed(names):
        return " ".join(str(dt.decide(dt.Table(three_factors, tuple(names)))).split())

    names = ["age", *(f"q{at}" for at in range(1, 11)), "total"]
    assert "The columns are 'age', 'q1' to 'q10', 'total'." in printed(names)
    assert "'f', 'g'" in printed("abcdefghijkl")
    assert "The columns are" not in str(dt.decide(three_factors))
