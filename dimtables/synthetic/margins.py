"""Non-normal margins on a normal copula: NORTA, Vale–Maurelli, NOTAMO and ordinal items."""

from collections.abc import Sequence
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from scipy.optimize import fsolve, least_squares
from scipy.special import ndtr, ndtri

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.synthetic.population import (
    Population,
    each_variable,
    finite,
    normal_rows,
    root,
    symmetric,
)
from dimtables.synthetic.transforms import (
    MASS,
    Transform,
    Z,
    correlations_after,
    correlations_before,
    location_scale,
    moment,
    standard,
    tabulated,
)

# Quantile functions are trusted this far out, to a tail of 1e-15.
_REACH = 8.0


def norta(correlation: ArrayLike, margins: Any) -> Population:
    """Return variables with given distributions and Pearson correlations.

    Parameters
    ----------
    correlation : array
        The Pearson correlation matrix to reach.
    margins : distribution, callable or list
        One frozen scipy.stats distribution or quantile function, or one for each variable.

    Returns
    -------
    Population
        Its ``sample`` method draws data.

    Raises
    ------
    InputError
        If these correlations cannot be reached with these distributions.

    References
    ----------
    .. [1] Cario and Nelson (1997), Modeling and generating random vectors with arbitrary marginal
       distributions and correlation matrix. Technical report, Northwestern University.

    Examples
    --------
    >>> from scipy import stats
    >>> print(norta([[1, 0.5], [0.5, 1]], stats.expon()).sample(100).min() > 0)
    True
    """
    target = symmetric("correlation", correlation, unit_diagonal=True)
    laws = list(margins) if isinstance(margins, Sequence) else [margins] * len(target)
    if len(laws) != len(target):
        raise InputError(f"margins must be one distribution or {len(target)}, not {len(laws)}.")
    by_law = {id(law): _quantiles("margins", law, 2) for law in {id(x): x for x in laws}.values()}
    return _matched(target, [by_law[id(law)] for law in laws])


def vale_maurelli(
    correlation: ArrayLike, *, skewness: ArrayLike, kurtosis: ArrayLike
) -> Population:
    """Return standardised cubics of normal variables, with given moments and correlations.

    Parameters
    ----------
    correlation : array
        The Pearson correlation matrix to reach.
    skewness : float or array
        One number, or one for each variable.
    kurtosis : float or array
        One number, or one for each variable. A normal variable's is 3.

    Returns
    -------
    Population
        Its ``sample`` method draws data.

    Raises
    ------
    InputError
        If no cubic has these moments, or the correlations cannot be reached.

    References
    ----------
    .. [1] Fleishman (1978), Psychometrika, 43, 521–532.
    .. [2] Vale and Maurelli (1983), Psychometrika, 48, 465–471.

    Examples
    --------
    >>> vale_maurelli([[1, 0.5], [0.5, 1]], skewness=1, kurtosis=5).sample(10).shape
    (10, 2)
    """
    target = symmetric("correlation", correlation, unit_diagonal=True)
    return _matched(target, [_fleishman(*pair) for pair in _moments(target, skewness, kurtosis)])


def notamo(
    correlation: ArrayLike,
    *,
    skewness: ArrayLike,
    kurtosis: ArrayLike,
    components: Sequence[Any] | None = None,
) -> Population:
    """Return standardised quantile mixtures with given moments and correlations.

    Each variable's quantile function is a weighted mean of those of ``components``, so other
    components give other shapes with the same moments.

    Parameters
    ----------
    correlation : array
        The Pearson correlation matrix to reach.
    skewness : float or array
        One number, or one for each variable.
    kurtosis : float or array
        One number, or one for each variable. A normal variable's is 3.
    components : list, optional
        Frozen scipy.stats distributions or quantile functions. By default the normal, uniform and
        Laplace, a beta and the exponential skewed to either side, and where these fall short also
        the cubed normal and the lognormal.

    Returns
    -------
    Population
        Its ``sample`` method draws data.

    Raises
    ------
    InputError
        If no mixture has these moments, or the correlations cannot be reached.

    References
    ----------
    .. [1] Auerswald (2017), Generating non-normal distributions: methods and effects. Doctoral
       thesis.

    Examples
    --------
    >>> notamo([[1, 0.5], [0.5, 1]], skewness=1, kurtosis=5).sample(10).shape
    (10, 2)
    """
    target = symmetric("correlation", correlation, unit_diagonal=True)
    choices = [_LIGHT, _LIGHT + _HEAVY]
    if components is not None:
        choices = [[_quantiles("components", law, 4) for law in components]]
    if not choices[0]:
        raise InputError("components must hold at least one distribution.")
    mixture = cache(partial(_mixture, choices))
    return _matched(target, [mixture(*pair) for pair in _moments(target, skewness, kurtosis)])


