"""The cells of a very long line, which the layout mostly judges by its first few hundred."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import overload

from dimtables.reading.cells import Row, plain_cells, tidy


class LongCells(Sequence[str]):
    """Some first cells, and the rest of their line, which has no quotes and is split on demand."""

    def __init__(self, first: list[str], rest: str, separator: str) -> None:
        self._first = first
        self._rest = rest
        self._separator = separator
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

    def holds(self, mark: str) -> bool:
        """Whether some cell has this character."""
        return mark in "".join(self._first) or (mark != self._separator and mark in self._rest)


class LongRow(Row):
    """A row that tells what its cells hold without splitting them."""

    __slots__ = ()
    cells: LongCells

    def marks_among(self, marks: str) -> str:
        return "".join(filter(self.cells.holds, marks))
