"""Smoothing across nodes, on sample quantiles of laws that are known."""

import numpy as np
import pytest

from dimtables.lookup.levels import SCORES
from dimtables.lookup.nodes import squareness
from dimtables.precompute.jobs import Block, Series
from dimtables.precompute.layout import _node_shapes
from dimtables.precompute.smoothing import smoothed
from dimtables.sampling.summary import summarise

SHAPES = [shape for size in (8, 10, 12, 15) for shape in _node_shapes("reduced", size, 16)]
NODES = [Series(Block(0, "nodes", shape, 4000, 0), 1) for shape in SHAPES]


def errors(shift):
    """The errors of each node before and after, in its first standard errors, and the stated."""
    rng, raw, truth = np.random.default_rng(0), [], []
    for shape in SHAPES:

        def law(z, shape=shape):
            return shift(squareness(shape.rank, shape.excess), shape.rank) + z + 0.05 * z**2

        draws = law(rng.standard_normal((4000, 1, shape.rank)))
        raw.append(summarise([draws], shape, 4000, SCORES))
        truth.append(law(SCORES)[:, None])
    better = smoothed(NODES, raw)
    unit = np.hstack([each.stderr for each in raw])
    before, after = (
        np.hstack([each.quantile - true for each, true in zip(some, truth, strict=True)]) / unit
        for some in (raw, better)
    )
    assert all((np.diff(each.quantile, axis=0) >= 0).all() for each in better)
    return before[8:-8], after[8:-8], (np.hstack([each.stderr for each in better]) / unit)[8:-8]


def test_a_smooth_surface_is_found_with_a_fraction_of_the_error_which_stderr_covers():
    before, after, stated = errors(lambda x, size: 0.2 * np.sin(2 * x) + size ** (-2 / 3))
    assert (before**2).mean() == pytest.approx(1, abs=0.1)
    assert (after**2).mean() < 0.2
    assert (after**2).mean() < (stated**2).mean() < 0.5


@pytest.mark.parametrize(
    "shift",
    [lambda x, size: 0.3 * np.sin(40 * x + size), lambda x, size: 0.3 * (x > 1) * (size == 10)],
    ids=["rough", "a step"],
)
def test_a_surface_that_is_not_smooth_is_not_made_worse(shift):
    before, after, _ = errors(shift)
    assert (after**2).mean() < (before**2).mean()
    assert np.abs(after - before).max() <= 3 + 1e-9
