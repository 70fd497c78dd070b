"""The scheduler and the job script for a batch queue, through dask-jobqueue."""

import math
import re
import shlex
import signal
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from dask.utils import parse_bytes
from distributed import Security

from dimtables.errors import BuildError
from dimtables.precompute.clusters.queues import QUEUES
from dimtables.precompute.clusters.tuning import worker_environment
from dimtables.precompute.config import Settings

LOOPBACK = "127.0.0.1:0"
# What stands for the worker's name in dask-jobqueue's script, and the suffix of a job's mark.
NAME, ALIVE = "dummy-name", ".alive"
# A worker and its nanny keep this many connections to the driver, which needs some files besides.
_FILES_FOR_EACH, _FILES_BESIDES = 3, 700
# A host that stands for all, perhaps with a protocol and a port.
_EVERY_ADDRESS = re.compile(r"(\w+://)?(0\.0\.0\.0|::|\[::\])?(:\d+)?")
# SLURM takes only one of --mem, --mem-per-cpu and --mem-per-gpu.
_SLURM_MEMORY = re.compile(
    r"--mem(?P<each>-per-[cg]pu)?[= ] *(?P<number>\d+)(?P<unit>[KMGT])?", re.IGNORECASE
)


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


def exposure(cluster: Settings) -> str | None:
    """Return a warning if these settings make a scheduler listen on every network interface."""
    if cluster["kind"] not in QUEUES:
        return None
    if host := cluster["host"]:
        if not _EVERY_ADDRESS.fullmatch(host):
            return None
    elif cluster["interface"]:
        return None
    return (
        "Warning: The scheduler will listen on every network interface of this machine. Only "
        "holders of this run's key can use it; set cluster.interface or cluster.host to the "
        "cluster's own network to close the others."
    )


def batch_cluster(cluster: Settings, task_seconds: float, folder: Path, keys: Path) -> Any:
    """Return a cluster with no job submitted yet; ``keys`` is a folder for the owner alone."""
    if 0.8 * _walltime_seconds(cluster) < 4 * task_seconds:
        raise BuildError(
            f"cluster.walltime of {cluster['walltime']} is too short for tasks of "
            f"{task_seconds:g} s: raise it, or lower blocks.seconds."
        )
    scheduler = scheduler_options(cluster) | ({"host": cluster["host"]} if cluster["host"] else {})
    kind = _cluster_class(cluster)
    _write_key_files(keys)
    return kind(
        job_cls=_job_class(kind.job_cls, folder, keys),
        scheduler_options=scheduler,
        **_job_options(cluster, folder, keys),
    )


def job_script(cluster: Settings, folder: Path) -> str:
    """Return the script of a worker's job, without starting a scheduler or making a folder."""
    keys = folder / ".tls-RUN"
    options = _job_options(cluster, folder, keys)
    job_class = _job_class(_cluster_class(cluster).job_cls, folder, keys)
    with tempfile.TemporaryDirectory() as scratch:  # dask-jobqueue makes the folder of the logs.
        address = f"tls://{cluster['host'] or 'THIS-MACHINE'}:PORT"
        job = job_class(
            address, name="worker-0", protocol="tls://", **options | {"log_directory": scratch}
        )
        job.job_header = job.job_header.replace(scratch, options["log_directory"])
    return str(job.job_script()).replace(NAME, "worker-0")


def _job_options(cluster: Settings, folder: Path, keys: Path) -> dict[str, Any]:
    kind, walltime = cluster["kind"], _walltime_seconds(cluster)
    # A worker retires, at a staggered time, before the queue would kill it.
    arguments = f"--lifetime {0.85 * walltime:.0f}s --lifetime-stagger {walltime // 20}s".split()
    arguments += ["--no-dashboard", "--dashboard-address", LOOPBACK]
    arguments += ["--worker-class", "dimtables.precompute.clusters.worker.RoutedWorker"]
    environment = {name: shlex.quote(str(value)) for name, value in worker_environment().items()}
    hours_and_minutes = f"{walltime // 3600}:{walltime // 60 % 60:02}"
    return {
        "job_name": "dimtables",
        "cores": cluster["cores"],
        "processes": 1,
        "death_timeout": 300,  # A thousand jobs may all be importing from one file system.
        "memory": _memory_bytes(cluster),
        "walltime": hours_and_minutes if kind == "lsf" else cluster["walltime"],
        "queue": cluster["queue"],
        "account" if kind in ("slurm", "pbs") else "project": cluster["account"],
        "interface": cluster["interface"],
        "python": cluster["python"] or shlex.quote(sys.executable),
        "security": _security(keys),
        "log_directory": str(folder / "logs" / "workers"),
        "worker_extra_args": arguments,
        # dask-jobqueue rounds SLURM's memory up to whole gigabytes, and asks for it in any case.
        "job_directives_skip": ["#SBATCH --mem="],
        "job_extra_directives": _resources(cluster) + cluster["directives"],
        "job_script_prologue": [
            # The pool sees that the job has ended when its mark is gone, without asking the queue.
            # A job must add no file here: it may end just as the driver removes the folder.
            f"mark={keys}/{NAME}{ALIVE}; trap 'command -p rm -f \"$mark\"' EXIT",
            # PBS starts a job in the home folder, and the others where it was submitted.
            *([f"cd {shlex.quote(str(folder))} || exit"] if kind == "pbs" else []),
            *cluster["prologue"],
            *(f"export {name}={value}" for name, value in environment.items()),
        ],
    }


