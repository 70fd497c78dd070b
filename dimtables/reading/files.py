"""A file of any supported format becomes a table."""

import gzip
import io
import os
import sys
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

from dimtables.arguments import choice, count
from dimtables.errors import InputError
from dimtables.reading.formats import format_of
from dimtables.reading.sheet import Dialect
from dimtables.reading.table import Selection, Table

MOST_BYTES = 2 << 30
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def read_table(
    source: str | os.PathLike[str] | IO[Any],
    *,
    kind: str = "auto",
    columns: str | Sequence[str | int] | None = None,
    exclude: str | Sequence[str | int] | None = None,
    na: str | float | Sequence[str | float] | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip: int = 0,
    sheet: str | int | None = None,
) -> Table:
    """Read raw data or a matrix, for `decide` or any method.

    Whatever is not given is found out from the file.

    Parameters
    ----------
    source : path or file
        A path, "-" for standard input, or an open file. The format is told from the content.
    kind : {"auto", "data", "correlation", "covariance"}
        What the numbers are.
    columns : str or list, optional
        The columns to use: names, ranges ("A1:A5"), positions ("2-9") or patterns ("A*").
    exclude : str or list, optional
        The columns to leave out, likewise.
    na : number, str or list, optional
        Further values that mean "missing", such as -99.
    sep : str, optional
        The separator: one character. A space means any run of blanks.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The text encoding.
    header : bool, optional
        Whether the columns have names.
    skip : int
        The number of lines or rows to pass over first.
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 1.

    Returns
    -------
    Table
        The numeric columns, with what was left out and why.

    Raises
    ------
    InputError
        If the file cannot be read, or could be read in two ways.
    ImportError
        If its format needs the ``files`` extra.

    References
    ----------
    .. [1] The manual's page "Input files", docs/input-files.md.

    Examples
    --------
    >>> import io
    >>> read_table(io.StringIO("name;a;b\\nAnn;1,5;2\\nBo;3;4\\nCy;5;7")).names
    ('a', 'b')
    """
    sep = _SEPARATORS.get(sep or "", sep)
    if sep is not None and (not isinstance(sep, str) or len(sep) != 1 or sep in '"\r\n'):
        raise InputError(f"sep must be one character, 'tab' or 'space', not {sep!r}.")
    if decimal is not None:
        choice("decimal", decimal, (".", ","))
    if header is not None and not isinstance(header, bool):
        raise InputError(f"header must be True, False or None, not {header!r}; see also skip.")
    dialect = Dialect(sep, decimal, encoding, header, count("skip", skip, 0), sheet)
    return read_selection(source, Selection.of(kind, columns, exclude, na), dialect)


def read_selection(source: Any, selection: Selection, dialect: Dialect | None = None) -> Table:
    """Read a file with checked options."""
    dialect = dialect or Dialect()
    content, origin = _content(source)
    found = format_of(content, Path(origin).suffix.lower())
    if dialect.sheet is not None and not found.has_sheets:
        raise InputError(f"sheet is for workbooks, and {origin or 'this file'} is none.")
    return found.read(content, dialect, selection, origin)


def _content(source: Any) -> tuple[bytes, str]:
    origin = "standard input" if source == "-" else ""
    try:
        if origin or hasattr(source, "read"):
            content = _limited(sys.stdin.buffer if origin else source)
        elif isinstance(source, str | os.PathLike):
            path = Path(source).expanduser()
            origin = path.name
            with path.open("rb") as file:
                content = _limited(file, os.fstat(file.fileno()).st_size)
        else:
            raise InputError(f"source must be a path or an open file, not {source!r:.60}.")
        if content.startswith(b"\x1f\x8b"):
            content = _limited(gzip.GzipFile(fileobj=io.BytesIO(content)))
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {source}: {cause}.") from None
    return content, origin


def _limited(file: Any, size: int = 0) -> bytes:
    """Read a stream, or stop as soon as it is known to be too large."""
    parts, total = [], 0
    while max(size, total) <= MOST_BYTES and (part := file.read(max(size, 1 << 24))):
        parts.append(part.encode() if isinstance(part, str) else part)
        total += len(part)
    if max(size, total) > MOST_BYTES:
        raise InputError(
            f"The file is larger than the limit of {MOST_BYTES >> 30} GB. Load it in Python and "
            "pass the array, or pass its correlation matrix and n."
        )
    return b"".join(parts)
