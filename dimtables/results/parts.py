"""A result for each group, and for the level between clusters, beside that of the whole."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, Self, TypeAlias, TypeVar, cast

from dimtables.errors import InputError, warn
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.results.frozen import Frozen
from dimtables.sample.sample import Sample
from dimtables.text import printable


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Parted(Frozen):
    """With ``by``, the result of each group by its label; with ``cluster``, that between them."""

    groups: Mapping[str, Self] | None = None
    between: Self | None = None

    def _parts(self) -> dict[str, Self]:
        """Return each part under its heading."""
        parts = {"Between the clusters": self.between} if self.between else {}
        return parts | {f"Group {label}": part for label, part in (self.groups or {}).items()}

    def _text(self) -> str:
        parts = (f"{printable(name)}:\n{part._text()}" for name, part in self._parts().items())
        return "\n\n".join([self._own_text(), *parts])

    def _own_text(self) -> str:
        """Return how it prints, apart from its parts."""
        raise NotImplementedError


# The way to a part: the label of a group, or None for the level between clusters.
Place: TypeAlias = tuple[str | None, ...]
R = TypeVar("R", bound=Parted)
M = TypeVar("M", bound=Callable[..., Parted])


def part_at(sample: Sample, place: Place) -> Sample:
    """Return a group or a level of a sample."""
    for label in place:
        part = sample.between if label is None else (sample.groups or {}).get(label)
        if part is None:
            raise InputError("These data have no such part.")
        sample = part
    return sample


def with_parts(sample: Sample, run: Callable[[Sample, Place], R], place: Place = ()) -> R:
    """Run a method on a sample and on each of its parts."""

    def of(part: Sample, label: str | None) -> R | None:
        try:
            return with_parts(part, run, (*place, label))
        except InputError as error:
            warn(f"There is no answer for {'; '.join(part.description.design)}. {error}")
            return None

    whole = run(sample, place)
    if not (sample.groups or sample.between):
        return whole
    groups = {label: found for label, x in (sample.groups or {}).items() if (found := of(x, label))}
    between = of(sample.between, None) if sample.between else None
    return replace(whole, groups=groups or None, between=between)


def for_each_part(method: M) -> M:
    """Let a public method take ``by`` and ``cluster``."""

    @wraps(method)
    def whole(data: Any, *more: Any, **options: Any) -> Parted:
        if options.get("by") is None and options.get("cluster") is None:
            return method(data, *more, **options)
        shared = {name: options[name] for name in options.keys() & DataOptions.__annotations__}
        sample = prepare(data, options.get("n"), **shared)
        return with_parts(sample, lambda part, place: method(part, *more, **options))

    return cast(M, whole)
