"""Run jobs on a cluster, a window at a time, and checkpoint each as it comes back.

Workers only compute, and the driver alone writes. So a lost worker loses at most its current task,
and the driver holds no more results than its window.
"""

import logging
import queue
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from distributed import Client, Future

from dimtables.errors import BuildError
from dimtables.precompute.checkpoints import Checkpoints, Job
from dimtables.precompute.clusters.cluster import capacity, connect
from dimtables.precompute.clusters.pool import JobPool
from dimtables.precompute.config import Settings
from dimtables.precompute.progress import Progress
from dimtables.precompute.tasks import Outcome, bundles, longest_task, submit
from dimtables.sampling.shape import duration

KEPT = "Finished work is kept; the same command carries on from it."
# Tasks in hand for each core, and the most results that are fetched in one request.
_AHEAD, _FETCHED = 3, 16

log = logging.getLogger("dimtables")


@dataclass(frozen=True)
class Runner:
    """Where and how jobs run."""

    results: Path
    cluster: Settings
    cores: int

    @cached_property
    def checkpoints(self) -> Checkpoints:
        return Checkpoints(self.results / "checkpoints")

    def complete(self, jobs: Callable[[], Iterable[Job]], task_seconds: float) -> None:
        """Run those of ``jobs()`` that have no checkpoint yet."""
        progress, finished, longest = Progress(), bytearray(), task_seconds
        for job in jobs():
            finished.append(self.checkpoints.holds(job))
            if not finished[-1]:
                progress.jobs += 1
                progress.cost += job.seconds
                longest = max(longest, longest_task(job, task_seconds))
        log.info(
            "%d of %d jobs to do, about %s on one core.",
            progress.jobs,
            len(finished),
            duration(progress.cost),
        )
        if not progress.jobs:
            return
        pending = (job for job, done in zip(jobs(), finished, strict=True) if not done)
        waiting = bundles(pending, task_seconds, progress.cost, capacity(self.cluster, self.cores))
        with (
            closing(self.checkpoints),
            connect(self.cluster, self.cores, longest, self.results) as (client, pool),
        ):
            progress.start = time.monotonic()  # The cluster's start says nothing of the pace.
            self._drive(client, pool, waiting, task_seconds, progress)
        progress.finish()

    def _drive(
        self,
        client: Client,
        pool: JobPool | None,
        waiting: Iterator[list[Job]],
        task_seconds: float,
        progress: Progress,
    ) -> None:
        running: dict[Future[Outcome], list[Job]] = {}
        fetcher = _Fetcher(client)
        window = _AHEAD * capacity(self.cluster, self.cores)
        attended, checked = time.monotonic(), 0.0
        while True:
            for bundle in islice(waiting, max(0, window - len(running))):
                future = submit(client, bundle, task_seconds)
                running[future] = bundle
                fetcher.watch(future)
            if not running:
                return
            if pool:
                pool.update(len(running), progress.jobs_done)
            for future, outcome in fetcher.finished():
                for job, result in zip(running.pop(future), outcome.results, strict=True):
                    self.checkpoints.save(job, result)
                    progress.advance(job)
                progress.spent += outcome.seconds
                future.release()

            if (now := time.monotonic()) - checked >= 1:
                checked, threads = now, _threads(client)
                window, attended = max(window, _AHEAD * threads), now if threads else attended
                self._check(pool, now - attended)
                progress.report(threads)

    def _check(self, pool: JobPool | None, unattended: float) -> None:
        if pool and pool.failure:
            raise BuildError(f"{pool.failure} {KEPT}")
        if unattended > self.cluster["patience"]:
            last = pool and (pool.reason or pool.refusal)
            said = f" The queue last said: {last}" if last else ""
            raise BuildError(
                f"No worker has been available for {self.cluster['patience']:g} s. Check the queue "
                f"and {self.results / 'logs'}, or raise cluster.patience. {KEPT}{said}"
            )


class _Fetcher:
    """Brings in the results of finished tasks, several to a request."""

    def __init__(self, client: Client) -> None:
        self._client, self._timeouts = client, 0
        self._done: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()

    def watch(self, future: "Future[Outcome]") -> None:
        future.add_done_callback(self._done.put)

    def finished(self) -> list[tuple["Future[Outcome]", Outcome]]:
        """Wait a moment for tasks to end, and return some with their results."""
        futures: list[Future[Outcome]] = []
        with suppress(queue.Empty):
            futures.append(self._done.get(timeout=0.5))
            while len(futures) < _FETCHED and not self._timeouts:
                futures.append(self._done.get_nowait())
        if not futures:
            return []

        async def gather() -> Any:
            return await self._client.gather(futures, asynchronous=True)

        try:
            outcomes = self._client.sync(gather, callback_timeout=10 << min(self._timeouts, 5))
        except Exception as error:
            if not isinstance(error, TimeoutError) or any(f.status == "error" for f in futures):
                raise BuildError(
                    f"A task failed: {type(error).__name__}: {error} {KEPT}"
                ) from error
            # A worker died just after finishing, and Dask computes its task again; or it is slow.
            self._timeouts += 1
            for future in futures:
                self.watch(future)
            return []
        self._timeouts = 0
        return list(zip(futures, outcomes, strict=True))


def _threads(client: Client) -> int:
    try:
        return sum(client.nthreads().values())
    except (OSError, AttributeError) as error:
        raise BuildError(f"The connection to the scheduler was lost. {KEPT}") from error
