"""Containers that a result can hand out, because nobody can change them."""

from typing import Any, NoReturn, TypeVar, cast

import numpy as np

K = TypeVar("K")
V = TypeVar("V")


class FrozenDict(dict[K, V]):
    """A dict that cannot be changed, and unlike a mapping proxy can be pickled."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("A result cannot be changed.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


def read_only(value: V) -> V:
    """Return an array or a dict that cannot be changed, and anything else as it is."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    return cast(V, FrozenDict(cast(Any, value))) if type(value) is dict else value
