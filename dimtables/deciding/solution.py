"""What the factors are: rotated loadings, factor correlations and each factor's variables."""

from dataclasses import dataclass

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.errors import listed
from dimtables.findings import Finding
from dimtables.results.frozen import Frozen
from dimtables.text import aligned, correlation_name, plural, wrapped

# A variable belongs to the factor on which it loads most, if it loads this much.
SALIENT = 0.3
_MOST_VARIABLES = 60
_MOST_FACTORS = 12


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution(Frozen):
    """A rotated factor solution, the largest factor first.

    Attributes
    ----------
    names
        The names of the variables.
    loadings
        The pattern, as variables by factors. Each factor is signed so that most of its weight is
        positive.
    factor_correlations
        Factors by factors; the identity for varimax.
    communalities
        The share of each variable's variance that the factors explain.
    variance
        The share of the total variance that each factor explains.
    variables, unassigned
        For each factor, the variables that load most on it and by at least .3, strongest first;
        and those that load that much on none.
    correlation, extraction, rotation
        The kind of correlation; "maximum likelihood", "principal axes" or "principal components";
        and the rotation's name.
    notes, findings
        Signs that the number of factors may be too large; and each as a `Finding`.
    """

    names: tuple[str, ...]
    loadings: Floats
    factor_correlations: Floats
    communalities: Floats
    variance: Floats
    variables: tuple[tuple[str, ...], ...]
    unassigned: tuple[str, ...]
    correlation: str
    extraction: str
    rotation: str
    notes: tuple[str, ...]
    findings: tuple[Finding, ...]

    def _text(self) -> str:
        return _solution_text(self)


def factor_names(solution: Solution) -> list[str]:
    """Return F1, F2, …"""
    return [f"F{k}" for k in range(1, len(solution.variables) + 1)]


def by_factor(solution: Solution) -> Integers:
    """Return the variables' places, each factor's own together and the unassigned last."""
    places = {name: place for place, name in enumerate(solution.names)}
    groups = (*solution.variables, solution.unassigned)
    return np.array([places[name] for group in groups for name in group])


def method(solution: Solution) -> str:
    """Return how it was made."""
    phrase = f"{solution.extraction} on {correlation_name(solution.correlation)} correlations"
    return f"{phrase}, {solution.rotation} rotation" if len(solution.variables) > 1 else phrase


def members(solution: Solution) -> list[str]:
    """Return a line for each factor, with its variables."""
    lines = [
        f"{name} ({share:.0%} of the variance): {listed(own, _MOST_VARIABLES) or 'no variable'}"
        for name, share, own in zip(
            factor_names(solution), solution.variance, solution.variables, strict=True
        )
    ]
    if rest := listed(solution.unassigned, _MOST_VARIABLES):
        lines.append(f"No loading of {SALIENT:g} or more: {rest}")
    return lines


def correlation_rows(solution: Solution) -> list[list[str]]:
    """Return a header and the lower triangle of the factor correlations; nothing if it is dull."""
    names, related = factor_names(solution), solution.factor_correlations
    if not 1 < len(names) <= _MOST_FACTORS or solution.rotation == "varimax":
        return []
    body = [
        [names[i], *(f"{related[i, j]:z.2f}" if j < i else "" for j in range(len(names) - 1))]
        for i in range(1, len(names))
    ]
    return [["", *names[:-1]], *body]


def _solution_text(solution: Solution) -> str:
    """Return how a `Solution` prints."""
    names = factor_names(solution)
    if not names:
        return "With no factors there are no loadings to show."
    blocks = [f"{plural(len(names), 'factor')} by {method(solution)}\n{wrapped(members(solution))}"]
    if len(solution.names) <= _MOST_VARIABLES and len(names) <= _MOST_FACTORS:
        rows = [
            [solution.names[j], *(f"{value:z.2f}" for value in solution.loadings[j])]
            for j in by_factor(solution)
        ]
        blocks.append(aligned([["loadings", *names], *rows], left=[0]))
    if rows := correlation_rows(solution):
        blocks.append(f"Factor correlations\n{aligned(rows, left=[0])}")
    blocks.append(wrapped([f"Note: {note}" for note in solution.notes]))
    return "\n\n".join(filter(None, blocks))
