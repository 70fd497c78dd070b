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
    allow_connections,
    batch_cluster,
    exposure,
    scheduler_options,
)
from dimtables.precompute.clusters.pool import JobPool
from dimtables.precompute.clusters.queues import QUEUES
from dimtables.precompute.clusters.tuning import ONE_THREAD, driver_options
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
    options = driver_options(task_seconds, bool(cluster["dashboard"]))
    with dask.config.set(options), ExitStack() as stack:
        if cluster["kind"] == "existing":
            yield stack.enter_context(_existing(cluster)), None
            return
        pool, workers = None, cluster["workers"] or cores
        if cluster["kind"] == "local":
            started = stack.enter_context(_local(cluster, cores))
        else:
            if warning := exposure(cluster):
                log.warning(warning)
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
        # Results come straight from the workers; through the scheduler they would be coded thrice.
        direct: dict[str, Any] = {"direct_to_workers": True, "connection_limit": 100 + workers}
        client = stack.enter_context(Client(started, **direct))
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
