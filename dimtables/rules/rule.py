"""What a version of the recommended rule consists of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

from dimtables.findings import Finding, texts
from dimtables.intake.prepare import Intake
from dimtables.nulls.choice import Nulls
from dimtables.rules.domains import Domain
from dimtables.rules.recommendation import Recommendation
from dimtables.sample.sample import Sample

# These nulls are made for one kind of data.
_IMPLIED_DOMAINS = {"shift": "series", "flip": "general"}

_PLAIN_INTAKE = Intake()

# Takes the findings that propose a reading, and the count. Its result gives each as it then stands.
Settle: TypeAlias = Callable[[Sequence[Finding], int], Callable[[Finding], Finding | None]]


class Settings(NamedTuple):
    """The user's choices that bear on a count.

    ``adapt`` lets a rule choose the correlations. With ``count_only``, only the count is read.
    """

    nulls: Nulls
    alpha: float = 0.05
    adapt: bool = True
    count_only: bool = False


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
    intake, check_count
        How it has the data read and checked, and what it checks once the count is known.
    applies
        Whether a finding can bear on a count of this kind. One that cannot is mere information.
    readings
        The codes of the findings whose arguments are tried as another reading of the data.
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
    intake: Intake = _PLAIN_INTAKE
    check_count: Callable[[Sample, Domain, Recommendation], Sequence[Finding]] = _no_findings
    applies: Callable[[Finding, Domain, Recommendation], bool] = lambda *_: True
    readings: frozenset[str] = frozenset()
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

    def recommend(
        self, sample: Sample, domain: Domain, settings: Settings, settle: Settle
    ) -> Recommendation:
        """Count, have the other readings tried, and let what is left lower the confidence."""
        found = self.count(sample, domain, settings)
        of_data, of_count = (
            tuple(x if self.applies(x, domain, found) else _as_information(x) for x in findings)
            for findings in (
                found.result.data.findings,
                (*found.result.findings, *self.check_count(sample, domain, found)),
            )
        )
        if proposals := [x for x in of_data + of_count if x.code in self.readings and x.arguments]:
            settled = settle(proposals, found.result.n_retained)
            of_data = tuple(filter(None, map(settled, of_data)))
            of_count = tuple(filter(None, map(settled, of_count)))
        result = found.result
        if (of_data, of_count) != (result.data.findings, result.findings):
            data = replace(result.data, notes=texts(of_data), findings=of_data)
            result = replace(result, data=data, notes=texts(of_count), findings=of_count)

        grave = {x.code for x in of_data + of_count if x.severity == "caution"}
        if grave & self.cautions:
            # A probability holds only for data like those that it was learned from.
            return replace(found, result=result, confidence="low", probabilities=None)
        reserved = {x.code for x in of_data + of_count if x.severity == "reservation"}
        if reserved & self.reservations and found.confidence == "high":
            return replace(found, result=result, confidence="moderate")
        return replace(found, result=result)


def _as_information(finding: Finding) -> Finding:
    return Finding(finding.code, "info", finding.text)
