"""A file of any supported format becomes a table."""

import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from dimtables.errors import InputError
from dimtables.reading.containers.archives import Unpacked, read_within_limit, unpacked
from dimtables.reading.formats import format_of
from dimtables.reading.source import Source
from dimtables.reading.table import Selection, Table, with_findings
from dimtables.reading.unwrapping import Unwrapped


def read_source(source: Source, selection: Selection) -> Table | Unwrapped:
    """Read a file without checking it. The selection is not yet applied to a bare array."""
    content, origin = _content(source.file)
    file = unpacked(Unpacked(content, source.dialect.sheet))
    del content
    kind = format_of(file.content)
    if file.part is not None and not kind.has_parts:
        raise InputError(f"sheet is for workbooks and archives, and {origin or 'this'} is none.")
    found = kind.read(file.content, replace(source.dialect, sheet=file.part), selection)
    if isinstance(found, Table):
        return with_findings(replace(found, origin=origin), file.findings)
    return found._replace(origin=origin, findings=file.findings + found.findings)


def _content(source: Any) -> tuple[bytes, str]:
    try:
        if source == "-":
            return read_within_limit(sys.stdin.buffer), "standard input"
        if hasattr(source, "read"):
            return read_within_limit(source), ""
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"source must be a path or an open file, not {source!r:.60}.")
        with (path := Path(source).expanduser()).open("rb") as file:
            return read_within_limit(file, os.fstat(file.fileno()).st_size), path.name
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror or error}.") from None
