"""Work on every core, with the same result on any number of them."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

S = TypeVar("S")
T = TypeVar("T")


class _OneThread:
    """Holds BLAS to one thread from the first entry to the last exit.

    The limit belongs to the whole process. If each of two overlapping simulations set and restored
    it, the later one would restore the earlier one's limit, for good. One thread of its
    own does both, as threadpoolctl lets only the thread that set a limit lift it.
    """

    def __init__(self) -> None:
        self._lock, self._users, self._limit = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                keeper, held = self._limit.enter_context(ThreadPoolExecutor(1)), ExitStack()
                keeper.submit(lambda: held.enter_context(threadpool_limits(1))).result()
                self._limit.callback(keeper.submit, held.close)
            self._users += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.close()


ONE_BLAS_THREAD = _OneThread()


def cores() -> int:
    """Return how many cores this process may use."""
    found = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return found or 1


def as_drawn(work: Callable[[S], T], draws: Iterable[S]) -> Iterator[T]:
    """Yield the result for each item, while this thread draws the next from one random stream."""
    workers, running = min(cores(), 8), deque[Future[T]]()
    with ONE_BLAS_THREAD, ThreadPoolExecutor(workers) as threads:
        for item in draws:
            running.append(threads.submit(work, item))
            if len(running) > 2 * workers:
                yield running.popleft().result()
        yield from (future.result() for future in running)


def in_order(work: Callable[[S], T], items: Sequence[S], most_at_once: int = 8) -> Iterator[T]:
    """Yield the result for each item."""
    workers = max(1, min(cores(), len(items), most_at_once))
    with ThreadPoolExecutor(workers) as threads:
        # In waves, so that finished results never pile up and an interrupt is soon obeyed.
        for start in range(0, len(items), 8 * workers):
            yield from threads.map(work, items[start : start + 8 * workers])


def in_blocks(
    block: Callable[[np.random.Generator], T],
    count: int,
    entropy: int,
    most_at_once: int,
    first: int = 0,
) -> Iterator[T]:
    """Yield the results of the blocks from ``first`` up to ``count``; each has its own stream."""

    def run(index: int) -> T:
        return block(np.random.Generator(np.random.SFC64([entropy, index])))

    with ONE_BLAS_THREAD:
        yield from in_order(run, range(first, count), most_at_once)
