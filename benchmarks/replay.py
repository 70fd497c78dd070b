"""The `hpc` build through the real scheduler and driver, with workers that only pretend to compute.

usage: replay.py [--preset hpc] [--workers 1000]

One process plays all the workers. Each is a real Dask worker with its own TLS connections, and
gives back at once an array of the size that its job would. So this measures the most that the
driver can take in. The times for real workers then come from a simulation of the same tasks, in the
same order, behind a driver of that speed.
"""

import argparse
import asyncio
import heapq
import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import dask
from distributed import Worker
from threadpoolctl import threadpool_limits

from dimtables.lookup import levels
from dimtables.precompute import layout, runner, tasks
from dimtables.precompute.assemble import assemble
from dimtables.precompute.clusters import cluster
from dimtables.precompute.clusters.batch import LOOPBACK
from dimtables.precompute.config import resolve, shipped_workflow
from dimtables.precompute.jobs import FINE_SCORES, Block, Drawn
from dimtables.precompute.validation import compare
from dimtables.report.markdown import markdown_table
from dimtables.sampling.shape import duration
from dimtables.sampling.summary import Summary

KEPT_CHORES = ("heartbeat", "keep-alive", "find-missing")


@cache
def plausible(shape, purpose):
    """A result of the right size, which the assembly can work with."""
    scores = (levels.SCORES if purpose == "nodes" else FINE_SCORES)[:, None]
    quantile = shape.scale().value(scores)
    return Summary(quantile, quantile**2 / 1e4 + 1e-9, 0 * quantile + 1e-3, quantile[24]).packed()


def play(address, security, count, options):
    Block.run = lambda block: plausible(block.shape, block.purpose).view()
    Block.advance = lambda *_: Drawn([], None)
    Block.summary = lambda block, _: block.run()
    tasks._use_one_thread = lambda: None

    async def serve():
        kinds = {"host": "127.0.0.1", "dashboard_address": LOOPBACK, "memory_limit": 0}
        # A thread for each would only have them fight for the interpreter.
        kinds["executor"], started = ThreadPoolExecutor(1), []
        for _ in range(count):
            worker = await Worker(address, nthreads=1, security=security, silence_logs=50, **kinds)
            started.append(worker)
            chores = worker.periodic_callbacks
            for chore in chores.values():
                chore.stop()
            worker.periodic_callbacks = {name: chores[name] for name in KEPT_CHORES}
        # One process cannot do the chores of all, and only the heartbeats reach the driver.
        for worker in started:
            worker.periodic_callbacks["find-missing"].stop()
            await worker.heartbeat()
            worker.periodic_callbacks["heartbeat"].start()
        await asyncio.gather(*(worker.finished() for worker in started))

    dask.config.update(dask.config.config, options)
    asyncio.run(serve())


def replay(settings, folder, workers):
    """Return the seconds of each part, and the driver's processor seconds while tasks run."""
    found = {}

    @contextmanager
    def connect(site, cores, seconds, results):
        found["start"] = time.perf_counter() - began
        idle = cluster.LocalCluster
        cluster.LocalCluster = lambda **options: idle(**options | {"n_workers": 0})
        with cluster.connect(site, cores, seconds, results) as (client, _):
            given = client.scheduler.address, client.security, workers, dask.config.config
            players = multiprocessing.get_context("spawn").Process(target=play, args=given)
            players.start()
            try:
                while len(client.nthreads()) < workers:
                    time.sleep(1)
                time.sleep(10)  # Until all their heartbeats have begun.
                before = time.process_time()
                time.sleep(10)
                found["idle"] = (time.process_time() - before) / 10
                wall, used = time.perf_counter(), time.process_time()
                yield client, None
                found["wall"] = time.perf_counter() - wall
                found["used"] = time.process_time() - used
                found["files"] = len(list(Path("/proc/self/fd").iterdir()))
                found["memory"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
            finally:
                players.kill()

    runner.connect, began = connect, time.perf_counter()
    driver = runner.Runner(folder, settings["cluster"], workers)
    driver.complete(lambda: layout.all_jobs(settings), settings["blocks"]["seconds"])
    began = time.perf_counter()
    assemble(settings, driver.checkpoints, folder / "store.zarr")
    driver.complete(lambda: layout.validation_jobs(settings), settings["blocks"]["seconds"])
    list(compare(settings, driver.checkpoints, folder / "store.zarr"))
    return found | {"assembly": time.perf_counter() - began}


def makespan(bundles, cores, pace, per_byte, per_task):
    """When the driver has the last result, if it takes them in one at a time."""
    free = [number / pace for number in range(cores)]
    window = runner._AHEAD * cores
    ends, driver = [], 0.0
    for number, (seconds, size) in enumerate(bundles):
        handed = 0.0
        if number >= window:  # The driver hands out a task only for one that it has taken in.
            end, cost = heapq.heappop(ends)
            handed = driver = max(driver, end) + cost
        end = max(heapq.heappop(free), handed) + seconds
        heapq.heappush(free, end)
        heapq.heappush(ends, (end, per_task + per_byte * size))
    for end, cost in sorted(ends):
        driver = max(driver, end) + cost
    return driver


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--preset", default="hpc")
    parser.add_argument("--workers", type=int, default=1000)
    given = parser.parse_args()
    threadpool_limits(1)
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    settings = resolve({"preset": given.preset}, shipped_workflow() / "workflow")
    with tempfile.TemporaryDirectory() as folder:
        found = replay(settings, Path(folder), given.workers)
        packs = [path.stat().st_size for path in Path(folder, "checkpoints").iterdir()]

    jobs, seconds = list(layout.all_jobs(settings)), settings["blocks"]["seconds"]
    total = sum(job.seconds for job in jobs)

    def graph(cores):
        return [
            (
                sum(job.seconds for job in some),
                sum(job.result_bytes for job in some if isinstance(job, Block)),
            )
            for some in tasks.bundles(jobs, seconds, total, cores)
        ]

    grouped = tasks.bundles(jobs, seconds, total, given.workers)
    count = sum(len(tasks.stages(some[0], seconds)) or 1 for some in grouped)
    print(f"{count:,} tasks with {len(jobs):,} results ran on {given.workers:,} workers.")
    print(f"That took {found['wall']:.0f} s, of which the driver computed {found['used']:.0f} s.")
    print(
        f"Tasks a second: {count / found['wall']:.0f}. MB: {sum(packs) / found['wall'] / 1e6:.0f}."
    )
    print(
        f"It wrote {len(packs)} files, {sum(packs) / 1e9:.1f} GB, and had {found['files']:,} open."
    )
    print(
        f"It peaked at {found['memory']:.0f} MB. Idle workers took {found['idle']:.0%} of its core."
    )
    print(f"It started in {found['start']:.0f} s, and assembled in {found['assembly']:.0f} s.\n")
    # Nothing says how its time splits between tasks and bytes, so the worse case counts.
    busy = found["wall"]
    splits = (busy / sum(packs), 0), (0, busy / len(graph(given.workers)))
    rows = []
    for cores in (10, 100, 1000):
        drawing = max(
            makespan(graph(cores), cores, settings["cluster"]["pace"], *split) for split in splits
        )
        whole, ideal = found["start"] + drawing + found["assembly"], total / cores
        rows.append(
            [f"{cores:,}", duration(whole), f"{ideal / drawing:.0%}", f"{ideal / whole:.0%}"]
        )
    print(markdown_table(["cores", "time", "efficiency while jobs run", "from start to end"], rows))


if __name__ == "__main__":
    main()
