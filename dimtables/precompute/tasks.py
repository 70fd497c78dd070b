"""Jobs become Dask tasks of about equal length: cheap ones share a task, long ones take several."""

import time
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple
from uuid import uuid4

from threadpoolctl import ThreadpoolController

from dimtables.arguments import Floats
from dimtables.errors import BuildError
from dimtables.precompute.checkpoints import Job
from dimtables.precompute.jobs import Block, Drawn

if TYPE_CHECKING:
    from distributed import Client, Future

# Towards the end of a run tasks shrink to this share of their length, so that workers end together.
_SHORTEST = 0.05
# More results than this in one task would swell the driver's memory.
_MOST_JOBS = 32


class Outcome(NamedTuple):
    """The results of some jobs, and the processor time that they took."""

    results: list[Floats]
    seconds: float


def bundles(jobs: Iterable[Job], seconds: float, total: float, cores: int) -> Iterator[list[Job]]:
    """Group jobs up to ``seconds``. They cost ``total`` in all, and run on ``cores``."""
    bundle: list[Job] = []
    cost = 0.0
    for job in jobs:
        most, more = min(seconds, max(total / (2 * cores), _SHORTEST * seconds)), job.seconds
        if bundle and (cost + more > most or len(bundle) == _MOST_JOBS):
            yield bundle
            bundle, total, cost = [], total - cost, 0.0
        bundle.append(job)
        cost += more
    if bundle:
        yield bundle


def stages(job: Job, seconds: float) -> list[int]:
    """Return the replicates of each task of a block that is too long for one; else nothing."""
    return job.stages(seconds) if isinstance(job, Block) and job.seconds > seconds else []


def longest_task(job: Job, seconds: float) -> float:
    """Return the time of the job's longest part that cannot be cut."""
    counts = stages(job, seconds)
    return job.seconds * counts[0] / sum(counts) if counts else job.seconds


def submit(client: "Client", bundle: list[Job], seconds: float) -> "Future[Outcome]":
    """Start a bundle. The stages of a block hand their draws on without passing the driver."""
    keys, before = [job.key for job in bundle], None
    for count in stages(bundle[0], seconds)[:-1]:
        before = client.submit(_advance, bundle[0], before, count, key=_key("stage", before))
    future: Future[Outcome] = client.submit(_run, bundle, keys, before, key=_key("jobs", before))
    return future


def _key(kind: str, before: object) -> str:
    """Dask holds tasks back for a free core only if none of the same name depends on another."""
    return f"{'first' if before is None else 'next'}_{kind}-{uuid4().hex}"


def _advance(block: Block, before: tuple[Drawn, float] | None, count: int) -> tuple[Drawn, float]:
    _use_one_thread()
    drawn, spent = before or (None, 0.0)
    start = time.thread_time()
    return block.advance(drawn, count), spent + time.thread_time() - start


def _run(jobs: list[Job], keys: list[str], before: tuple[Drawn, float] | None) -> Outcome:
    if [job.key for job in jobs] != keys:
        raise BuildError(
            "A worker has another version of dimtables, or of noise.function, than the driver."
        )
    _use_one_thread()
    start = time.thread_time()
    if before and isinstance(jobs[0], Block):
        return Outcome([jobs[0].summary(before[0])], before[1] + time.thread_time() - start)
    return Outcome([job.run() for job in jobs], time.thread_time() - start)


def _use_one_thread() -> None:
    """Workers of an existing scheduler were not started with our environment."""
    pools = ThreadpoolController()
    pools.limit(limits=1)
    if any(pool["num_threads"] != 1 for pool in pools.info()):
        raise BuildError("A worker's BLAS runs several threads; set OMP_NUM_THREADS=1 for it.")
