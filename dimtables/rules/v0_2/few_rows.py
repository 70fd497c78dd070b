"""A few samples of very many variables, as in an experiment with three of each kind.

Their noise eigenvalues are nearly equal, and too few for ScreeNOT. But samples differ in quality by
more than any table of equal noise allows. So each row's noise is fitted, and a clear gap counts.
"""

import numpy as np

from dimtables.arguments import Floats
from dimtables.rules.v0_2.edge import Edge
from dimtables.rules.v0_2.scaling import Scaled
from dimtables.sample import needs
from dimtables.sample.correlations import z_scores
from dimtables.sample.matrix import TOLERANCE, principal_axes
from dimtables.sample.sample import Sample

_FEWEST_ROWS = 4
_MOST_ROWS = 20
_FEWEST_COLUMNS = 200
_MOST_COLUMNS = 100_000
# A gap must be this share of the eigenvalue below it, and this much of it must stay without the
# factor's own fit.
_LEAST_GAP = 0.2
_STAYING = 0.7
# So many eigenvalues of noise show how far it spans.
_ENOUGH_NOISE = 5
_STEPS = 12
# A row that the factors all but use up has little to say of its noise, and is shrunk by this.
_SHRINKAGE = 0.02
# No row's noise is further from the median than this factor.
_MOST_UNEQUAL = 10


def applies(sample: Sample, domain: str) -> bool:
    """Whether these are such data."""
    are_few = _FEWEST_ROWS <= sample.n <= _MOST_ROWS and sample.p >= _FEWEST_COLUMNS
    is_plain = sample.rows is not None and sample.is_pearson
    return are_few and is_plain and domain in ("counts", "genotypes", "general")


def last_clear_gap(sample: Sample, scaled: Scaled) -> tuple[Scaled, Edge]:
    """Find the last clear gap; ``scaled`` brings the counts, if these are counts."""
    if (counts := scaled.head) is None:
        data = needs.rows(sample).blocks.head(sample.n, _MOST_COLUMNS)
    else:
        expected = np.outer(counts.sum(axis=1) / counts.sum(), counts.sum(axis=0))
        data = (counts - expected) / np.sqrt(np.maximum(expected, 1e-30))
    scores = z_scores(data)
    gram = scores @ scores.T / scores.shape[1]
    rank = int(np.count_nonzero(np.linalg.eigvalsh(gram) > TOLERANCE))
    most = max(rank - 3, min(1, rank - 1))
    least_gap = max(_LEAST_GAP, 2 * (rank / scores.shape[1]) ** 0.5)
    for kept in range(most, -1, -1):
        values = equalize_rows(gram, kept)
        top = values[kept]
        span = top - values[rank - 1]
        # The fewer eigenvalues lie below a gap, the wider it must be beside all that they span.
        limit = float(top + max(span * max(_ENOUGH_NOISE / (rank - kept), 1), top * least_gap))
        if not kept or (values[kept - 1] > limit and _is_needed(gram, kept, least_gap)):
            break
    phrase = f"{scaled.phrase}, with the rows' noise evened out"
    return scaled._replace(values=values, phrase=phrase), Edge(kept, kept, limit, most + 1)


def _is_needed(gram: Floats, factor: int, least_gap: float) -> bool:
    """Whether a gap stays when only the factors before it are fitted, as a noisy row's does not."""
    values = equalize_rows(gram, factor - 1)
    return bool(values[factor - 1] > (1 + _STAYING * least_gap) * values[factor])


def equalize_rows(gram: Floats, factors: int) -> Floats:
    """Return the eigenvalues once each row is divided by what so many factors leave of it."""
    noise = np.maximum(gram.diagonal(), TOLERANCE) ** 0.5
    for _ in range(_STEPS):
        # Centring took out a direction, which turns as the rows are scaled.
        weights = noise**-0.5
        centring = np.eye(len(gram)) - np.outer(weights, weights) / (weights @ weights)
        values, axes = principal_axes(centring @ (gram * np.outer(weights, weights)) @ centring)
        values = np.maximum(values[:-1], 0)
        shares = axes[:, factors:-1] ** 2
        sizes = values[factors:] / values[factors:].mean()
        noise = noise * (shares @ sizes + _SHRINKAGE) / (shares.sum(axis=1) + _SHRINKAGE)
        noise = np.clip(noise / np.median(noise), 1 / _MOST_UNEQUAL, _MOST_UNEQUAL)
    return np.asarray(values / values[factors:].mean())
