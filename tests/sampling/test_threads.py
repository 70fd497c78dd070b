import os
import subprocess
import sys

import pytest

from dimtables.nulls.settling import progress_bar
from dimtables.sampling import threads

# In a process of its own, as the tests hold BLAS to one thread.
OVERLAPPING = """
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from threadpoolctl import threadpool_info
from dimtables.sampling.threads import in_blocks

entered, release = [Event(), Event()], [Event(), Event()]

def simulate(which):
    list(in_blocks(lambda rng: entered[which].set() or release[which].wait(), 1, 0, 1))

def show():
    print(*{pool["num_threads"] for pool in threadpool_info()})

show()
with ThreadPoolExecutor(2) as pool:
    runs = []
    for which in (0, 1):
        runs.append(pool.submit(simulate, which))
        entered[which].wait()
    for which in (0, 1):  # The first to start is the first to end.
        show()
        release[which].set()
        runs[which].result()
show()
"""


def test_simulations_that_overlap_give_blas_its_threads_back():
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    printed = subprocess.check_output([sys.executable, "-c", OVERLAPPING], env=environment)
    before, *during, after = printed.split()
    assert (during, after) == ([b"1", b"1"], before)


@pytest.mark.parametrize(("cores", "workers"), [(1, 1), (3, 3), (64, 8)])
def test_how_many_threads_work_and_how_far_ahead(monkeypatch, cores, workers):
    sizes, pool = [], threads.ThreadPoolExecutor
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(cores) if pid == 0 else None)
    monkeypatch.setattr(threads, "ThreadPoolExecutor", lambda n: sizes.append(n) or pool(n))
    draws = iter(range(200))
    results = threads.as_drawn(abs, draws)
    assert next(results) == 0
    assert (next(draws), sizes) == (2 * workers + 1, [1, workers])
    results.close()
    assert list(threads.in_order(abs, range(-200, 0))) == list(range(200, 0, -1))
    assert not list(threads.in_order(abs, []))
    assert list(threads.in_order(abs, [-1, -2], 0)) == [1, 2]
    assert sizes[2:] == [workers, 1, 1]


def test_a_bar_that_was_not_asked_for_waits_a_second_on_a_terminal(monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    found = {}
    for shown in None, True, False:
        with progress_bar("Drawing", 5, shown) as bar:
            found[shown] = bar.disable or (bar.delay, bar.leave)
    assert found == {None: (1, False), True: (0, False), False: True}
