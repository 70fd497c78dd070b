"""Run jobs on a cluster, a window at a time, and checkpoint each as it comes back.

Workers only compute, and the driver alone writes. So the workers need no shared file system,
a lost worker loses at most its current task, and the driver's memory does not grow with the run.
"""

import logging
import queue
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from distributed import Client, Future
from threadpoolctl import ThreadpoolController

from dimtables.arguments import Floats
from dimtables.errors import BuildError
from dimtables.precompute.batch import refusal
from dimtables.precompute.checkpoints import Checkpoints, Job
from dimtables.precompute.cluster import capacity, connect
from dimtables.precompute.config import Settings
from dimtables.sampling.shape import duration

KEPT = "Finished work is kept; the same command carries on from it."
_REPORT_SECONDS = 15

log = logging.getLogger("dimtables")


@dataclass(frozen=True)
class Runner:
    """Where and how jobs run."""

    results: Path
    cluster: Settings
    cores: int

    @property
    def checkpoints(self) -> Checkpoints:
        return Checkpoints(self.results / "checkpoints")

    def complete(self, jobs: Callable[[], Iterable[Job]], task_seconds: float) -> None:
        """Run those of ``jobs()`` that have no checkpoint yet."""
        progress, finished = _Progress(), bytearray()
        for job in jobs():
            finished.append(self.checkpoints.holds(job))
            if not finished[-1]:
                progress.jobs += 1
                progress.cost += job.seconds
        log.info(
            "%d of %d jobs to do, about %s on one core.",
            progress.jobs,
            len(finished),
            duration(progress.cost),
        )
        if progress.jobs:
            pending = (job for job, done in zip(jobs(), finished, strict=True) if not done)
            with connect(self.cluster, self.cores, task_seconds, self.results) as client:
                progress.start = time.monotonic()  # The cluster's start says nothing of the pace.
                self._drive(client, tasks(pending, task_seconds), progress)
            progress.finish()

    def _drive(self, client: Client, waiting: Iterator[list[Job]], progress: "_Progress") -> None:
        running: dict[Future[tuple[list[Floats], float]], list[Job]] = {}
        done: queue.SimpleQueue[Future[tuple[list[Floats], float]]] = queue.SimpleQueue()
        window = 4 * capacity(self.cluster, self.cores)
        attended = checked = time.monotonic()
        while True:
            for task in islice(waiting, max(0, window - len(running))):
                future = client.submit(run_task, task, [job.key for job in task], pure=False)
                running[future] = task
                future.add_done_callback(done.put)
            if not running:
                return
            try:
                future = done.get(timeout=0.5)
                results, seconds = self._result(future)
            except queue.Empty:
                pass
            except TimeoutError:  # Its worker died just after finishing; Dask computes it again.
                future.add_done_callback(done.put)
            else:
                for job, result in zip(running.pop(future), results, strict=True):
                    self.checkpoints.save(job, result)
                    progress.advance(job)
                progress.spent += seconds
                future.release()

            if (now := time.monotonic()) - checked >= 1:
                checked, threads = now, self._threads(client)
                window = max(window, 4 * threads)
                if threads:
                    attended = now
                elif said := refusal(client.cluster):
                    raise BuildError(f"The queue refused the workers' jobs ({said}). {KEPT}")
                elif now - attended > self.cluster["patience"]:
                    raise BuildError(
                        f"No worker has been available for {self.cluster['patience']:g} s. Check "
                        f"the queue and {self.results / 'logs'}, or raise cluster.patience. {KEPT}"
                    )
                progress.report(threads)

    @staticmethod
    def _result(future: "Future[tuple[list[Floats], float]]") -> tuple[list[Floats], float]:
        try:
            return future.result(timeout=10)
        except TimeoutError:
            raise
        except Exception as error:
            raise BuildError(f"A task failed: {type(error).__name__}: {error} {KEPT}") from error

    @staticmethod
    def _threads(client: Client) -> int:
        try:
            return sum(client.nthreads().values())
        except (OSError, AttributeError) as error:
            raise BuildError(f"The connection to the scheduler was lost. {KEPT}") from error


def tasks(jobs: Iterable[Job], task_seconds: float) -> Iterator[list[Job]]:
    """Bundle cheap jobs, so that tasks cost about the same."""
    bundle: list[Job] = []
    cost = 0.0
    for job in jobs:
        bundle.append(job)
        cost += job.seconds
        if cost >= 0.6 * task_seconds:
            yield bundle
            bundle, cost = [], 0.0
    if bundle:
        yield bundle


def run_task(jobs: list[Job], keys: list[str]) -> tuple[list[Floats], float]:
    """On a worker: return the jobs' results and the processor time that they took."""
    if [job.key for job in jobs] != keys:
        raise BuildError("A worker has another version of dimtables than the driver.")
    # Workers of an existing scheduler were not started with our environment.
    pools = ThreadpoolController()
    pools.limit(limits=1)
    if any(pool["num_threads"] != 1 for pool in pools.info()):
        raise BuildError("A worker's BLAS runs several threads; set OMP_NUM_THREADS=1 for it.")
    start = time.thread_time()
    return [job.run() for job in jobs], time.thread_time() - start


class _Progress:
    """Lines rather than a bar, because most runs are read in a log."""

    def __init__(self) -> None:
        self.jobs = self.jobs_done = 0
        self.cost = self.cost_done = self.spent = 0.0
        self.start = self.reported = time.monotonic()

    def advance(self, job: Job) -> None:
        self.jobs_done += 1
        self.cost_done += job.seconds

    def report(self, threads: int) -> None:
        now = time.monotonic()
        if now - self.reported < max(_REPORT_SECONDS, (now - self.start) / 50):
            return
        self.reported, share = now, self.cost_done / self.cost
        left = f", about {duration((now - self.start) * (1 / share - 1))} left" if share else ""
        log.info(
            "%3.0f%% done: %d of %d jobs, on %d cores%s.",
            100 * share,
            self.jobs_done,
            self.jobs,
            threads,
            left,
        )

    def finish(self) -> None:
        log.info(
            "Did %d jobs in %.1f s, using %.1f core-seconds (%.1f estimated).",
            self.jobs_done,
            time.monotonic() - self.start,
            self.spent,
            self.cost,
        )
