"""Nulls drawn from the data, by treating each column on its own so that no correlation is left.

A permutation keeps a column's values, a circular shift also its autocorrelation, and a sign flip
the variance of every row.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import NotApplicableError
from dimtables.nulls.choice import Nulls
from dimtables.nulls.draws import Draws
from dimtables.nulls.settling import progress_bar, settled
from dimtables.sample import needs
from dimtables.sample.eigenvalues import eigenvalues_of
from dimtables.sample.matrix import Matrix
from dimtables.sample.memo import once
from dimtables.sample.sample import Sample
from dimtables.sampling.threads import in_blocks

_USUAL = {"pearson": 999, "spearman": 999, "polychoric": 499, "resistant": 199}
_DRAW = {"permutation": "permuted", "shift": "shifted", "flip": "flipped"}
_USUAL_OF_LARGEST = 199
_BLOCK = 20
_MOST_BYTES = 2 << 30


def resampled_eigenvalues(sample: Sample, nulls: Nulls, alpha: float | None, matrix: str) -> Draws:
    """Return the eigenvalues of enough draws to compare with ``alpha``, or if None with the mean.

    Shifts and flips give the largest for every order: they leave the signal's variance in the
    noise, spread so unevenly that the later orders mean little.
    """

    def spectrum(drawn: Matrix) -> Floats:
        if matrix == "covariance":
            deviations = needs.matrix(sample).deviations
            assert deviations is not None
            return drawn.covariance_eigenvalues(deviations)
        if matrix == "reduced" and drawn.eigenvalues[-1] == 0:
            raise NotApplicableError("Some shuffled copies of these data have a singular matrix.")
        return drawn.reduced if matrix == "reduced" else drawn.eigenvalues

    every_order = nulls.scheme == "permutation"
    usual = _USUAL[sample.description.correlation] if every_order else _USUAL_OF_LARGEST
    looks, rows = nulls.looks(usual, alpha), _so_far(sample, nulls.scheme, matrix, nulls.seed)
    with progress_bar(_DRAW[nulls.scheme].capitalize(), looks[-1], nulls.progress) as bar:
        for replicates in looks:
            _extend(rows, replicates, sample, nulls, spectrum, bar)
            values = np.array(rows[:replicates])[:, : None if every_order else 1]
            if settled(values, eigenvalues_of(sample, matrix), alpha):
                break
    return Draws(np.broadcast_to(Draws.of(values).ordered, (replicates, sample.p)))


def resampled_loadings(sample: Sample, nulls: Nulls, alpha: float, components: int) -> Draws:
    """Return the absolute loadings on the first components, pooled over the variables."""
    replicates, rows = nulls.count(199, alpha * min(sample.p, 4)), list[Floats]()
    with progress_bar("Loadings", replicates, nulls.progress) as bar:
        _extend(rows, replicates, sample, nulls, lambda of: np.abs(of.loadings(components)), bar)
    return Draws.of(np.vstack(rows[:replicates]))


@once
def _so_far(sample: Sample, scheme: str, matrix: str, seed: int) -> list[Floats]:
    """The eigenvalues that any method has drawn. Each takes as many of them as it needs."""
    return []


def _extend(
    rows: list[Floats],
    replicates: int,
    sample: Sample,
    nulls: Nulls,
    statistic: Callable[[Matrix], Floats],
    bar: Any,
) -> None:
    """Add whole blocks, so that the first draws of a seed are the same however many follow."""
    draw = getattr(needs.scores(sample), _DRAW[nulls.scheme])

    def block(rng: np.random.Generator) -> list[Floats]:
        return [statistic(Matrix.of(draw(rng))) for _ in range(_BLOCK)]

    at_once, count = (
        _MOST_BYTES // (3 * needs.scores(sample).values.nbytes),
        math.ceil(replicates / _BLOCK),
    )
    for more in in_blocks(block, count, nulls.seed, at_once, len(rows) // _BLOCK):
        rows += more
        bar.update(min(len(rows), replicates) - bar.n)
