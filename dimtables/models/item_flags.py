"""Items that deserve a second look, and whether items load on the scales they were written for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import listed
from dimtables.immutable import FrozenDict
from dimtables.models.rotation import SALIENT
from dimtables.sample.matrix import Matrix

# Two items that correlate so highly are as good as one, whatever the factors.
_SAME = 0.9
# From here on they are near duplicates if they also share what the other items lack. Given those,
# three or more equally good items of one factor correlate at most r / (1 + r), so less than a half.
_ALIKE = 0.6
_PARTIAL = 0.5


@dataclass(frozen=True)
class ItemFlag:
    """One reason to look at an item again.

    Attributes
    ----------
    code
        "weak" if no loading reaches .3, "cross_loading" if two or more do, or "near_duplicate".
    variables
        The item's name, or those of the near duplicates.
    text
        A sentence on it.

    Examples
    --------
    >>> from dimtables import decide
    >>> from dimtables.synthetic import factor_model
    >>> matrix = factor_model([[0.8], [0.7], [0.6], [0.2]]).correlation
    >>> decide(matrix, n=500).solution(1).flags[0].text
    "'V4' is weak: its largest loading is 0.20."
    """

    code: str
    variables: tuple[str, ...]
    text: str


@dataclass(frozen=True)
class ScaleRecovery:
    """How far the factors are the scales that were intended.

    Attributes
    ----------
    matched, total
        The items that belong to the factor of their scale, and all that have a scale.
    factors
        For each scale, its factor's column in the loadings, or None. Scales and factors are paired
        one to one, so that most items match.
    misplaced
        The items that belong to another factor, or to none.

    Examples
    --------
    >>> from dimtables import Table, decide
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6])).sample(500)
    >>> table = Table(data, tuple("abcdef"), scales=dict(zip("abcdef", "XXXXYY")))
    >>> recovery = decide(table).solution(2).scale_recovery
    >>> recovery.matched, recovery.total, recovery.misplaced
    (5, 6, ('d',))
    """

    matched: int
    total: int
    factors: Mapping[str, int | None]
    misplaced: tuple[str, ...]


def loading_flags(names: Sequence[str], loadings: Floats) -> list[ItemFlag]:
    """Return the weak items, and then those that load on several factors."""
    weak, crossing = [], []
    for name, row in zip(names, loadings, strict=True):
        strongest = np.argsort(-np.abs(row), kind="stable")
        salient = [k for k in strongest if abs(row[k]) >= SALIENT]
        if not salient:
            text = f"{name!r} is weak: its largest loading is {row[strongest[0]]:z.2f}."
            weak.append(ItemFlag("weak", (name,), text))
        elif len(salient) > 1:
            first, *others = (f"F{k + 1} ({row[k]:.2f})" for k in salient)
            text = f"{name!r} loads on {first}, and also on {' and '.join(others)}."
            crossing.append(ItemFlag("cross_loading", (name,), text))
    return weak + crossing


def duplicate_flags(names: Sequence[str], matrix: Matrix) -> list[ItemFlag]:
    """Return a flag for each set of items that are linked as near duplicates.

    Residuals would not show them, as a factor bends towards such a pair.
    """
    from scipy.sparse.csgraph import connected_components  # Slow to import.

    sizes = np.abs(matrix.correlations)
    linked = sizes >= _SAME
    if matrix.eigenvalues[-1] > 0 and not matrix.smoothed:
        roots = np.sqrt(matrix.inverse.diagonal())
        partial = -matrix.inverse / np.outer(roots, roots)
        linked |= (sizes >= _ALIKE) & (partial * np.sign(matrix.correlations) >= _PARTIAL)
    linked = np.triu(linked, 1)
    sets = connected_components(linked, directed=False)[1]
    flags = []
    for each in np.flatnonzero(np.bincount(sets) > 1):
        members = tuple(names[j] for j in np.flatnonzero(sets == each).tolist())
        largest = sizes[linked & (sets == each)].max()
        amount = f"{largest:.2f}" if len(members) == 2 else f"up to {largest:.2f}"
        text = f"{listed(members)} are near duplicates: they correlate {amount}."
        flags.append(ItemFlag("near_duplicate", members, text))
    return flags


def scale_recovery(scales: Mapping[str, str], variables: Sequence[Sequence[str]]) -> ScaleRecovery:
    """Pair the scales with the factors, given each factor's own variables."""
    from scipy.optimize import linear_sum_assignment  # Slow to import.

    titles = list(dict.fromkeys(scales.values()))
    homes = {name: k for k, own in enumerate(variables) for name in own}
    shared = np.zeros((len(titles), len(variables)))
    for name in scales.keys() & homes.keys():
        shared[titles.index(scales[name]), homes[name]] += 1
    factors: dict[str, int | None] = dict.fromkeys(titles)
    for scale, factor in zip(*linear_sum_assignment(shared, maximize=True), strict=True):
        if shared[scale, factor]:
            factors[titles[scale]] = int(factor)
    misplaced = tuple(
        name for name, scale in scales.items() if name not in homes or homes[name] != factors[scale]
    )
    return ScaleRecovery(len(scales) - len(misplaced), len(scales), FrozenDict(factors), misplaced)
