"""A rotated solution as text and as rows for a table."""

import numpy as np

from dimtables.arguments import Integers
from dimtables.deciding.solution import SALIENT, Solution
from dimtables.errors import listed
from dimtables.report.text import aligned, plural, wrapped

_MOST_VARIABLES, _MOST_FACTORS = 60, 12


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
    rotated = f", {solution.rotation} rotation" * (len(solution.variables) > 1)
    return f"{solution.extraction} on {solution.correlation} correlations{rotated}".replace(
        "pearson", "Pearson"
    ).replace("spearman", "Spearman")


def members(solution: Solution) -> list[str]:
    """Return a line for each factor, with its variables."""
    lines = [
        f"{name} ({share:.0%} of the variance): {listed(own, _MOST_VARIABLES) or 'no variable'}"
        for name, share, own in zip(
            factor_names(solution), solution.variance, solution.variables, strict=True
        )
    ]
    rest = listed(solution.unassigned, _MOST_VARIABLES)
    return lines + [f"No loading of {SALIENT:g} or more: {rest}"] * bool(rest)


def correlation_rows(solution: Solution) -> list[list[str]]:
    """Return a header and the lower triangle of the factor correlations; nothing if it is dull."""
    names, related = factor_names(solution), solution.factor_correlations
    if not 1 < len(names) <= _MOST_FACTORS or solution.rotation == "varimax":
        return []
    body = [
        [names[i], *(f"{related[i, j]:z.2f}" * (j < i) for j in range(len(names) - 1))]
        for i in range(1, len(names))
    ]
    return [["", *names[:-1]], *body]


def solution_text(solution: Solution) -> str:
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
