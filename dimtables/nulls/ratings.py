"""Where normal theory may stand in for permutations of Spearman and polychoric correlations.

The borders come from the study in docs/studies/ratings, which has conditions on both sides of
them. They read only each column's values and gaps, so the choice of null cannot bias the test.
"""

from typing import NamedTuple

import numpy as np

from dimtables.nulls.choice import Nulls
from dimtables.nulls.scaled import ScaledNull
from dimtables.sample.memo import once
from dimtables.sample.sample import Sample

# The smallest sizes and the rarest tail that were studied. With fewer rows or items, the
# eigenvalues of binary items take few values.
FEWEST_SHARED_ROWS = 50
FEWEST_ITEMS = 5
RAREST_ALPHA = 0.01
# The largest sizes that were studied. Small errors in the scale count for more as p grows.
MOST_ITEMS = 200
MOST_ITEMS_PER_ROW = 0.5
MOST_COMPLETE_SPEARMAN_ITEMS = 1000
# Past a standard error of 0.25, a polychoric correlation is far from linear in its cross-table.
MOST_VARIANCE = 0.25**2


class Sparseness(NamedTuple):
    """One over a number of rows: those in a rare category, or expected in two at once.

    With few such rows a correlation is far from normal, and a polychoric one may jump to −1.
    """

    of_item: float
    of_worst_pair: float
    of_mean_pair: float


MOST_SPARSE = {
    "spearman": Sparseness(of_item=0.1, of_worst_pair=0.5, of_mean_pair=0.1),
    "polychoric": Sparseness(of_item=0.04, of_worst_pair=0.06, of_mean_pair=0.015),
}


def ratings_null(sample: Sample, nulls: Nulls, alpha: float | None) -> ScaledNull | None:
    """Return the null that stands in for permutations, if one may and it holds its level."""
    if sample.description.correlation not in MOST_SPARSE or not nulls.approximates:
        return None
    if alpha is not None and not RAREST_ALPHA <= alpha <= 1 - RAREST_ALPHA:
        return None
    return None if border_crossed(sample) else scaled_null(sample)


@once
def border_crossed(sample: Sample) -> str | None:
    """Name the first border that these Spearman or polychoric data lie beyond, if any."""
    held = sample.in_memory
    if held is None or sample.design:
        return "not plain rows"
    if held.scores.margins and not held.scores.margins.ordinal.all():
        return "continuous columns"
    shared_rows = sample.n if held.pair_counts is None else held.pair_counts.min()
    if shared_rows < FEWEST_SHARED_ROWS:
        return "few rows"
    if sample.p < FEWEST_ITEMS:
        return "few items"
    most_items = min(MOST_ITEMS, MOST_ITEMS_PER_ROW * shared_rows)
    if sample.p > (MOST_COMPLETE_SPEARMAN_ITEMS if held.scores.linear else most_items):
        return "many items"
    null = scaled_null(sample)
    found, limits = _sparseness(null), MOST_SPARSE[sample.description.correlation]
    if found.of_item > limits.of_item:
        return "rare category"
    if found.of_worst_pair > limits.of_worst_pair or found.of_mean_pair > limits.of_mean_pair:
        return "sparse cells"
    if null.of_pairs(null.moments.variance).max() > MOST_VARIANCE:
        return "large standard error"
    return None


@once
def scaled_null(sample: Sample) -> ScaledNull:
    """Return the scaled null of raw data, on whichever side of the borders they lie."""
    assert sample.in_memory
    return ScaledNull.of(sample.in_memory)


def _sparseness(null: ScaledNull) -> Sparseness:
    rarity = null.moments.rarity
    of_pairs = null.of_pairs(np.outer(rarity, rarity) / null.counts)
    of_items = rarity / null.counts.min(axis=1)
    return Sparseness(float(of_items.max()), float(of_pairs.max()), float(of_pairs.mean()))
