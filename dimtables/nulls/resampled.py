"""Nulls drawn from the data, by treating each column on its own so that no correlation is left.

A permutation keeps a column's values, a circular shift also its autocorrelation, and a sign flip
the variance of every row.
"""

import math
from collections.abc import Callable

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import NotApplicableError
from dimtables.nulls.choice import Nulls
from dimtables.nulls.draws import Draws
from dimtables.sample.sample import Sample, once
from dimtables.sample.spectra import Spectra
from dimtables.sampling.threads import in_blocks

_USUAL = {"pearson": 999, "spearman": 999, "polychoric": 499, "resistant": 199}
_DRAW = {"permutation": "permuted", "shift": "shifted", "flip": "flipped"}
_USUAL_OF_LARGEST = 199
_BLOCK = 20
_MOST_BYTES = 2 << 30


def resampled_eigenvalues(sample: Sample, nulls: Nulls, alpha: float, matrix: str) -> Draws:
    """Return the eigenvalues of enough draws for ``alpha``.

    Shifts and flips give the largest for every order: they leave the signal's variance in the
    noise, spread so unevenly that the later orders mean little.
    """
    if nulls.scheme == "permutation":
        replicates = nulls.count(_USUAL[sample.about.correlation], alpha)
        return _eigenvalues(sample, nulls.scheme, matrix, replicates, nulls.seed)
    replicates = nulls.count(_USUAL_OF_LARGEST, alpha)
    largest = _eigenvalues(sample, nulls.scheme, matrix, replicates, nulls.seed).ordered[:, :1]
    return Draws(np.broadcast_to(largest, (replicates, sample.p)))


def resampled_loadings(sample: Sample, nulls: Nulls, alpha: float, components: int) -> Draws:
    """Return the absolute loadings on the first components, pooled over the variables."""
    replicates = nulls.count(199, alpha * min(sample.p, 4))
    return _drawn(
        sample, nulls.scheme, lambda of: np.abs(of.loadings(components)), replicates, nulls.seed
    )


@once
def _eigenvalues(sample: Sample, scheme: str, matrix: str, replicates: int, seed: int) -> Draws:
    def spectrum(spectra: Spectra) -> Floats:
        if matrix == "covariance":
            assert sample.deviations is not None
            return spectra.covariance(sample.deviations)
        if matrix == "reduced" and spectra.eigenvalues[-1] == 0:
            raise NotApplicableError("Some shuffled copies of these data have a singular matrix.")
        return spectra.reduced if matrix == "reduced" else spectra.eigenvalues

    return _drawn(sample, scheme, spectrum, replicates, seed)


def _drawn(
    sample: Sample, scheme: str, statistic: Callable[[Spectra], Floats], replicates: int, seed: int
) -> Draws:
    scores = sample.scores

    def block(rng: np.random.Generator) -> list[Floats]:
        return [statistic(Spectra.of(getattr(scores, _DRAW[scheme])(rng))) for _ in range(_BLOCK)]

    at_once = _MOST_BYTES // (3 * scores.values.nbytes)
    blocks = in_blocks(block, math.ceil(replicates / _BLOCK), seed, at_once)
    return Draws.of(np.vstack([row for rows in blocks for row in rows][:replicates]))
