"""The flags on reading become the library's arguments."""

import csv
from argparse import Namespace
from typing import Any

from dimtables.reading.source import Dialect, Source


def source_of(given: Namespace) -> Source:
    """Return the file, with what the user says of its format."""
    form = given.sep, given.decimal, given.encoding, given.header, given.skip, given.sheet
    return Source(given.file, Dialect.of(*form))


def reading_options(given: Namespace) -> dict[str, Any]:
    """Return what the user says of its columns."""
    scales = [next(csv.reader([each], skipinitialspace=True)) for each in given.levels or ()]
    return {
        "columns": given.columns,
        "exclude": given.exclude,
        "na": [code for codes in given.na or () for code in codes.split(",")],
        "levels": scales,
        "triangle": given.triangle,
        "layer": given.layer,
        "kind": given.kind,
        "dictionary": given.dictionary,
    }
