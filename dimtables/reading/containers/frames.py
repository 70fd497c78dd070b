"""Files of data frames: Arrow and Parquet."""

import io

from dimtables.errors import import_extra
from dimtables.reading.columns import check_cells
from dimtables.reading.containers.parts import PURPOSE, Loaded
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
