"""Factor scores by regression (Thurstone, 1935), from whichever variables a row has."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from dimtables.arguments import Floats, Integers
from dimtables.errors import NotApplicableError
from dimtables.models.bootstrap import pearson_of
from dimtables.models.extraction import MOST_FITTED, Estimate
from dimtables.models.factor_fit import LEAST_UNIQUENESS
from dimtables.models.influence import moments, weights_of
from dimtables.models.observed import Analysed
from dimtables.sample.correlations import Mask
from dimtables.sample.ordinal import Margins

# A column's ranks are looked up among at most so many of its values.
_MOST_KNOTS = 1_000
_NEEDS_ROWS = (
    "Scores from other than Pearson correlations need the rows themselves. Decide on the raw data, "
    "or pass correlation='pearson'."
)


class Standardising(NamedTuple):
    """How values become standard scores.

    ``ranks`` has each column's values and their mid-ranks, for Spearman correlations. ``lows`` and
    ``highs`` are the ends of the columns, where they are known.
    """

    means: Floats
    deviations: Floats
    lows: Floats | None = None
    highs: Floats | None = None
    ranks: tuple[tuple[Floats, Floats], ...] = ()

    def apply(self, values: Floats) -> Floats:
        """Return the standard scores, with NaN for a gap."""
        ranked = _ranked(values, self.ranks) if self.ranks else values
        return np.asarray((ranked - self.means) / self.deviations)


class Regression(NamedTuple):
    """Each factor's weights for standard scores, and what predicts a row's gaps.

    That is ``precision``, the inverse of the correlations, or else the unrotated ``loadings``.
    """

    weights: Floats
    precision: Floats | None
    loadings: Floats

    def apply(self, standard: Floats) -> Floats:
        """Return the scores. Predicting the gaps first is the same as regressing on the rest."""
        gaps = np.isnan(standard)
        filled = np.where(gaps, 0, standard)
        for rows, lacking in _patterns(gaps):
            filled[np.ix_(rows, lacking)] = self._predicted(filled[rows], lacking)
        return np.asarray(filled @ self.weights)

    def _predicted(self, rows: Floats, lacking: Mask) -> Floats:
        if self.precision is not None:
            own = self.precision[lacking]
            return -np.linalg.solve(own[:, lacking], own @ rows.T).T
        known = ~lacking
        return np.asarray(
            rows[:, known] @ _by_model(self.loadings[known]) @ self.loadings[lacking].T
        )


def regression_of(estimate: Estimate) -> Regression:
    """Return the best linear prediction of the factors from the answers."""
    analysed, loadings = estimate.analysed, estimate.extracted.loadings
    pattern, related = estimate.rotated
    structure = pattern @ related
    matrix = analysed.matrix
    if analysed.data.correlation == "polychoric":
        # The loadings are those of latent variables, of which the ratings are coarse versions.
        attenuation = _attenuation(analysed)[:, None]
        matrix = pearson_of(analysed)
        structure, loadings = attenuation * structure, attenuation * loadings
    if matrix.eigenvalues[-1] > 0 and not matrix.smoothed and len(pattern) <= MOST_FITTED:
        return Regression(matrix.inverse @ structure, matrix.inverse, loadings)
    to_rotated = np.linalg.lstsq(loadings, structure)[0]
    if estimate.extracted.extraction == "pca":
        return Regression(np.linalg.pinv(loadings).T @ to_rotated, None, loadings)
    return Regression(_by_model(loadings) @ to_rotated, None, loadings)


def standardising_of(analysed: Analysed) -> Standardising | None:
    """Return the scaling of the analysed rows; None if only their matrix is known."""
    observed = analysed.observed
    if observed is None or (observed.values is None and observed.means is None):
        return None
    is_ranked = analysed.data.correlation == "spearman"
    deviations = None if is_ranked else observed.matrix.deviations
    if observed.values is None:
        if observed.means is None or deviations is None:
            raise NotApplicableError(_NEEDS_ROWS)
        return Standardising(observed.means, deviations)
    values, weights = observed.values, weights_of(observed)
    ranks = tuple(_mid_ranks(column, weights) for column in values.T) if is_ranked else ()
    means, spread = moments(_ranked(values, ranks) if ranks else values, weights)
    if observed.means is not None and deviations is not None:  # Those of all rows, not of a part.
        means, spread = observed.means, deviations
    return Standardising(means, spread, np.nanmin(values, axis=0), np.nanmax(values, axis=0), ranks)


def _by_model(loadings: Floats) -> Floats:
    """Return Σ⁻¹A for the model's own Σ, without forming that (Woodbury's identity)."""
    unique = np.maximum(1 - (loadings**2).sum(axis=1, keepdims=True), LEAST_UNIQUENESS)
    weighted = loadings / unique
    return np.asarray(weighted @ np.linalg.inv(np.eye(loadings.shape[1]) + loadings.T @ weighted))


def _patterns(gaps: Mask) -> Iterator[tuple[Integers, Mask]]:
    """Yield the rows that lack the same variables, and those variables."""
    incomplete = np.flatnonzero(gaps.any(axis=1))
    patterns, which = np.unique(gaps[incomplete], axis=0, return_inverse=True)
    ordered = incomplete[np.argsort(which.ravel(), kind="stable")]
    ends = np.bincount(which.ravel()).cumsum()
    yield from zip(np.split(ordered, ends)[:-1], patterns, strict=True)


def _tally(column: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Return a column's different values, and the share of each."""
    seen = ~np.isnan(column)
    levels, codes = np.unique(column[seen], return_inverse=True)
    return levels, np.bincount(codes, weights[seen]) / weights[seen].sum()


def _mid_ranks(column: Floats, weights: Floats) -> tuple[Floats, Floats]:
    levels, shares = _tally(column, weights)
    knots = np.linspace(0, len(levels) - 1, min(len(levels), _MOST_KNOTS)).round().astype(int)
    return levels[knots], (shares.cumsum() - shares / 2)[knots]


def _ranked(values: Floats, ranks: tuple[tuple[Floats, Floats], ...]) -> Floats:
    columns = zip(values.T, ranks, strict=True)
    return np.column_stack([np.interp(column, *knots) for column, knots in columns])


def _attenuation(analysed: Analysed) -> Floats:
    """Return each rating's correlation with its latent variable: Σ step × φ(threshold) / sd."""
    observed = analysed.observed
    if observed is None or observed.values is None:
        raise NotApplicableError(_NEEDS_ROWS)
    attenuation = np.ones(analysed.data.p)
    for j in np.flatnonzero(Margins.of(observed.values).ordinal):
        levels, shares = _tally(observed.values[:, j], weights_of(observed))
        densities = np.exp(-(ndtri(shares.cumsum()[:-1]) ** 2) / 2) / np.sqrt(2 * np.pi)
        deviation = np.sqrt(shares @ (levels - shares @ levels) ** 2)
        attenuation[j] = np.diff(levels) @ densities / deviation
    return attenuation
