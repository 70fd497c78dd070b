"""The command and its files, as far as Python alone can judge them."""

import gzip
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
from base64 import b64decode

import numpy as np
import pandas as pd
import pytest
import yaml

from dimtables.export.grid import plain_grid
from dimtables.export.offline_page import page_tables, page_text
from dimtables.lookup.catalogue import open_tables
from dimtables.lookup.store import Store
from dimtables.precompute.writer import write_verdict
from dimtables.version import __version__
from tests.export.drivers import PATIENCE, largest_errors, library_levels, random_shapes

pytestmark = pytest.mark.xdist_group("export")
NAMES = ["dimtables.html", f"dimtables_{__version__}.tar.gz", "thresholds.csv.gz"]
LEVELS = ["mean", "q90", "q95", "q99"]


def tables_of(page):
    return json.loads(re.search(r'application/json">(.*?)</script>', page, re.DOTALL)[1])


def test_the_csv_against_the_library_by_the_manuals_recipe(exported):
    table = pd.read_csv(exported / "thresholds.csv.gz")
    assert set(table.tables) == {open_tables().label}
    blocks = dict(list(table.groupby(["matrix", "p"])))
    assert len(blocks) == 2 * 299
    shapes, found = random_shapes(2000, seed=1), []
    for matrix, n, p in shapes:
        block = blocks[matrix, p]
        sizes = block.n.unique()
        first = np.clip(np.sum(sizes <= n) - 2, 0, len(sizes) - 4)
        values = block[LEVELS].to_numpy().reshape(len(sizes), -1)[first : first + 4]
        x = (sizes[first : first + 4] - 1.0) ** -0.5 - (n - 1.0) ** -0.5
        found.append(np.polyfit(x / np.ptp(x), values, 3)[-1].reshape(-1, 4))
    assert largest_errors(shapes, found).max() < 0.001


def test_the_page_is_small_and_names_no_address(exported):
    page = (exported / "dimtables.html").read_bytes()
    assert len(page) <= 4_000_000
    assert re.findall(rb"https?://[^\"]*", page) == [b"http://www.w3.org/2000/svg"]


def test_the_built_copy_is_current(exported, root):
    """If not, run `make page`. Another machine may round or compress a little differently."""
    built = (root / "tables/dimtables.html").read_text(encoding="utf-8")
    tables = tables_of(built)
    is_current = built == page_text(tables)
    assert is_current
    fresh = tables_of((exported / "dimtables.html").read_text(encoding="utf-8"))
    assert tables | {"blocks": list(tables["blocks"])} == fresh | {"blocks": list(fresh["blocks"])}
    for name in list(fresh["blocks"])[::10]:
        old, new = (
            np.array(gzip.decompress(b64decode(each["blocks"][name])).split(), dtype=int)
            for each in (tables, fresh)
        )
        assert np.mean(old == new) > 0.99


def test_a_small_set_exports_only_what_it_holds(cli, small_store, tmp_path):
    (tmp_path / "mine.txt").write_text("kept")
    status, printed, _ = cli("export", tmp_path, "--tables", small_store, "--json")
    assert (status, json.loads(printed)["largest_p"]) == (0, {"correlation": 4, "reduced": 4})
    assert sorted(os.listdir(tmp_path)) == sorted([*NAMES, "mine.txt"])
    table = pd.read_csv(tmp_path / "thresholds.csv.gz")
    assert set(table.p) == {2, 3, 4}
    assert table.tables.str.contains("no record of a validation").all()
    found = table.query("matrix == 'reduced' and p == 3 and n == 25")[LEVELS]
    np.testing.assert_allclose(found, library_levels("reduced", 25, 3, small_store), atol=5.1e-5)


def test_a_failed_set_says_so_in_every_file(cli, small_store, tmp_path):
    store = shutil.copytree(small_store, tmp_path / "failed.zarr")
    write_verdict(store, {"passed": False, "faults": ["Too few draws."], "accuracy": []})
    assert Store(store).failed
    status, printed, errors = cli("export", tmp_path, "--tables", store)
    assert (status, "failed its validation" in errors) == (0, True)
    with tarfile.open(tmp_path / NAMES[1]) as archive:
        about = archive.extractfile("dimtables/inst/extdata/tables.dcf").read().decode()
    page = (tmp_path / NAMES[0]).read_text(encoding="utf-8")
    for text in printed, about, page, gzip.decompress((tmp_path / NAMES[2]).read_bytes()).decode():
        assert "failed their validation" in text


def test_other_noise_is_refused(cli, root, tmp_path):
    (wheel,) = root.glob("tests/data/format2/*.whl")
    status, _, errors = cli("export", tmp_path / "out", "--tables", wheel)
    assert (status, "cannot be exported" in errors) == (2, True)
    assert not (tmp_path / "out").exists()


def test_a_folder_that_cannot_be_made_is_explained(cli, small_store, tmp_path):
    (tmp_path / "file").touch()
    status, _, errors = cli("export", tmp_path / "file", "--tables", small_store)
    assert (status, "cannot be written" in errors) == (2, True)


def test_a_table_sets_name_cannot_end_its_element(small_store):
    tables = page_tables(plain_grid(small_store)) | {"label": "</script><b>$style"}
    assert tables_of(page_text(tables))["label"] == "</script><b>$style"


def test_export_from_an_installed_wheel(root, exported_small, small_store, tmp_path):
    def python(*arguments, **options):
        command = [sys.executable, *map(str, arguments)]
        return subprocess.check_output(command, text=True, timeout=PATIENCE, **options)

    python("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=root)
    (wheel,) = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    python("-m", "pip", "install", "-q", "--no-index", "--no-deps", "--target", site, wheel)
    away = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert python("-c", "import dimtables; print(dimtables.__file__)", **away).startswith(str(site))
    python(site / "bin/dimtables", "export", "out", "--tables", small_store, **away)
    page, package, table = NAMES
    for name in page, table:
        assert (tmp_path / "out" / name).read_bytes() == (exported_small / name).read_bytes()
    with (
        tarfile.open(tmp_path / "out" / package) as new,
        tarfile.open(exported_small / package) as old,
    ):
        assert {each.name: each.size for each in new} == {each.name: each.size for each in old}


def test_the_workflow_exports_what_it_built(root, tmp_path):
    results = tmp_path / "my results"
    config = ["--configfile", "tests/workflow/tiny.yaml", "--config", f"results={results}"]
    command = [sys.executable, "-m", "snakemake", "-c1", "--nolock", "export", *config]
    subprocess.run(command, cwd=root, check=True, timeout=PATIENCE)
    table = pd.read_csv(results / "tiny.export/thresholds.csv.gz")
    assert (set(table.matrix), table.p.max()) == ({"correlation"}, 6)
    assert set(table.tables) == {Store(results / "tiny.zarr").label}


def test_the_citation_has_this_version(root):
    assert yaml.safe_load((root / "CITATION.cff").read_text())["version"] == __version__
