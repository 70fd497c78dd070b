"""A file of any supported format becomes a table."""

import os
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from dimtables.errors import InputError, listed
from dimtables.reading.containers.archives import (
    CELL_MATRIX,
    Unpacked,
    read_within_limit,
    unpacked,
)
from dimtables.reading.formats import format_of
from dimtables.reading.source import Place, Source
from dimtables.reading.table import Selection, Table, with_findings
from dimtables.reading.unwrapping import NO_LAYERS, Unwrapped


def read_source(source: Source, selection: Selection) -> Table | Unwrapped:
    """Read a file without checking it. The selection is not yet applied to a bare array."""
    content, origin, place = _content(source.file)
    file = unpacked(Unpacked(content, source.dialect.sheet, place=place))
    del content
    kind = format_of(file.content)
    if file.part is not None and not kind.has_parts:
        raise InputError(f"sheet is for workbooks and archives, and {origin or 'this'} is none.")
    if selection.layer is not None and not kind.has_layers:
        raise InputError(NO_LAYERS)
    dialect = replace(source.dialect, sheet=file.part, layer=selection.layer, place=file.place)
    found = kind.read(file.content, dialect, selection)
    if isinstance(found, Table):
        return with_findings(replace(found, origin=origin), file.findings)
    return found._replace(origin=origin, findings=file.findings + found.findings)


def _content(source: Any) -> tuple[bytes, str, Place]:
    try:
        if source == "-":
            return read_within_limit(sys.stdin.buffer), "standard input", Place()
        if hasattr(source, "read"):
            return read_within_limit(source), "", Place()
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"source must be a path or an open file, not {source!r:.60}.")
        given = Path(source).expanduser()
        path = _matrix_in(given) if given.is_dir() else given
        return _read(path), given.name, Place(path.name, partial(_beside, path))
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror or error}.") from None


def _read(path: Path) -> bytes:
    with path.open("rb") as file:
        return read_within_limit(file, os.fstat(file.fileno()).st_size)


def _beside(path: Path, name: str) -> bytes | None:
    other = path.with_name(name)
    return _read(other) if other.is_file() else None


def _matrix_in(folder: Path) -> Path:
    """Return the matrix of a 10x folder, which is the only kind of folder that is read."""
    names = sorted(path.name for path in folder.iterdir() if CELL_MATRIX.fullmatch(path.name))
    # A matrix that was unpacked beside its packed file is the same matrix.
    names = [name for name in names if not (name.endswith(".gz") and name[:-3] in names)]
    if len(names) > 1:
        raise InputError(f"The folder {folder} holds the matrices {listed(names)}; name one.")
    if not names:
        raise InputError(
            f"Cannot read {folder}: Is a directory, with no matrix.mtx of 10x Genomics. "
            "Name a file in it."
        )
    return folder / names[0]
