"""The questionnaire that a study is planned for, as a population to draw from."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dimtables.arguments import Floats, count, counts
from dimtables.errors import InputError
from dimtables.rules.v0_2.evidence import MOST_FACTORS
from dimtables.rules.v0_2.view import FEWEST_VARIABLES, MOST_VARIABLES
from dimtables.sample.ordinal import MOST_CATEGORIES
from dimtables.synthetic import Population, factor_model, ordinal_model
from dimtables.synthetic.models import factor_structure
from dimtables.synthetic.population import finite

# A number of categories cuts a normal response into equal steps from −2.5 to 2.5, as in Rhemtulla,
# Brosseau-Liard and Savalei (2012).
_REACH = 2.5
# Shares that were typed with two decimals may miss 1 by this much.
_ROUNDING = 0.02


@dataclass(frozen=True, eq=False)
class Design:
    """Checked loadings and factor correlations, and the shares of the categories if rated."""

    loadings: Floats
    factor_correlations: Floats
    shares: Floats | None

    @classmethod
    def of(
        cls,
        factors: int,
        items: Any,
        loading: ArrayLike,
        factor_correlation: ArrayLike,
        categories: Any,
    ) -> "Design":
        """Check the arguments of `plan_study`."""
        sizes = _items_of_each(count("factors", factors, 1), items)
        pattern, related = factor_structure(_pattern(sizes, loading), factor_correlation)
        return cls(pattern, related, _shares(categories))

    def population(self) -> Population:
        """Return the items' distribution."""
        normal = factor_model(self.loadings, factor_correlation=self.factor_correlations)
        if self.shares is None:
            return normal
        return ordinal_model(normal.correlation, self.shares.tolist())


def _items_of_each(factors: int, items: Any) -> list[int]:
    if factors > MOST_FACTORS:
        raise InputError(f"factors must be at most {MOST_FACTORS}, not {factors}.")
    given = counts("items", items, 2)
    if np.shape(given) not in ((), (factors,)):
        raise InputError(
            f"items must be the number of items of each factor: one number, or {factors}."
        )
    sizes: list[int] = np.broadcast_to(given, factors).tolist()
    if not FEWEST_VARIABLES <= sum(sizes) <= MOST_VARIABLES:
        raise InputError(
            f"A plan needs {FEWEST_VARIABLES} to {MOST_VARIABLES} items in all, but these are "
            f"{sum(sizes):,}. Note that items is the number for each factor."
        )
    return sizes


def _pattern(sizes: list[int], loading: ArrayLike) -> Floats:
    """Return the loadings as items by factors."""
    values = finite("loading", loading)
    p, factors = sum(sizes), len(sizes)
    if np.abs(values).max(initial=0) >= 1:
        raise InputError("loading must lie between -1 and 1, as a standardised loading does.")
    if values.shape == (p, factors):
        return values.copy()
    if len(set(sizes)) == 1 and values.shape == (sizes[0],):
        values = np.tile(values, factors)
    if values.shape not in ((), (p,)):
        raise InputError(
            f"loading must be one number, one for each item of a factor, one for each of the {p} "
            f"items, or a matrix of {p} items by {factors} factors."
        )
    return np.asarray(np.repeat(np.eye(factors), sizes, axis=0) * values.reshape(-1, 1))


def _shares(categories: Any) -> Floats | None:
    if categories is None:
        return None
    shares = finite("categories", categories)
    number = len(shares) if shares.ndim else count("categories", categories, 2)
    if number > MOST_CATEGORIES:
        raise InputError(
            f"categories must be at most {MOST_CATEGORIES}. Leave it out for finer scales, which "
            "behave like continuous items."
        )
    if not shares.ndim:
        from scipy.special import ndtr

        cuts = np.linspace(-_REACH, _REACH, number + 1)[1:-1]
        return np.asarray(np.diff(ndtr(cuts), prepend=0, append=1))
    if shares.ndim > 1 or number < 2 or shares.min() <= 0 or abs(shares.sum() - 1) > _ROUNDING:
        raise InputError(
            "categories must be their number, such as 5, or the share of the answers in each, "
            "such as [0.1, 0.3, 0.6], which add up to 1."
        )
    return np.asarray(shares / shares.sum())
