"""Scores whose matrix allows for weights, clusters or the likelihood of gaps."""

from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.errors import NotApplicableError
from dimtables.sample.correlations import Mask, Scores
from dimtables.sample.designs import fiml
from dimtables.sample.polychoric import polychoric


@dataclass(frozen=True, eq=False)
class DesignScores(Scores):
    """With ``clusters``, the values are already centred within them."""

    weights: Floats | None = None
    clusters: Integers | None = None
    by_likelihood: bool = False

    @property
    def linear(self) -> bool:
        return False

    def matrix(self) -> Floats:
        """Return the correlations."""
        return self.estimate()[0]

    def estimate(self) -> tuple[Floats, Floats]:
        """Return the correlations, and the mean square of each column about its mean."""
        values = self.values
        weights = (
            np.ones(len(values)) if self.weights is None else self.weights / self.weights.mean()
        )
        if self.by_likelihood and self.seen is not None:
            size = np.sqrt(self.seen.sum(axis=0))
            matrix = fiml.covariances(values * size, self.seen, weights) / np.outer(size, size)
            return _unit_diagonal(matrix), matrix.diagonal()
        matrix, squares = _weighted(values, self.seen, weights)
        if self.margins:
            return polychoric(values, weights), squares
        if self.correlation == "resistant":
            return super().matrix(), squares
        return matrix, squares

    def permuted(self, rng: np.random.Generator) -> Scores:
        """Shuffle each column; the weights stay with their rows, and values in their cluster."""
        if self.clusters is None:
            return super().permuted(rng)
        values = self.values.copy()
        for j, column in enumerate(values.T):
            rows = np.arange(len(column)) if self.seen is None else np.flatnonzero(self.seen[:, j])
            own = self.clusters[rows]
            column[rows[own.argsort()]] = column[rows[(own + rng.random(len(own))).argsort()]]
        return replace(self, values=values)

    def shifted(self, rng: np.random.Generator) -> NoReturn:
        """Refuse, as the design would be lost."""
        raise NotApplicableError("Only the tables and permutations allow for a study's design.")

    flipped = shifted


def _unit_diagonal(matrix: Floats) -> Floats:
    return np.asarray(matrix / np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal())))


def _weighted(values: Floats, seen: Mask | None, weights: Floats) -> tuple[Floats, Floats]:
    """With gaps, each pair is taken about its own means and variances."""
    if seen is None:
        rooted = (values - weights @ values / len(values)) * np.sqrt(weights)[:, None]
        matrix = rooted.T @ rooted / len(values)
        return _unit_diagonal(matrix), matrix.diagonal()
    flags = seen * weights[:, None]
    totals = flags.T @ seen
    sums = values.T @ flags
    spread = (values**2).T @ flags - sums**2 / totals
    spread[spread <= 1e-12] = np.nan
    products = (values.T * weights) @ values - sums * sums.T / totals
    return np.clip(products / np.sqrt(spread * spread.T), -1, 1), (spread / totals).diagonal()