def ordinal_model(correlation: ArrayLike, shares: Sequence[Any]) -> Population:
    """Return items coded 0, 1, …, cut from normal variables.

    Parameters
    ----------
    correlation : array
        The correlations of those variables, which are the items' polychoric correlations.
    shares : list
        The probability of each category: one list for all items, or one for each.

    Returns
    -------
    Population
        Its ``sample`` method draws data.

    Raises
    ------
    InputError
        If the shares do not sum to 1, or the matrix is not positive definite.

    References
    ----------
    .. [1] Olsson (1979), Psychometrika, 44, 443–460.

    Examples
    --------
    >>> np.unique(ordinal_model([[1, 0.5], [0.5, 1]], [0.2, 0.5, 0.3]).sample(100))
    array([0., 1., 2.])
    """
    latent = symmetric("correlation", correlation, unit_diagonal=True)
    items = list(shares) if len(shares) and np.ndim(shares[0]) else [shares] * len(latent)
    if len(items) != len(latent):
        raise InputError(f"shares must be one list or {len(latent)}, not {len(items)}.")
    steps: list[Transform] = []
    for item in items:
        chances = finite("shares", item)
        if chances.size < 2 or chances.min() <= 0 or abs(chances.sum() - 1) > 1e-6:
            raise InputError(f"shares must be two or more positive numbers that sum to 1: {item}.")
        steps.append(partial(np.searchsorted, ndtri(chances.cumsum()[:-1])))
    tables = np.array([tabulated("shares", step) for step in steps])
    return _population(latent, steps, tables, correlations_after(tables, latent))


def _matched(target: Floats, transforms: list[Transform]) -> Population:
    distinct = {each: tabulated("A margin", each) for each in set(transforms)}
    tables = np.array([distinct[each] for each in transforms])
    return _population(correlations_before(tables, target), transforms, tables, target)


def _population(
    normal: Floats, transforms: list[Transform], tables: Floats, correlation: Floats
) -> Population:
    upper = root(
        normal,
        "These correlations cannot be reached with these margins: the normal correlations that "
        "they need are not positive definite.",
    )
    deviations = np.array([location_scale(row)[1] for row in tables])
    draw = partial(_transformed_rows, upper, transforms)
    return Population(correlation * np.outer(deviations, deviations), draw)


def _transformed_rows(
    upper: Floats, transforms: list[Transform], n: int, rng: np.random.Generator
) -> Floats:
    rows = normal_rows(upper, n, rng)
    for column, transform in zip(rows.T, transforms, strict=True):
        column[:] = transform(column)
    return rows


def _through(quantile: Transform, z: Floats) -> Floats:
    return np.asarray(quantile(ndtr(np.clip(z, -_REACH, _REACH))), dtype=float)


def _quantiles(name: str, law: Any, order: int) -> Transform:
    """The map from a normal variable to a law whose moments up to ``order`` are finite."""
    quantile = getattr(law, "ppf", law)
    if not callable(quantile):
        raise InputError(f"{name} must hold distributions or quantile functions, not {law!r:.60}.")
    transform = partial(_through, quantile)
    parts = standard(tabulated(name, transform)) ** order * MASS
    if parts[np.abs(Z) > _REACH - 1].sum() > 2e-3 * parts.sum():
        what = "variance" if order == 2 else "kurtosis"
        raise InputError(f"{name} holds a distribution whose {what} is infinite, or nearly so.")
    return transform