def _walltime_seconds(cluster: Settings) -> int:
    hours, minutes, seconds = map(int, cluster["walltime"].split(":"))
    return 3600 * hours + 60 * minutes + seconds


def _memory_bytes(cluster: Settings) -> int:
    """The memory of a job, within which its worker must stay. SLURM's own directives prevail."""
    if not (own := _own_memory(cluster)):
        return int(parse_bytes(cluster["memory"]))
    size = parse_bytes(f"{own['number']}{own['unit'] or 'M'}iB")
    if own["each"] == "-per-gpu" or not size:  # How much that gives is not known here.
        return int(parse_bytes(cluster["memory"]))
    return int(size * (cluster["cores"] if own["each"] else 1))


def _own_memory(cluster: Settings) -> re.Match[str] | None:
    return (
        _SLURM_MEMORY.search(" ".join(cluster["directives"]))
        if cluster["kind"] == "slurm"
        else None
    )


def _cluster_class(cluster: Settings) -> Any:
    return getattr(_jobqueue(), f"{cluster['kind'].upper()}Cluster")


def _jobqueue() -> Any:
    """Importing it makes Ctrl-C end the process in silence, as a success; that is undone here."""
    handler = signal.getsignal(signal.SIGINT)
    import dask_jobqueue

    with suppress(ValueError):  # Only the main thread may set one.
        signal.signal(signal.SIGINT, handler)
    return dask_jobqueue


def _resources(cluster: Settings) -> list[str]:
    """The directives that dask-jobqueue lacks. Sites differ, so the user's lines prevail."""
    if cluster["kind"] == "slurm":
        # The pool replaces a job itself, and so keeps count of them.
        if _own_memory(cluster):
            return ["--no-requeue"]
        megabytes = math.ceil(parse_bytes(cluster["memory"]) / 2**20)
        size = f"{megabytes}M" if megabytes % 1024 else f"{megabytes // 1024}G"
        return [f"--mem={size}", "--no-requeue"]
    if cluster["kind"] != "sge":
        return []
    own, cores = " ".join(cluster["directives"]), cluster["cores"]
    for_each_slot = math.ceil(parse_bytes(cluster["memory"]) / cores / 2**20)
    lines = {"-S ": "-S /bin/bash", "mem": f"-l mem_free={for_each_slot}M"}
    if cores > 1:
        lines["-pe "] = f"-pe smp {cores}"
    return [line for sign, line in lines.items() if sign not in own]


def _write_key_files(folder: Path) -> None:
    made = Security.temporary()
    for name, content in (("cert", made.tls_worker_cert), ("key", made.tls_worker_key)):
        (path := folder / f"{name}.pem").touch(mode=0o600)
        path.write_text(content, encoding="ascii")


def _security(folder: Path) -> Security:
    roles = {
        f"tls_{role}_{name}": str(folder / f"{name}.pem")
        for role in ("client", "scheduler", "worker")
        for name in ("cert", "key")
    }
    return Security(require_encryption=True, tls_ca_file=str(folder / "cert.pem"), **roles)


def _job_class(base: Any, folder: Path, keys: Path) -> Any:
    """dask-jobqueue leaves paths unquoted."""

    class Job(base):  # type: ignore[misc]
        def job_script(self) -> str:
            script: str = super().job_script()
            for path in map(str, (folder / "logs" / "workers", keys)):
                script = script.replace(path, shlex.quote(path))
            return script

    return Job
