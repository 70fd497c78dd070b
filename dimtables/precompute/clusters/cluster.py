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
from dimtables.precompute.clusters.batch import (
    LOOPBACK,
    ONE_THREAD,
    allow_connections,
    batch_cluster,
    scheduler_options,
)
from dimtables.precompute.clusters.pool import JobPool
from dimtables.precompute.clusters.queues import QUEUES
from dimtables.precompute.config import Settings

log = logging.getLogger("dimtables")


def capacity(cluster: Settings, cores: int) -> int:
    """Return how many tasks the cluster can run at once."""
    workers: int = cluster["workers"] or cores
    return workers * cluster["cores"] if cluster["kind"] in QUEUES else workers


@contextmanager
def connect(
    cluster: Settings, cores: int, task_seconds: float, folder: Path
) -> Iterator[tuple[Client, JobPool | None]]:
    """Start or reach the cluster, and shut down whatever was started."""
    os.environ.update(ONE_THREAD)
    options: dict[str, Any] = {
        "distributed.scheduler.allowed-failures": 20,
        "distributed.scheduler.unknown-task-duration": f"{task_seconds}s",
        "distributed.deploy.lost-worker-timeout": "2s",
        # A task waits at the scheduler until a core is free, rather than behind a long one.
        "distributed.scheduler.worker-saturation": 1.0,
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
            yield stack.enter_context(_existing(cluster)), None
            return
        pool = None
        if cluster["kind"] == "local":
            started = stack.enter_context(_local(cluster, cores))
        else:
            workers = cluster["workers"] or cores
            allow_connections(workers)
            folder.mkdir(parents=True, exist_ok=True)
            # The workers' key files go here: a folder that only its owner can enter.
            keys = stack.enter_context(tempfile.TemporaryDirectory(prefix=".tls-", dir=folder))
            started = stack.enter_context(batch_cluster(cluster, task_seconds, folder, Path(keys)))
            pool = JobPool(
                started, cluster | {"workers": workers}, Path(keys), folder / "logs" / "workers"
            )
        if cluster["dashboard"]:
            log.info("The dashboard is at %s", started.dashboard_link)
        client = stack.enter_context(Client(started))
        # The pool is the first to be left, so that nothing can hold up the cancelling of its jobs.
        yield client, pool and stack.enter_context(pool)


def _local(cluster: Settings, cores: int) -> LocalCluster:
    return LocalCluster(
        n_workers=cluster["workers"] or cores,
        threads_per_worker=1,
        host="127.0.0.1",
        security=True,
        memory_limit=0,
        dashboard_address=cluster["dashboard"] or LOOPBACK,
        scheduler_kwargs=scheduler_options(cluster),
        silence_logs=logging.ERROR,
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
