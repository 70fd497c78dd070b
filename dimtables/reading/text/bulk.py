"""A piece of a text file's body, at the speed of a compiled parser.

The parser gets only the columns of plain numbers, and hands the others' cells back as text. A piece
that it does not accept whole is left to the careful parser, so speed never changes a value.
"""

from collections.abc import Sequence
from importlib.util import find_spec
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from dimtables.arguments import Floats
from dimtables.reading.cells import USUAL_MISSING
from dimtables.reading.text.splitting import SPACES

# The plain columns as one array, and the cells of each other column.
Parsed: TypeAlias = tuple[Floats, list[list[str]]]

_SWAPPED = str.maketrans(".,", ",.")
# The fewest characters and the most columns: Arrow takes a moment to load, and is slow per column.
_LEAST_FOR_ARROW = 1 << 20
_MOST_FOR_ARROW = 2000
# Arrow passes over a block once for each column, so it should stay in a core's cache.
_BLOCK = 1 << 19


def parse_fast(piece: str, separator: str, decimal: str, plain: Sequence[bool]) -> Parsed | None:
    """Return the piece's columns; None if it needs care."""
    # The parsers differ on a quotation mark after a blank.
    has_quotes = separator != SPACES and '"' in piece
    if has_quotes and (f'{separator} "' in piece or '\n "' in piece):
        return None
    parse = _by_arrow if _suits_arrow(piece, separator, plain) else _by_numpy
    try:
        return parse(piece, separator, decimal, plain)
    except ValueError:
        return None


def _suits_arrow(piece: str, separator: str, plain: Sequence[bool]) -> bool:
    if len(piece) < _LEAST_FOR_ARROW or len(plain) > _MOST_FOR_ARROW or not any(plain):
        return False
    return separator != SPACES and separator.isascii() and bool(find_spec("pyarrow"))


def _by_arrow(piece: str, separator: str, decimal: str, plain: Sequence[bool]) -> Parsed:
    import pyarrow
    from pyarrow import csv

    kinds = {
        str(j): pyarrow.float64() if each else pyarrow.string() for j, each in enumerate(plain)
    }
    table = csv.read_csv(
        pyarrow.py_buffer(piece.encode()),
        csv.ReadOptions(column_names=list(kinds), block_size=_BLOCK, use_threads=False),
        csv.ParseOptions(delimiter=separator),
        csv.ConvertOptions(column_types=kinds, null_values=USUAL_MISSING, decimal_point=decimal),
    )
    (batch,) = table.combine_chunks().to_batches()
    # Through a tensor and buffers, because converting a column would import pandas.
    numbers = batch.select(np.flatnonzero(plain).tolist())
    texts = [_strings(batch.column(j)) for j, each in enumerate(plain) if not each]
    return np.asarray(numbers.to_tensor(null_to_nan=True, row_major=False)), texts


def _strings(column: Any) -> list[str]:
    _, offsets, data = column.buffers()
    ends = np.frombuffer(offsets, np.int32)[1 : len(column) + 1]
    letters = np.frombuffer(data or b"", np.uint8)[: ends[-1]]
    return np.insert(letters, ends[:-1], ord("\n")).tobytes().decode().split("\n")


def _by_numpy(piece: str, separator: str, decimal: str, plain: Sequence[bool]) -> Parsed:
    if decimal == ",":
        if separator in ".,":
            raise ValueError("quoted decimal commas")
        piece = piece.translate(_SWAPPED)
    try:
        numbers, texts = _load_text(piece, separator, plain)
    except ValueError:
        numbers, texts = _load_text(_with_gaps_filled(piece, separator), separator, plain)
    if decimal == ",":
        texts = ["\n".join(cells).translate(_SWAPPED).split("\n") for cells in texts]
    return numbers, texts


def _with_gaps_filled(piece: str, separator: str) -> str:
    """Write nan, the only gap that NumPy knows, in the cells that are empty or NA."""
    piece = f"\n{piece}\n"
    gaps = []
    if "NA" in piece:
        gaps.append("NA")
    if separator != SPACES:
        gaps.append("")
    # Neighbouring gaps share a separator, so one pass fills only every other.
    inner = separator, separator
    for gap in gaps:
        for before, after in (inner, inner, (separator, "\n"), ("\n", separator)):
            piece = piece.replace(before + gap + after, f"{before}nan{after}")
    return piece


def _load_text(piece: str, separator: str, plain: Sequence[bool]) -> Parsed:
    # Neighbouring columns of a kind are one field, as thousands of fields would be slow.
    starts = [0, *(np.flatnonzero(np.diff(plain)) + 1).tolist(), len(plain)]
    runs = [(f"f{a}", "f8" if plain[a] else "O", (b - a,)) for a, b in pairwise(starts)]
    delimiter = None if separator == SPACES else separator
    rows = np.loadtxt(
        piece.split("\n"), dtype=runs, delimiter=delimiter, quotechar='"', comments=None, ndmin=1
    )
    numbers = [rows[name] for name, kind, _ in runs if kind == "f8"] or [np.empty((len(rows), 0))]
    texts = [cells for name, kind, _ in runs if kind == "O" for cells in rows[name].T.tolist()]
    return numbers[0] if len(numbers) == 1 else np.hstack(numbers), texts
