"""Any rows are read, checked against those that were analysed, and scored on the factors."""

from typing import Any

import numpy as np

from dimtables.arguments import Floats
from dimtables.deciding.projection.columns import Layout
from dimtables.errors import NotApplicableError, warn
from dimtables.models.extraction import Estimate
from dimtables.models.factor_scores import Standardising, regression_of, standardising_of
from dimtables.models.influence import moments
from dimtables.reading.columns import check_cells
from dimtables.reading.unwrapping import is_sparse
from dimtables.sample import usable

# Fewer rows give their own means and standard deviations too roughly to be scaled by them.
_FEWEST_TO_STANDARDISE = 30
# A value is suspect if it is beyond the analysed ones by this share of their range: 9 on 1 to 5.
_BEYOND = 0.5


class Scorer:
    """Holds the weights and the scaling of a solution, and none of its rows."""

    def __init__(self, estimate: Estimate, variables: tuple[tuple[str, ...], ...]) -> None:
        analysed = estimate.analysed
        if analysed.is_rescaled:
            raise NotApplicableError(
                "These data were rescaled for the count. Use the decision's transform for "
                "component scores, or pass domain='general'."
            )
        if analysed.data._within_clusters or (analysed.observed and analysed.observed.are_means):
            raise NotApplicableError(
                "Factor scores cannot allow for clusters. Decide on the rows as you want them "
                "scored: as they are, centred within their clusters, or the clusters' means."
            )
        self._names = analysed.data.names
        self._regression = regression_of(estimate)
        self._standardising = standardising_of(analysed)
        # A factor without variables of its own rests on all of them.
        self._members = [np.isin(self._names, own or self._names) for own in variables]

    def values_in(self, data: Any, layout: Layout) -> Floats:
        """Return the variables of any rows, read as the analysed ones were."""
        array = layout.variables_in(data)
        check_cells(*array.shape)
        values = np.asarray(array.toarray() if is_sparse(array) else array, dtype=float)
        usable.check_finite(values, self._names)
        return values

    def scores(self, values: Floats) -> Floats:
        """Return rows by factors, with NaN where a row has none of a factor's variables."""
        standardising = self._standardising or self._by_own_moments(values)
        self._check_range(values, standardising)
        scores = self._regression.apply(standardising.apply(values))
        for column, members in zip(scores.T, self._members, strict=True):
            column[np.isnan(values[:, members]).all(axis=1)] = np.nan
        return scores

    def _by_own_moments(self, values: Floats) -> Standardising:
        counts = np.count_nonzero(~np.isnan(values), axis=0)
        if counts.min() < _FEWEST_TO_STANDARDISE or not np.nanstd(values, axis=0).all():
            raise NotApplicableError(
                "The means of the analysed data are not known, so rows can only be scored against "
                f"each other. That needs at least {_FEWEST_TO_STANDARDISE} values that vary in "
                "each column."
            )
        warn(
            "The means of the analysed data are not known, so these rows were standardised by "
            "their own. Their scores cannot be compared with those of other rows."
        )
        return Standardising(*moments(values, np.ones(len(values))))

    def _check_range(self, values: Floats, standardising: Standardising) -> None:
        lows, highs = standardising.lows, standardising.highs
        if lows is None or highs is None:
            return
        slack = _BEYOND * (highs - lows)
        beyond = (values < lows - slack) | (values > highs + slack)
        if beyond.any():
            row, column = np.argwhere(beyond)[0]
            warn(
                f"Row {row + 1:,} has {values[row, column]:g} in {self._names[column]!r}, far "
                f"outside the {lows[column]:g} to {highs[column]:g} that were analysed "
                f"({beyond.sum():,} such values in all). If that means no answer, give it to "
                "decide as na."
            )
