"""What a version of the recommended rule consists of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from dimtables.checks.tables import check_table
from dimtables.findings import Finding
from dimtables.intake.prepare import TableCheck
from dimtables.nulls.choice import Nulls
from dimtables.rules.domains import Domain
from dimtables.rules.recommendation import Recommendation
from dimtables.sample.sample import Sample

# These nulls are made for one kind of data.
_IMPLIED_DOMAINS = {"shift": "series", "flip": "general"}


class Settings(NamedTuple):
    """The user's choices that bear on a count. ``adapt`` lets a rule choose the correlations."""

    nulls: Nulls
    alpha: float = 0.05
    adapt: bool = True


def _no_findings(sample: Sample, domain: Domain, found: Recommendation) -> Sequence[Finding]:
    return ()


@dataclass(frozen=True, kw_only=True)
class Rule:
    """One version, with all that its answers depend on.

    Attributes
    ----------
    recognise
        Tells the kind of data, where the user does not.
    count
        Gives the counts, with the confidence that the numbers alone allow.
    check_table, check_count
        The checks that it asks for: of the table that was read, and once the count is known.
    cautions, reservations
        The codes of the findings that make its confidence low, and moderate at most. Any other
        finding, such as that of a later check, leaves its answer alone.
    uses_domain
        Whether the kind of data bears on the count, or only on the methods beside it.
    draws_in_full
        Whether every simulation must run to its end, even when its answer is settled.
    """

    version: str
    recognise: Callable[[Sample], Domain]
    count: Callable[[Sample, Domain, Settings], Recommendation]
    check_table: TableCheck = check_table
    check_count: Callable[[Sample, Domain, Recommendation], Sequence[Finding]] = _no_findings
    cautions: frozenset[str] = frozenset()
    reservations: frozenset[str] = frozenset()
    uses_domain: bool = True
    draws_in_full: bool = False

    def domain_of(self, sample: Sample, domain: str, nulls: Nulls) -> Domain:
        """Return the domain that the user names or implies, or else the one that is recognised."""
        if domain != "auto":
            return Domain(domain, "you said so")
        if nulls.null in _IMPLIED_DOMAINS:
            return Domain(_IMPLIED_DOMAINS[nulls.null], f"you asked for the {nulls.null} null")
        if sample.description.correlation == "polychoric":
            return Domain("items", "the correlations are polychoric")
        return self.recognise(sample)

    def recommend(self, sample: Sample, domain: Domain, settings: Settings) -> Recommendation:
        """Count, and let the findings lower the confidence."""
        found = self.count(sample, domain, settings)
        result = found.result
        if added := self.check_count(sample, domain, found):
            result = replace(result, findings=(*result.findings, *added))
        codes = {finding.code for finding in (*result.data.findings, *result.findings)}
        if codes & self.cautions:
            # A probability holds only for data like those that it was learned from.
            return replace(found, result=result, confidence="low", probabilities=None)
        if codes & self.reservations and found.confidence == "high":
            return replace(found, result=result, confidence="moderate")
        return replace(found, result=result)
