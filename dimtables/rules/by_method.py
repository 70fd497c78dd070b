"""A named method as the rule, for a paper that must report parallel analysis or the like."""

from dataclasses import replace
from functools import partial

import numpy as np

from dimtables.arguments import Floats
from dimtables.results.method import Method
from dimtables.rules.domains import Domain
from dimtables.rules.recommendation import Basis, Recommendation
from dimtables.rules.rule import Rule, Settings
from dimtables.sample.sample import Sample


def rule_of(method: Method, current: Rule) -> Rule:
    """Return a rule that reads and checks the data as the current one, and counts by the method."""
    return Rule(
        version=method.name,
        recognise=current.recognise,
        count=partial(_count, method),
        intake=current.intake._replace(fills_wide_gaps=False),
        # A method that simulates is too slow to repeat unasked, so its doubts stand as they are.
        readings=frozenset() if method.simulates else current.readings,
        cautions=current.cautions,
        reservations=current.reservations,
        uses_domain=False,
    )


def _count(method: Method, sample: Sample, domain: Domain, settings: Settings) -> Recommendation:
    """No single method is right often enough on real data to be called sure."""
    method.check(sample)
    result = replace(method.run(sample, settings.nulls, settings.alpha), method=method.name)
    kept = result.n_retained
    rivals = result.borderline
    if result.near_tie and not rivals:
        rivals = _nearest_rival(kept, result.observed, result.reference)
    is_suited = domain.name in method.domains
    return Recommendation(
        basis=Basis.METHOD,
        result=result,
        confidence="moderate" if is_suited and not result.near_tie else "low",
        broad=kept,
        narrow=kept,
        plausible=tuple(sorted({kept, *rivals})),
        rivals=rivals,
    )


def _nearest_rival(kept: int, observed: Floats, reference: Floats | None) -> tuple[int, ...]:
    """Return the count that a small change would give, if the method has thresholds."""
    if reference is None or not 0 < kept < min(len(observed), len(reference)):
        return ()
    last_kept, first_dropped = np.abs(
        observed[kept - 1 : kept + 1] - reference[kept - 1 : kept + 1]
    )
    return (kept - 1,) if last_kept < first_dropped else (kept + 1,)
