"""Every `Method` that a file in this folder declares."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from dimtables import methods
from dimtables.results.method import Method


@cache
def all_methods() -> Mapping[str, Method]:
    """Return them by name. Their files are loaded only now, as a count needs few of them."""
    modules = (
        import_module(f"{methods.__name__}.{x.name}") for x in iter_modules(methods.__path__)
    )
    declared = {x for module in modules for x in vars(module).values() if isinstance(x, Method)}
    return {each.name: each for each in sorted(declared, key=lambda each: (each.place, each.name))}
