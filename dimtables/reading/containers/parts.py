"""Which sheet, member or array of a file to read."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from dimtables.errors import InputError, listed

PURPOSE = "Reading this kind of file"


class Loaded(NamedTuple):
    """What a library made of a file, with notes, an array's column names and a matrix's n."""

    data: Any
    notes: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    n: int | None = None


def chosen_part(wanted: str | int | None, names: Sequence[str], with_data: Sequence[str]) -> str:
    """Return the part that is named or numbered, or else the only one that holds data."""
    if wanted is None:
        if len(with_data) > 1:
            raise InputError(
                f"In this file, {listed(with_data)} all hold data; choose one with sheet (--sheet)."
            )
        if not with_data:
            only = f", only {listed(names)}" * bool(names)
            raise InputError(f"This file holds no table of numbers{only}.")
        return with_data[0]
    if str(wanted) in names:
        return str(wanted)
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise InputError(
        f"sheet must be one of {listed(names, 20)} or its number from 1, not {wanted!r}."
    )


def note_on(name: str, names: Sequence[str]) -> tuple[str, ...]:
    """Return the note that says which part was read, if there was a choice."""
    return (f"Read {name!r} of {listed(names)}.",) * (len(names) > 1)
