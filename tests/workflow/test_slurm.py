"""Real batch jobs, on the one-node SLURM of `make test-slurm`."""

import json
import os
import shutil
import subprocess

import psutil
import pytest

pytestmark = pytest.mark.slurm
SLURM = {
    "kind": "slurm",
    "workers": 2,
    "host": "127.0.0.1",
    "walltime": "00:20:00",
    "patience": 120,
}


@pytest.fixture(autouse=True)
def _own_slurm():
    """These tests cancel jobs, so they must never meet a site's real queue."""
    assert "SLURM_CONF" in os.environ, "run these with make test-slurm"
    with open(os.environ["SLURM_CONF"]) as file:
        assert "ClusterName=dimtables\n" in file, "run these with make test-slurm"


def jobs(states):
    command = ["squeue", "--noheader", "--name=dimtables", f"--states={states}", "--format=%i"]
    return subprocess.check_output(command, text=True).split()


def test_the_quick_preset_gives_the_numbers_of_a_local_run(build):
    build.store = build.results / "quick.zarr"
    local = build.snakemake("tables", base={}).finish().digest
    shutil.rmtree(build.results)

    build.snakemake("--profile", "workflow/profiles/slurm", base={}, cluster=SLURM)
    build.until(lambda: len(jobs("RUNNING")) == 2 and build.checkpoints)
    (folder,) = build.results.glob(".tls-*")
    keys = list(folder.iterdir())
    assert keys
    assert not any(path.stat().st_mode & 0o077 for path in (folder, *keys))
    assert build.finish().digest == local
    assert (build.results / "quick.validated").exists()
    assert not folder.exists()
    assert not jobs("RUNNING,PENDING")


def test_every_socket_is_on_loopback_and_a_cancelled_job_is_replaced(build, undisturbed, listening):
    build.step(cluster=SLURM | {"workers": 1}).until(lambda: build.checkpoints)
    (job,) = jobs("RUNNING")
    (nanny,) = (
        process.pid
        for process in psutil.process_iter(["cmdline", "environ"])
        if "distributed.cli.dask_worker" in (process.info["cmdline"] or ())
        and process.info["environ"].get("SLURM_JOB_ID") == job
    )
    scheduler, workers = listening(build.process.pid), listening(nanny)
    assert scheduler
    assert len(workers) >= 2
    assert {address.ip for address in scheduler + workers} == {"127.0.0.1"}
    subprocess.run(["scancel", job], check=True)
    build.until(lambda: set(jobs("RUNNING")) - {job})
    assert build.finish().digest == undisturbed.digest


def test_a_queue_that_never_starts_a_job(build):
    build.step(cluster=SLURM | {"queue": "closed", "patience": 8}).until(lambda: jobs("PENDING"))
    assert "Error: No worker has been available for 8 s" in build.finish(fails=True).output
    assert "The queue last said: PartitionDown" in build.output
    assert not jobs("RUNNING,PENDING")


def test_a_job_over_its_partitions_limit_ends_the_run_with_the_queues_reason(build):
    site = "cluster={kind: slurm, host: 127.0.0.1, queue: brief, patience: 120}"
    build.start(
        "dimtables", "build", "--preset", "quick", "--results", build.results, "--config", site
    )
    *_, last = build.finish(fails=True).output.splitlines()
    assert "Waiting: The queue has not started job" in build.output
    assert "can never start the workers' jobs, and gives the reason PartitionTimeLimit" in last
    assert not jobs("RUNNING,PENDING")


def test_a_users_noise_is_interrupted_and_resumes_to_the_store_of_a_local_run(build, lab):
    local = build.snakemake("tables", base=lab).finish().digest
    shutil.rmtree(build.results)

    (config := build.folder / "lab.json").write_text(json.dumps(lab))
    site = SLURM | {"directives": ["--mem-per-cpu=1500M"]}
    (cluster := build.folder / "site.json").write_text(json.dumps({"cluster": site}))
    command = "dimtables", "build", "--results", build.results, "--configfile", config, cluster
    build.start(*command).until(lambda: build.checkpoints)
    build.process.terminate()
    assert "Interrupted" in build.finish(fails=True).output
    kept = build.checkpoints
    assert not build.store.exists()
    assert not jobs("RUNNING,PENDING")
    assert build.start(*command).finish().digest == local
    assert kept.items() < build.checkpoints.items()


def test_a_queue_that_does_not_exist(build):
    build.step(cluster=SLURM | {"queue": "nowhere"}).finish(fails=True)
    assert "nowhere" in build.output.rpartition("Error: ")[2]
    assert "Traceback" not in build.output