def _moments(target: Floats, skewness: ArrayLike, kurtosis: ArrayLike) -> list[tuple[float, float]]:
    third = each_variable("skewness", skewness, len(target)).tolist()
    fourth = each_variable("kurtosis", kurtosis, len(target)).tolist()
    for skew, peak in zip(third, fourth, strict=True):
        if peak < skew**2 + 1:
            raise InputError(
                f"kurtosis must be at least skewness² + 1 = {skew**2 + 1:g} in any distribution, "
                f"not {peak:g}; that of a normal variable is 3."
            )
    return list(zip(third, fourth, strict=True))


@cache
def _fleishman(skewness: float, kurtosis: float) -> Transform:
    def equations(constants: Floats) -> list[float]:
        b, c, d = constants
        peak = b * d + c * c * (1 + b * b + 28 * b * d)
        peak += d * d * (12 + 48 * b * d + 141 * c * c + 225 * d * d)
        return [
            b * b + 6 * b * d + 2 * c * c + 15 * d * d - 1,
            2 * c * (b * b + 24 * b * d + 105 * d * d + 2) - skewness,
            24 * peak + 3 - kurtosis,
        ]

    for b, d in product((1.0, 0.5, 1.3), (0.0, 0.15, -0.1)):
        found = fsolve(equations, [b, skewness / 8, d], full_output=True, xtol=1e-12)[0]
        if np.abs(equations(found)).max() < 1e-8 and found[0] + 3 * found[2] > 0:
            return partial(polyval, c=[-found[1], *found])
    raise InputError(
        f"No cubic of a normal variable has skewness {skewness:g} and kurtosis {kurtosis:g}; "
        "notamo or norta may reach them."
    )


def _exponential(z: Floats) -> Floats:
    quantiles: Floats = -np.log(ndtr(-z))
    return quantiles


def _laplace(z: Floats) -> Floats:
    quantiles: Floats = np.sign(z) * (_exponential(np.abs(z)) - np.log(2))
    return quantiles


def _beta(z: Floats) -> Floats:
    return np.asarray(ndtr(z) ** 4)


def _cubed(z: Floats) -> Floats:
    return z**3


def _mirrored(part: Transform, z: Floats) -> Floats:
    return np.asarray(-part(-z))


def _mixed(
    parts: list[Transform], weights: Floats, mean: float, deviation: float, z: Floats
) -> Any:
    return (weights @ np.array([part(z) for part in parts]) - mean) / deviation


# Named functions rather than lambdas, so that a population can be pickled.
_SKEWED: list[Transform] = [_beta, _exponential]
_LIGHT: list[Transform] = [np.positive, ndtr, _laplace, *_SKEWED]
_LIGHT += [partial(_mirrored, part) for part in _SKEWED]
# A sample's moments settle slowly with these, so they are a second resort.
_HEAVY: list[Transform] = [_cubed, np.exp, partial(_mirrored, np.exp)]


def _mixture(choices: list[list[Transform]], skewness: float, kurtosis: float) -> Transform:
    for parts in choices:
        if found := _weighted(parts, skewness, kurtosis):
            return found
    raise InputError(
        f"No mixture of these components has skewness {skewness:g} and kurtosis {kurtosis:g}; "
        "add a component that lies beyond the target."
    )


def _weighted(parts: list[Transform], skewness: float, kurtosis: float) -> Transform | None:
    tables = np.array([part(Z) for part in parts])
    tables /= (scales := np.array([location_scale(row)[1] for row in tables]))[:, None]

    def gaps(weights: Floats) -> list[float]:
        mixed = weights @ tables
        return [moment(mixed, 3) - skewness, np.log(moment(mixed, 4) / kurtosis), weights.sum() - 1]

    for start in (np.full(len(parts), 1 / len(parts)), 0.9 * np.eye(len(parts))[0] + 0.02):
        found = least_squares(gaps, start, bounds=(0, 1), xtol=1e-12, gtol=1e-14, max_nfev=80)
        if np.abs(found.fun).max() < 1e-4:
            return partial(_mixed, parts, found.x / scales, *location_scale(found.x @ tables))
    return None
