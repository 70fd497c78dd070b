"""What the projects of jamovi and JASP share: a zip file, with columns of codes in data.bin."""

import json
import zipfile
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimtables.errors import InputError, import_extra
from dimtables.findings import Finding, info
from dimtables.reading.cells import any_number
from dimtables.reading.columns import check_cells
from dimtables.reading.containers.archives import read_within_limit
from dimtables.reading.containers.parts import PURPOSE

COMPUTED = "computed from other columns"
# Both programs write the smallest 32-bit integer for a gap.
MISSING_CODE = -(2**31)


def member(archive: zipfile.ZipFile, name: str) -> bytes:
    """Return one file of a project."""
    if name not in archive.namelist():
        raise no_data()
    with archive.open(name) as file:
        return read_within_limit(file, archive.getinfo(name).file_size)


def described(archive: zipfile.ZipFile, name: str) -> Any:
    """Return a file of JSON in a project."""
    return json.loads(member(archive, name)) or {}


def no_data() -> InputError:
    """Return the error for a project or a template without data."""
    return InputError(
        "The file is a jamovi or JASP project without data. Open the data in that program, and "
        "save the project again or export them as CSV."
    )


def stored_columns(archive: zipfile.ZipFile, about: Mapping[str, Any]) -> list[NDArray[Any]]:
    """Return the columns of data.bin, which follow each other as doubles or as integers."""
    rows = about["rowCount"]
    if not rows or not about["fields"]:
        raise no_data()
    check_cells(rows, len(about["fields"]))
    content = member(archive, "data.bin")
    columns = []
    start = 0
    for field in about["fields"]:
        kind = np.dtype("<f8" if field["type"] == "number" else "<i4")
        columns.append(np.frombuffer(content, kind, rows, start))
        start += rows * kind.itemsize
    return columns


def numbers_of(stored: NDArray[Any]) -> NDArray[Any]:
    """Return stored numbers, with NaN for the gaps."""
    return np.where(stored == MISSING_CODE, np.nan, stored)


def text_column(cells: Sequence[Any], order: Sequence[str] | None) -> Any:
    """Return words; as a scale if the user has made them ordinal, unless they spell numbers."""
    pandas = import_extra("pandas", "files", PURPOSE)
    present = set(cells) - {None}
    levels = [level for level in dict.fromkeys(order or ()) if level in present]
    if present == set(levels) and any(any_number(level) is None for level in levels):
        return pandas.Categorical(cells, levels, ordered=True)
    return np.array(cells, dtype=object)


def filtered(
    columns: Mapping[str, Any], passes: NDArray[np.bool_]
) -> tuple[Any, tuple[Finding, ...]]:
    """Return the data frame of the rows that the project's own analyses use."""
    frame = import_extra("pandas", "files", PURPOSE).DataFrame(columns)
    if passes.all():
        return frame, ()
    advice = "To use every row, switch the filter off and save the project again."
    if not passes.any():
        raise InputError(f"The project's filter lets no row pass. {advice}")
    text = f"The project's filter keeps {passes.sum():,} of {len(passes):,} rows. {advice}"
    return frame[passes], (info("filtered_rows", text),)
