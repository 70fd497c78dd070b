"""A Dask cluster from the config alone, closed to other people by default.

Whoever reaches a scheduler can run code as its owner. So every cluster that is started here
speaks TLS with a key made for the run, and serves no web page unless one is asked for.
"""

import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import dask
from distributed import Client, LocalCluster, Security

from dimtables.errors import BuildError
from dimtables.precompute.config import Settings

_BATCH_CLUSTERS = {
    "slurm": "SLURMCluster",
    "pbs": "PBSCluster",
    "sge": "SGECluster",
    "lsf": "LSFCluster",
}
# Snakemake exports the rule's threads in these; N workers would then run N² threads.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_LOOPBACK = "127.0.0.1:0"

log = logging.getLogger("dimtables")


def capacity(cluster: Settings, cores: int) -> int:
    """Return how many tasks the cluster can run at once."""
    workers: int = cluster["workers"] or cores
    return workers * cluster["cores"] if cluster["kind"] in _BATCH_CLUSTERS else workers


@contextmanager
def connect(cluster: Settings, cores: int, task_seconds: float, folder: Path) -> Iterator[Client]:
    """Start or reach the cluster, and shut down whatever was started."""
    os.environ.update(_ONE_THREAD)
    options: dict[str, Any] = {
        "distributed.scheduler.allowed-failures": 20,
        "distributed.scheduler.unknown-task-duration": f"{task_seconds}s",
        "distributed.deploy.lost-worker-timeout": "2s",
        # The driver's memory must not grow with the number of tasks.
        "distributed.admin.low-level-log-length": 100,
        "distributed.admin.log-length": 100,
        # Dask's monitors would take a tenth of a core from the work.
        "distributed.worker.profile.enabled": False,
        "distributed.admin.tick.interval": "1s",
        "distributed.admin.tick.limit": "1h",
        "distributed.admin.system-monitor.interval": "10s",
        "distributed.admin.system-monitor.gil.enabled": False,
        "distributed.scheduler.work-stealing-interval": "1s",
        "distributed.scheduler.active-memory-manager.start": False,
        "distributed.worker.memory.monitor-interval": "2s",
        "distributed.worker.http.routes": [],
        # Dask's default makes glibc return memory after every batch, only to fault it in again.
        "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 1 << 28,
        "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 1 << 25,
    }
    if not cluster["dashboard"]:
        options["distributed.scheduler.http.routes"] = []
    with dask.config.set(options), ExitStack() as stack:
        if cluster["kind"] == "existing":
            yield stack.enter_context(_existing(cluster))
            return
        if cluster["kind"] == "local":
            started = stack.enter_context(_local(cluster, cores))
        else:
            folder.mkdir(parents=True, exist_ok=True)
            # The workers' key files go here: a folder that only its owner can enter.
            keys = stack.enter_context(tempfile.TemporaryDirectory(prefix=".tls-", dir=folder))
            started = stack.enter_context(batch_cluster(cluster, task_seconds, folder, keys))
            started.adapt(
                minimum=0,
                maximum=cluster["workers"] or cores,
                target_duration=f"{task_seconds}s",
                wait_count=10,
            )
        if cluster["dashboard"]:
            log.info("The dashboard is at %s", started.dashboard_link)
        yield stack.enter_context(Client(started))


def _scheduler_options(cluster: Settings) -> dict[str, Any]:
    # An address of None would still serve, on every interface.
    return {
        "dashboard": bool(cluster["dashboard"]),
        "dashboard_address": cluster["dashboard"] or _LOOPBACK,
    }


def _local(cluster: Settings, cores: int) -> LocalCluster:
    return LocalCluster(
        n_workers=cluster["workers"] or cores,
        threads_per_worker=1,
        host="127.0.0.1",
        security=True,
        memory_limit=0,
        dashboard_address=cluster["dashboard"] or _LOOPBACK,
        scheduler_kwargs=_scheduler_options(cluster),
        silence_logs=logging.ERROR,
    )


def batch_cluster(cluster: Settings, task_seconds: float, folder: Path, keys: str) -> Any:
    """Return a dask-jobqueue cluster with no job submitted yet."""
    import dask_jobqueue

    hours, minutes, seconds = map(int, cluster["walltime"].split(":"))
    walltime = 3600 * hours + 60 * minutes + seconds
    if 0.8 * walltime < 4 * task_seconds:
        raise BuildError(
            f"cluster.walltime of {cluster['walltime']} is too short for tasks of "
            f"{task_seconds:g} s: raise it, or lower blocks.seconds."
        )
    # A worker retires, at a staggered time, before the queue would kill it.
    arguments = [
        "--lifetime",
        f"{0.85 * walltime:.0f}s",
        "--lifetime-stagger",
        f"{walltime // 20}s",
    ]
    arguments += ["--no-dashboard", "--dashboard-address", _LOOPBACK]
    scheduler = _scheduler_options(cluster) | ({"host": cluster["host"]} if cluster["host"] else {})
    account = "account" if cluster["kind"] in ("slurm", "pbs") else "project"
    environment = _ONE_THREAD | {"DASK_DISTRIBUTED__WORKER__HTTP__ROUTES": "'[]'"}
    return getattr(dask_jobqueue, _BATCH_CLUSTERS[cluster["kind"]])(
        job_name="dimtables",
        cores=cluster["cores"],
        processes=1,  # With more, adapt() can loop.
        memory=cluster["memory"],
        walltime=f"{hours}:{minutes:02}" if cluster["kind"] == "lsf" else cluster["walltime"],
        queue=cluster["queue"],
        interface=cluster["interface"],
        python=cluster["python"],
        security=True,
        shared_temp_directory=keys,
        log_directory=str(folder / "logs" / "workers"),
        scheduler_options=scheduler,
        worker_extra_args=arguments,
        job_extra_directives=cluster["directives"],
        job_script_prologue=[
            *cluster["prologue"],
            *(f"export {name}={value}" for name, value in environment.items()),
        ],
        **{account: cluster["account"]},
    )


def _existing(cluster: Settings) -> Client:
    tls = cluster["tls"]
    security = tls and Security(
        tls_ca_file=tls["ca"],
        tls_client_cert=tls["cert"],
        tls_client_key=tls["key"],
        require_encryption=True,
    )
    try:
        return Client(cluster["address"], security=security, timeout=min(cluster["patience"], 30))
    except (OSError, TypeError, ValueError, RuntimeError) as error:
        raise BuildError(
            f"No scheduler answers at {cluster['address']} ({error}). "
            "Check cluster.address and cluster.tls."
        ) from None
