"""Work on every core, with the same result on any number of them."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

S = TypeVar("S")
T = TypeVar("T")


def in_order(work: Callable[[S], T], items: Sequence[S], most_at_once: int = 8) -> Iterator[T]:
    """Yield the result for each item."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = max(1, min(cores or 1, len(items), most_at_once))
    with ThreadPoolExecutor(workers) as threads:
        # In waves, so that finished results never pile up and an interrupt is soon obeyed.
        for start in range(0, len(items), 8 * workers):
            yield from threads.map(work, items[start : start + 8 * workers])


def in_blocks(
    block: Callable[[np.random.Generator], T], count: int, entropy: int, most_at_once: int
) -> Iterator[T]:
    """Yield the results of ``count`` blocks in order; each has a random stream of its own."""

    def run(index: int) -> T:
        return block(np.random.Generator(np.random.SFC64([entropy, index])))

    with threadpool_limits(1):
        yield from in_order(run, range(count), most_at_once)
