"""The decisions of several groups, compared with each other and with that of all rows."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dimtables.arguments import Floats
from dimtables.deciding.decision import Decision
from dimtables.errors import InputError
from dimtables.findings import caution
from dimtables.immutable import FrozenDict
from dimtables.models.rotation import procrustes

_GROUPS_DIFFER = caution(
    "groups_differ",
    "Not every group has the count of all rows together. Differences between the groups can add "
    "factors to the latter, and a small group can miss some; go by the groups' own counts.",
)


def compare_groups(whole: Decision) -> Decision:
    """Add the congruence of the groups' factors, and doubt a count that no group shares."""
    if not whole.groups:
        return whole
    counts = Counter(group.n_retained for group in whole.groups.values())
    usual = max(counts, key=lambda count: (counts[count], count == whole.n_retained, count))
    whole = replace(whole, congruence=_congruence(whole.groups, usual))
    if set(counts) == {whole.n_retained}:
        return whole
    findings = (*whole.recommended.findings, _GROUPS_DIFFER)
    return replace(
        whole,
        confidence="low",
        probability=None,
        probabilities=None,
        broad_probabilities=None,
        narrow_probabilities=None,
        recommended=replace(whole.recommended, findings=findings),
    )


def _congruence(
    groups: Mapping[str, Decision], count: int
) -> Mapping[str, Mapping[str, tuple[float, ...]]] | None:
    """Each group's factors are first turned towards the varimax factors of the largest group."""
    shared = sorted(set.intersection(*(set(group.data.names) for group in groups.values())))
    loadings = {}
    for label, group in groups.items():
        with suppress(InputError):  # The group does not hold that many factors.
            found = group.solution(count, rotation="varimax")
            order = {name: at for at, name in enumerate(group.data.names)}
            loadings[label] = found.loadings[[order[name] for name in shared]]
    if not 0 < count < len(shared) or len(loadings) < 2:
        return None
    target = loadings[max(loadings, key=lambda label: groups[label].n)]
    turned = {label: procrustes(each, target) for label, each in loadings.items()}
    return {
        one: FrozenDict(
            {other: _tucker(turned[one], turned[other]) for other in turned if other != one}
        )
        for one in turned
    }


def _tucker(one: Floats, other: Floats) -> tuple[float, ...]:
    """Return the cosine of each pair of columns."""
    lengths = np.linalg.norm(one, axis=0) * np.linalg.norm(other, axis=0)
    return tuple(((one * other).sum(axis=0) / np.maximum(lengths, 1e-300)).tolist())
