"""Findings are typed, reach the JSON, and are in the manual if they lower a confidence."""

import ast
import json
import re

import numpy as np
import pytest

import dimtables as dt
from dimtables.rules.registry import RULES

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")


@pytest.fixture(scope="module")
def severities(root):
    """Each code that the source spells out, with the severities that it is given."""
    found = {}
    for path in (root / "dimtables").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            severity = getattr(getattr(node, "func", None), "id", "")
            code = getattr(node, "args", None) if severity else None
            if severity in ("info", "reservation", "caution") and isinstance(code[0], ast.Constant):
                found.setdefault(code[0].value, set()).add(severity)
    return found


def test_a_code_has_one_severity(severities):
    assert len(severities) > 50
    assert not {code: kinds for code, kinds in severities.items() if len(kinds) > 1}


def test_the_manual_lists_every_code_that_lowers_a_confidence(root, severities):
    listed = set(re.findall(r"`(\w+)`", (root / "docs/findings.md").read_text(encoding="utf-8")))
    assert not {code for code, kinds in severities.items() if kinds != {"info"}} - listed
    for rule in RULES.values():
        assert not (rule().cautions | rule().reservations) - listed


def test_the_json_has_each_note_with_its_code_severity_and_arguments(three_factors, cli, tmp_path):
    ratings = np.clip(three_factors.round() + 3, 1, 5)
    ratings[::7, 2] = 99
    np.savetxt(tmp_path / "data.csv", ratings, "%d", ",")
    answer = json.loads(cli("decide", tmp_path / "data.csv", "--json", "--rule", "0.2")[1])
    assert [each["text"] for each in answer["findings"]] == answer["notes"]
    (codes,) = [each for each in answer["findings"] if each["code"] == "missing_codes"]
    assert (codes["severity"], codes["arguments"]) == ("caution", {"na": [99]})
    assert dt.decide(tmp_path / "data.csv", **codes["arguments"]).data.missing_values == 43


def test_the_notes_of_a_programs_own_table_stay_plain_strings(three_factors):
    table = dt.Table(three_factors, tuple("abcdefghijkl"), notes=("Mine.",))
    found = dt.decide(table)
    assert [type(note) for note in found.notes] == [str]
    assert found.findings == (dt.Finding("note", "info", "Mine."),)
