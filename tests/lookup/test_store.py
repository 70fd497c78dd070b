"""Stores of every released format open, and damaged ones never give a number."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import fsspec
import pytest

import dimtables
from dimtables.lookup.catalogue import open_tables

CHUNK = "correlation/nodes/residual/c/0/0"


@pytest.fixture
def released(root):
    return root / "tests/data/format1"


@pytest.fixture
def store(released, tmp_path):
    return shutil.copytree(released / "format1.zarr", tmp_path / "copy.zarr")


def moved(store, place):
    """The same files as a zip file, or in fsspec's memory, or both."""
    if "zip" in place:
        store = Path(shutil.make_archive(store, "zip", store.parent, store.name))
    if "url" not in place:
        return store
    url = f"memory://{store.parent.name}/{store.name}"
    fsspec.filesystem("memory").put(str(store), url, recursive=True)
    return url


def flip_a_bit(store):
    content = bytearray((store / CHUNK).read_bytes())
    content[len(content) // 2] ^= 1
    (store / CHUNK).write_bytes(content)


def edit_manifest(**changes):
    def edit(store):
        manifest = json.loads((store / "manifest.json").read_text())
        (store / "manifest.json").write_text(json.dumps(manifest | changes))

    return edit


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (flip_a_bit, "does not match its checksum.*rebuild"),
        (lambda store: (store / CHUNK).unlink(), "is missing.*rebuild"),
        (lambda store: (store / "correlation/nodes/p/zarr.json").write_text("{}"), "checksum"),
        (edit_manifest(version="2.0"), "was changed after it was written"),
        (edit_manifest(format_version=99), "Upgrade dimtables"),
        (lambda store: (store / "manifest.json").write_text('{"form'), "cannot be read"),
        (lambda store: (store / "manifest.json").unlink(), "only part of one"),
    ],
)
@pytest.mark.parametrize("place", ["folder", "zip", "url", "zip at a url"])
def test_damage_is_caught_by_verify_and_by_a_look_up(store, cli, damage, message, place):
    damage(store)
    if "zip" in place and not (store / "manifest.json").exists():
        message = "must hold exactly one store"
    store = moved(store, place)
    with pytest.raises(dimtables.StoreError, match=message):
        dimtables.eigenvalue_threshold(20, 3, tables=store)
    status, output, errors = cli("verify", store)
    assert (status, output) == (2, "")
    assert message.split(".")[0] in errors


def test_the_shipped_store_is_intact_small_and_the_output_of_the_standard_preset(cli, root):
    from dimtables.precompute.config import STORE_KEYS, resolve

    store, settings = open_tables(), resolve({"preset": "standard"}, root / "workflow")
    assert cli("verify")[0] == 0
    assert store.manifest["config"] == {key: settings[key] for key in STORE_KEYS}
    assert sum(path.stat().st_size for path in store.root.rglob("*")) < 15e6
    assert store.label in (root / "tables/standard.validation/README.md").read_text()


@pytest.mark.parametrize("pattern", ["format1/*.zarr", "format1/*.whl", "format2/*.whl"])
def test_a_store_of_each_format_gives_the_answers_it_gave_when_it_was_made(root, cli, pattern):
    (store,) = root.glob(f"tests/data/{pattern}")
    assert cli("verify", store)[::2] == (0, "")
    for then in json.loads((store.parent / "answers.json").read_text()):
        question = "--statistic", then["statistic"], "--k", then["k"], "--source", "table"
        (now,) = json.loads(
            cli("threshold", then["n"], then["p"], *question, "--tables", store, "--json")[1]
        )
        for key, value in then.items():
            assert now[key] == (pytest.approx(value, rel=1e-9) if type(value) is float else value)
    if pattern.startswith("format1"):
        assert dimtables.tracy_widom(tables=store).isf(0.05) == pytest.approx(0.9793, abs=1e-3)


def test_a_data_package_of_format_1_is_found_but_used_only_when_named(released):
    (wheel,) = released.glob("*.whl")
    code = (
        "from dimtables import null_eigenvalues as null; "
        "print(null(20, 3).tables, '|', null(20, 3, tables='format1').tables)"
    )
    environment = os.environ | {"PYTHONPATH": str(wheel)}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert (
        printed.strip() == f"{open_tables().label} | {open_tables(released / 'format1.zarr').label}"
    )


def test_the_environment_selects_a_store_and_what_it_lacks_is_simulated(store, monkeypatch):
    monkeypatch.setenv("DIMTABLES_PATH", str(store))
    assert dimtables.null_eigenvalues(20, 3).tables.startswith("format1 1.0")
    assert dimtables.null_eigenvalues(20, 5).source == "simulation"
    monkeypatch.setenv("DIMTABLES_PATH", "nowhere")
    with pytest.raises(dimtables.StoreError, match="DIMTABLES_PATH names nowhere"):
        dimtables.null_eigenvalues(20, 3)


@pytest.mark.parametrize(("lost", "ending"), [(4, "missing"), (5, "missing"), (7, "and 2 more")])
def test_five_faults_are_named_and_the_others_counted(store, lost, ending):
    for path in sorted(store.rglob("zarr.json"))[:lost]:
        path.unlink()
    with pytest.raises(dimtables.StoreError, match=rf"{ending}\. Reinstall") as caught:
        open_tables(store).verify()
    assert str(caught.value).count("is missing") == min(lost, 5)


@pytest.mark.parametrize("place", ["zip", "url", "zip at a url"])
def test_a_zip_file_or_a_url_gives_what_the_folder_does(store, cli, place):
    there, here = (
        dimtables.null_eigenvalues(20, 3, tables=at) for at in (moved(store, place), store)
    )
    assert (there.tables, there.threshold().tolist()) == (here.tables, here.threshold().tolist())
    (other := store.parent / f"{store.parent.name}-2").mkdir()
    (store / "stray").touch()
    assert (
        "stray is not in its manifest" in cli("verify", moved(store.rename(other / "a"), place))[2]
    )


def test_a_zip_file_that_is_cut_short_or_damaged_gives_no_number(store, tmp_path):
    content = (path := moved(store, "zip")).read_bytes()
    (tmp_path / "short.zip").write_bytes(content[:-100])
    with pytest.raises(dimtables.StoreError, match="nor a whole zip file"):
        open_tables(tmp_path / "short.zip")
    place = content.index(CHUNK.encode()) + len(CHUNK) + 200
    path.write_bytes(content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :])
    with pytest.raises(dimtables.StoreError, match="c/0/0 cannot be read"):
        dimtables.eigenvalue_threshold(20, 3, tables=path)


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("memory://me:secret@nowhere/a.zarr?key=secret", "memory://nowhere/a.zarr has no manifest"),
        ("memory://nowhere/a.zip", "no such file"),
        ("nonsense://a.zarr", "cannot be opened.*not known"),
    ],
)
def test_a_url_without_a_store_is_named_without_its_secrets(url, message):
    with pytest.raises(dimtables.StoreError, match=message) as caught:
        open_tables(url)
    assert "secret" not in str(caught.value)
