"""Which rule gives the recommended count, and what lowers its confidence."""

import os
from dataclasses import replace
from typing import TypeAlias

from dimtables.deciding import first_rule as first
from dimtables.deciding.artefacts import item_artefacts
from dimtables.deciding.domains import few_rows, signs
from dimtables.deciding.domains.counting import domain_rule
from dimtables.deciding.domains.edge import even_noise
from dimtables.deciding.domains.recognise import Domain, recognise
from dimtables.deciding.domains.remarks import remarks
from dimtables.deciding.factor_rule import awkward_items, factor_rule
from dimtables.deciding.learned.stored import LearnedRule, at_path, shipped
from dimtables.deciding.learned.view import out_of_range
from dimtables.deciding.recommendation import Recommendation
from dimtables.errors import Caution, InputError, Reservation
from dimtables.nulls.choice import Nulls
from dimtables.sample.sample import Sample

Rule: TypeAlias = str | os.PathLike[str]

CURRENT = "0.2"
_VERY_WIDE, _MOST_CELLS = 20, 1_000_000
_IMPLIED = {"shift": "series", "flip": "general"}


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


def domain_of(sample: Sample, domain: str, nulls: Nulls) -> Domain:
    """Return the domain that the user names or implies, or else the one that is recognised."""
    if domain != "auto":
        return Domain(domain, "you said so")
    if nulls.null in _IMPLIED:
        return Domain(_IMPLIED[nulls.null], f"you asked for the {nulls.null} null")
    if sample.about.correlation == "polychoric":
        return Domain("items", "the correlations are polychoric")
    return recognise(sample)


def recommend(
    sample: Sample,
    nulls: Nulls,
    alpha: float,
    rule: LearnedRule | None,
    domain: Domain,
    *,
    adapt: bool = True,
) -> Recommendation:
    """Apply a rule; ``adapt`` lets it choose the kind of correlation."""
    if rule is None:
        return first.first_rule(sample, nulls, alpha)
    if sample.assumed_whole:
        raise InputError(
            f"These {sample.p} eigenvalues do not add up to {sample.p}, so they may be only the "
            "first of more. Give the number of variables behind them as p (--p)."
        )
    if domain.name == "items":
        found = _of_items(sample, nulls, alpha, rule, adapt)
    elif domain.name == "general" and _first_rule_holds(sample, nulls, alpha):
        found = replace(first.first_rule(sample, nulls, alpha), rule=rule.version)
    else:
        found = domain_rule(sample, nulls, domain.name, alpha, rule.version)
    return _cautious(_with_notes(found, remarks(sample, domain)))


def _of_items(
    sample: Sample, nulls: Nulls, alpha: float, rule: LearnedRule, adapt: bool
) -> Recommendation:
    reason = out_of_range(sample)
    if sample.doubts and nulls.null == "permutation":
        reason = "these data need the permutation null"
    if reason:
        note = (
            f"The rule that gives probabilities was not used, as {reason}. This count comes from "
            "the eigenvalues alone, and is less often right when factors correlate."
        )
        found = _with_notes(
            replace(first.first_rule(sample, nulls, alpha), rule=rule.version), [note]
        )
    else:
        found = factor_rule(sample, nulls, alpha, rule, adapt=adapt)
    pearson = found.result.data.correlation == "pearson" and (sample.has_raw_data or sample.design)
    notes = _on_pearson(sample) if pearson else []
    return _with_notes(found, notes + item_artefacts(sample, found))


def _first_rule_holds(sample: Sample, nulls: Nulls, alpha: float) -> bool:
    """Rule 0.1 finds weaker components than ScreeNOT, but only where the noise is even.

    The eigenvalues of a correlation matrix with no more to go by are taken for a questionnaire's.
    """
    if sample.known_spectra is None:
        return sample.standardised and (sample.p < sample.n or bool(sample.leading))
    if (
        sample.p < sample.n
        or few_rows.applies(sample, "general")
        or nulls.null == "flip"
        or (sample.doubts and nulls.null != "permutation")
    ):
        return False
    kept = first.first_rule(sample, nulls, alpha).result.n_retained
    values = sample.spectrum[: sample.rank]
    # In very wide data a row that is a little noisier than the rest already passes for a component.
    very_wide = kept and sample.p >= _VERY_WIDE * sample.n
    if very_wide and (2 * kept > len(values) or (sample.has_raw_data and _uneven_rows(sample))):
        return False
    return even_noise(values[kept:], sample.p - kept)


def _uneven_rows(sample: Sample) -> bool:
    columns = min(sample.p, max(600, _MOST_CELLS // sample.n))
    return signs.lengths_differ(signs.unit_columns(sample.blocks.corner(sample.n, columns)))


def _with_notes(found: Recommendation, notes: list[str]) -> Recommendation:
    return replace(found, result=replace(found.result, notes=(*found.result.notes, *notes)))


def _on_pearson(sample: Sample) -> list[str]:
    if not sample.margins.distort_pearson:
        return []
    note = (
        f"{awkward_items(sample.margins)}, and Pearson correlations of such items can add a factor "
        "of how often they are endorsed."
    ) + " Try --correlation polychoric." * (sample.has_latent or not sample.design)
    return [Caution(note)]


def _cautious(found: Recommendation) -> Recommendation:
    """A probability holds only for data like those of training, so a caution withdraws it."""
    data = found.result.data
    kinds = {type(note) for note in (*data.notes, *found.result.notes)}
    if Caution in kinds:
        return replace(found, confidence="low", probabilities=None, of_broad=None, of_narrow=None)
    if (data.smoothed or Reservation in kinds) and found.confidence == "high":
        return replace(found, confidence="moderate")
    return found
