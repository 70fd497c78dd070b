"""The rows of data of a text file become columns, a piece at a time on every core."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import filterfalse

import numpy as np

from dimtables.reading.cells import USUAL_MISSING, Words, forms, parse_column
from dimtables.reading.columns import Columns
from dimtables.reading.layout import evened
from dimtables.reading.sheet import columns_of
from dimtables.reading.text.bulk import quickly
from dimtables.reading.text.lines import Piece
from dimtables.reading.text.splitting import SPACES, split
from dimtables.sampling.threads import in_order

_PLAIN = {mark: re.compile(rf"[-+]?\d*[{mark}]?\d+(?:[eE][-+]?\d+)?") for mark in ".,"}


@dataclass(frozen=True)
class Body:
    """A text's settled form. ``sample`` has some rows' cells, and only makes reading faster."""

    text: str
    separator: str
    labels: Sequence[str]
    marks: Sequence[str]
    codes: tuple[str, ...]
    sample: list[list[str]]

    def columns(self, pieces: list[Piece], short: list[int]) -> Columns:
        """Read these pieces of the text; ``short`` gets the rows that end early."""
        values = np.empty((sum(len(lines) for *_, lines in pieces), len(self.labels)), order="F")
        filled, words = 0, defaultdict(list)
        for piece, found in zip(pieces, in_order(self._quickly, pieces), strict=True):
            part = found or self._carefully(piece, short)
            values[filled : filled + len(part.values)] = part.values
            for j, each in part.words.items():
                words[j].append((filled, each))
            filled += len(part.values)
        return Columns(self.labels, values[:filled], {j: Words.joined(words[j]) for j in words})

    @cached_property
    def _decimal(self) -> str:
        return max(".,", key=self.marks.count)

    @cached_property
    def _plain(self) -> list[bool]:
        """Whether each column seems to hold nothing but plain numbers and gaps."""
        plain, fits = (
            [mark == self._decimal for mark in self.marks],
            _PLAIN[self._decimal].fullmatch,
        )
        for cells in self.sample:
            shapes = forms(cells[: len(plain)])
            if other := set(filterfalse(fits, {*shapes} - {*USUAL_MISSING})):
                for j, shape in enumerate(shapes):
                    plain[j] = plain[j] and shape not in other
        return plain

    def _quickly(self, piece: Piece) -> Columns | None:
        text, plain = self.text[piece.start : piece.stop], self._plain
        if (
            not text
            or text.isspace()
            or not (found := quickly(text, self.separator, self._decimal, plain))
        ):
            return None
        numbers, texts = found
        rows: Sequence[int] = piece.lines
        if len(rows) != len(numbers):
            rows = [at for at, line in zip(rows, text.split("\n"), strict=True) if line]
        # Every line must be one row, and the parsers take more spellings of infinity than we do.
        if len(rows) != len(numbers) or np.isinf(numbers).any():
            return None
        columns = Columns(self.labels, numbers)
        if texts:
            columns.values = np.empty((len(rows), len(plain)), order="F")
            columns.values[:, plain] = numbers
        for j, cells in zip(np.flatnonzero(np.logical_not(plain)).tolist(), texts, strict=True):
            columns.values[:, j], words = parse_column(cells, rows, self.marks[j], self.codes)
            columns.words |= {j: words} if words else {}
        return None if _has_blank_row(columns) else columns

    def _carefully(self, piece: Piece, short: list[int]) -> Columns:
        rows = split(self.text[piece.start : piece.stop], self.separator, piece.lines.start)
        rows = evened(rows, len(self.labels), self.separator == SPACES, short)
        return columns_of(self.labels, rows, self.marks, self.codes)


def _has_blank_row(columns: Columns) -> bool:
    """Whether a row of nothing but gaps counts as a row depends on how they are written."""
    blank = np.isnan(columns.values[:, -1])
    for words in columns.words.values():
        blank[words.places] = False
    return bool(np.isnan(columns.values[blank]).all(axis=1).any())
