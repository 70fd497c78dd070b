"""The file formats: how each is recognised, and what reads it."""

import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias

from dimtables.errors import DimtablesError, InputError
from dimtables.reading.columns import Columns, table_from
from dimtables.reading.containers import arrays, frames, packages
from dimtables.reading.containers.parts import Loaded
from dimtables.reading.containers.workbooks import read_workbook
from dimtables.reading.objects import table_of
from dimtables.reading.source import Dialect
from dimtables.reading.table import Selection, Table, with_findings
from dimtables.reading.text.delimited import read_text
from dimtables.reading.unwrapping import Unwrapped, unwrapped

# A reader takes the content and the user's options. A sparse matrix or a field is left as it is.
Reader: TypeAlias = Callable[[bytes, Dialect, Selection], Table | Unwrapped]
Test: TypeAlias = Callable[[bytes], object]


@dataclass(frozen=True)
class Format:
    """A kind of file, told by its content since files are often misnamed."""

    fits: Test
    read: Reader
    has_parts: bool = False


def _starts(pattern: bytes) -> Test:
    return lambda content: re.match(pattern, content[:1024], re.DOTALL)


def _zip_with(pattern: str) -> Test:
    def fits(content: bytes) -> bool:
        names = zipfile.ZipFile(io.BytesIO(content)).namelist() if content[:4] == b"PK\3\4" else ()
        return any(re.fullmatch(pattern, name) for name in names)

    return fits


def _cells(read: Callable[[bytes, Dialect, Selection], Columns]) -> Reader:
    """Return the reader of a file whose layout has to be worked out from its cells."""
    return lambda content, dialect, selection: table_from(
        read(content, dialect, selection), selection
    )


def _object(title: str, load: Callable[[bytes, Dialect], Loaded]) -> Reader:
    """Return the reader of a file that a library turns into an array or a data frame."""

    def read(content: bytes, dialect: Dialect, selection: Selection) -> Table | Unwrapped:
        try:
            data, findings, names, n = load(content, dialect)
        except DimtablesError:
            raise
        except Exception as error:  # Each library has errors of its own, with no common base.
            raise _unreadable(title, error) from None
        found = unwrapped(data)
        if found is None and names:
            found = Unwrapped(data)
        if found:
            return found._replace(names=names or found.names, findings=findings + found.findings)
        table = table_of(data, selection)
        return with_findings(replace(table, n=n or table.n), findings)

    return read


def _unreadable(title: str, error: Exception) -> InputError:
    cause = str(error).rstrip(".") or type(error).__name__
    message = f"This is {title} file, but it cannot be read: {cause}."
    if re.search("character set|encoding|codec|byte sequence", str(error)):
        message += " Name its character set with encoding, as in --encoding latin1."
    return InputError(message)


def _package(title: str, name: str) -> Reader:
    return _object(title, partial(packages.load_readstat, name))


def _unsupported(fits: Test, title: str, remedy: str = "save the table as CSV") -> Format:
    def refuse(content: bytes, dialect: Dialect, selection: Selection) -> Table:
        raise InputError(f"The file is {title}, which dimtables does not read; {remedy}.")

    return Format(fits, refuse, has_parts=True)


def _is_portable(content: bytes) -> bool:
    return re.sub(rb"[\r\n]", b"", content[:600])[456:464] == b"SPSSPORT"


_OFFICE = b"\xd0\xcf\x11\xe0"
_RECODE = "convert it to a table, as plink --recode A does, or give its eigenvalues"
_FORMATS = (
    Format(_zip_with(r".*\.npy"), _object("a NumPy", arrays.load_npz), has_parts=True),
    _unsupported(_zip_with("(word|ppt)/.*"), "a Word or PowerPoint document"),
    _unsupported(_zip_with("Index/.*iwa"), "an Apple Numbers document"),
    _unsupported(_zip_with("xdata.json|internal.sqlite"), "a jamovi or JASP project"),
    _unsupported(
        lambda x: x[:4] == _OFFICE and "WordDocument".encode("utf-16-le") in x, "a Word document"
    ),
    Format(_starts(rb"PK\x03\x04|" + _OFFICE), _cells(read_workbook), has_parts=True),
    Format(_starts(rb"\$FL[23]"), _package("an SPSS", "sav")),
    Format(_is_portable, _package("an SPSS", "por")),
    Format(_starts(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01"), _package("a Stata", "dta")),
    Format(_starts(rb"\0{12}\xc2\xea\x81\x60\xb3\x14\x11\xcf"), _package("a SAS", "sas7bdat")),
    Format(_starts(rb"HEADER RECORD\*{7}LIB"), _package("a SAS", "xport")),
    Format(_starts(rb"PAR1\x15"), _object("a Parquet", frames.load_parquet)),
    Format(_starts(rb"ARROW1\0"), _object("an Arrow", frames.load_feather)),
    Format(
        _starts(rb"RD[AXB][23]\n|[XB]\n\0|A\n[23]\n\d{6}\n"),
        _object("an R", frames.load_r),
        has_parts=True,
    ),
    Format(_starts(rb"\x93NUMPY"), _object("a NumPy", arrays.load_npy)),
    Format(
        _starts(rb"MATLAB \d\.\d MAT-file"), _object("a MATLAB", arrays.load_mat), has_parts=True
    ),
    Format(_starts(rb"%%?MatrixMarket"), _object("a Matrix Market", arrays.load_matrix_market)),
    Format(_starts(rb"CDF[\x01\x02\x05]"), _object("a NetCDF", arrays.load_netcdf), has_parts=True),
    Format(_starts(rb"\x89HDF\r\n"), _object("an HDF5", arrays.load_hdf5), has_parts=True),
    _unsupported(
        _starts(rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd"),
        "packed by 7-Zip, RAR or zstd",
        "unpack it",
    ),
    _unsupported(_starts(rb"%PDF-"), "a PDF", "paste the table into a text file"),
    _unsupported(
        _starts(rb"\x89PNG|\xff\xd8\xff|GIF8[79]a"), "an image", "type the table into a text file"
    ),
    _unsupported(_starts(rb"SQLite format 3"), "an SQLite database"),
    _unsupported(
        _starts(rb"\x80[\x02-\x05]"), "a Python pickle", "save the data as npy or Parquet"
    ),
    _unsupported(_starts(rb"\*\*COMPRESSED\*\*"), "a SAS CPORT file", "export it as XPORT or CSV"),
    _unsupported(_starts(rb"\x6c\x1b\x01"), "a PLINK bed file", _RECODE),
    _unsupported(_starts(rb"##fileformat=VCF"), "a VCF file", _RECODE),
    Format(lambda content: True, _cells(read_text)),
)


def format_of(content: bytes) -> Format:
    """Return a file's format; one that nothing else claims is text."""
    return next(each for each in _FORMATS if each.fits(content))
