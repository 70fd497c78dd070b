"""Other readings of the data: each is counted again, and matters only if the count changes."""

import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from dimtables.errors import InputError, silenced
from dimtables.findings import Finding, announce, caution
from dimtables.immutable import FrozenDict
from dimtables.intake.prepare import Input
from dimtables.results.parts import Place, part_at
from dimtables.rules.rule import Rule, Settings

# The arguments that only take something out of the data, so that several can be tried together.
_CLEANING = frozenset({"na", "exclude", "exclude_rows"})
# The codes of guesses, which are not worth a note if the count does not depend on them.
_GUESSES = frozenset({"other_domain", "other_columns"})


@dataclass(frozen=True)
class Alternative:
    """Another reading of the data, under which the count is different.

    Attributes
    ----------
    text
        What was doubted, how to read the data otherwise, and the count then.
    arguments
        What to add to the same call of `decide` to get that count.
    n_retained
        The count under this reading.
    """

    text: str
    arguments: Mapping[str, Any] = field(hash=False)
    n_retained: int


class Recount:
    """Tries the readings that the findings of one count propose, and keeps those that change it.

    ``place`` says which group or level of the input the count is of.
    """

    def __init__(
        self, rule: Rule, source: Input, place: Place, domain: str, settings: Settings
    ) -> None:
        self._rule = rule
        self._source = source
        self._place = place
        self._domain = domain
        self._settings = settings._replace(count_only=True)
        self.alternatives: list[Alternative] = []

    def settle(self, findings: Sequence[Finding], kept: int) -> Callable[[Finding], Finding | None]:
        """Try each reading, and return what gives a finding as it then stands, if at all."""
        counts = {each: self._count(each.arguments, kept) for each in findings}
        settled: dict[Finding, Finding | None] = {}
        for finding, count in counts.items():
            if finding.code in _GUESSES and count in (kept, None):
                settled[finding] = None
            elif count == kept:
                settled[finding] = _quiet(finding)
            elif self._is_explained(finding, count):
                settled[finding] = None
            elif count is not None:
                settled[finding] = self._changed(finding, count)
        # Two blemishes can each hide what mending the other would show.
        cleaning = [each for each in findings if each.arguments.keys() <= _CLEANING]
        if len(cleaning) > 1 and not self.alternatives:
            together = caution(
                cleaning[0].code,
                " ".join(each.text for each in cleaning),
                warns=False,
                **_joined(each.arguments for each in cleaning),
            )
            if (count := self._count(together.arguments, kept)) not in (kept, None):
                assert count is not None
                settled[cleaning[0]] = self._changed(together, count)
        return lambda finding: settled.get(finding, finding)

    def _is_explained(self, finding: Finding, count: int | None) -> bool:
        """Whether another way of counting only finds what cleaning the data has found."""
        is_cleaning = finding.arguments.keys() <= _CLEANING
        return not is_cleaning and any(each.n_retained == count for each in self.alternatives)

    def _changed(self, finding: Finding, count: int) -> Finding:
        arguments = FrozenDict(self._source.with_own(finding.arguments))
        text = f"{finding.text} With {_as_advice(finding.arguments)}, the count is {count}."
        self.alternatives.append(Alternative(text, arguments, count))
        changed = Finding(finding.code, "caution", text, arguments, _warns=True)
        announce([changed])
        return changed

    def _count(self, arguments: Mapping[str, Any], kept: int) -> int | None:
        """Return the count under a reading, or None if the data cannot be read so."""
        try:
            with silenced():
                part = self._source.subsample(arguments)
                if part and self._count_in(part, arguments) == self._count_in(part, {}):
                    return kept
                return self._count_in(self._source, arguments)
        except InputError:
            return None

    def _count_in(self, source: Input, arguments: Mapping[str, Any]) -> int:
        options = {name: value for name, value in arguments.items() if name != "domain"}
        sample = part_at(source.sample(options), self._place)
        settings = self._settings._replace(
            adapt=self._settings.adapt and "correlation" not in options
        )
        domain = self._rule.domain_of(sample, arguments.get("domain", self._domain), settings.nulls)
        return self._rule.count(sample, domain, settings).result.n_retained


def _quiet(finding: Finding) -> Finding:
    text = f"{finding.text} The count is the same either way."
    return replace(finding, severity="info", text=text)


def _joined(readings: Iterable[Mapping[str, Any]]) -> dict[str, list[Any]]:
    joined: dict[str, list[Any]] = {}
    for arguments in readings:
        for name, values in arguments.items():
            joined[name] = list(dict.fromkeys([*joined.get(name, ()), *values]))
    return joined


def _as_advice(arguments: Mapping[str, Any]) -> str:
    """Return arguments as Python takes them, and in brackets as the command does."""
    keywords = ", ".join(f"{name}={value!r}" for name, value in arguments.items())
    return f"{keywords} ({' '.join(_as_flag(*each) for each in arguments.items())})"


def _as_flag(name: str, value: Any) -> str:
    flag = f"--{name.replace('_', '-')}"
    if value is True:
        return flag
    values = [str(each) for each in value] if isinstance(value, list) else [str(value)]
    if not any("," in each for each in values):  # A name with a comma needs a flag of its own.
        values = [",".join(values)]
    return " ".join(f"{flag}={shlex.quote(each)}" for each in values)
