"""Scale and refusals, with scripts that stand in for a batch queue."""

import os
import resource
import signal

import pytest

from dimtables.precompute.clusters import cluster
from dimtables.precompute.clusters.queues import QUEUES, RefusedError, is_hopeless
from dimtables.precompute.config import resolve

pytestmark = pytest.mark.xdist_group("workflow")
SITE = {"kind": "slurm", "host": "127.0.0.1", "workers": 1}
# Enough work for any number of workers.
MUCH = {"n": [30], "p": [20], "replicates": {"correlation": 20_000_000}}
POLICY = (
    "Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's "
    "size and/or time limits)"
)


def open_files(build, soft, hard=None):
    limits = soft, hard or resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    build.options["preexec_fn"] = lambda: resource.setrlimit(resource.RLIMIT_NOFILE, limits)


def test_a_thousand_jobs_are_submitted_in_turn_and_all_cancelled(build, queue):
    # A second submission at the same time would find the lock, and be refused.
    queue.on_submission('set -C; : >"$here/lock" || exit 1; trap \'rm "$here/lock"\' EXIT')
    open_files(build, 1024)
    blocks = {"seconds": 0.01, "replicates": 2000}
    build.step(cluster=SITE | {"workers": 1000, "pace": 1000}, grid=MUCH, blocks=blocks)
    build.until(lambda: len(queue.submitted) == 1000)
    assert resource.prlimit(build.process.pid, resource.RLIMIT_NOFILE)[0] > 3000
    build.process.terminate()
    assert "refused" not in build.finish(fails=True).output
    assert queue.cancelled == queue.submitted == set(range(1, 1001))


def test_a_hard_limit_that_is_too_low_is_named_before_any_submission(build, queue):
    open_files(build, 1024, 1024)
    output = build.step(cluster=SITE | {"workers": 1000}).finish(fails=True).output
    assert "hard limit here is 1,024" in output
    assert "at most 231" in output
    assert not queue.submitted


@pytest.mark.parametrize("name", ["SIGINT", "SIGHUP", "SIGQUIT"])
def test_a_repeated_signal_in_the_middle_of_the_submissions_leaves_no_job(build, queue, name):
    number = getattr(signal, name)
    build.options["preexec_fn"] = lambda: signal.signal(number, signal.SIG_DFL)
    queue.on_submission(
        f"if [ $n = 5 ]; then for _ in 1 2 3; do kill -{number} $PPID; sleep .5; done; fi"
    )
    build.step(cluster=SITE | {"workers": 50}, grid=MUCH).finish(fails=True)
    assert queue.cancelled == queue.submitted >= set(range(1, 6))
    assert not list(build.results.glob(".tls-*"))


def test_refusals_are_tried_again_and_the_job_of_one_that_timed_out_is_cancelled(
    build, queue, undisturbed
):
    timed_out = "echo 'sbatch: error: Socket timed out on send/recv operation' >&2; exit 1"
    queue.on_submission(f"[ $n = 1 ] && accept; if [ $n -le 2 ]; then {timed_out}; fi; {queue.RUN}")
    assert build.resuming(undisturbed, 2).step(cluster=SITE).finish().digest == undisturbed.digest
    assert build.output.count("Socket timed out") == 1
    assert queue.cancelled == queue.submitted == {1, 3}


def test_jobs_that_die_before_they_connect_are_replaced(build, queue, undisturbed):
    """The first job vanishes from the queue unstarted, and the second fails in its prologue."""
    vanish = "echo 'Job <1> is submitted'; exit"
    queue.on_submission(f"if [ $n = 1 ]; then {vanish}; fi; export n; {queue.RUN}")
    site = SITE | {"kind": "lsf", "prologue": ["[ $n -gt 2 ] || exit 1"]}
    assert build.resuming(undisturbed, 2).step(cluster=site).finish().digest == undisturbed.digest
    assert queue.submitted == {2, 3}
    assert "ended before its worker connected" in build.output


def test_a_job_that_ends_adds_no_file_to_the_folder_that_the_driver_removes(build, queue):
    queue.on_submission(
        f'keys=$(echo "{build.results}"/.tls-*); ls "$keys" >"$here/$n.before"\n'
        'bash "$here/$n.job" >/dev/null 2>&1; ls "$keys" >"$here/$n.after"'
    )
    build.step(cluster=SITE | {"python": "/no/python"}).finish(fails=True)
    before, after = ((queue.folder / f"1.{when}").read_text() for when in ("before", "after"))
    assert {"key.pem"} <= set(after.split()) < set(before.split())


