"""A look-up against simulating, and a new process's first answer against its imports."""

import itertools
import sys

import numpy as np
from threadpoolctl import threadpool_limits
from timing import medians, process, show

import dimtables
from dimtables.lookup import nodes

RNG = np.random.default_rng(0)


def bartlett(n: int = 500, p: int = 50, replicates: int = 1000) -> object:
    """The fastest plain NumPy way to the same thresholds."""
    factor = np.zeros((replicates, p, p))
    below = np.tril_indices(p, -1)
    factor[:, *below] = RNG.standard_normal((replicates, len(below[0])))
    factor[:, range(p), range(p)] = np.sqrt(RNG.chisquare(n - 1 - np.arange(p), (replicates, p)))
    factor /= np.linalg.norm(factor, axis=2, keepdims=True)
    return np.quantile(np.linalg.eigvalsh(factor @ factor.mT), 0.95, axis=0)


def main() -> None:
    threadpool_limits(1)
    unseen = itertools.count(400)
    n, p = RNG.integers(20, 5000, 100_000), RNG.integers(2, 300, 100_000)
    k, alpha = RNG.integers(1, p + 1), RNG.choice([0.5, 0.1, 0.05, 0.01], len(p))
    matrix = np.corrcoef(RNG.standard_normal((50, 500)))

    def at_new_shapes(new_p: bool = False) -> None:
        for _ in range(200):
            if new_p:
                nodes._places.cache_clear()
            dimtables.eigenvalue_threshold(next(unseen), 50)

    fresh, fresher, bare = medians(
        at_new_shapes,
        lambda: at_new_shapes(new_p=True),
        lambda: [np.linalg.eigvalsh(matrix) for _ in range(200)],
        rounds=31,
    )
    mixed, simulated = medians(lambda: dimtables.eigenvalue_threshold(n, p, k, alpha), bartlett)
    first, imports = medians(
        process(sys.executable, "-c", "import dimtables; dimtables.eigenvalue_threshold(500, 50)"),
        process(sys.executable, "-c", "import numpy, zarr"),
        rounds=9,
    )
    show(
        [
            ("all orders at a new shape", fresh / 200, "one 50 × 50 `eigvalsh`", bare / 200),
            ("the same if p is new too", fresher / 200, "one 50 × 50 `eigvalsh`", bare / 200),
            (
                "1,000 Bartlett replicates at 500 × 50",
                simulated,
                "all orders at a new shape",
                fresh / 200,
            ),
            (
                "one of 100,000 mixed queries",
                mixed / len(n),
                "all orders at a new shape",
                fresh / 200,
            ),
            ("a new process's first answer", first, "`import numpy, zarr`", imports),
        ]
    )


if __name__ == "__main__":
    main()
