"""The permutation null: each column is shuffled on its own, which keeps its values and its gaps."""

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
_BLOCK = 20
_MOST_BYTES = 2 << 30


def permuted_eigenvalues(sample: Sample, nulls: Nulls, alpha: float, matrix: str) -> Draws:
    """Return the eigenvalues of enough permutations for ``alpha``."""
    replicates = nulls.count(_USUAL[sample.about.correlation], alpha)
    return _eigenvalues(sample, matrix, replicates, nulls.seed)


def permuted_loadings(sample: Sample, nulls: Nulls, alpha: float, components: int) -> Draws:
    """Return the absolute loadings on the first components, pooled over the variables."""
    replicates = nulls.count(199, alpha * min(sample.p, 4))
    return _permuted(sample, lambda of: np.abs(of.loadings(components)), replicates, nulls.seed)


@once
def _eigenvalues(sample: Sample, matrix: str, replicates: int, seed: int) -> Draws:
    def spectrum(spectra: Spectra) -> Floats:
        if matrix == "covariance":
            assert sample.deviations is not None
            return spectra.covariance(sample.deviations)
        if matrix == "reduced" and spectra.eigenvalues[-1] == 0:
            raise NotApplicableError("Some shuffled copies of these data have a singular matrix.")
        return spectra.reduced if matrix == "reduced" else spectra.eigenvalues

    return _permuted(sample, spectrum, replicates, seed)


def _permuted(
    sample: Sample, statistic: Callable[[Spectra], Floats], replicates: int, seed: int
) -> Draws:
    scores = sample.scores

    def block(rng: np.random.Generator) -> list[Floats]:
        return [statistic(Spectra.of(scores.permuted(rng))) for _ in range(_BLOCK)]

    at_once = _MOST_BYTES // (3 * scores.values.nbytes)
    blocks = in_blocks(block, math.ceil(replicates / _BLOCK), seed, at_once)
    return Draws.of(np.vstack([row for rows in blocks for row in rows][:replicates]))
