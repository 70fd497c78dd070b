"""The methods, one to a file. Every `Method` that a file here declares is found and listed."""

from importlib import import_module
from pkgutil import iter_modules

from dimtables.results.method import Method

_DECLARED = {
    value
    for module in iter_modules(__path__)
    for value in vars(import_module(f"{__name__}.{module.name}")).values()
    if isinstance(value, Method)
}
METHODS = {each.name: each for each in sorted(_DECLARED, key=lambda each: (each.place, each.name))}
