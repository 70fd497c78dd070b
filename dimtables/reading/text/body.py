"""The rows of data of a text file become columns, a piece at a time on every core."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import filterfalse

import numpy as np

from dimtables.findings import info
from dimtables.reading.cells import USUAL_MISSING, Words, forms, parse_column
from dimtables.reading.columns import Columns
from dimtables.reading.layout import pad_rows
from dimtables.reading.sheet import columns_of
from dimtables.reading.text.bulk import parse_fast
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

    def columns(self, pieces: list[Piece]) -> Columns:
        """Read these pieces of the text."""
        most_rows = sum(len(piece.lines) for piece in pieces)
        values = np.empty((most_rows, len(self.labels)), order="F")
        filled = 0
        words = defaultdict(list)
        short_rows: list[int] = []
        for piece, found in zip(pieces, in_order(self._parse_fast, pieces), strict=True):
            part = found or self._parse_carefully(piece, short_rows)
            values[filled : filled + len(part.values)] = part.values
            for j, each in part.words.items():
                words[j].append((filled, each))
            filled += len(part.values)
        columns = Columns(self.labels, values[:filled], {j: Words.joined(words[j]) for j in words})
        if short_rows:
            text = (
                f"{len(short_rows):,} row(s) from row {short_rows[0]} on end early; the rest "
                "counts as missing."
            )
            columns.findings.append(info("short_rows", text))
        return columns

    @cached_property
    def _decimal(self) -> str:
        return max(".,", key=self.marks.count)

    @cached_property
    def _is_plain(self) -> list[bool]:
        """Whether each column seems to hold nothing but plain numbers and gaps."""
        plain = [mark == self._decimal for mark in self.marks]
        fits = _PLAIN[self._decimal].fullmatch
        for cells in self.sample:
            shapes = forms(cells[: len(plain)])
            if other := set(filterfalse(fits, {*shapes} - {*USUAL_MISSING})):
                for j, shape in enumerate(shapes):
                    plain[j] = plain[j] and shape not in other
        return plain

    def _parse_fast(self, piece: Piece) -> Columns | None:
        """Return what a compiled parser makes of a piece, or None if the piece needs care."""
        text = self.text[piece.start : piece.stop]
        if not text or text.isspace():
            return None
        plain = self._is_plain
        found = parse_fast(text, self.separator, self._decimal, plain)
        if found is None:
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
            if words:
                columns.words[j] = words
        return None if _has_blank_row(columns) else columns

    def _parse_carefully(self, piece: Piece, short_rows: list[int]) -> Columns:
        """Parse a piece cell by cell, and add to ``short_rows`` the rows that end early."""
        rows = split(self.text[piece.start : piece.stop], self.separator, piece.lines.start)
        width = len(self.labels)
        short_rows.extend(row.number for row in rows if len(row.cells) < width)
        rows = pad_rows(rows, width, self.separator == SPACES)
        return columns_of(self.labels, rows, self.marks, self.codes)


def _has_blank_row(columns: Columns) -> bool:
    """Whether a row has nothing but gaps. How they are written decides if it counts as a row."""
    blank = np.isnan(columns.values[:, -1])
    for words in columns.words.values():
        blank[words.places] = False
    return bool(np.isnan(columns.values[blank]).all(axis=1).any())
