"""Whatever happens to a run, the store is that of an undisturbed one, or there is none."""

import http.client
import shutil
import signal
import subprocess

import psutil
import pytest
from distributed import LocalCluster

# One process runs them all, so that the undisturbed store is built once.
pytestmark = pytest.mark.xdist_group("workflow")


def workers_of(build):
    return [
        child
        for child in psutil.Process(build.process.pid).children(recursive=True)
        if "--multiprocessing-fork" in child.cmdline()
    ]


def test_two_workers_on_loopback_of_which_one_is_killed(build, undisturbed, listening):
    build.step(cores=2).until(lambda: build.checkpoints)
    workers = workers_of(build)
    addresses = listening(build.process.pid)
    assert len(workers) == 2
    assert workers[0].environ()["OPENBLAS_NUM_THREADS"] == "1"
    workers[0].kill()
    assert len(build.checkpoints) < undisturbed.jobs[1]
    assert {address.ip for address in addresses} == {"127.0.0.1"}
    statuses = set()
    for address in addresses:
        try:
            connection = http.client.HTTPConnection(*address, timeout=5)
            connection.request("GET", "/status")
            statuses.add(connection.getresponse().status)
        except (OSError, http.client.HTTPException):
            pass  # It speaks TLS, or it was the killed worker's.
    assert statuses <= {404}
    assert build.finish().digest == undisturbed.digest


def test_snakemake_killed_with_its_whole_group_redoes_only_what_is_unfinished(build, undisturbed):
    build.snakemake("tables").until(lambda: len(build.checkpoints) > 20)
    build.kill()
    kept, total = build.checkpoints, undisturbed.jobs[1]
    assert len(kept) < total
    assert not build.store.exists()
    build.snakemake("tables").finish()
    assert build.jobs == (total - len(kept), total)
    assert kept.items() <= build.checkpoints.items()
    assert build.digest == undisturbed.digest


def test_damaged_checkpoints_are_redone_and_a_larger_build_reuses_the_rest(build, undisturbed):
    path, start, length = next(iter(build.resuming(undisturbed, 1).checkpoints.values()))
    content = bytearray(path.read_bytes())
    content[start + length // 2] ^= 1
    path.write_bytes(content)
    with LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        existing = {"kind": "existing", "address": cluster.scheduler_address}
        assert build.step(cluster=existing).finish().jobs == (2, undisturbed.jobs[1])
        assert build.digest == undisturbed.digest
        # Two blocks for the new n, and one more for each of the two old ones.
        grid = {"n": [12, 20, 30], "p": [4], "replicates": {"correlation": 4000}}
        assert build.step(cluster=existing, grid=grid).finish().jobs == (4, undisturbed.jobs[1] + 4)


def test_a_second_run_in_the_folder_waits_and_repeats_no_work(build, undisturbed, tmp_path_factory):
    second = type(build)(tmp_path_factory.mktemp("second"))
    second.results, second.store = build.results, build.store
    build.step().until(lambda: "jobs to do" in build.output)
    build.process.send_signal(signal.SIGSTOP)
    try:
        second.step().until(lambda: "Waiting: " in second.output or "jobs to do" in second.output)
        build.process.send_signal(signal.SIGCONT)
        assert second.finish().jobs == (0, undisturbed.jobs[1])
    finally:
        second.kill()
    assert build.finish().digest == undisturbed.digest


def test_workers_that_never_arrive(build, undisturbed):
    kept = build.resuming(undisturbed, 1).checkpoints
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        existing = {"kind": "existing", "address": cluster.scheduler_address, "patience": 3}
        build.step(cluster=existing).finish(fails=True)
    assert "Error: No worker has been available for 3 s" in build.output
    assert "Traceback" not in build.output
    assert build.checkpoints == kept
    assert not build.store.exists()


def test_a_full_disk(build, undisturbed):
    build.results.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=100k", "tmpfs", build.results]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("a small disk to fill needs the right to mount a tmpfs")
    try:
        build.step().finish(fails=True)
        assert "No space left on device. Finished work is kept" in build.output
        assert "Traceback" not in build.output
        assert not build.store.exists()
        kept = build.checkpoints
        subprocess.run(["mount", "-o", "remount,size=20m", build.results], check=True)
        assert (
            build.step().finish().jobs[0] == undisturbed.jobs[1] - len(kept) < undisturbed.jobs[1]
        )
        assert build.digest == undisturbed.digest
    finally:
        build.kill()
        subprocess.run(["umount", "--lazy", build.results], check=True)
