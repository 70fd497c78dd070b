"""What was assumed, changed or doubted on the way to an answer."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from dimtables.errors import warn
from dimtables.immutable import FrozenDict

Severity: TypeAlias = Literal["caution", "reservation", "info"]

# The gravest comes first.
SEVERITIES: tuple[Severity, ...] = ("caution", "reservation", "info")


@dataclass(frozen=True)
class Finding:
    """One note, in a form that a program can act on.

    Attributes
    ----------
    code
        What kind of thing was found, such as "missing_codes". A code keeps its meaning in later
        releases, while the text may be reworded.
    severity
        A "caution" undermines the count, a "reservation" may bear on it, and "info" does neither.
    text
        The sentences that ``notes`` has.
    arguments
        The arguments of `decide` that would act on it, such as ``{"na": [99]}``; often none.
    """

    code: str
    severity: Severity
    text: str
    arguments: Mapping[str, Any] = field(default_factory=FrozenDict, hash=False)
    # Whether a program that reads nothing but the count is told of it by a warning.
    _warns: bool = field(default=False, repr=False, compare=False)


def info(code: str, text: str, *, warns: bool = False, **arguments: Any) -> Finding:
    """Return a finding that does not bear on the confidence."""
    return Finding(code, "info", text, FrozenDict(arguments), warns)


def reservation(code: str, text: str, *, warns: bool = False, **arguments: Any) -> Finding:
    """Return a finding that may bear on the count."""
    return Finding(code, "reservation", text, FrozenDict(arguments), warns)


def caution(code: str, text: str, *, warns: bool = False, **arguments: Any) -> Finding:
    """Return a finding that undermines the count."""
    return Finding(code, "caution", text, FrozenDict(arguments), warns)


def texts(findings: Iterable[Finding]) -> tuple[str, ...]:
    """Return the findings as the public ``notes`` have them."""
    return tuple(finding.text for finding in findings)


def announce(findings: Iterable[Finding]) -> None:
    """Issue the warnings. Making a finding issues none, so that a check has no side effect."""
    for finding in findings:
        if finding._warns:
            warn(finding.text)
