import os
import re
import shutil
import signal
import subprocess

import pytest
import xarray
from snakemake.cli import parse_config

import dimtables
from dimtables.lookup.store import Store
from dimtables.precompute.checkpoints import Checkpoints
from dimtables.precompute.clusters.batch import batch_cluster
from dimtables.precompute.config import resolve
from dimtables.precompute.plan import plan_of
from dimtables.precompute.validation import Accuracy, broken_promises


@pytest.mark.xdist_group("workflow")
def test_a_custom_grid_is_validated_and_packed(build, undisturbed):
    shutil.copytree(undisturbed.results / "checkpoints", build.results / "checkpoints")
    build.snakemake("all", "package", package={"version": "2.5"}).finish()
    assert build.digest == undisturbed.digest
    assert list((build.results / "tiny.validation").glob("*.png"))
    assert (build.results / "tiny.appendix/appendix.csv").exists()
    assert list((build.results / "dist").glob("dimtables_data_tiny-2.5-*.whl"))

    assert Store(build.store).verdict["passed"]
    assert "Nothing to be done" in build.snakemake("all").finish().output

    strict = {"worth": {"correlation": [10**8, 10**8]}, "tail_error": 1e-9, "coverage": 1}
    bands = [{"sizes": [3, 6], "shapes": 3, "replicates": 4000}]
    build.snakemake("validate", validation={"bands": bands, "promise": strict}).finish(fails=True)
    assert "Error: The store misses its promised accuracy" in build.output[-1500:]
    assert not (build.results / "tiny.validated").exists()
    assert (build.results / "tiny.validation/README.md").exists()
    with pytest.warns(UserWarning, match="failed its validation.*worth only"):
        dimtables.eigenvalue_threshold(20, 3, tables=build.store)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"presett": "quick"}, "unknown key 'presett'; did you mean 'preset'"),
        ({"cluster": {"wokers": 2}}, "unknown key 'cluster.wokers'"),
        ({"samples": {"rules": 2}}, "did you mean 'rule'"),
        ({"preset": "fast"}, "preset must be one of hpc, quick, standard"),
        ({"grid": {"alpha": [5]}}, "grid.alpha.0"),
        ({"cluster": {"kind": "existing"}}, "cluster.address is needed"),
        ({"cluster": {"memory": "lots"}}, "such as 2GB, 2G or 4000M"),
        ({"cluster": {"walltime": 7200}}, "in quotes"),
        ({"cluster": {"walltime": "10:00"}}, "1-00:00:00"),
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


@pytest.mark.parametrize(
    ("bound", "first", "broken"), [(18_000, 6000, 1), (21_000, 4000, 1), (21_000, 6000, 0)]
)
def test_a_promise_is_judged_by_the_lower_bounds_of_the_finer_reference(bound, first, broken):
    fine = Accuracy("reduced", "large", 0.05, 9, 42e3, bound, 42e3, 0.01, 0, 0.95, first, "sampler")
    coarse = fine._replace(reference="raw data", worth_at_least=9, first_worth_at_least=9)
    worth = {"worth": {"reduced": [10**6, 20_000]}, "first_worth": {"reduced": [10**6, 5000]}}
    promise = worth | {"tail_error": 0.01, "coverage": 0.9}
    assert len(list(broken_promises([fine, coarse], promise))) == broken
    assert len(list(broken_promises([coarse], promise))) == 2
    assert len(list(broken_promises([fine, coarse._replace(coverage=0.8)], promise))) == broken + 1


def test_the_plan_states_the_size_of_the_shipped_store(root, tmp_path):
    plan = plan_of(
        resolve({"preset": "standard"}, root / "workflow"), Checkpoints(tmp_path), 2, "local"
    ).text
    size = sum(
        path.stat().st_size for path in (root / "tables/standard.zarr").rglob("*") if path.is_file()
    )
    assert float(plan.partition("Store: about ")[2].split()[0]) == pytest.approx(
        size / 1e6, rel=0.2
    )


@pytest.mark.parametrize("kind", ["slurm", "pbs", "sge", "lsf"])
def test_job_scripts_ask_for_tls_one_thread_and_early_retirement(root, tmp_path, kind):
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
        "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED=False",
        "--lifetime 510s",
        "short",
        "lab7",
    ):
        assert part in script


def script_of(root, folder, **site):
    (keys := folder / "keys").mkdir(exist_ok=True)
    settings = resolve({"cluster": site | {"host": "127.0.0.1"}}, root / "workflow")
    with batch_cluster(settings["cluster"], 4, folder, keys) as cluster:
        return cluster.job_script()


