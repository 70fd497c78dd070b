"""Non-normal factors or errors through linking functions (Auerswald & Moshagen, 2015)."""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.synthetic.models import factor_structure
from dimtables.synthetic.population import Population, each_variable, root
from dimtables.synthetic.transforms import (
    MASS,
    Transform,
    Z,
    correlations_after,
    correlations_before,
    location_scale,
    moment,
    tabulated,
)

Links: TypeAlias = Transform | Sequence[Transform] | None


class _Part(NamedTuple):
    """A link blended with the identity, and the moments that standardise it."""

    link: Transform
    weight: float
    mean: float
    deviation: float

    @classmethod
    def of(cls, link: Transform, weight: float) -> "_Part":
        blend = weight * tabulated("A linking function", link) + (1 - weight) * Z
        return cls(link, weight, *location_scale(blend))

    def __call__(self, z: Floats) -> Floats:
        blend: Floats = self.weight * self.link(z) + (1 - self.weight) * z
        return (blend - self.mean) / self.deviation


class Item(NamedTuple):
    """A variable b·g(factor) + c·h(error), where c² = 1 − b²."""

    g: _Part
    h: _Part
    b: float
    kurtosis: float


def linking_model(
    loadings: ArrayLike,
    *,
    factor_correlation: ArrayLike = 0.0,
    latent: Links = None,
    error: Links = None,
    kurtosis: ArrayLike | None = None,
) -> Population:
    """Return standardised variables b·g(factor) + c·h(error) with a factor model's correlations.

    The errors are correlated just enough to undo what the links would add. Non-normal factors and
    non-normal errors can give the same margins but differ in their joint distribution.

    Parameters
    ----------
    loadings : array
        Variables by factors.
    factor_correlation : float or array
        One correlation for all pairs of factors, or their matrix.
    latent : callable or list, optional
        The linking function g: one for all variables, one for each, or None for normal.
    error : callable or list, optional
        The linking function h, likewise.
    kurtosis : float or array, optional
        For all variables or for each; a normal's is 3. The links are blended with the identity to
        reach it. By default they are used as they are.

    Returns
    -------
    Population
        Its ``sample`` method draws data.

    Raises
    ------
    InputError
        If the links cannot give these loadings or this kurtosis.

    References
    ----------
    .. [1] Auerswald and Moshagen (2015), Psychometrika, 80, 920–937.

    Examples
    --------
    >>> linking_model([[0.7], [0.6], [0.5]], error=np.exp, kurtosis=6).sample(10).shape
    (10, 3)
    """
    pattern, phi = factor_structure(loadings, factor_correlation)
    target = pattern @ phi @ pattern.T
    lengths, p = np.sqrt(target.diagonal()), len(target)
    if not lengths.all():
        raise InputError(f"loadings must give variable {lengths.argmin() + 1} a factor.")
    aims = [None] * p if kurtosis is None else each_variable("kurtosis", kurtosis, p).tolist()
    links = zip(_links("latent", latent, p), _links("error", error, p), strict=True)
    items = [
        _item(g, h, length, aim)
        for (g, h), length, aim in zip(links, lengths.tolist(), aims, strict=True)
    ]
    b = np.array([item.b for item in items])
    c = np.sqrt(1 - b * b)
    tables = {part: part(Z) for part in {part for item in items for part in (item.g, item.h)}}
    common = correlations_after(
        np.array([tables[item.g] for item in items]), target / np.outer(lengths, lengths)
    )
    np.fill_diagonal(target, 1)
    lacking = (target - np.outer(b, b) * common) / np.outer(c, c)
    np.fill_diagonal(lacking, 1)
    complaint = "These links distort the correlations more than correlated errors can undo."
    try:
        errors = root(correlations_before(np.array([tables[i.h] for i in items]), lacking), "")
    except InputError:
        raise InputError(f"{complaint} Lower the kurtosis or the loadings.") from None
    directions = np.linalg.cholesky(phi).T @ (pattern.T / lengths)
    return Population(target, partial(_linked_rows, directions, errors, items))


def _linked_rows(
    directions: Floats, errors: Floats, items: list[Item], n: int, rng: np.random.Generator
) -> Floats:
    factors = directions.T @ rng.standard_normal((len(directions), n))
    unique = errors.T @ rng.standard_normal((len(items), n))
    for j, item in enumerate(items):
        unique[j] = item.b * item.g(factors[j]) + np.sqrt(1 - item.b * item.b) * item.h(unique[j])
    return unique.T


@lru_cache(maxsize=256)
def strongest(g: Transform, h: Transform, loading: float) -> Item:
    """Return the item that is blended least with the identity and still has this loading."""
    for weight in np.linspace(1, 0, 21).tolist():
        if abs((item := _blended(g, h, loading, weight)).b) < 1:
            break
    return item


def _links(name: str, links: Links, p: int) -> Sequence[Transform]:
    each = links if isinstance(links, Sequence) else [links or np.positive] * p
    if len(each) != p:
        raise InputError(f"{name} must be one function or {p}, not {len(each)}.")
    return each


def _blended(g: Transform, h: Transform, loading: float, weight: float) -> Item:
    common, unique = _Part.of(g, weight), _Part.of(h, weight)
    values = common(Z)
    # Only the linear part of g correlates with the factor, so b makes up for the rest.
    b = loading / (float((values * Z) @ MASS) or 1e-300)
    share = min(abs(b), 1) ** 2
    excess = share**2 * (moment(values, 4) - 3) + (1 - share) ** 2 * (moment(unique(Z), 4) - 3)
    return Item(common, unique, b, 3 + excess)


@lru_cache(maxsize=256)
def _item(g: Transform, h: Transform, loading: float, kurtosis: float | None) -> Item:
    item = strongest(g, h, loading)
    if kurtosis is None:
        if item.g.weight < 1:
            raise InputError(
                f"A latent link correlates too little with its factor for a loading {loading:.3g}."
            )
        return item
    if abs(kurtosis - item.kurtosis) < 1e-9:
        return item
    if not min(3, item.kurtosis) <= kurtosis <= max(3, item.kurtosis):
        raise InputError(
            f"kurtosis must lie between 3 and {item.kurtosis:.4g} with these links and a loading "
            f"of {loading:.3g}, not {kurtosis:g}."
        )
    if kurtosis == 3:
        return _blended(g, h, loading, 0.0)
    weight = brentq(lambda w: _blended(g, h, loading, w).kurtosis - kurtosis, 0, item.g.weight)
    return _blended(g, h, loading, weight)
