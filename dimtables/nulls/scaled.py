"""Normal noise, scaled so that each correlation has the null mean and variance of the data's.

Near 0, a Spearman or polychoric correlation is a multiple of a Pearson correlation of scores. So
the matrix of independent items is nearly a Wishart correlation matrix with each cell rescaled.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dimtables.arguments import Floats
from dimtables.nulls.choice import Nulls
from dimtables.nulls.draws import Draws
from dimtables.nulls.pair_moments import PairMoments, pair_moments
from dimtables.nulls.settling import progress_bar, settled
from dimtables.sample.correlations import Mask, row_chunks
from dimtables.sample.eigenvalues import eigenvalues_of
from dimtables.sample.matrix import Matrix
from dimtables.sample.memo import once
from dimtables.sample.rows import InMemory
from dimtables.sample.sample import Sample
from dimtables.sampling.threads import in_blocks
from dimtables.sampling.wishart import bartlett_draws

_USUAL = 999
_BLOCK = 20
_MOST_AT_ONCE = 8
# The first eigenvalue's standard deviation falls as p^(−2/3). At this limit for p^(2/3) times the
# squared coefficient of variation of the pairs' variances, it moves by about a thirtieth of that.
_MOST_UNEVEN = 0.03
# The largest eigenvalue of the pairs' biases, over the noise's √p·σ. Its effect is of second order.
_MOST_BIASED = 0.15
# A polychoric matrix with a negative eigenvalue is smoothed, which no stretch describes.
_SMOOTHED_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class ScaledNull:
    """Each pair's moments and number of rows, and where values were seen (None if everywhere)."""

    moments: PairMoments
    counts: Floats
    seen: Mask | None

    @classmethod
    def of(cls, held: InMemory) -> "ScaledNull":
        """Return the null of Spearman or polychoric scores."""
        n, p = held.scores.values.shape
        counts = np.full((p, p), float(n)) if held.pair_counts is None else held.pair_counts
        return cls(pair_moments(held.scores, counts), counts, held.scores.seen)

    def of_pairs(self, matrix: Floats) -> Floats:
        """Return the cells above the diagonal."""
        return np.asarray(matrix[np.triu_indices(len(self.counts), 1)])

    def stretch(self, nulls: Nulls) -> float | None:
        """Return s if the eigenvalues are 1 + s(λ − 1) for the tables' λ, as with like items."""
        if self.seen is not None:
            return None
        n, p = int(self.counts[0, 0]), len(self.counts)
        variances = self.of_pairs(self.moments.variance)
        variance = variances.mean()
        if variances.var() / variance**2 * p ** (2 / 3) > _MOST_UNEVEN:
            return None
        if p * np.mean(self.of_pairs(self.moments.mean) ** 2) / variance > _MOST_BIASED**2:
            return None
        stretch = math.sqrt(variance * (n - 1))
        table = nulls.tabled("correlation", n, p)
        if table.replicates:  # These tables do not reach so far.
            return None
        smallest = table.threshold(1 - _SMOOTHED_SHARE)[-1]
        return stretch if 1 + stretch * (smallest - 1) > 0 else None

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Return correlation matrices, as (replicate, p, p)."""
        matrices = self._cross_products(count, rng)
        diagonal = np.arange(len(self.counts))
        inverse_lengths = 1 / np.sqrt(matrices[:, diagonal, diagonal])
        matrices *= inverse_lengths[:, :, None] * inverse_lengths[:, None, :]
        matrices *= self._scale
        matrices += self.moments.mean
        matrices[:, diagonal, diagonal] = 1
        return matrices

    def _cross_products(self, count: int, rng: np.random.Generator) -> Floats:
        """Rows with gaps are drawn one by one, and the complete ones as one Wishart matrix."""
        complete, one_by_one = self._rows
        p = len(self.counts)
        products = np.zeros((count, p, p))
        if complete:
            factors = np.vstack([x.factors() for x in bartlett_draws(p, complete, count, rng)])
            products += factors @ factors.mT
        for rows in row_chunks(one_by_one.shape):
            seen = one_by_one[rows]
            for product in products:
                values = rng.standard_normal(seen.shape) * seen
                product += values.T @ values
        return products

    @cached_property
    def _rows(self) -> tuple[int, Mask]:
        """The number of rows behind the Wishart matrix, and the pattern of the others."""
        p = len(self.counts)
        if self.seen is None:
            return int(self.counts[0, 0]), np.zeros((0, p), dtype=bool)
        is_complete = self.seen.all(axis=1)
        if is_complete.sum() <= p:  # Too few for Bartlett's decomposition.
            return 0, self.seen
        return int(is_complete.sum()), self.seen[~is_complete]

    @cached_property
    def _scale(self) -> Floats:
        """The wanted standard deviations over those of the normalised cross-products."""
        freedom = self.counts - 1 if self._rows[0] else self.counts
        drawn = freedom / np.outer(freedom.diagonal(), freedom.diagonal())
        wanted = self.moments.variance - self.moments.mean**2
        np.fill_diagonal(wanted, 0)
        return np.asarray(np.sqrt(wanted / drawn))


def scaled_eigenvalues(
    sample: Sample, null: ScaledNull, nulls: Nulls, alpha: float | None, matrix: str
) -> Draws:
    """Return the eigenvalues of enough draws to compare with ``alpha``, or with the mean."""

    def block(rng: np.random.Generator) -> list[Floats]:
        drawn = map(Matrix, null.draw(_BLOCK, rng))  # Each is smoothed if it must be, as data are.
        return [each.reduced if matrix == "reduced" else each.eigenvalues for each in drawn]

    looks = nulls.looks(_USUAL, alpha)
    rows = _so_far(sample, matrix, nulls.seed)
    with progress_bar("Simulated", looks[-1], nulls.progress) as bar:
        for replicates in looks:
            blocks = math.ceil(replicates / _BLOCK)
            for more in in_blocks(block, blocks, nulls.seed, _MOST_AT_ONCE, len(rows) // _BLOCK):
                rows += more
                bar.update(min(len(rows), replicates) - bar.n)
            values = np.array(rows[:replicates])
            if settled(values, eigenvalues_of(sample, matrix), alpha):
                break
    return Draws.of(values)


@once
def _so_far(sample: Sample, matrix: str, seed: int) -> list[Floats]:
    """The eigenvalues that any method has drawn. Each takes as many of them as it needs."""
    return []
