"""A released rule stays put when another one comes."""

import json
import shutil
from dataclasses import dataclass, replace

import numpy as np
import pytest

import dimtables as dt
from dimtables.checks import samples
from dimtables.checks.tables import TABLE_CHECKS
from dimtables.findings import caution
from dimtables.intake.prepare import Intake
from dimtables.lookup.manifest import seal
from dimtables.lookup.store import Store
from dimtables.reading.table import with_findings
from dimtables.results.building import retention
from dimtables.results.retention import Retention
from dimtables.rules import registry
from dimtables.rules.domains import Domain
from dimtables.rules.recommendation import Basis, Recommendation, Recommended
from dimtables.rules.rule import Rule
from dimtables.rules.v0_2.stored import read_network
from tests.releases import second_rule, snapshot
from tests.releases.records.record import differences, record_of
from tests.releases.test_releases import FROZEN, HERE, assert_kept

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")


def count_above_two(sample, domain, settings):
    kept = int((sample.spectrum > 2).sum())
    result = retention(
        sample,
        kept,
        method=Recommended("component", ()),
        title="The toy rule",
        variant="eigenvalues above 2",
        statistic="eigenvalue",
        observed=sample.spectrum,
        margin=1.0,
        near_tie=False,
    )
    return Recommendation(
        basis=Basis.NOISE_EDGE,
        result=result,
        confidence="high",
        broad=kept,
        narrow=kept,
        plausible=(kept,),
    )


def check_every_table(table):
    found = [finding for check in TABLE_CHECKS for finding in check(table)]
    return with_findings(table, [finding for finding in found if finding not in table.findings])


TOY = Rule(
    version="toy",
    recognise=lambda sample: Domain("spectra", "the toy takes all for spectra"),
    count=count_above_two,
    intake=Intake(check_every_table),
    cautions=frozenset({"missing_codes"}),
)


@pytest.fixture
def toy_is_current(monkeypatch, root):
    monkeypatch.setitem(registry.RULES, "toy", lambda: TOY)
    monkeypatch.setitem(registry.TRAINED, 2, lambda store: replace(TOY, version="trained toy"))
    monkeypatch.setattr(registry, "CURRENT", "toy")
    # A check that comes with it runs on every sample, and finds fault with all.
    new_check = lambda sample: [caution("toy_doubt", "The toy doubts this.")]  # noqa: E731
    monkeypatch.setattr(samples, "SAMPLE_CHECKS", (*samples.SAMPLE_CHECKS, new_check))
    monkeypatch.setattr(samples, "NULL_CHECKS", (*samples.NULL_CHECKS, new_check))
    monkeypatch.setenv("DIMTABLES_PATH", str(root / "tests/data/standard-1.0.zarr"))


@pytest.fixture
def stored(root):
    return root / "tests/data/release-0.2/quick.rule.zarr"


def with_evidence(store, version, folder):
    copy = shutil.copytree(store, folder / "other.zarr")
    manifest = json.loads((copy / "manifest.json").read_text()) | {"evidence_version": version}
    (copy / "manifest.json").write_text(json.dumps(manifest | {"digest": seal(manifest)}))
    return copy


@pytest.mark.usefixtures("toy_is_current")
def test_the_released_rules_answer_as_before_beside_a_new_one(three_factors, tmp_path):
    found = dt.decide(three_factors)
    assert (found.rule, found.domain) == ("toy", "spectra")
    assert found.n_retained == (np.linalg.eigvalsh(np.corrcoef(three_factors.T)) > 2).sum()
    assert str(found).startswith(f"Keep {found.n_retained} components (confidence: high)")
    dt.write_report(found, tmp_path / "report.html")
    assert "The toy rule" in (tmp_path / "report.html").read_text(encoding="utf-8")

    assert snapshot.labels(rule="0.1") == FROZEN["labels"]
    frozen = json.loads((HERE / "rule-0.2.json").read_text(encoding="utf-8"))
    for part in second_rule.questionnaires, second_rule.domains:
        assert_kept(part(), frozen[part.__name__], slack=10)


@pytest.mark.usefixtures("toy_is_current")
def test_a_rule_that_asks_for_a_check_gets_it_for_files_frames_and_arrays(three_factors, tmp_path):
    import pandas as pd

    ratings = np.clip(three_factors.round() + 3, 1, 5)
    ratings[::7, 2] = 99
    frame = pd.DataFrame(ratings).add_prefix("q")
    frame.to_csv(tmp_path / "data.csv", index=False)
    for data in tmp_path / "data.csv", frame, ratings:
        found = dt.decide(data)
        (finding,) = [each for each in found.findings if each.code == "missing_codes"]
        assert (finding.arguments, found.confidence) == ({"na": [99]}, "low")


@pytest.mark.usefixtures("toy_is_current")
def test_a_stored_network_gets_the_evidence_that_it_names(three_factors, stored, tmp_path):
    assert dt.decide(three_factors, rule=stored).domain == "items"
    other = with_evidence(stored, 2, tmp_path)
    assert dt.decide(three_factors, rule=other).rule == "trained toy"
    with pytest.raises(dt.StoreError, match="needs evidence 2, and would get 1"):
        read_network(Store(other))


def test_unknown_evidence_is_refused(three_factors, stored, tmp_path):
    with pytest.raises(dt.StoreError, match=r"evidence 99.*Upgrade dimtables"):
        dt.decide(three_factors, rule=with_evidence(stored, 99, tmp_path))


def test_a_new_field_breaks_no_record(three_factors):
    @dataclass(frozen=True, eq=False, repr=False, kw_only=True)
    class Grown(Retention):
        added: int = 1

    before = dt.parallel_analysis(three_factors)
    after = Grown(**vars(before))
    assert after.to_dict().keys() - before.to_dict().keys() == {"added"}
    assert not list(differences(record_of(lambda: after), record_of(lambda: before)))
    assert_kept(snapshot.numbers(after), snapshot.numbers(before))
