"""What tells one count from another, read from the solutions or the eigenvalues themselves.

These sentences describe the data. They are not the reasoning of the rule.
"""

from itertools import combinations

import numpy as np

from dimtables.arguments import Floats
from dimtables.deciding.facts import Facts
from dimtables.deciding.solution import SALIENT, Solution
from dimtables.deciding.solving import second_order, sketch
from dimtables.errors import InputError
from dimtables.rules.recommendation import Basis
from dimtables.text import shortened

# Two items that correlate so highly are nearly the same question.
_NEAR_DUPLICATE = 0.6
# Factors that correlate so highly share a general one.
_GENERAL = 0.5
# More factors than these take long to rotate.
_MOST_ROTATED = 36
_ITEMS_NAMED = 2


def difference(decision: Facts, count: int) -> str:
    """Return what changes if so many are kept instead."""
    for alternative in decision.alternatives:
        if alternative.n_retained == count:
            return alternative.text
    kept, matrix = decision.n_retained, decision._matrix
    if decision.domain == "items" and matrix is not None and max(kept, count) <= _MOST_ROTATED:
        try:
            coarse, fine = (sketch(matrix, decision.data.names, k) for k in sorted((kept, count)))
        except InputError:
            return f"These data do not hold {max(kept, count)} factors."
        change = _between(coarse, fine, matrix.correlations, adds=count > kept)
        return f"With {count}, {change}."
    return _by_eigenvalues(decision, count)


def _between(coarse: Solution, fine: Solution, correlations: Floats, *, adds: bool) -> str:
    """Describe the factors that only the finer solution has, as gained or as lost."""
    thinnest = min(fine.variables, key=len)
    if len(thinnest) <= 2 and _thin(fine) > _thin(coarse):
        what = _thin_factor(thinnest, fine.names, correlations)
        return f"one factor {what}" if adds else f"a factor is lost that {what}"
    if not coarse.variables:
        return _new_factor(fine, 0, adds=adds)
    ties = np.abs(second_order(fine, coarse))
    if ties.max(axis=1).min() < SALIENT:
        return _new_factor(fine, int(ties.max(axis=1).argmin()), adds=adds)
    related = np.abs(fine.factor_correlations)
    mean = related[np.triu_indices(len(related), 1)].mean()
    if len(coarse.variables) == 1 and len(related) > 2 and mean >= _GENERAL:
        if adds:
            return (
                f"the factors correlate {_two_places(mean)} on average and form one general factor"
            )
        return (
            f"the factors, which correlate {_two_places(mean)} on average, form one general factor"
        )
    parents = ties.argmax(axis=1)
    siblings = [(a, b) for a, b in combinations(range(len(ties)), 2) if parents[a] == parents[b]]
    pair = max(siblings, key=lambda each: related[each])
    return _split(coarse, fine, pair, int(parents[pair[0]]), adds=adds)


def _thin(solution: Solution) -> int:
    return sum(len(own) <= 2 for own in solution.variables)


def _thin_factor(own: tuple[str, ...], names: tuple[str, ...], correlations: Floats) -> str:
    if not own:
        return "has no item of its own"
    if len(own) == 1:
        return f"has only one item of its own, {_named(own)}"
    alike = abs(correlations[names.index(own[0]), names.index(own[1])])
    kind = "two near-duplicate items" if alike >= _NEAR_DUPLICATE else "only two items"
    return f"rests on {kind}, {_named(own)}, which correlate {_two_places(alike)}"


def _new_factor(fine: Solution, factor: int, *, adds: bool) -> str:
    items = _items_of(fine, factor)
    return f"a new factor gathers {items}" if adds else f"the factor of {items} is lost"


def _split(
    coarse: Solution, fine: Solution, pair: tuple[int, int], parent: int, *, adds: bool
) -> str:
    first, second = (_items_of(fine, factor) for factor in pair)
    related = _two_places(abs(fine.factor_correlations[pair]))
    if adds:
        text = f"a factor splits into one of {first} and one of {second}"
    else:
        text = f"the factor of {first} merges with that of {second}"
    text += f"; they correlate {related}"
    signs = [
        {np.sign(coarse.loadings[fine.names.index(name), parent]) for name in fine.variables[k]}
        for k in pair
    ]
    if len(signs[0]) == len(signs[1]) == 1 and signs[0] != signs[1]:
        text += " and may differ only in the direction of their wording"
    return text


def _items_of(solution: Solution, factor: int) -> str:
    """Name a factor by its strongest items."""
    own = solution.variables[factor]
    strongest = np.argsort(-np.abs(solution.loadings[:, factor]), kind="stable")[:_ITEMS_NAMED]
    if len(own) <= _ITEMS_NAMED:
        return _named(tuple(solution.names[j] for j in strongest))
    named = ", ".join(repr(shortened(name)) for name in own[:_ITEMS_NAMED])
    return f"{len(own)} items ({named}, …)"


def _named(names: tuple[str, ...]) -> str:
    return " and ".join(repr(shortened(name)) for name in names)


def _by_eigenvalues(decision: Facts, count: int) -> str:
    rescaled = decision._basis is Basis.NOISE_EDGE
    values = decision.recommended.observed if rescaled else decision.eigenvalues
    drops = [_drop(values, k) for k in (count, decision.n_retained) if 0 < k < len(values)]
    if count >= len(values):
        return f"With {count}, no eigenvalue is left to show the noise."
    if not count:
        return f"With 0, the first would be noise too, though {_drop(values, 1)}."
    return f"With {count}, {', while '.join(drops)}."


def _drop(values: Floats, count: int) -> str:
    if values[count] <= 0:
        return f"every eigenvalue after number {count} is zero"
    return f"eigenvalue {count} is {values[count - 1] / values[count]:,.2f} times the next"


def _two_places(correlation: float) -> str:
    return f"{correlation:.2f}".removeprefix("0")
