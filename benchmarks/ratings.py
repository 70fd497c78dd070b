"""Polychoric parallel analysis with its default null, against permutations."""

from functools import partial

import numpy as np
from timing import medians, show

import dimtables
from dimtables.synthetic import factor_model, simple_structure


def ratings(n: int, p: int, spread: float, missing: float) -> np.ndarray:
    """Five factors and five categories, with the items' means within ``spread`` of 0."""
    rng = np.random.default_rng(0)
    latent = factor_model(simple_structure(5, [0.6] * (p // 5))).sample(n, rng)
    data = np.searchsorted([-1.3, -0.4, 0.4, 1.3], latent + np.linspace(-spread, spread, p))
    return np.where(rng.random((n, p)) < missing, np.nan, data)


def main() -> None:
    for n, p, spread, missing in (
        (500, 30, 0, 0),
        (500, 30, 1.5, 0),
        (500, 30, 0, 0.05),
        (1000, 200, 1.5, 0),
    ):
        data = ratings(n, p, spread, missing)
        run = partial(dimtables.parallel_analysis, data, correlation="polychoric")
        what = f"{n:,} × {p}, means ±{spread}, {missing:.0%} missing: {run().source}"
        permuted = partial(run, null="permutation")
        ours, theirs = medians(run, permuted, rounds=9 if p < 100 else 1, warm=False)
        show([(what, ours, "permutations", theirs)])


if __name__ == "__main__":
    main()
