"""A text with one row on each line, which is split into cells only where they are asked for."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from dimtables.reading.cells import Row
from dimtables.reading.layout import HEAD_ROWS, TAIL_ROWS
from dimtables.reading.text.records import stays_open
from dimtables.reading.text.splitting import cells_of, row_on_demand, split

# A sample from all over the text has so many lines, and within those limits about so many cells.
_FEWEST_SAMPLED = 3
_MOST_SAMPLED = 200
_SAMPLED_CELLS = 50_000
# So many lines are fetched to vote on a decimal mark.
_MOST_MARKED = 1000
# The characters that a core parses at a time.
_PIECE = 2 << 20


class Piece(NamedTuple):
    """Where some whole lines start and stop, and their numbers."""

    start: int
    stop: int
    lines: range


class Lines:
    """The rows at both ends, which settle the layout, and the text between them."""

    def __init__(self, text: str, separator: str) -> None:
        self.text = text
        self.separator = separator
        self._pieces = list(_pieces(text))
        self.count = self._pieces[-1].lines[-1]
        # Where each row that has been split starts, by its line.
        self._starts: dict[int, int] = {}
        self.head = list(islice(self._forwards(), HEAD_ROWS))
        self.ends = self._with_tail(self.head, TAIL_ROWS)
        self.is_whole = len(self.ends) < HEAD_ROWS + TAIL_ROWS

    @cached_property
    def rows(self) -> list[Row]:
        """Every row that is not empty."""
        return self.ends if self.is_whole else split(self.text, self.separator)

    def at_each_end(self, count: int) -> list[Row]:
        """Return more rows than `ends` has."""
        return self._with_tail(list(islice(self._forwards(), count)), count)

    def only(self, kept: range) -> "Lines":
        """Return these lines alone, with their numbers. The first and the last have been split."""
        start, stop = self._starts[kept[0]], self._end(self._starts[kept[-1]])
        return Lines("\n" * (kept[0] - 1) + self.text[start:stop], self.separator)

    def span(self, first: Row, last: Row) -> tuple[int, int]:
        """Return where two rows of `ends`, with all between them, start and stop."""
        return self._starts[first.number], self._end(self._starts[last.number])

    def pieces(self, first: Row, last: Row) -> list[Piece]:
        """Return that span in pieces of a size that suits a core."""
        start, stop = self.span(first, last)
        cut = (
            Piece(
                max(piece.start, start),
                min(piece.stop, stop),
                range(max(piece.lines.start, first.number), min(piece.lines.stop, last.number + 1)),
            )
            for piece in self._pieces
        )
        return [piece for piece in cut if piece.lines]

    def sample_rows(self, start: int, stop: int) -> list[list[str]]:
        """Return the cells of some lines from all over a span, fewer if they are long."""
        width = max(len(row.cells) for row in self.ends)
        count = max(_FEWEST_SAMPLED, min(_MOST_SAMPLED, _SAMPLED_CELLS // width))
        return self._cells_at(range(start, stop, 1 + (stop - start) // count))

    def rows_with_mark(self, start: int, stop: int, mark: str) -> list[list[str]]:
        """Return the cells of the first lines of a span in which a digit follows this mark."""
        quoted = mark == self.separator
        if self.text.find('"' if quoted else mark, start, stop) < 0:
            return []
        pattern = re.compile(r'"[^",\n]*\d,\d.*' if quoted else rf"{re.escape(mark)}\d.*")
        found = islice(pattern.finditer(self.text, start, stop), _MOST_MARKED)
        return self._cells_at([each.start() for each in found])

    def _cells_at(self, places: range | list[int]) -> list[list[str]]:
        starts = dict.fromkeys(self.text.rfind("\n", 0, at) + 1 for at in places)
        lines = (self.text[at : self._end(at)] for at in starts)
        # A line with a fault is left to the parser, which knows its number.
        return [
            cells_of(line, self.separator, 0)
            for line in lines
            if not stays_open(line, self.separator)
        ]

    def _end(self, start: int) -> int:
        end = self.text.find("\n", start)
        return len(self.text) if end < 0 else end

    def _row(self, line: int, start: int, stop: int) -> Iterator[Row]:
        """Yield the row of a line, unless it is empty."""
        row = row_on_demand(self.text[start:stop], self.separator, line)
        if any(row.cells):
            self._starts[line] = start
            yield row

    def _forwards(self) -> Iterator[Row]:
        start = 0
        for line in range(1, self.count + 1):
            stop = self._end(start)
            yield from self._row(line, start, stop)
            start = stop + 1

    def _with_tail(self, head: list[Row], count: int) -> list[Row]:
        if not head:
            return []
        tail = list(islice(self._backwards(head[-1].number), count))
        return head + tail[::-1]

    def _backwards(self, after: int) -> Iterator[Row]:
        stop = len(self.text)
        for line in range(self.count, after, -1):
            start = self.text.rfind("\n", 0, stop) + 1
            yield from self._row(line, start, stop)
            stop = start - 1


def _pieces(text: str) -> Iterator[Piece]:
    start = 0
    line = 1
    while start <= len(text):
        stop = text.find("\n", start + _PIECE)
        if stop < 0 or len(text) - stop < _PIECE // 2:  # A short piece would be read slowly.
            stop = len(text)
        # NumPy counts several times as fast as str.count.
        letters = np.frombuffer(text[start:stop].encode(errors="replace"), np.uint8)
        lines = range(line, line + np.count_nonzero(letters == ord("\n")) + 1)
        yield Piece(start, stop, lines)
        start = stop + 1
        line = lines.stop
