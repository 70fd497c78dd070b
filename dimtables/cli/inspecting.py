"""``dimtables inspect``."""

import json
import os
from argparse import Namespace
from itertools import groupby

from dimtables.cli.reading import reading_options, source_of
from dimtables.errors import InputError
from dimtables.intake.inspection import Inspection, inspect_file
from dimtables.reading.dictionary import HEADER, ITEM, Entry
from dimtables.report.output import write_file
from dimtables.report.spreadsheet import csv_text
from dimtables.results.frozen import as_plain
from dimtables.text import aligned, plural, shortened, wrapped


def inspect(given: Namespace) -> None:
    """Show each column's role, and save the dictionary if asked."""
    # A dictionary may hold a user's corrections, and the name may be that of the data.
    if given.save and os.path.isfile(os.path.expanduser(given.save)):
        raise InputError(f"--save names {given.save!r}, which exists. Choose another name.")
    found = inspect_file(source_of(given), reading_options(given))
    if given.save:
        text = csv_text(HEADER, (each.cells() for each in found.entries))
        write_file(given.save, text.encode("utf-8-sig"))  # The mark tells Excel of UTF-8.
    if given.json:
        columns = [each._asdict() for each in found.entries]
        answer = {"rows": found.rows, "columns": columns, "findings": found.findings}
        print(json.dumps(as_plain(answer), allow_nan=False))
    else:
        print(_text(found, given.save))


def _text(found: Inspection, saved: str | None) -> str:
    items = sum(each.role == ITEM for each in found.entries)
    size = f"{plural(found.rows, 'row')} and {plural(len(found.entries), 'column')}"
    rows = [("columns", "names", "role", "why")]
    for (role, reason), run in groupby(enumerate(found.entries, 1), lambda x: _kind(x[1])):
        (first, start), *others = run
        last, end = others[-1] if others else (first, start)
        places = f"{first}-{last}" if others else str(first)
        names = " to ".join(dict.fromkeys(shortened(each.name) for each in (start, end)))
        rows.append((places, names, role, reason))
    advice = "To correct any of this, write it to a file with --save dictionary.csv."
    if saved:
        advice = f"Correct {saved} in a spreadsheet, and give it to decide with --dictionary."
    notes = [*found.faults, *(each.text for each in found.findings), advice]
    head = f"The file has {size}, of which {items:,} would be analysed."
    return "\n\n".join([head, aligned(rows, left=range(4)), wrapped(notes)])


def _kind(entry: Entry) -> tuple[str, str]:
    """Return what neighbours must share to be shown in one line."""
    return entry.role, entry.reason
