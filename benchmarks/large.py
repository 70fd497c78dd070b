"""Sparse and Dask data: time against scikit-learn, memory, and growth at ten times the size."""

import resource
import subprocess
import sys
import time
import tracemalloc

import numpy as np
from scipy import sparse
from timing import medians, show

import dimtables

CAP = 2 << 30
RANK = 5


def counts(n: int, p: int = 2000) -> sparse.csr_array:
    """Six cell types of uneven depth, with about a tenth of the counts above 0."""
    rng = np.random.default_rng(0)
    rates = rng.lognormal(-3, 1.3, p) * rng.gamma(4, 1 / 4, (RANK + 1, p))
    parts = []
    for _ in range(n // 2000):
        means = rng.lognormal(0, 0.5, (2000, 1)) * rates[rng.integers(RANK + 1, size=2000)]
        parts.append(sparse.csr_array(rng.poisson(means).astype(np.float64)))
    return sparse.vstack(parts, format="csr")


def peak(data: sparse.csr_array) -> float:
    """The most bytes that `decide` holds beside the data."""
    tracemalloc.start()
    assert dimtables.decide(data).n_retained == RANK
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def of_sparse() -> None:
    from sklearn.decomposition import PCA

    whole, tenth = counts(100_000), counts(10_000)
    ours, theirs, small = medians(
        lambda: dimtables.decide(whole),
        lambda: PCA(50, svd_solver="arpack").fit(whole),
        lambda: dimtables.decide(tenth),
        rounds=1,
        warm=False,
    )
    what = "`decide` on sparse 100,000 × 2,000 counts"
    show(
        [
            (what, ours, "scikit-learn's `PCA(50)`", theirs),
            ("the same", ours, "on a tenth of it", small),
        ]
    )
    print(
        f"{whole.nnz / np.prod(whole.shape):.0%} of the counts are above 0. Beside the data, "
        f"`decide` holds {peak(whole) / 1e6:.0f} MB at most, and {peak(tenth) / 1e6:.0f} MB on a "
        f"tenth; dense, the data would take {8 * np.prod(whole.shape) / 1e6:,.0f} MB.\n"
    )


def under_the_cap(n: int) -> None:
    """Decide a Dask array in this process, whose data segment may not outgrow the cap."""
    import dask.array

    resource.setrlimit(resource.RLIMIT_DATA, (CAP, CAP))
    rng, loadings = dask.array.random.default_rng(0), np.kron(np.eye(RANK), np.full(40, 0.8))
    data = rng.standard_normal((n, RANK), chunks=(20_000, -1)) @ loadings
    data += rng.standard_normal((n, 200), chunks=(20_000, -1))
    start = time.perf_counter()
    assert dimtables.decide(data).n_retained == RANK
    print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def of_dask() -> None:
    (seconds, memory), (small, less) = (
        map(float, subprocess.check_output([sys.executable, __file__, str(n)]).split())
        for n in (5_000_000, 500_000)
    )
    show([("`decide` on a Dask array of 5,000,000 × 200", seconds, "on a tenth of it", small)])
    print(
        f"Under a cap of 2 GB, the process peaks at {memory:.0f} MB, and at {less:.0f} MB on a "
        "tenth.\n"
    )


if __name__ == "__main__":
    if sys.argv[1:]:
        under_the_cap(int(sys.argv[1]))
    else:
        of_dask()  # First, since a child starts with its parent's peak memory.
        of_sparse()
