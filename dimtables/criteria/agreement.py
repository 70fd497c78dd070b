"""Auerswald and Moshagen's rule: trust parallel analysis where a second method agrees."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, Unpack

from dimtables.criteria.hull import hull
from dimtables.criteria.kaiser import empirical_kaiser
from dimtables.criteria.nulls import Nulls
from dimtables.criteria.parallel import parallel
from dimtables.criteria.result import Retention
from dimtables.errors import NotApplicableError
from dimtables.inputs.prepare import DataOptions, prepare
from dimtables.inputs.sample import Sample
from dimtables.lookup.catalogue import Tables


def agreement_rule(
    data: Any, *, n: int | None = None, tables: Tables = None, **options: Unpack[DataOptions]
) -> Retention:
    """Return the count of Horn's parallel analysis, and whether Hull or the EKC agrees with it.

    ``settings["agreed"]`` lists those that do. The arguments are as for `decide`.
    """
    return agreement(prepare(data, n, **options), Nulls(tables=tables))


def agreement(sample: Sample, nulls: Nulls) -> Retention:
    """Run the rule on a prepared sample."""
    others = [empirical_kaiser(sample)]
    with suppress(NotApplicableError):
        others.append(hull(sample, nulls, "cfi"))
    horn = parallel(sample, nulls, None)
    agreed = tuple(other.method for other in others if other.n_retained == horn.n_retained)
    counts = " and ".join(f"{other.method} ({other.n_retained})" for other in others)
    doubt = f"Parallel analysis is not backed by {counts}, so its count is uncertain."
    checks = " and ".join(other.title.replace("The", "the") for other in others)
    backed = f"{len(agreed)} of {len(others)} agreeing"
    return replace(
        horn,
        method="agreement",
        title="The agreement rule",
        variant=(
            f"Horn's parallel analysis checked by {checks} ({backed}; Auerswald & Moshagen, 2019)"
        ),
        settings={**horn.settings, "agreed": agreed},
        near_tie=horn.near_tie or not agreed,
        notes=horn.notes if agreed else (*horn.notes, doubt),
    )
