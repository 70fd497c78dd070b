"""The decisions of several groups, compared with each other and with that of all rows."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dimtables.arguments import Floats
from dimtables.deciding.decision import Decision
from dimtables.errors import Caution, InputError
from dimtables.results.frozen import FrozenDict


def compared(whole: Decision) -> Decision:
    """Add the congruence of the groups' factors, and doubt a count that no group shares."""
    if not whole.groups:
        return whole
    counts = Counter(group.n_retained for group in whole.groups.values())
    usual = max(counts, key=lambda count: (counts[count], count == whole.n_retained, count))
    whole = replace(whole, congruence=_congruence(whole.groups, usual))
    if set(counts) == {whole.n_retained}:
        return whole
    note = Caution(
        "Not every group has the count of all rows together. Differences between the groups can "
        "add factors to the latter, and a small group can miss some; go by the groups' own counts."
    )
    return replace(
        whole,
        confidence="low",
        probability=None,
        probabilities=None,
        broad_probabilities=None,
        narrow_probabilities=None,
        recommended=replace(whole.recommended, notes=(*whole.recommended.notes, note)),
    )


def _congruence(
    groups: Mapping[str, Decision], count: int
) -> Mapping[str, Mapping[str, tuple[float, ...]]] | None:
    """Each group's factors are first turned towards the varimax factors of the largest group."""
    shared = sorted(set.intersection(*(set(group.data.names) for group in groups.values())))
    loadings = {}
    for label, group in groups.items():
        with suppress(InputError):  # The group does not hold that many factors.
            found, places = group.solution(count, rotation="varimax"), group.data.names
            order = {name: at for at, name in enumerate(places)}
            loadings[label] = found.loadings[[order[name] for name in shared]]
    if not 0 < count < len(shared) or len(loadings) < 2:
        return None
    target = loadings[max(loadings, key=lambda label: groups[label].n)]
    unit = {label: _towards(target, each) for label, each in loadings.items()}
    return {
        one: FrozenDict(
            {
                other: tuple((unit[one] * unit[other]).sum(axis=0).tolist())
                for other in unit
                if other != one
            }
        )
        for one in unit
    }


def _towards(target: Floats, loadings: Floats) -> Floats:
    """The orthogonal Procrustes rotation, with each column then scaled to length 1."""
    left, _, right = np.linalg.svd(loadings.T @ target)
    turned = loadings @ left @ right
    return np.asarray(turned / np.maximum(np.linalg.norm(turned, axis=0), 1e-300))
