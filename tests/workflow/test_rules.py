import json
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import venv

import pytest
import xarray
from hatchling.builders.wheel import WheelBuilder

import dimtables
from dimtables.precompute.checkpoints import Checkpoints
from dimtables.precompute.config import resolve
from dimtables.precompute.plan import describe
from dimtables.precompute.validation import Accuracy, broken_promises


@pytest.mark.xdist_group("workflow")
def test_a_custom_grid_is_validated_packed_and_used_in_a_new_environment(build, undisturbed, root):
    shutil.copytree(undisturbed.results / "checkpoints", build.results / "checkpoints")
    build.snakemake("all", "package", package={"version": "2.5"}).finish()
    assert build.digest == undisturbed.digest
    assert list((build.results / "tiny.validation").glob("*.png"))
    assert (build.results / "tiny.appendix/appendix.csv").exists()
    (data,) = (build.results / "dist").glob("dimtables_data_tiny-2.5-*.whl")

    # The new environment borrows NumPy and the like, so that the test needs no network.
    (library,) = WheelBuilder(str(root)).build(directory=str(build.folder), versions=["standard"])
    venv.create(home := build.folder / "new")
    install = "install", "--quiet", "--no-index", "--no-deps", "--no-compile", library, data
    subprocess.run(
        [sys.executable, "-m", "pip", "--python", home / "bin/python", *install], check=True
    )
    (packages,) = home.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    def ask(*arguments):
        command = [home / "bin/dimtables", *arguments, "--json"]
        return json.loads(subprocess.check_output(command, cwd=home))

    info = ask("info")
    assert info["path"].startswith(str(packages))
    assert info["tables"] == dimtables.null_eigenvalues(20, 5).tables
    (answer,) = ask("threshold", "20", "5", "--k", "1", "--tables", "tiny")
    assert answer["tables"] == info["installed"]["tiny"] != info["tables"]
    direct = dimtables.eigenvalue_threshold(20, 5, 1, tables=build.store)
    assert answer["threshold"] == pytest.approx(direct, rel=1e-12)

    strict = {"worth": {"correlation": [10**8, 10**8]}, "tail_error": 1e-9, "coverage": 1}
    bands = [{"sizes": [3, 6], "shapes": 3, "replicates": 4000}]
    build.snakemake("validate", validation={"bands": bands, "promise": strict}).finish(fails=True)
    assert "Error: The store misses its promised accuracy" in build.output[-1500:]
    assert not (build.results / "tiny.validated").exists()
    assert (build.results / "tiny.validation/README.md").exists()


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"presett": "quick"}, "unknown key 'presett'; did you mean 'preset'"),
        ({"cluster": {"wokers": 2}}, "unknown key 'cluster.wokers'"),
        ({"samples": {"rules": 2}}, "did you mean 'rule'"),
        ({"preset": "fast"}, "preset must be one of hpc, quick, standard"),
        ({"grid": {"alpha": [5]}}, "grid.alpha.0"),
        ({"cluster": {"kind": "existing"}}, "cluster.address is needed"),
        ({"cluster": {"host": "node1"}}, "listens on loopback"),
        (
            {"nodes": {"loading": [{"sizes": [2, 3, 9], "shapes": 4, "replicates": 9}]}},
            "factor of two",
        ),
    ],
)
def test_a_bad_config_is_refused(root, overrides, message):
    with pytest.raises(dimtables.InputError, match=message):
        resolve(overrides, root / "workflow")


@pytest.mark.parametrize(("bound", "broken"), [(18_000, True), (21_000, False)])
def test_a_promise_is_judged_by_the_lower_bound(bound, broken):
    row = Accuracy("correlation", "large", 0.05, 9, 42_000, bound, 42_000, 0.01, 0.002, 0.95)
    promise = {"worth": {"correlation": [10**6, 20_000]}, "tail_error": 0.01, "coverage": 0.9}
    assert bool(list(broken_promises([row], promise))) == broken


def test_the_plan_states_the_size_of_the_shipped_store(root, tmp_path):
    plan = describe(
        resolve({"preset": "standard"}, root / "workflow"), Checkpoints(tmp_path), 2, "local"
    )
    size = sum(
        path.stat().st_size for path in (root / "tables/standard.zarr").rglob("*") if path.is_file()
    )
    assert float(plan.partition("Store: about ")[2].split()[0]) == pytest.approx(
        size / 1e6, rel=0.2
    )


@pytest.mark.parametrize("kind", ["slurm", "pbs", "sge", "lsf"])
def test_job_scripts_ask_for_tls_one_thread_and_early_retirement(root, tmp_path, kind):
    from dimtables.precompute.cluster import batch_cluster

    site = {
        "kind": kind,
        "host": "127.0.0.1",
        "queue": "short",
        "account": "lab7",
        "walltime": "00:10:00",
    }
    settings = resolve({"cluster": site}, root / "workflow")
    with batch_cluster(settings["cluster"], 4, tmp_path, tmp_path) as cluster:
        script = cluster.job_script()
    for part in (
        "tls://127.0.0.1",
        "--tls-key",
        "OPENBLAS_NUM_THREADS=1",
        "--lifetime 510s",
        "short",
        "lab7",
    ):
        assert part in script


def test_a_batch_job_listens_only_where_its_scheduler_does(root, tmp_path, listening):
    from dimtables.precompute.cluster import batch_cluster

    settings = resolve({"cluster": {"kind": "slurm", "host": "127.0.0.1"}}, root / "workflow")
    with batch_cluster(settings["cluster"], 4, tmp_path, tmp_path) as cluster:
        job = subprocess.Popen(["bash", "-c", cluster.job_script()], start_new_session=True)
        try:
            cluster.wait_for_workers(1, timeout=300)
            of_the_job, everything = listening(job.pid), listening(os.getpid())
        finally:
            os.killpg(job.pid, signal.SIGKILL)
            job.wait()
    assert 2 <= len(of_the_job) < len(everything)  # A nanny and its worker; and the scheduler.
    assert {address.ip for address in everything} == {"127.0.0.1"}


@pytest.mark.filterwarnings("error")
def test_a_study_runs_on_the_cluster_into_zarr_and_a_report(build):
    build.snakemake("study_rule", conditions=5, samples={"rule": 4}).finish()
    found = xarray.open_zarr(build.results / "studies/quick/rule.zarr", group="rule", chunks=None)
    assert found.recommended.shape == (5, 4)
    assert (found.recommended == found.factors).mean() > 0.5
    assert (build.results / "studies/quick/rule/figure.png").exists()
