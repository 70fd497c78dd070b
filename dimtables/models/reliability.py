"""How reliable the sum of each factor's own variables is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dimtables.arguments import Floats
from dimtables.immutable import read_only
from dimtables.models.extraction import extract, feasible
from dimtables.sample.matrix import Matrix


@dataclass(frozen=True, eq=False)
class Reliability:
    """For each factor, the reliability of the sum of its own variables.

    Attributes
    ----------
    omega
        McDonald's omega (total) of the standardised variables, from a model of one factor for them
        alone. NaN for fewer than three variables, or if that model has no proper fit.
    alpha, standardised_alpha
        Cronbach's alpha of the variables as they are, and of their standard scores. They are the
        same if only correlations were given, and NaN for fewer than two variables.
    reversed
        The variables that load negatively on their factor, and so were reversed.

    Examples
    --------
    >>> from dimtables import decide
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> matrix = factor_model(simple_structure(1, [0.8, 0.7, -0.6, 0.5])).correlation
    >>> reliability = decide(matrix, n=500).solution(1).reliability
    >>> reliability.omega.round(2), reliability.reversed
    (array([0.75]), ('V3',))
    """

    omega: Floats
    alpha: Floats
    standardised_alpha: Floats
    reversed: tuple[str, ...]


def reliability_of(
    pearson: Matrix, names: Sequence[str], loadings: Floats, variables: Sequence[Sequence[str]]
) -> Reliability:
    """Return the reliabilities, given the Pearson correlations of the answers."""
    places = {name: j for j, name in enumerate(names)}
    deviations = np.ones(len(names)) if pearson.deviations is None else pearson.deviations
    correlations = pearson.correlations
    omega, alpha, standardised = np.full((3, len(variables)), np.nan)
    turned: list[int] = []
    for k, members in enumerate(variables):
        own = np.array([places[name] for name in members], dtype=int)
        signs = np.sign(loadings[own, k])
        turned += own[signs < 0].tolist()
        if len(own) < 2:
            continue
        keyed = correlations[np.ix_(own, own)] * np.outer(signs, signs)
        units = deviations[own] / deviations[own].max()
        omega[k] = _omega(keyed)
        alpha[k] = _alpha(keyed * np.outer(units, units))
        standardised[k] = _alpha(keyed)
    reversed_names = tuple(names[j] for j in sorted(turned))
    return Reliability(read_only(omega), read_only(alpha), read_only(standardised), reversed_names)


def _alpha(covariances: Floats) -> float:
    count = len(covariances)
    return float(count / (count - 1) * (1 - covariances.trace() / covariances.sum()))


def _omega(correlations: Floats) -> float:
    """Return the share of the sum's variance that is not unique (McDonald, 1999)."""
    matrix = Matrix(correlations)
    if feasible(matrix, 1, "ml")[0] != "ml":
        return np.nan
    found = extract(matrix, 1, "ml")
    if found.heywood or not found.converged:
        return np.nan
    return float(1 - (1 - found.loadings**2).sum() / correlations.sum())
