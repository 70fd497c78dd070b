"""Each row's influence on the correlations, whose squares add up to their sampling variance."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.models.fiml_influence import MOST_VARIABLES, fiml_influence
from dimtables.models.observed import Observed
from dimtables.models.polychoric_influence import is_regular, polychoric_influence
from dimtables.reading.table import Table
from dimtables.sample.description import Description
from dimtables.sample.designs.observations import Observations

# Gives some rows' influence, as rows × p × p, for each unit of their weight.
Influence: TypeAlias = Callable[[slice], Floats]

_CELLS_AT_ONCE = 1 << 17


def weights_of(observed: Observed) -> Floats:
    """Return each row's weight, which is 1 if there are none."""
    assert observed.values is not None
    return np.ones(len(observed.values)) if observed.weights is None else observed.weights


def _correlated_values(observed: Observed) -> Floats:
    """Return the values that were correlated: with clusters, less their cluster's means."""
    values = observed.values
    assert values is not None
    if observed.clusters is None:
        return values
    rows = Observations(Table(values, ()), observed.weights, observed.clusters)
    return rows.centred_within(values)[0]


def moments(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Return the columns' weighted means and standard deviations, gaps aside."""
    seen = ~np.isnan(values)
    totals = weights @ seen
    means = weights @ np.where(seen, values, 0) / totals
    squares = weights @ np.where(seen, values - means, 0) ** 2 / totals
    counts = seen.sum(axis=0)
    return means, np.sqrt(squares * counts / (counts - 1))


def has_formula(observed: Observed, data: Description) -> bool:
    """Whether `influences` can be had for this kind of correlation."""
    assert observed.values is not None
    if data.correlation == "polychoric":
        return is_regular(observed.values)
    if _by_likelihood(data) and data.p > MOST_VARIABLES:
        return False
    return data.correlation == "pearson"


def influences(observed: Observed, data: Description, matrix: Floats) -> Iterator[Floats]:
    """Yield the influence of the independent units, rows or clusters, some at a time."""
    values = _correlated_values(observed)
    weights = weights_of(observed)
    means, deviations = moments(values, weights)
    if data.correlation == "polychoric":
        influence = polychoric_influence(values, weights, matrix)
    elif _by_likelihood(data):
        influence = fiml_influence((values - means) / deviations, weights)
    else:
        influence = _pearson_influence((values - means) / deviations, weights)
    if observed.clusters is not None:
        yield from _of_clusters(influence, observed.clusters, weights, matrix.size)
        return
    # A row that stands for w equal ones adds w squares, and one with a sampling weight w².
    sizes = np.sqrt(weights) if observed.are_frequencies else weights
    for rows in _chunks(0, len(values), matrix.size):
        yield influence(rows) * (sizes[rows, None, None] * observed.share**0.5)


def _by_likelihood(data: Description) -> bool:
    return data.missing == "fiml" and data.missing_values > 0


def _chunks(start: int, end: int, cells: int) -> Iterator[slice]:
    step = max(1, _CELLS_AT_ONCE // cells)
    return (slice(at, min(at + step, end)) for at in range(start, end, step))


def _of_clusters(
    influence: Influence, clusters: Integers, weights: Floats, cells: int
) -> Iterator[Floats]:
    sizes = np.bincount(clusters)
    count = np.count_nonzero(sizes > 1)
    for size, end in zip(sizes, sizes.cumsum(), strict=True):
        parts = [
            np.tensordot(weights[rows], influence(rows), 1)
            for rows in _chunks(end - size, end, cells)
        ]
        yield np.sum(parts, axis=0, keepdims=True) * (count / (count - 1)) ** 0.5


def _pearson_influence(standard: Floats, weights: Floats) -> Influence:
    """It is xy − r(x² + y²)/2 in standard scores (Devlin et al., 1975), taken pair by pair."""
    seen = ~np.isnan(standard)
    scores = np.where(seen, standard, 0)
    flags = seen * weights[:, None]
    # The entry (j, k) describes column j in the rows that have k too.
    totals = flags.T @ seen
    means = scores.T @ flags / totals
    deviations = np.sqrt((scores**2).T @ flags / totals - means**2)
    products = (scores.T * weights) @ scores / totals
    correlations = (products - means * means.T) / (deviations * deviations.T)

    def influence(rows: slice) -> Floats:
        x = (scores[rows, :, None] - means) / deviations
        x *= seen[rows, :, None] & seen[rows, None, :]
        y = x.transpose(0, 2, 1)
        return np.asarray((x * y - correlations / 2 * (x * x + y * y)) / totals)

    return influence
