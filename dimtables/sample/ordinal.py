"""Which columns are ratings, and how much their coarse steps weaken their correlations."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.theory import normal

MOST_CATEGORIES = 15
# Past this skewness, Pearson correlations of ratings distort (Muthén & Kaplan, 1985).
_SKEWED = 1.0
_DISTORTING = 0.2
# Ratings are told from so many rows, among which they have at most this share of distinct values.
_PROBED_ROWS = 300
_MOST_DISTINCT = 0.6

_MOST_TALLIED = 1_000_000


@dataclass(frozen=True, eq=False)
class Margins:
    """Each column on its own.

    Attributes
    ----------
    categories
        The values that each rating takes, rising; None for a continuous column.
    attenuation
        The correlation of a rating's category numbers with the normal variable that it is cut
        from; 1 for a continuous column.
    binary, skewed
        Whether a column has two values, and whether one with more is lopsided.
    """

    categories: tuple[Floats | None, ...]
    attenuation: Floats
    binary: Any
    skewed: Any

    @classmethod
    def of(cls, values: Floats) -> "Margins":
        """Describe columns that all vary."""
        # The first rows give most continuous columns away at once.
        continuous = distinct_values(values[: 2 * MOST_CATEGORIES]) > MOST_CATEGORIES
        if continuous.all():
            return cls(
                (None,) * len(continuous), np.ones(len(continuous)), ~continuous, ~continuous
            )
        found = _tallies(values) or [
            None if known else _categories(column)
            for column, known in zip(values.T, continuous, strict=True)
        ]
        shares = np.zeros((len(found), MOST_CATEGORIES))
        for row, each in zip(shares, found, strict=True):
            counts = np.ones(2) if each is None or not each[1].size else each[1]
            row[: len(counts)] = counts / counts.sum()

        places = np.arange(MOST_CATEGORIES)
        centred = places - (shares @ places)[:, None]
        deviations = np.sqrt(np.maximum((centred**2 * shares).sum(axis=1), 1e-12))
        third_moments = (centred**3 * shares).sum(axis=1)
        thresholds = normal.quantile(np.minimum(shares.cumsum(axis=1), 1))
        densities = np.exp(-(thresholds**2) / 2).sum(axis=1) / (2 * np.pi) ** 0.5
        ordinal = np.array([each is not None for each in found])
        binary = ordinal & (np.count_nonzero(shares, axis=1) == 2)
        return cls(
            categories=tuple(None if each is None else each[0] for each in found),
            attenuation=np.where(ordinal, densities / deviations, 1),
            binary=binary,
            skewed=~binary & (np.abs(third_moments) > _SKEWED * deviations**3),
        )

    @property
    def ordinal(self) -> Any:
        """Whether each column is a rating."""
        return np.array([each is not None for each in self.categories])

    @property
    def distort_pearson(self) -> bool:
        """Whether a fifth of the columns or more are binary or skewed ratings.

        Pearson correlations then group items by how often they are endorsed, as if by a factor.
        """
        return bool(np.count_nonzero(self.binary | self.skewed) / len(self.binary) >= _DISTORTING)

    def coded(self, values: Floats) -> Floats:
        """Return the values with each rating as 1, 2, …; gaps stay NaN."""
        coded = values.copy()
        for column, categories in zip(coded.T, self.categories, strict=True):
            if categories is not None:
                column[:] = np.where(np.isnan(column), np.nan, categories.searchsorted(column) + 1)
        return coded


def distinct_values(values: Floats) -> Integers:
    """Return how many different values each column has, gaps aside."""
    steps = np.diff(np.sort(values, axis=0), axis=0)
    return np.asarray(1 + (steps > 0).sum(axis=0))


def are_ratings(values: Floats) -> bool:
    """Whether most columns hold a few values only."""
    usual = np.median(distinct_values(values[:_PROBED_ROWS]))
    return bool(usual <= min(MOST_CATEGORIES, _MOST_DISTINCT * len(values)))


def _tallies(values: Floats) -> list[tuple[Floats, Any] | None]:
    """Return every column's categories at once, if a small table has one short scale; else none."""
    if values.size > _MOST_TALLIED:
        return []
    lowest = np.fmin.reduce(values, axis=None)
    steps = values - lowest
    if np.fmax.reduce(steps, axis=None) >= MOST_CATEGORIES or (values > np.floor(values)).any():
        return []
    bins = MOST_CATEGORIES + 1  # The last is for the gaps.
    codes = np.fmin(steps, MOST_CATEGORIES).astype(int) + bins * np.arange(values.shape[1])
    counts = np.bincount(codes.ravel(), minlength=bins * values.shape[1]).reshape(-1, bins)[:, :-1]
    scale = lowest + np.arange(MOST_CATEGORIES)
    return [(scale[each > 0], each[each > 0]) for each in counts]


def _categories(column: Floats) -> tuple[Floats, Any] | None:
    # The first rows give most columns away, without a sort of them all.
    column = column[~np.isnan(column)]
    for part in (column[:256], column):
        if len(distinct := np.unique(part)) > MOST_CATEGORIES:
            return None
        counts = np.array([np.count_nonzero(column == value) for value in distinct])
        if counts.sum() == len(column):
            break
    return distinct, counts
