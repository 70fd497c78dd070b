"""What all results share: they cannot be changed, they print, and they turn into JSON."""

import math
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeVar

import numpy as np

from dimtables.sample.sample import Description

K = TypeVar("K")
V = TypeVar("V")
_PENDING = "_pending"


class FrozenDict(dict[K, V]):
    """A dict that cannot be changed, and unlike a mapping proxy can be pickled."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("A result cannot be changed.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


class Later(NamedTuple):
    """Stands for a field of a result, which is computed when it is first read."""

    compute: Callable[[], Any]


class Frozen:
    """Makes the arrays and mappings of a frozen dataclass read-only, and prints it as text."""

    def __post_init__(self) -> None:
        own = vars(self)
        for name, value in list(own.items()):
            if isinstance(value, Later):
                own.setdefault(_PENDING, {})[name] = own.pop(name)
            else:
                own[name] = _read_only(value)

    if not TYPE_CHECKING:  # A type checker would take any name for an attribute.

        def __getattr__(self, name: str) -> Any:
            own = vars(self)
            if later := own.get(_PENDING, {}).get(name):
                own.setdefault(name, _read_only(later.compute()))
                own[_PENDING].pop(name, None)
            return object.__getattribute__(self, name)

    def __getstate__(self) -> dict[str, Any]:
        for name in list(vars(self).get(_PENDING, ())):
            getattr(self, name)
        return {name: value for name, value in vars(self).items() if name != _PENDING}

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *vars(self).get(_PENDING, ())]

    def __str__(self) -> str:
        return str(printing().text(self))

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return str(printing().notebook(self))

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain Python values.

        Returns
        -------
        dict
            Each attribute by name, in a form that `json.dumps` takes; NaN becomes None.
        """
        return _plain_fields(self) | as_plain(self._derived())  # type: ignore[no-any-return]

    def _derived(self) -> dict[str, Any]:
        """The properties that `to_dict` gives besides the fields."""
        return {}


class Answer(Frozen):
    """A count for one data set, which a paper can report."""

    data: Description

    @property
    def n(self) -> int:
        """The number of observations used."""
        return self.data.n

    @property
    def p(self) -> int:
        """The number of variables used."""
        return self.data.p

    @property
    def sentence(self) -> str:
        """What to write in the methods section of a paper."""
        return str(printing().sentence(self))

    @property
    def references(self) -> tuple[str, ...]:
        """The works that `sentence` cites, and for a decision those of each method too."""
        return tuple(printing().references(self))


def printing() -> ModuleType:
    """The one import that points up: wording depends on results, which need it only to print."""
    return import_module("dimtables.report.printing")


def _read_only(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    return FrozenDict(value) if type(value) is dict else value


def _plain_fields(value: Any) -> dict[str, Any]:
    shown = (each.name for each in fields(value) if not each.name.startswith("_"))
    return {name: as_plain(getattr(value, name)) for name in shown}


def as_plain(value: Any) -> Any:
    """Return a value as JSON has it."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if is_dataclass(value):
        return _plain_fields(value)
    if isinstance(value, Mapping):
        return {key: as_plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist() if np.isfinite(value).all() else as_plain(value.tolist())
    if isinstance(value, list | tuple):
        return [as_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
