"""The middle of a large text file, at the speed of a compiled parser.

The file's first and last rows have settled its layout. A piece that the compiled parser does not
accept as plain numbers is left to the careful one, so speed never changes a value.
"""

import io
from collections.abc import Iterator, Sequence
from importlib.util import find_spec

import numpy as np

from dimtables.arguments import Floats
from dimtables.reading.text.splitting import SPACES

_PIECE = 2 << 20
_USUAL_MISSING = ("", "NA", "NaN", "nan", "N/A", "n/a", "#N/A", "NULL", "null", ".", " ")


def row_end(text: str, start: int, near: int) -> int:
    """Return the place after the first newline from ``near`` on that is outside quotes."""
    first = end = text.find("\n", near) + 1 or len(text)
    quotes = text.count('"', start, end) if text.find('"', start, end) >= 0 else 0
    for _ in range(1000):
        if not quotes % 2:
            return end
        start, end = end, text.find("\n", end) + 1 or len(text)
        quotes += text.count('"', start, end)
    return first  # A lone quote, such as an inch sign, opens nothing.


def pieces(text: str, start: int, stop: int) -> Iterator[tuple[int, int]]:
    """Yield spans of whole rows, a few megabytes each."""
    while start < stop:
        end = min(row_end(text, start, start + _PIECE), stop)
        yield start, end
        start = end


def quickly(piece: str, separator: str, decimal: str, numeric: Sequence[bool]) -> Floats | None:
    """Return the piece's numeric columns; None if it needs care."""
    use_arrow = separator != SPACES and len(numeric) <= 2000 and find_spec("pyarrow")
    try:
        found = (_by_arrow if use_arrow else _by_numpy)(piece, separator, decimal, numeric)
    except ValueError:
        return None
    if np.isnan(found[:, 0]).any() and np.isnan(found).all(axis=1).any():
        return None  # Whether such a row is empty depends on its text.
    return found


def _by_arrow(piece: str, separator: str, decimal: str, numeric: Sequence[bool]) -> Floats:
    import pyarrow
    from pyarrow import csv

    names = [str(j) for j in range(len(numeric))]
    wanted = [name for name, keep in zip(names, numeric, strict=True) if keep]
    table = csv.read_csv(
        pyarrow.py_buffer(piece.encode()),
        csv.ReadOptions(column_names=names, block_size=4 * len(piece) + 1, use_threads=False),
        csv.ParseOptions(delimiter=separator, newlines_in_values='"' in piece),
        csv.ConvertOptions(
            column_types=dict.fromkeys(wanted, pyarrow.float64()),
            include_columns=wanted,
            null_values=_USUAL_MISSING,
            decimal_point=decimal,
        ),
    )
    # Through a tensor, because converting a column would import pandas.
    blocks = [batch.to_tensor(null_to_nan=True, row_major=False) for batch in table.to_batches()]
    return np.asarray(blocks[0]) if len(blocks) == 1 else np.concatenate(blocks)


def _by_numpy(piece: str, separator: str, decimal: str, numeric: Sequence[bool]) -> Floats:
    if decimal == ",":
        if separator == ",":
            raise ValueError("quoted decimal commas")
        piece = piece.replace(".", "·").replace(",", ".")
    piece = "\n" + piece.replace("NA", "nan")
    if separator != SPACES:
        for gap in (separator * 2, separator * 2, separator + "\n", "\n" + separator):
            piece = piece.replace(gap, gap[0] + "nan" + gap[1])
    # Fields for the text columns too, so that a row of another length is noticed.
    fields = [(str(j), "f8" if keep else "U1") for j, keep in enumerate(numeric)]
    rows = np.loadtxt(
        io.StringIO(piece),
        dtype=float if all(numeric) else fields,
        delimiter=None if separator == SPACES else separator,
        quotechar='"',
        comments=None,
        ndmin=2 if all(numeric) else 1,
    )
    if not all(numeric):
        return np.array([rows[name] for name, kind in fields if kind == "f8"]).T
    if rows.shape[1] != len(numeric):
        raise ValueError("rows of another length")
    return rows
