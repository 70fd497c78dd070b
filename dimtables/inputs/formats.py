"""The binary formats of statistics packages, Arrow and NumPy, through their own libraries."""

import io
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from dimtables.errors import DimtablesError, InputError, import_extra
from dimtables.inputs.columns import check_cells

_SAS_MAGIC = bytes(12) + bytes.fromhex("c2ea8160b31411cf")
_MAGIC = {
    b"PK\x03\x04": "workbook",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"$FL2": "sav",
    b"$FL3": "sav",
    b"<stata_dta>": "dta",
    _SAS_MAGIC: "sas7bdat",
    b"HEADER RECORD*******LIB": "xport",
    b"PAR1\x15": "parquet",
    b"ARROW1\0": "feather",
    b"\x93NUMPY": "npy",
}
_NAMES = {
    "sav": "an SPSS",
    "por": "an SPSS",
    "dta": "a Stata",
    "sas7bdat": "a SAS",
    "xport": "a SAS",
    "parquet": "a Parquet",
    "feather": "an Arrow",
    "npy": "a NumPy",
}


def format_of(content: bytes, suffix: str) -> str:
    """Return a file's format by its first bytes, as files are often misnamed."""
    for magic, name in _MAGIC.items():
        if content.startswith(magic):
            return name
    # Old Stata files and portable SPSS files have no fixed first bytes.
    if suffix == ".por" or (suffix == ".dta" and b"\0" in content[:8]):
        return suffix[1:]
    if content.startswith((b"RDX", b"X\n\0", b"BZh9", b"\xfd7zXZ")):
        raise InputError("The file is R data or an archive; save the table as CSV or Parquet.")
    return "text"


def load(content: bytes, name: str, encoding: str | None) -> Any:
    """Return an array or a data frame."""
    try:
        if name == "npy":
            return np.load(io.BytesIO(content), allow_pickle=False)
        if name in ("parquet", "feather"):
            return _arrow(content, name)
        return _readstat(content, name, encoding)
    except DimtablesError:
        raise
    except Exception as error:  # Each library has errors of its own, and some have no common base.
        raise InputError(f"This is {_NAMES[name]} file, but it cannot be read: {error}") from None


def _arrow(content: bytes, name: str) -> Any:
    module = import_extra(f"pyarrow.{name}", "files", f"Reading {_NAMES[name]} file")
    if name == "feather":
        return module.read_feather(io.BytesIO(content))
    file = module.ParquetFile(io.BytesIO(content))
    check_cells(file.metadata.num_rows, file.metadata.num_columns)
    return file.read().to_pandas()  # Which restores an index and ordered categories.


def _readstat(content: bytes, name: str, encoding: str | None) -> Any:
    """By default pyreadstat gives codes, not labels, and turns user-missing values into NaN."""
    read = getattr(
        import_extra("pyreadstat", "files", f"Reading {_NAMES[name]} file"), f"read_{name}"
    )
    options = {"encoding": encoding} if encoding and name != "por" else {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data"
        path.write_bytes(content)
        about = read(str(path), metadataonly=True, **options)[1]
        check_cells(about.number_rows or 0, about.number_columns)
        return read(str(path), **options)[0]
