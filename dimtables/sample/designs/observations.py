"""The rows of one data set, with the weight and the cluster of each."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.findings import Finding
from dimtables.reading.table import Table, with_findings
from dimtables.sample.correlations import Mask

# A deviation from a cluster's mean below this share of the value is rounding.
_ROUNDING = 1e-13


class Observations(NamedTuple):
    """A table, and the positive weight and the cluster's number of each row, if it has them.

    ``are_frequencies`` says that a weight is a number of rows. ``noise`` is how much each row adds
    to the noise, where that is not its weight. ``phrases`` describe the design so far.
    """

    table: Table
    weights: Floats | None = None
    clusters: Integers | None = None
    are_frequencies: bool = False
    noise: Floats | None = None
    phrases: tuple[str, ...] = ()

    @property
    def seen(self) -> Mask | None:
        """Which values are not missing; None if none is."""
        missing = np.isnan(self.table.values)
        return ~missing if missing.any() else None

    def subset(self, places: Integers) -> "Observations":
        """Return some of the rows."""
        aside = {name: column[places] for name, column in self.table._aside.items()}
        clusters = None
        if self.clusters is not None:
            clusters = np.unique(self.clusters[places], return_inverse=True)[1]
        return self._replace(
            table=replace(self.table, values=self.table.values[places], _aside=aside),
            weights=None if self.weights is None else self.weights[places],
            clusters=clusters,
            noise=None if self.noise is None else self.noise[places],
        )

    def described(self, *phrases: str, findings: Iterable[Finding] = ()) -> "Observations":
        """Return the same rows, with more said of them."""
        table = with_findings(self.table, findings)
        return self._replace(table=table, phrases=(*self.phrases, *phrases))

    def centred_within(self, values: Floats) -> tuple[Floats, Floats]:
        """Return values of these rows less their cluster's means, and those means."""
        clusters = self.clusters
        assert clusters is not None
        weights = ~np.isnan(values) * (1.0 if self.weights is None else self.weights[:, None])
        sums, sizes = (
            np.transpose([np.bincount(clusters, column) for column in each.T])
            for each in (np.nan_to_num(values) * weights, weights)
        )
        means = sums / np.where(sizes > 0, sizes, np.nan)
        within = values - means[clusters]
        within[np.abs(within) < _ROUNDING * np.abs(values)] = 0
        return within, means
