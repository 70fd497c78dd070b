"""A file, and what its user says of its form."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dimtables.arguments import choice, count
from dimtables.errors import InputError

_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class Place(NamedTuple):
    """A file's name, and what returns the content of a file beside it if that exists."""

    name: str = ""
    beside: Callable[[str], bytes | None] = lambda name: None


@dataclass(frozen=True)
class Dialect:
    """None leaves it to be found out. ``layer`` and ``place`` are filled in for the reader."""

    sep: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip: int = 0
    sheet: str | int | None = None
    layer: str | None = None
    place: Place = field(default_factory=Place)

    @classmethod
    def of(
        cls, sep: Any, decimal: Any, encoding: Any, header: Any, skip: Any, sheet: Any
    ) -> "Dialect":
        """Check the options."""
        sep = _SEPARATORS.get(sep or "", sep)
        if sep is not None and (not isinstance(sep, str) or len(sep) != 1 or sep in '"\r\n'):
            raise InputError(f"sep must be one character, 'tab' or 'space', not {sep!r}.")
        if decimal is not None:
            choice("decimal", decimal, (".", ","))
        if header is not None and not isinstance(header, bool):
            raise InputError(f"header must be True, False or None, not {header!r}; see also skip.")
        return cls(sep, decimal, encoding, header, count("skip", skip, 0), sheet)


class Source(NamedTuple):
    """A path or an open file that is yet to be read."""

    file: Any
    dialect: Dialect = Dialect()
