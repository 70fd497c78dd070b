"""Blocks of a simulation on every core, with the same result on any number of them."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

T = TypeVar("T")


def in_blocks(
    block: Callable[[np.random.Generator], T], count: int, entropy: int, most_at_once: int
) -> Iterator[T]:
    """Yield the results of ``count`` blocks in order; each has a random stream of its own."""

    def run(index: int) -> T:
        return block(np.random.Generator(np.random.SFC64([entropy, index])))

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = max(1, min(cores or 1, count, most_at_once))
    with threadpool_limits(1), ThreadPoolExecutor(workers) as threads:
        # In waves, so that finished blocks never pile up and an interrupt is soon obeyed.
        for start in range(0, count, 8 * workers):
            yield from threads.map(run, range(count)[start : start + 8 * workers])
