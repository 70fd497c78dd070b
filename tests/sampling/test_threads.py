import os
import subprocess
import sys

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