def test_jobs_that_always_die_end_the_run(build, queue):
    queue.on_submission(queue.RUN)
    output = build.step(cluster=SITE | {"python": "/no/python"}).finish(fails=True).output
    assert "Error: 4 jobs in a row ended before their workers connected" in output


def test_jobs_are_left_to_wait_where_the_queue_never_lists_them(build, queue, undisturbed):
    (queue.folder / "squeue").write_text("#!/bin/sh\n")
    queue.on_submission(
        f"if [ $n = 3 ]; then sed -i '2i sleep 20' \"$here/$n.job\"; {queue.RUN}; fi"
    )
    assert build.resuming(undisturbed, 2).step(cluster=SITE).finish().digest == undisturbed.digest
    assert queue.cancelled == queue.submitted == {1, 2, 3}


@pytest.mark.parametrize(
    ("said", "is_full"),
    [
        ("qsub: would exceed queue generic's per-user limit", True),
        ("qsub: would exceed complex's per-user limit of jobs in 'Q' state", True),
        (f"sbatch: error: AssocGrpSubmitJobsLimit {POLICY}", True),
        (f"sbatch: error: QOSMaxSubmitJobPerUserLimit {POLICY}", True),
        (f"sbatch: error: QOSMaxWallDurationPerJobLimit {POLICY}", False),
        ("qsub: Job exceeds queue and/or server resource limits", False),
    ],
)
def test_a_full_queue_is_told_from_a_job_that_it_will_never_take(said, is_full):
    assert RefusedError(said).passing == is_full


@pytest.mark.parametrize(
    ("kind", "printed", "reason", "hopeless"),
    [
        ("slurm", "PENDING Priority (partition a)", "Priority (partition a)", False),
        ("slurm", "PENDING QOSMaxCpuPerUserLimit (partition a)", "QOSMaxCpuPerUserLimit", False),
        ("slurm", "PENDING QOSMaxCpuPerJobLimit (partition a)", "QOSMaxCpuPerJobLimit", True),
        ("slurm", "PENDING PartitionTimeLimit (partition a,b)", "PartitionTimeLimit", False),
        ("slurm", "RUNNING None (partition a)", None, False),
        ("pbs", "  comment = Can Never Run: Insufficient res\n\tource: mem\n", "resource", True),
        ("pbs", "  comment = Job run at Mon Jan 05", None, False),
        ("sge", "scheduling info:  queue 'a' dropped because it is full", "is full", False),
        ("lsf", "JOBID USER STAT\n7 me PEND normal\n Job slot limit reached;", "slot limit", False),
    ],
)
def test_the_reason_for_a_wait_is_read(tmp_path, monkeypatch, kind, printed, reason, hopeless):
    command = tmp_path / QUEUES[kind].explaining[0]
    command.write_text(f"#!/bin/sh\ncat <<'END'\n{printed}\nEND\n")
    command.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    found = QUEUES[kind].why_waiting("7")
    assert reason in found if reason else not found
    assert is_hopeless(found) == hopeless


def test_the_start_warns_of_listening_everywhere_before_anything_listens(
    root, tmp_path, caplog, monkeypatch
):
    def stop(*arguments):
        raise InterruptedError

    monkeypatch.setattr(cluster, "batch_cluster", stop)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    settings = resolve({"cluster": {"kind": "slurm"}}, root / "workflow")["cluster"]
    with pytest.raises(InterruptedError), cluster.connect(settings, 1, 1, tmp_path):
        pass
    assert "Warning: The scheduler will listen on every network interface" in caplog.text


def test_a_refusal_by_lsf_is_reported(build, queue):
    queue.on_submission("echo 'nowhere: No such queue. Job not submitted.' >&2; exit 255")
    output = build.step(cluster=SITE | {"kind": "lsf"}).finish(fails=True).output
    assert "Error: The queue refused the workers' jobs (nowhere: No such queue." in output


def test_a_task_that_outlasts_every_worker_ends_the_run(build, queue):
    """These workers stand in for a machine so slow that no task ends within their life."""
    slow = build.folder / "slow.py"
    slow.write_text(
        "import os, time, dimtables.precompute.jobs as jobs\n"
        "jobs.Block.run = lambda _: (time.sleep(2), os.killpg(0, 15))\n"
    )
    queue.on_submission(queue.RUN)
    site = SITE | {"prologue": [f"export DASK_DISTRIBUTED__WORKER__PRELOAD=\"['{slow}']\""]}
    output = build.step(cluster=site, blocks={"seconds": 4}, grid=MUCH).finish(fails=True).output
    assert "workers ended without finishing a task. Raise cluster.walltime" in output