def test_sge_jobs_ask_for_their_memory_and_cores_unless_the_user_does(root, tmp_path):
    site = {"kind": "sge", "cores": 4, "memory": "8G"}
    assert {"#$ -l mem_free=2048M", "#$ -pe smp 4"} < set(
        script_of(root, tmp_path, **site).split("\n")
    )
    own = script_of(root, tmp_path, **site, directives=["-pe shared 4", "-l h_vmem=2G"])
    assert "mem_free" not in own
    assert own.count("-pe ") == 1


@pytest.mark.parametrize(
    ("memory", "walltime", "expected"),
    [
        ("2G", "1-00:00:00", ["--mem=2G", "-t 24:00:00"]),
        ("4000M", "2-12", ["--mem=4000M", "-t 60:00:00"]),
        (500, "0-1:30", ["--mem=500M", "-t 01:30:00"]),
    ],
)
def test_slurms_own_spellings_are_taken(root, tmp_path, memory, walltime, expected):
    script = script_of(root, tmp_path, kind="slurm", memory=memory, walltime=walltime)
    assert {f"#SBATCH {line}" for line in expected} < set(script.split("\n"))


@pytest.mark.parametrize(
    ("own", "limit"), [("--mem-per-cpu=1500M", "2.93GiB"), ("--mem 5G", "5.00GiB")]
)
def test_slurm_gets_only_the_users_own_request_for_memory(root, tmp_path, own, limit):
    script = script_of(root, tmp_path, kind="slurm", cores=2, directives=[own])
    assert re.findall(r"#SBATCH (--mem.*)", script) == [own]
    assert f"--memory-limit {limit}" in script


def test_a_pbs_job_leaves_its_home_folder_before_the_prologue(root, tmp_path):
    (results := tmp_path / "my results").mkdir()
    script = script_of(root, results, kind="pbs", prologue=["pwd", "exit"])
    printed = subprocess.check_output(["bash", "-c", script], cwd=tmp_path, text=True)
    assert printed == f"{results}\n"


@pytest.mark.parametrize("kind", ["slurm", "pbs", "sge", "lsf"])
def test_the_plan_shows_the_script_that_is_submitted(root, tmp_path, cli, kind):
    site = f"cluster={{kind: {kind}, host: 127.0.0.1}}"
    results = tmp_path / "my results"
    plan = cli("build", "--preset", "quick", "--results", results, "--plan", "--config", site)[1]
    assert not results.exists()
    (keys := results / ".tls-RUN").mkdir(parents=True)
    settings = resolve({"cluster": {"kind": kind, "host": "127.0.0.1"}}, root / "workflow")
    with batch_cluster(settings["cluster"], 4, results, keys) as cluster:
        script = cluster.job_script().replace(cluster.scheduler_address, "tls://127.0.0.1:PORT")
    assert script.replace("dummy-name", "worker-0") in plan
    assert "every network interface" not in plan


@pytest.mark.parametrize(
    ("site", "is_open"),
    [
        ("kind: slurm", True),
        ("kind: pbs, host: 0.0.0.0", True),
        ("kind: slurm, host: 'tls://[::]:8786', interface: ib0", True),
        ("kind: slurm, interface: ib0", False),
        ("kind: local", False),
    ],
)
def test_the_plan_says_if_the_scheduler_would_listen_everywhere(tmp_path, cli, site, is_open):
    """A plan only reads the settings, and starts no scheduler."""
    options = "--preset", "quick", "--results", tmp_path, "--plan", "--config"
    status, plan, _ = cli("build", *options, f"cluster={{{site}}}")
    assert status == 0
    assert ("will listen on every network interface" in plan) == is_open


def test_null_on_the_command_line_is_no_name(root):
    given = parse_config(["cluster={queue: null, account: nullarbor, workers: 3, tls: ~}"])
    cluster = resolve(given, root / "workflow")["cluster"]
    assert [cluster[key] for key in ("queue", "account", "workers")] == [None, "nullarbor", 3]


@pytest.mark.xdist_group("workflow")
def test_the_workflow_is_a_module_of_another(build, undisturbed, root):
    shutil.copytree(undisturbed.results / "checkpoints", build.results / "checkpoints")
    (build.folder / "Snakefile").write_text(
        f"module null:\n    snakefile: {str(root / 'Snakefile')!r}\n    config: config\n"
        "use rule * from null as null_*\n"
        "rule mine:\n    input: rules.null_all.input\n    output: touch('done')\n"
    )
    build.options["cwd"] = build.folder
    assert build.snakemake("mine").finish().digest == undisturbed.digest
    assert (build.folder / "done").exists()


def test_a_batch_job_listens_only_where_its_scheduler_does(root, tmp_path, listening):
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
