"""The binary files of statistics packages, Arrow and NumPy, through their own libraries."""

import io
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from dimtables.errors import import_extra
from dimtables.reading.columns import check_cells

_PURPOSE = "Reading this kind of file"


def load_npy(content: bytes, encoding: str | None) -> Any:
    """Return the array."""
    return np.load(io.BytesIO(content), allow_pickle=False)


def load_feather(content: bytes, encoding: str | None) -> Any:
    """Return the data frame."""
    return import_extra("pyarrow.feather", "files", _PURPOSE).read_feather(io.BytesIO(content))


def load_parquet(content: bytes, encoding: str | None) -> Any:
    """Return the data frame, with its index and its ordered categories."""
    file = import_extra("pyarrow.parquet", "files", _PURPOSE).ParquetFile(io.BytesIO(content))
    check_cells(file.metadata.num_rows, file.metadata.num_columns)
    return file.read().to_pandas()


def load_readstat(name: str, content: bytes, encoding: str | None) -> Any:
    """Return the data frame: codes rather than labels, and NaN for user-missing values."""
    read = getattr(import_extra("pyreadstat", "files", _PURPOSE), f"read_{name}")
    options = {"encoding": encoding} if encoding and name != "por" else {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data"
        path.write_bytes(content)
        about = read(str(path), metadataonly=True, **options)[1]
        check_cells(about.number_rows or 0, about.number_columns)
        return read(str(path), **options)[0]
