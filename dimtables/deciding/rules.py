"""Which rule gives the recommended count, and what lowers its confidence."""

import os
from dataclasses import replace
from typing import TypeAlias

from dimtables.deciding import first_rule as first
from dimtables.deciding.factor_rule import awkward_items, factor_rule
from dimtables.deciding.learned.stored import LearnedRule, at_path, shipped
from dimtables.deciding.learned.view import out_of_range
from dimtables.deciding.recommendation import Recommendation
from dimtables.errors import Caution, InputError
from dimtables.nulls.choice import Nulls
from dimtables.sample.sample import Sample

Rule: TypeAlias = str | os.PathLike[str]

CURRENT = "0.2"


def learned_rule(rule: Rule) -> LearnedRule | None:
    """Return the network that a ``rule`` argument names; rule 0.1 has none."""
    if rule == first.VERSION:
        return None
    if rule in ("current", CURRENT):
        return shipped(CURRENT)
    if isinstance(rule, str | os.PathLike) and os.path.isdir(os.path.expanduser(rule)):
        return at_path(rule)
    raise InputError(
        f"rule must be 'current', '{CURRENT}', '{first.VERSION}' or the path of a stored rule, not "
        f"{rule!r}."
    )


def recommend(
    sample: Sample, nulls: Nulls, alpha: float, rule: LearnedRule | None, *, adapt: bool = True
) -> Recommendation:
    """Apply a rule; ``adapt`` lets it choose the kind of correlation."""
    if rule is None:
        return first.first_rule(sample, nulls, alpha)
    reason = out_of_range(sample)
    if sample.doubts and nulls.null == "permutation":
        reason = "these data need the permutation null"
    if not reason:
        found, notes = factor_rule(sample, nulls, alpha, rule, adapt=adapt), []
    else:
        found = replace(first.first_rule(sample, nulls, alpha), rule=rule.version)
        notes = [
            f"The rule that gives probabilities was not used, as {reason}. This count comes from "
            "the eigenvalues alone, and is less often right when factors correlate."
        ]
    pearson = found.result.data.correlation == "pearson"
    if pearson and sample.values is not None and sample.p < sample.n:
        notes += _on_pearson(sample)
    result = replace(found.result, notes=(*found.result.notes, *notes))
    return _cautious(replace(found, result=result))


def _on_pearson(sample: Sample) -> list[str]:
    if not sample.margins.distort_pearson:
        return []
    note = (
        f"{awkward_items(sample.margins)}, and Pearson correlations of such items can add a factor "
        "of how often they are endorsed. Try --correlation polychoric."
    )
    return [Caution(note)]


def _cautious(found: Recommendation) -> Recommendation:
    """A probability holds only for data like those of training, so a caution withdraws it."""
    data = found.result.data
    if any(isinstance(note, Caution) for note in (*data.notes, *found.result.notes)):
        return replace(found, confidence="low", probabilities=None, of_broad=None, of_narrow=None)
    if data.smoothed and found.confidence == "high":
        return replace(found, confidence="moderate")
    return found
