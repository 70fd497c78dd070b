"""The methods that a decision runs beside its rule, and why some do not run."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from dimtables.arguments import choice
from dimtables.errors import InputError, NotApplicableError
from dimtables.methods.registry import all_methods
from dimtables.nulls.choice import Nulls
from dimtables.results.method import Method
from dimtables.results.retention import Retention
from dimtables.sample.sample import Sample

GROUPS = ("default", "all")


class Outcomes(NamedTuple):
    """Each method's result, and the reason for each that has none."""

    results: Mapping[str, Retention]
    skipped: Mapping[str, str]


def asked_for(methods: str | Iterable[str] | None) -> list[str]:
    """Return the names and groups in a ``methods`` argument."""
    if isinstance(methods, str):
        methods = [name.strip() for name in methods.split(",")]
    items = list(methods) if isinstance(methods, Iterable) else [methods or "default"]
    return [x if x in GROUPS else choice("methods", x, (*GROUPS, *all_methods())) for x in items]


def by_default(domain: str) -> list[str]:
    """Return the methods that a decision runs unasked."""
    instant = (method for method in all_methods().values() if not method.simulates)
    return [method.name for method in instant if method.always or domain in method.domains]


def chosen(asked: list[str], domain: str) -> dict[Method, bool]:
    """Return the methods to run, each with whether it was asked for by name."""
    if not asked:
        return {}
    groups = {"default": by_default(domain), "all": list(all_methods())}
    return {
        all_methods()[name]: name in asked for item in asked for name in groups.get(item, [item])
    }


def named(asked: list[str], domain: str) -> tuple[str, ...]:
    """Return the methods whose counts the user wants to see."""
    if asked == ["default"]:
        return ()
    return tuple(
        x.name for x, by_name in chosen(asked, domain).items() if by_name or "all" in asked
    )


def run_methods(sample: Sample, nulls: Nulls, alpha: float, panel: dict[Method, bool]) -> Outcomes:
    """Run the methods that apply; ``panel`` says of each whether it was asked for by name."""
    results = {}
    skipped = {}
    for method in _with_progress(list(panel), nulls.progress):
        try:
            method.check(sample)
            if not panel[method]:
                method.check_cost(sample)
            if method.assumes_normal and nulls.null == "permutation" and sample.doubts:
                raise NotApplicableError(
                    "These data need the permutation null, and this method has none."
                )
            results[method.name] = replace(method.run(sample, nulls, alpha), method=method.name)
        except InputError as error:  # Also a simulation that is too costly for this one method.
            skipped[method.name] = str(error)
    return Outcomes(results, skipped)


def _with_progress(methods: list[Method], progress: bool | None) -> Iterator[Method]:
    if progress is False or not any(method.simulates for method in methods):
        yield from methods
        return
    from tqdm import tqdm

    hidden = None if progress is None else False
    with tqdm(methods, unit="method", leave=False, disable=hidden) as bar:
        for method in bar:
            bar.set_description(method.name)
            yield method
