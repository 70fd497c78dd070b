"""A store carries the verdict of its validation, and says where it came from."""

import email
import json
import shutil
import zipfile

import pytest
import yaml

import dimtables as dt
from dimtables.errors import BuildError
from dimtables.lookup.catalogue import open_tables
from dimtables.lookup.store import Store
from dimtables.precompute.config import STORE_KEYS, resolve
from dimtables.precompute.package import build_wheel
from dimtables.precompute.writer import write_verdict

FAILED = {"passed": False, "faults": ["They are worth only 9 replicates."], "accuracy": []}
PASSED = {"passed": True, "faults": [], "accuracy": []}


@pytest.fixture
def store(root, tmp_path):
    return shutil.copytree(root / "tests/data/format1/format1.zarr", tmp_path / "format1.zarr")


@pytest.fixture
def pack(root, store, tmp_path):
    def run(**package):
        wanted = resolve({"package": package}, root / "workflow")["package"]
        return build_wheel(store, tmp_path / "dist", wanted)

    return run


@pytest.fixture(params=["in the store", "in the report of release 0.2"])
def failed(request, store):
    if request.param == "in the store":
        write_verdict(store, FAILED)
    else:
        (report := store.with_suffix(".validation")).mkdir()
        summary = FAILED | {"tables": Store(store).label}
        (report / "validation.json").write_text(json.dumps(summary))
    return store


def test_a_failed_store_warns_and_is_named_so_by_its_results_and_is_not_packed(failed, pack):
    with pytest.warns(UserWarning, match="failed its validation.*worth only 9"):
        result = dt.parallel_analysis([2.0, 0.6, 0.4], n=50, tables=failed)
    assert "failed its validation" in result.sentence
    with pytest.raises(BuildError, match="failed its validation, so it is not packed"):
        pack()


@pytest.mark.filterwarnings("default")
def test_every_command_says_once_that_a_store_failed(failed, cli, dataset):
    decide = "decide", dataset("harman8_cor.csv"), "--n", 305, "--methods", "map", "--tables"
    for command in (decide, ("threshold", 20, 3, "--tables"), ("verify",)):
        status, _, errors = cli(*command, failed)
        assert (status, errors.count("failed its validation")) == (0, 1), command
    assert "Validation: FAILED. They are worth" in cli("info", "--tables", failed)[1]


def test_a_verdict_that_was_changed_or_is_another_stores_is_damage(store, root, cli):
    write_verdict(store, FAILED)
    record = store / ".validation.json"
    another = (root / "tables/standard.zarr" / record.name).read_text()
    for content in (record.read_text().replace("false", "true"), another, "[]"):
        record.unlink()
        record.write_text(content)
        assert "is damaged: .validation.json" in cli("threshold", 20, 3, "--tables", store)[2]


def test_a_new_store_without_its_verdict_warns_and_an_old_one_does_not(
    root, store, tmp_path, recwarn
):
    open_tables(store)
    (wheel,) = root.glob("tests/data/format2/*.whl")
    shutil.unpack_archive(wheel, tmp_path / "new", "zip")
    open_tables(new := tmp_path / "new/dimtables_data_format2/store.zarr")
    assert not recwarn
    (new / ".validation.json").unlink()
    with pytest.warns(UserWarning, match="has not been validated"):
        open_tables(new)


def test_info_gives_the_origin_of_the_shipped_store_and_a_config_that_builds_it(cli, root):
    facts, text = json.loads(cli("info", "--json")[1]), cli("info")[1]
    report = json.loads((root / "tables/standard.validation/validation.json").read_text())
    assert facts["validation"] | {"tables": facts["tables"]} == report
    assert (facts["seed"], facts["libraries"]["dimtables"]) == (19920509, "0.2.0")
    for part in ("Seed: 19920509", "numpy 2.", "Validation: passed", facts["citation"]):
        assert part in text
    config = yaml.safe_load(text.partition("Config:\n")[2].partition("\n\n")[0])
    settings = resolve(config, root / "workflow")
    assert not settings["grid"].pop("lookup")
    assert {key: settings[key] for key in STORE_KEYS} == facts["config"]


def test_a_data_wheel_carries_its_verdict_a_licence_and_a_readme(store, pack, tmp_path):
    def unpacked(wheel):
        top = zipfile.Path(wheel, "dimtables_data_format1-1.0.dist-info/")
        metadata = email.message_from_string((top / "METADATA").read_text())
        return metadata, (top / "licenses/LICENSE").read_text()

    assert "Validation: none is recorded" in unpacked(pack())[0].get_payload()
    write_verdict(store, PASSED)
    metadata, terms = unpacked(wheel := pack(authors="Our lab"))
    assert open_tables(wheel).verdict == PASSED
    assert metadata["License-Expression"] == "MIT"
    assert "Copyright (c) Our lab\n\nPermission is hereby granted" in terms
    assert Store(store).manifest["digest"] in metadata.get_payload()

    (own := tmp_path / "terms.txt").write_text("Our terms.")
    metadata, terms = unpacked(pack(license="cc-by-4.0", license_file=str(own)))
    assert (metadata["License-Expression"], terms) == ("CC-BY-4.0", "Our terms.")
    for wrong in ({"license": "CC-BY-4.0"}, {"license": "ours"}, {"license_file": str(own)}):
        with pytest.raises(BuildError, match=r"package\.license"):
            pack(**wrong)
