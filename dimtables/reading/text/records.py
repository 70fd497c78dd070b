"""Quotation marks, settled for a whole file at once, so that each line is then one row."""

import csv
from itertools import islice

from dimtables.errors import InputError
from dimtables.reading.cells import any_number, tidy

_OTHER_BYTES = bytes(set(range(256)) - set(b'"\n'))
# A line within quotes is judged by so many first cells.
_PROBED_CELLS = 200


def unclosed(line: int) -> InputError:
    """Return the error for a quotation mark that would swallow the rows after it."""
    return InputError(f"A quotation mark in row {line} is never closed; correct it.")


def one_row_a_line(text: str, separator: str) -> str:
    """Put each row whose cells hold line breaks on its first line, and leave the others blank."""
    if '"' not in text:
        return text
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
    unpaired = text.encode(errors="replace").translate(None, _OTHER_BYTES).replace(b'""', b"")
    if b'"' not in unpaired:
        return text
    lines = text.split("\n")
    done = 0
    for at, marks in enumerate(unpaired.split(b"\n")):
        if marks and at >= done and stays_open(lines[at], separator):
            done = at + _count_lines(lines, at, separator)
            lines[at:done] = [" ".join(lines[at:done]), *[""] * (done - at - 1)]
    return "\n".join(lines)


def stays_open(line: str, separator: str) -> bool:
    """Whether a line ends within quotes. A mark inside a cell, such as an inch sign, opens none."""
    if '"' not in line:
        return False
    reader = csv.reader([line, ""], delimiter=separator, skipinitialspace=True)
    next(reader)
    return reader.line_num > 1


def _count_lines(lines: list[str], start: int, separator: str) -> int:
    """Return the number of lines of the row that starts here."""
    rest = (lines[at] + "\n" for at in range(start, len(lines)))
    reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
    except csv.Error:
        raise unclosed(start + 1) from None
    # Two stray marks close each other, and the rows between them would vanish into one cell.
    for cell in cells:
        if any(_is_data(line, separator, len(cells)) for line in islice(cell.split("\n"), 1, None)):
            raise unclosed(start + 1)
    return reader.line_num


def _is_data(line: str, separator: str, width: int) -> bool:
    """Whether a line within quotes has the width or the numbers of a row of its own."""
    cells = line.split(separator)
    numbers = sum(any_number(tidy(cell)) is not None for cell in cells[:_PROBED_CELLS])
    return len(cells) >= width > 2 or numbers >= max(2, min(width, _PROBED_CELLS) / 2)
