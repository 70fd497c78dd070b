"""The file formats: how each is recognised, and what reads it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

from dimtables.errors import DimtablesError, InputError
from dimtables.reading.columns import Columns, table_from
from dimtables.reading.containers import frames
from dimtables.reading.containers.workbooks import read_workbook
from dimtables.reading.objects import table_of
from dimtables.reading.sheet import Dialect
from dimtables.reading.table import Selection, Table
from dimtables.reading.text.delimited import read_text

# A reader takes the content, the user's options and the file's name.
Reader: TypeAlias = Callable[[bytes, Dialect, Selection, str], Table]


@dataclass(frozen=True)
class Format:
    """A kind of file, told by its first bytes since files are often misnamed.

    ``also`` takes the content and the suffix, for files that have no fixed first bytes.
    """

    read: Reader
    magic: tuple[bytes, ...] = ()
    also: Callable[[bytes, str], bool] = lambda content, suffix: False
    has_sheets: bool = False


def _cells(read: Callable[[bytes, Dialect, Selection], Columns]) -> Reader:
    """The reader of a file whose layout has to be worked out from its cells."""
    return lambda content, dialect, selection, origin: table_from(
        read(content, dialect, selection), selection, origin
    )


def _frame(title: str, load: Callable[[bytes, str | None], Any]) -> Reader:
    """The reader of a file that a library turns into an array or a data frame."""

    def read(content: bytes, dialect: Dialect, selection: Selection, origin: str) -> Table:
        try:
            loaded = load(content, dialect.encoding)
        except DimtablesError:
            raise
        except Exception as error:  # Each library has errors of its own, with no common base.
            raise InputError(f"This is {title} file, but it cannot be read: {error}") from None
        return table_of(loaded, selection, origin)

    return read


def _readstat(title: str, name: str) -> Reader:
    return _frame(title, partial(frames.load_readstat, name))


def _refuse(content: bytes, dialect: Dialect, selection: Selection, origin: str) -> Table:
    raise InputError("The file is R data or an archive; save the table as CSV or Parquet.")


_TEXT = Format(_cells(read_text))
_FORMATS = (
    Format(_cells(read_workbook), (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"), has_sheets=True),
    Format(_readstat("an SPSS", "sav"), (b"$FL2", b"$FL3")),
    Format(_readstat("an SPSS", "por"), also=lambda content, suffix: suffix == ".por"),
    Format(
        _readstat("a Stata", "dta"),
        (b"<stata_dta>",),
        also=lambda content, suffix: suffix == ".dta" and b"\0" in content[:8],
    ),
    Format(_readstat("a SAS", "sas7bdat"), (bytes(12) + bytes.fromhex("c2ea8160b31411cf"),)),
    Format(_readstat("a SAS", "xport"), (b"HEADER RECORD*******LIB",)),
    Format(_frame("a Parquet", frames.load_parquet), (b"PAR1\x15",)),
    Format(_frame("an Arrow", frames.load_feather), (b"ARROW1\0",)),
    Format(_frame("a NumPy", frames.load_npy), (b"\x93NUMPY",)),
    Format(_refuse, (b"RDX", b"X\n\0", b"BZh9", b"\xfd7zXZ")),
)


def format_of(content: bytes, suffix: str) -> Format:
    """Return a file's format; one that nothing else claims is text."""
    marked = [each for each in _FORMATS if content.startswith(each.magic)]
    return (marked or [each for each in _FORMATS if each.also(content, suffix)] or [_TEXT])[0]
