"""The scheduler and the job script for a batch queue, through dask-jobqueue."""

import math
import shlex
import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from dask.utils import parse_bytes
from distributed import Security

from dimtables.errors import BuildError
from dimtables.precompute.clusters.tuning import worker_environment
from dimtables.precompute.config import Settings

LOOPBACK = "127.0.0.1:0"
# What stands for the worker's name in dask-jobqueue's script, and the suffix of a job's mark.
NAME, ALIVE = "dummy-name", ".alive"
# A worker and its nanny keep this many connections to the driver, which needs some files besides.
_FILES_FOR_EACH, _FILES_BESIDES = 3, 700


def scheduler_options(cluster: Settings) -> dict[str, Any]:
    """Return options for no dashboard unless asked; an address of None would serve everywhere."""
    return {
        "dashboard": bool(cluster["dashboard"]),
        "dashboard_address": cluster["dashboard"] or LOOPBACK,
    }


def allow_connections(workers: int) -> None:
    """Raise the limit on open files as far as it goes, or refuse before any job is submitted."""
    import resource

    needed = _FILES_FOR_EACH * workers + min(_FILES_BESIDES, 100 + workers)
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    most = 4 * needed if hard == resource.RLIM_INFINITY else hard
    if most < needed:
        raise BuildError(
            f"{workers:,} workers need {needed:,} open files, but the hard limit here is {hard:,} "
            "(ulimit -Hn). Ask for a higher limit, or set cluster.workers to at most "
            f"{max((hard - _FILES_BESIDES) // _FILES_FOR_EACH, (hard - 100) // 4):,}."
        )
    if soft != resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(most, 4 * needed)), hard))


def batch_cluster(cluster: Settings, task_seconds: float, folder: Path, keys: Path) -> Any:
    """Return a cluster with no job submitted yet; ``keys`` is a folder for the owner alone."""
    hours, minutes, seconds = map(int, cluster["walltime"].split(":"))
    walltime = 3600 * hours + 60 * minutes + seconds
    if 0.8 * walltime < 4 * task_seconds:
        raise BuildError(
            f"cluster.walltime of {cluster['walltime']} is too short for tasks of "
            f"{task_seconds:g} s: raise it, or lower blocks.seconds."
        )
    # A worker retires, at a staggered time, before the queue would kill it.
    arguments = f"--lifetime {0.85 * walltime:.0f}s --lifetime-stagger {walltime // 20}s".split()
    arguments += ["--no-dashboard", "--dashboard-address", LOOPBACK]
    arguments += ["--worker-class", "dimtables.precompute.clusters.worker.RoutedWorker"]
    scheduler = scheduler_options(cluster) | ({"host": cluster["host"]} if cluster["host"] else {})
    account = "account" if cluster["kind"] in ("slurm", "pbs") else "project"
    environment = {name: shlex.quote(str(value)) for name, value in worker_environment().items()}
    kind = getattr(_jobqueue(), f"{cluster['kind'].upper()}Cluster")
    logs = folder / "logs" / "workers"
    return kind(
        job_cls=_job_class(kind.job_cls, [logs, keys]),
        job_name="dimtables",
        cores=cluster["cores"],
        processes=1,
        death_timeout=300,  # A thousand jobs may all be importing from one file system.
        memory=cluster["memory"],
        walltime=f"{hours}:{minutes:02}" if cluster["kind"] == "lsf" else cluster["walltime"],
        queue=cluster["queue"],
        interface=cluster["interface"],
        python=cluster["python"] or shlex.quote(sys.executable),
        security=_key_files(keys),
        log_directory=str(logs),
        scheduler_options=scheduler,
        worker_extra_args=arguments,
        job_extra_directives=_resources(cluster) + cluster["directives"],
        job_script_prologue=[
            # The pool sees that the job has ended when its mark is gone, without asking the queue.
            # A job must add no file here: it may end just as the driver removes the folder.
            f"mark={keys}/{NAME}{ALIVE}; trap 'command -p rm -f \"$mark\"' EXIT",
            *cluster["prologue"],
            *(f"export {name}={value}" for name, value in environment.items()),
        ],
        **{account: cluster["account"]},
    )


def _jobqueue() -> Any:
    """Importing it makes Ctrl-C end the process in silence, as a success; that is undone here."""
    handler = signal.getsignal(signal.SIGINT)
    import dask_jobqueue

    with suppress(ValueError):  # Only the main thread may set one.
        signal.signal(signal.SIGINT, handler)
    return dask_jobqueue


def _resources(cluster: Settings) -> list[str]:
    """dask-jobqueue asks SGE for no memory or cores. Sites differ, so the user's lines prevail."""
    if cluster["kind"] != "sge":  # The pool replaces a job itself, and so keeps count of them.
        return ["--no-requeue"] * (cluster["kind"] == "slurm")
    own, cores = " ".join(cluster["directives"]), cluster["cores"]
    for_each_slot = math.ceil(parse_bytes(cluster["memory"]) / cores / 2**20)
    lines = {"-S ": "-S /bin/bash", "mem": f"-l mem_free={for_each_slot}M"}
    if cores > 1:
        lines["-pe "] = f"-pe smp {cores}"
    return [line for sign, line in lines.items() if sign not in own]


def _key_files(folder: Path) -> Security:
    made, files = Security.temporary(), {}
    for name, content in (("cert", made.tls_worker_cert), ("key", made.tls_worker_key)):
        files[name] = folder / f"{name}.pem"
        files[name].touch(mode=0o600)
        files[name].write_text(content, encoding="ascii")
    roles = {
        f"tls_{role}_{name}": str(path)
        for role in ("client", "scheduler", "worker")
        for name, path in files.items()
    }
    return Security(require_encryption=True, tls_ca_file=str(files["cert"]), **roles)


def _job_class(base: Any, folders: list[Path]) -> Any:
    """dask-jobqueue leaves paths unquoted."""

    class Job(base):  # type: ignore[misc]
        def job_script(self) -> str:
            script: str = super().job_script()
            for folder in map(str, folders):
                script = script.replace(folder, shlex.quote(folder))
            return script

    return Job
