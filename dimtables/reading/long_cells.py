"""The cells of a very long line, which the layout mostly judges by its first few hundred."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import overload

from dimtables.reading.cells import plain_cells, tidy


class LongCells(Sequence[str]):
    """Some first cells, and the rest of their line, which has no quotes and is split on demand."""

    def __init__(self, first: list[str], rest: str, separator: str) -> None:
        self._first, self._rest, self._separator = first, rest, separator
        self._count = len(first) + rest.count(separator) + 1

    @cached_property
    def _all(self) -> list[str]:
        return self._first + plain_cells(self._rest, self._separator)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[str]:
        yield from self._first
        yield from self._all[len(self._first) :]

    @overload
    def __getitem__(self, at: int) -> str: ...
    @overload
    def __getitem__(self, at: slice) -> list[str]: ...
    def __getitem__(self, at: int | slice) -> str | list[str]:
        if isinstance(at, slice):
            places = range(self._count)[at]
            if places and max(places[0], places[-1]) >= len(self._first):
                return self._all[at]
            return [self._first[j] for j in places]
        if at == -1:
            return tidy(self._rest[self._rest.rfind(self._separator) + 1 :])
        return self._first[at] if 0 <= at < len(self._first) else self._all[at]

    def among(self, marks: str) -> str:
        """Return those of these marks that some cell holds."""
        first = "".join(self._first)
        return "".join(x for x in marks if x in first or (x != self._separator and x in self._rest))
