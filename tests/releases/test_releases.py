"""A program that was written against a release keeps working, and keeps its answers."""

import json
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.releases import second_interface
from tests.releases.records.cases import GROUPS
from tests.releases.records.record import differences, record_of

HERE = Path(__file__).parent
now = SimpleNamespace(**runpy.run_path(HERE / "snapshot.py"))
FROZEN = json.loads((HERE / "0.1.json").read_text(encoding="utf-8"))
LATEST = json.loads((HERE / "0.2.json").read_text(encoding="utf-8"))
RECORDS = [json.loads(line) for line in (HERE / "records/0.2.jsonl").read_bytes().splitlines()]
SECOND = runpy.run_path(HERE / "second_rule.py")["PARTS"]
TABLES = runpy.run_path(HERE / "first_tables.py")
RULE = {"rule": "0.1"}
# A fixed default made every call of rvs() return the same number.
CORRECTED_DEFAULTS = {("dimtables.TracyWidom.rvs", "rng")}
# The agreement rule now asks the form of the EKC that its authors studied.
CORRECTED_ANSWERS = (".agreement.settings.agreed", ".agreement.near_tie")

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")


@pytest.fixture(autouse=True)
def _released_tables(monkeypatch):
    """The answers were frozen with these, so this also shows that they give their old numbers."""
    monkeypatch.setenv("DIMTABLES_PATH", str(HERE.parent / "data/standard-1.0.zarr"))


def assert_kept(found, frozen, place="", slack=1):
    """Later releases may add keys, and nothing else."""
    if place.endswith(CORRECTED_ANSWERS):
        return
    if isinstance(frozen, dict):
        for key, value in frozen.items():
            assert_kept(found[key], value, f"{place}.{key}", slack)
    elif place.endswith(".skipped"):
        assert set(frozen) <= set(found)
    elif isinstance(frozen, list):
        for one, other in zip(found, frozen, strict=True):
            assert_kept(one, other, place, slack)
    elif isinstance(frozen, float):
        assert found == pytest.approx(frozen, rel=2e-4 * slack, abs=1e-7 * slack**3), place
    else:
        assert found == frozen, place


@pytest.mark.parametrize("release", [FROZEN, LATEST], ids=["0.1", "0.2"])
def test_names_and_arguments(release):
    found = now.interface()
    assert not release["interface"].keys() - found.keys()
    for path, before in release["interface"].items():
        after = {name: (kind, default) for name, kind, default in found[path]}
        for place, (name, kind, default) in enumerate(before):
            assert after[name][0] == kind, (path, name)
            assert after[name][1] == default or (path, name) in CORRECTED_DEFAULTS, (path, name)
            assert kind != "POSITIONAL_OR_KEYWORD" or found[path][place][0] == name, (path, name)
        added = after.keys() - {name for name, _, _ in before}
        assert all(after[name][1] is not None for name in added), path


def test_the_options_for_data():
    assert not set(LATEST["options"]) - set(second_interface.options())


@pytest.mark.parametrize("part", ["flags", "json_keys"])
def test_the_command(part):
    found = getattr(second_interface, part)()
    for release in FROZEN, LATEST:
        for command, frozen in release[part].items():
            assert not set(frozen) - set(found[command]), command


@pytest.mark.parametrize("name", now.inputs())
def test_decisions(name):
    assert_kept(now.decision(name, **RULE), FROZEN[f"decision {name}"])


def test_the_counts_and_labels_of_hard_samples():
    assert now.labels(**RULE).split() == FROZEN["labels"].split()


def test_the_current_tables_change_hardly_any_count_or_label(monkeypatch):
    monkeypatch.delenv("DIMTABLES_PATH")
    pairs = list(zip(now.labels(**RULE).split(), FROZEN["labels"].split(), strict=True))
    assert sum(new != old for new, old in pairs) <= 0.01 * len(pairs)


@pytest.mark.parametrize("part", ["variants", "look_ups", "generated"])
def test_other_answers(part):
    assert_kept(getattr(now, part)(), FROZEN[part])


@pytest.mark.parametrize("part", SECOND, ids=lambda part: part.__name__)
def test_the_second_rule(part):
    frozen = json.loads((HERE / "rule-0.2.json").read_text(encoding="utf-8"))
    # Its network computes in single precision, whose rounding differs between processors.
    assert_kept(part(), frozen[part.__name__], slack=10)


@pytest.mark.parametrize("statistic", TABLES["STATISTICS"])
def test_the_first_tables_give_their_old_numbers(statistic):
    frozen = json.loads((HERE / "tables-1.0.json").read_text(encoding="utf-8"))[statistic]
    for shape, found in TABLES["answers"](statistic).items():
        assert found == pytest.approx(frozen[shape], rel=1e-8, abs=1e-13), shape


@pytest.mark.parametrize("group", GROUPS, ids=lambda group: group.__name__)
def test_the_records(group):
    calls = dict(group())
    frozen = {name: record for own, name, record in RECORDS if own == group.__name__}
    assert frozen
    changes = [
        change
        for name, record in frozen.items()
        for change in differences(record_of(calls[name]), record, name)
    ]
    assert not changes, "\n".join(changes)


def test_a_record_allows_a_new_key_and_names_what_is_changed_or_lost():
    frozen = {"n_retained": 3, "groups": {"men": 2}, "eigenvalues": [2.0, 1.0]}
    assert not list(differences(frozen | {"new": 1, "groups": {"men": 2, "new": 1}}, frozen))
    found = {"n_retained": 4, "groups": {}, "eigenvalues": [2.0, 1.1]}
    assert list(differences(found, frozen, "case")) == [
        "case.n_retained was 3, and is 4",
        "case.groups.men was 2, and is missing from {}",
        "case.eigenvalues[1] was 1.0, and is 1.1",
    ]
