"""Results that several methods share, such as factor fits, are computed once for a sample."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from inspect import signature
from typing import Any, Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from dimtables.sample.sample import Sample

P = ParamSpec("P")
T = TypeVar("T")

# A result must not refer to its sample, or neither would ever be freed.
_RESULTS: WeakKeyDictionary[Sample, dict[object, Any]] = WeakKeyDictionary()


def once(compute: Callable[Concatenate[Sample, P], T]) -> Callable[Concatenate[Sample, P], T]:
    """Keep a function's result for as long as its sample lives."""
    arguments = signature(compute)

    @wraps(compute)
    def shared(sample: Sample, /, *args: P.args, **kwargs: P.kwargs) -> T:
        key: tuple[object, ...] = (compute,)
        if len(arguments.parameters) > 1:
            bound = arguments.bind(sample, *args, **kwargs)
            bound.apply_defaults()
            key = (compute, *list(bound.arguments.values())[1:])
        results = _RESULTS.setdefault(sample, {})
        if key not in results:
            results[key] = compute(sample, *args, **kwargs)
        result: T = results[key]
        return result

    return shared


def without_rows(sample: Sample) -> Sample:
    """Return a sample that shares the matrix and all results so far, but holds no raw data."""
    light = replace(sample, rows=None, design=None)
    _RESULTS[light] = _RESULTS.setdefault(sample, {})
    return light
