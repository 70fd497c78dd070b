"""What a solution needs of the data, for its standard errors and its scores."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.sample import needs
from dimtables.sample.description import Description
from dimtables.sample.designs.scores import DesignScores
from dimtables.sample.matrix import Matrix
from dimtables.sample.sample import Sample

# A copy of so many cells takes 16 MB. Of more, evenly spaced rows show the sampling error as well.
_MOST_CELLS = 2_000_000
_FEWEST_ROWS = 5_000


class Observed(NamedTuple):
    """A copy of the rows, since the user may overwrite them before a solution is asked for.

    Attributes
    ----------
    matrix, correlation
        The sample's own correlations and their kind, which a rule may have replaced.
    trim
        The share that resistant correlations trim.
    has_design
        Whether there are weights, clusters, imputations, or gaps under FIML.
    values
        The rows, with NaN for a gap; None for imputations and for very large data.
    share
        The share of all rows that ``values`` holds.
    means
        The columns' means, if ``values`` does not hold every row.
    weights, clusters
        Of each row. The rows of a cluster are neighbours.
    are_frequencies
        Whether a weight is a number of rows.
    are_means
        Whether the rows are the means of clusters.
    was_saved
        Whether the rows were left behind by pickling.
    """

    matrix: Matrix
    correlation: str
    trim: float
    has_design: bool
    values: Floats | None = None
    share: float = 1.0
    means: Floats | None = None
    weights: Floats | None = None
    clusters: Integers | None = None
    are_frequencies: bool = False
    are_means: bool = False
    was_saved: bool = False

    def __reduce__(self) -> tuple[Any, ...]:
        """A saved decision must not give away anybody's answers."""
        if self.values is None:
            return Observed, tuple(self)
        means = self.means
        if means is None:
            weights = np.ones(len(self.values)) if self.weights is None else self.weights
            means = weights @ np.nan_to_num(self.values) / (weights @ ~np.isnan(self.values))
        light = self._replace(values=None, weights=None, clusters=None, means=means, was_saved=True)
        return Observed, tuple(light)


def observed_of(sample: Sample, options: Mapping[str, Any]) -> Observed | None:
    """Return what to keep of a sample that has a matrix, given the options that made it."""
    if sample.matrix is None:
        return None
    kept = Observed(
        sample.matrix,
        sample.description.correlation,
        options["trim"],
        has_design=sample.design is not None,
        are_means=bool(sample.design and sample.design.cluster_means),
    )
    if sample.in_memory is None:
        return kept._replace(means=sample.rows.moments.means if sample.rows else None)
    values, scores, _ = sample.in_memory
    if isinstance(scores, DesignScores):
        # Only frequencies can make a sample worth more rows than it has.
        counted = scores.weights is not None and sample.n > len(values)
        return kept._replace(
            values=values.copy(),
            weights=scores.weights,
            clusters=scores.clusters,
            are_frequencies=counted,
        )
    if values.size <= _MOST_CELLS:
        return kept._replace(values=values.copy(order="K"))
    kept = kept._replace(means=_means(sample))
    if sample.p * _FEWEST_ROWS > _MOST_CELLS:
        return kept
    part = values[:: -(-values.size // _MOST_CELLS)].copy()
    return kept._replace(values=part, share=len(part) / len(values))


def _means(sample: Sample) -> Floats:
    """Return the means of large data in memory, if possible without another pass over them."""
    rows = needs.rows(sample)
    values, scores, _ = rows.loaded()
    deviations = needs.matrix(sample).deviations
    if deviations is None or sample.description.missing_values:
        return rows.moments.means
    # Pearson scores are the values less their means, in columns of length 1.
    return np.asarray(values[0] - scores.values[0] * deviations * np.sqrt(len(values) - 1))


class Analysed(NamedTuple):
    """The correlations that a solution rests on, and where they came from.

    ``is_rescaled`` says that a rule transformed the data first, as it does with counts, and
    ``is_series`` that the rows follow each other in time.
    """

    matrix: Matrix
    data: Description
    observed: Observed | None = None
    is_rescaled: bool = False
    is_series: bool = False
