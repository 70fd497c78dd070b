"""Which columns are ratings, and how much their coarse steps weaken their correlations."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from dimtables.arguments import Floats

MOST_CATEGORIES = 15
# Past this skewness, Pearson correlations of ratings distort (Muthén & Kaplan, 1985).
_SKEWED = 1.0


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
        steps = np.diff(np.sort(values[: 2 * MOST_CATEGORIES], axis=0), axis=0)
        if (many := (steps > 0).sum(axis=0) >= MOST_CATEGORIES).all():
            return cls((None,) * len(many), np.ones(len(many)), ~many, ~many)
        found = [None if sure else _categories(x) for x, sure in zip(values.T, many, strict=True)]
        sizes = np.zeros((len(found), MOST_CATEGORIES))
        for row, each in zip(sizes, found, strict=True):
            counts = np.ones(2) if each is None or not each[1].size else each[1]
            row[: len(counts)] = counts / counts.sum()
        steps = np.arange(MOST_CATEGORIES) - (sizes @ np.arange(MOST_CATEGORIES))[:, None]
        deviations = np.sqrt(np.maximum((steps**2 * sizes).sum(axis=1), 1e-12))
        cuts = ndtri(np.minimum(sizes.cumsum(axis=1), 1))
        attenuation = np.exp(-(cuts**2) / 2).sum(axis=1) / (2 * np.pi) ** 0.5 / deviations
        ordinal = np.array([each is not None for each in found])
        binary = ordinal & (np.count_nonzero(sizes, axis=1) == 2)
        skewed = ~binary & (np.abs((steps**3 * sizes).sum(axis=1)) > _SKEWED * deviations**3)
        categories = tuple(None if each is None else each[0] for each in found)
        return cls(categories, np.where(ordinal, attenuation, 1), binary, skewed)

    @property
    def ordinal(self) -> Any:
        """Whether each column is a rating."""
        return np.array([each is not None for each in self.categories])

    @property
    def distort_pearson(self) -> bool:
        """Whether a fifth of the columns or more are binary or skewed ratings.

        Pearson correlations then group items by how often they are endorsed, as if by a factor.
        """
        return bool(np.mean(self.binary | self.skewed) >= 0.2)

    def coded(self, values: Floats) -> Floats:
        """Return the values with each rating as 1, 2, …; gaps stay NaN."""
        coded = values.copy()
        for column, categories in zip(coded.T, self.categories, strict=True):
            if categories is not None:
                column[:] = np.where(np.isnan(column), np.nan, categories.searchsorted(column) + 1)
        return coded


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
