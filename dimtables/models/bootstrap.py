"""Rows, or whole clusters, are drawn again, and each draw is correlated, extracted and rotated."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.optimize import linear_sum_assignment

from dimtables.arguments import Floats
from dimtables.errors import InputError, NotApplicableError, silenced
from dimtables.models.extraction import extract, feasible
from dimtables.models.observed import Analysed, Observed
from dimtables.models.rotation import Rotated, rotated_near
from dimtables.reading.table import Table
from dimtables.sample import needs
from dimtables.sample.description import Description
from dimtables.sample.designs.observations import Observations
from dimtables.sample.designs.weighted import of_observations
from dimtables.sample.from_array import Analysis, of_array
from dimtables.sample.matrix import Matrix


def rows_of(observed: Observed, names: tuple[str, ...]) -> Observations:
    """Return the kept rows with their design."""
    assert observed.values is not None
    weights = None if observed.weights is None else observed.weights / observed.weights.mean()
    # As frequencies, weights give the same matrix without the search for an effective n.
    table = Table(observed.values, names)
    return Observations(table, weights, observed.clusters, are_frequencies=weights is not None)


def correlated(rows: Observations, analysis: Analysis) -> Matrix:
    """Return the matrix of rows. Raises InputError unless every column varies."""
    is_plain = rows.weights is None and rows.clusters is None
    with silenced():
        if is_plain and (analysis.missing != "fiml" or rows.seen is None):
            sample = of_array(rows.table, analysis)
        else:
            sample = of_observations(rows, analysis)
    if sample.p < len(rows.table.names):
        raise InputError("A column does not vary.")
    return needs.matrix(sample)


def pearson_of(analysed: Analysed) -> Matrix:
    """Return the Pearson correlations of the answers, whatever kind the solution rests on."""
    data, observed = analysed.data, analysed.observed
    if data.correlation == "pearson":
        return analysed.matrix
    if observed and observed.correlation == "pearson":
        return observed.matrix
    if observed is None or observed.values is None:
        raise NotApplicableError(
            f"{data.correlation} correlations do not describe sums of the answers. Give the raw "
            "data, or use Pearson correlations."
        )
    analysis = Analysis("pearson", data.missing or "pairwise", observed.trim)
    return correlated(rows_of(observed, data.names), analysis)


def resampled(
    observed: Observed, data: Description, replicates: int, seed: int
) -> Iterator[Matrix]:
    """Yield the matrix of each draw that has one."""
    rng = np.random.default_rng(seed)
    rows = rows_of(observed, data.names)
    analysis = Analysis(data.correlation, data.missing or "pairwise", observed.trim)
    for _ in range(replicates):
        try:
            yield correlated(_drawn(rows, rng), analysis)
        except InputError:
            continue


def resampled_loadings(
    matrices: Iterable[Matrix], rotated: Rotated, extraction: str, rotation: str
) -> Floats:
    """Return each matrix's loadings, with the order and the signs of the sample's own."""
    pattern, related = rotated
    count = len(related)
    found = []
    for matrix in matrices:
        try:
            loadings = extract(matrix, count, feasible(matrix, count, extraction)[0]).loadings
            if count > 1:
                loadings = rotated_near(rotation, loadings, rotated)[0]
        except np.linalg.LinAlgError:
            continue
        overlap = pattern.T @ loadings
        places = linear_sum_assignment(np.abs(overlap), maximize=True)
        found.append(loadings[:, places[1]] * np.where(overlap[places] < 0, -1, 1))
    return np.reshape(found, (-1, *pattern.shape))


def _drawn(rows: Observations, rng: np.random.Generator) -> Observations:
    if rows.clusters is None:
        count = len(rows.table.values)
        return rows.subset(rng.integers(count, size=count))
    sizes = np.bincount(rows.clusters)
    starts = sizes.cumsum() - sizes
    chosen = rng.integers(len(sizes), size=len(sizes))
    places = np.concatenate([starts[each] + np.arange(sizes[each]) for each in chosen])
    return rows.subset(places)._replace(clusters=np.arange(len(sizes)).repeat(sizes[chosen]))
