"""Files of data frames: Arrow, Parquet and R."""

import io
import warnings
from typing import Any

import numpy as np

from dimtables.errors import import_extra
from dimtables.reading.columns import check_cells
from dimtables.reading.containers.parts import PURPOSE, Loaded, chosen_part, part_findings
from dimtables.reading.source import Dialect


def load_feather(content: bytes, dialect: Dialect) -> Loaded:
    """Return the data frame."""
    feather = import_extra("pyarrow.feather", "files", PURPOSE)
    return Loaded(feather.read_feather(io.BytesIO(content)))


def load_parquet(content: bytes, dialect: Dialect) -> Loaded:
    """Return the data frame, with its index and its ordered categories."""
    file = import_extra("pyarrow.parquet", "files", PURPOSE).ParquetFile(io.BytesIO(content))
    check_cells(file.metadata.num_rows, file.metadata.num_columns)
    return Loaded(file.read().to_pandas())


def load_r(content: bytes, dialect: Dialect) -> Loaded:
    """Return one data frame or matrix of an rds or RData file. Nothing in it is run."""
    rdata = import_extra("rdata", "files", PURPOSE)
    parsed = rdata.parser.parse_data(content, extension=".rda" if content[:2] == b"RD" else ".rds")
    classes = dict(rdata.conversion.DEFAULT_CLASS_MAP)
    classes |= dict.fromkeys(("Date", "POSIXct", "difftime"), _dates)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of each class that is read as its plain contents.
        found = rdata.conversion.convert(parsed, classes, default_encoding=dialect.encoding)
    if not isinstance(found, dict):
        return Loaded(found)
    tables = [str(name) for name, each in found.items() if getattr(each, "ndim", 0) == 2]
    name = chosen_part(dialect.sheet, [str(name) for name in found], tables)
    return Loaded(found[name], part_findings(name, list(found)))


def _dates(values: Any, attributes: Any) -> Any:
    """Return placeholders, as it matters only that these are dates, not which."""
    return np.zeros(len(values), dtype="datetime64[s]")
