"""`dimtables build`, from a wheel."""

import json
import os
import signal
import subprocess
import sys
import sysconfig
import time
import venv

import psutil
import pytest
from hatchling.builders.wheel import WheelBuilder

import dimtables
from dimtables.precompute.lock import locked
from dimtables.precompute.overrides import gathered, profile_folder


def test_a_wheel_alone_builds_and_packs_the_store_that_the_checkout_gives(build, root):
    # The new environment borrows NumPy and the like, so that the test needs no network.
    (library,) = WheelBuilder(str(root)).build(directory=str(build.folder), versions=["standard"])
    venv.create(home := build.folder / "new")
    pip = sys.executable, "-m", "pip", "--python", home / "bin/python"
    install = *pip, "install", "--quiet", "--no-index", "--no-deps", "--no-compile"
    subprocess.run([*install, library], check=True)
    (packages,) = home.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    def run(*arguments):
        command = [home / "bin/dimtables", *arguments]
        return subprocess.run(command, cwd=home, check=True, capture_output=True, text=True)

    def ask(*arguments):
        return json.loads(run(*arguments, "--json").stdout)

    assert ask("build", "--snakefile")["snakefile"].startswith(str(packages))
    quick = "build", "--preset", "quick", "--results", "my tables"
    done = run(*quick, "--package", "--cores", "2")
    assert "Simulating 100%" in done.stderr
    assert {line.split()[0] for line in done.stderr.splitlines() if line} == {"Simulating"}
    assert len(done.stdout.splitlines()) == 4
    assert ask(*quick, "--plan")["core_hours_left"] == 0

    build.store = build.results / "quick.zarr"
    digest = build.snakemake("tables", base={}).finish().digest
    build.store = home / "my tables/quick.zarr"
    assert build.digest == digest

    subprocess.run([*install, done.stdout.rpartition(" is ")[2].strip()], check=True)
    info = ask("info")
    assert info["path"].startswith(str(packages))
    assert info["tables"] == dimtables.null_eigenvalues(20, 5).tables
    assert info["validation"]["passed"]
    assert ask("info", "--tables", "quick")["validation"]["passed"]
    (answer,) = ask("threshold", "20", "5", "--k", "1", "--tables", "quick")
    assert answer["tables"] == info["installed"]["quick"] != info["tables"]
    direct = dimtables.eigenvalue_threshold(20, 5, 1, tables=build.store)
    assert answer["threshold"] == pytest.approx(direct, rel=1e-12)


def test_a_file_is_laid_over_a_profile_and_keys_over_both(tmp_path):
    (file := tmp_path / "mine.yaml").write_text("cluster: {workers: 7, queue: long}")
    found = gathered(profile_folder("slurm"), [file], ["cluster.queue=short", "grid={n: [9]}"])
    assert [found["cluster"][key] for key in ("kind", "workers", "queue")] == ["slurm", 7, "short"]
    assert found["grid"] == {"n": ["9"]}


def test_a_profiles_queue_is_used_and_a_signal_to_the_command_cancels_its_jobs(build, queue):
    # Under nohup the command would inherit a deaf ear, and rightly keep it.
    build.options["preexec_fn"] = lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)
    site = "cluster={host: 127.0.0.1, workers: 5}"
    options = "--preset", "quick", "--results", build.results, "--profile", "slurm"
    build.start("dimtables", "build", *options, "--config", site)
    build.until(lambda: len(queue.submitted) == 5)
    build.process.send_signal(signal.SIGHUP)
    assert "Interrupted. Finished work is kept" in build.finish(fails=True).output
    assert queue.cancelled == queue.submitted


def test_a_second_build_is_refused_and_killing_the_first_outright_leaves_nothing(build, queue, cli):
    site = "cluster={kind: slurm, host: 127.0.0.1, workers: 3}"
    options = "--preset", "quick", "--results", build.results, "--config"
    build.start("dimtables", "build", *options, site).until(lambda: len(queue.submitted) == 3)
    config = (build.results / "logs/build.config.json").read_text()
    status, _, errors = cli("build", *options, "seed=7")
    assert status == 2
    assert f"Another build is at work in {build.results} (process {build.process.pid} " in errors
    assert (build.results / "logs/build.config.json").read_text() == config

    left = psutil.Process(build.process.pid).children(recursive=True)
    build.process.kill()
    try:
        deadline = time.monotonic() + 120  # Only so that a hung test ends.
        while left := [each for each in left if is_alive(each)]:
            assert time.monotonic() < deadline, [each.cmdline() for each in left]
            time.sleep(0.1)
    finally:
        for each in left:
            each.kill()
    assert queue.cancelled == queue.submitted
    assert not list(build.results.glob(".tls-*"))
    with locked(build.results / "logs/build.lock", pytest.fail):
        pass


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_platform_without_process_groups_is_told_where_to_build(cli, tmp_path, monkeypatch):
    monkeypatch.delattr(os, "killpg")
    options = "--preset", "quick", "--results", tmp_path / "made"
    status, _, errors = cli("build", *options)
    assert (status, "under WSL" in errors) == (2, True)
    assert cli("build", *options, "--plan")[0] == 0
    assert not (tmp_path / "made").exists()


def test_a_failed_build_gives_its_cause_in_a_line(build, queue):
    queue.on_submission("echo 'sbatch: error: Invalid account' >&2; exit 1")
    options = "--preset", "quick", "--results", build.results
    build.start(
        "dimtables", "build", *options, "--config", "cluster={kind: slurm, host: 127.0.0.1}"
    )
    last = build.finish(fails=True).output.splitlines()[-1]
    assert last.startswith("dimtables: error: The queue refused")
    assert "Invalid account" in last


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Name a preset"),
        (["--preset", "fast"], "hpc, quick, standard"),
        (["--configfile", "absent.yaml"], "absent.yaml cannot be read"),
        (["--preset", "quick", "--profile", "pbs"], "config.yaml, or slurm"),
        (["--preset", "quick", "--config", "seed"], "KEY=VALUE"),
        (["--preset", "quick", "--config", "cluster.wokers=2"], "did you mean 'workers'"),
        (["--preset", "quick", "--cores", "0"], "--cores must"),
    ],
)
def test_a_mistake_is_named_before_anything_is_made(cli, tmp_path, arguments, message):
    status, _, errors = cli("build", "--results", str(tmp_path / "made"), *arguments)
    assert status == 2
    assert message in errors
    assert not (tmp_path / "made").exists()
