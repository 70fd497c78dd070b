"""What all results share: they cannot be changed, they print, and they turn into JSON."""

import html
import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import singledispatch
from typing import Any, NamedTuple

import numpy as np

from dimtables.immutable import read_only
from dimtables.results.document import Block
from dimtables.results.markup import for_notebook
from dimtables.sample.description import Description
from dimtables.text import for_console


class Shown(NamedTuple):
    """What a notebook shows of a result."""

    headline: str
    blocks: Sequence[Block]


@singledispatch
def shown(result: object) -> Shown | None:
    """Return a result's tables, or None if it has only text.

    The module that makes them registers itself, since it may need to import the result's own.
    """
    return None


class Frozen:
    """Makes the arrays and mappings of a frozen dataclass read-only, and prints it as text."""

    def __post_init__(self) -> None:
        own = vars(self)
        for name, value in own.items():
            if isinstance(value, np.ndarray | dict):
                own[name] = read_only(value)

    def __str__(self) -> str:
        return for_console(self._text())

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        if tables := shown(self):
            return for_notebook(*tables)
        headline, _, rest = html.escape(str(self)).partition("\n")
        # MathJax leaves <pre> alone, so a name such as $x^$ stays text.
        return f'<pre style="white-space: pre-wrap"><strong>{headline}</strong>\n{rest}</pre>'

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain Python values.

        Returns
        -------
        dict
            Each attribute by name, in a form that `json.dumps` takes; NaN becomes None.
        """
        derived = {name: as_plain(value) for name, value in self._derived().items()}
        return _plain_fields(self) | derived

    def _text(self) -> str:
        """Return how it prints."""
        raise NotImplementedError

    def _derived(self) -> dict[str, Any]:
        """Return the properties that `to_dict` gives besides the fields."""
        return {}


class Answer(Frozen):
    """A count for one data set."""

    data: Description

    @property
    def n(self) -> int:
        """The number of observations used."""
        return self.data.n

    @property
    def p(self) -> int:
        """The number of variables used."""
        return self.data.p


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
    if isinstance(value, np.generic):
        return as_plain(value.item())
    if isinstance(value, np.ndarray):
        return value.tolist() if np.isfinite(value).all() else as_plain(value.tolist())
    if isinstance(value, list | tuple):
        return [as_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
