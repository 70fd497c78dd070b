"""Text becomes rows of cells."""

import csv
import io
import re
from collections import Counter

from dimtables.errors import InputError
from dimtables.reading.cells import Row, any_number, tidy

SPACES = " "
_DELIMITERS = "\t;,|"
_TOKEN = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')
_SAMPLE = 20_000


def sniff(text: str) -> str:
    """Return the separator under which most of the text is numbers."""
    lines = text[: 50 * _SAMPLE].split("\n", 200)[:200]
    # Later lines are past any title, and a long line shows its separator early.
    sample = [line[: _SAMPLE // 40] for line in lines if line.strip()][-40:]

    def score(separator: str) -> int:
        rows = map(_tokens, sample) if separator == SPACES else (
            next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in sample
        )  # fmt: skip
        cells = (tidy(cell).rstrip("*") for row in rows if len(row) > 1 for cell in row)
        return sum(len(cell) for cell in cells if any_number(cell) is not None)

    scores = {separator: score(separator) for separator in _DELIMITERS}
    best = max(scores, key=scores.__getitem__)
    if score(SPACES) > 1.5 * scores[best]:
        return SPACES
    return best if scores[best] else max(_DELIMITERS, key="".join(sample).count)


def split(text: str, separator: str, first_line: int = 1) -> list[Row]:
    """Return the rows that are not empty."""
    if separator == SPACES:
        lines = enumerate(text.split("\n"), first_line)
        return [Row(number, cells) for number, line in lines if any(cells := _tokens(line))]
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
    try:
        return _delimited(text, separator, first_line, strict=True)
    except InputError:
        # Stray quotes are harmless unless they join lines, which would swallow rows.
        rows = _delimited(text + "\n.", separator, first_line, strict=False)
        if any("\n" in cell for row in rows for cell in row.cells):
            raise
        return rows[:-1]


def realigned(text: str, rows: list[Row]) -> list[Row]:
    """Split space-aligned text by position, if splitting at every space leaves rows uneven.

    That is so where names hold spaces or missing values are blank.
    """
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    numeric = [row for row in rows if sum(any_number(c) is not None for c in row.cells[:50]) > 1]
    body = [
        row for row in rows if numeric and numeric[0].number <= row.number <= numeric[-1].number
    ]
    above = [row for row in rows if body and row.number < body[0].number][-1:]
    if all(len(row.cells) == width for row in body) and all(len(r.cells) <= width for r in above):
        return rows
    lines = text.expandtabs().split("\n")
    for block in (above + body, body):
        used = {at for row in block for at, char in enumerate(lines[row.number - 1]) if char != " "}
        starts = sorted(at for at in used if at - 1 not in used)
        spans = list(zip(starts, [*starts[1:], None], strict=True))
        cut = {row.number: [tidy(lines[row.number - 1][a:b]) for a, b in spans] for row in block}
        cells = (cell for row in body for cell in cut[row.number])
        if len(spans) > 1 and not any(_two_numbers(cell) for cell in cells):
            for row in above if block is body else ():
                cut[row.number] = re.split(r"\s{2,}", lines[row.number - 1].strip())
            return [Row(row.number, cut.get(row.number, row.cells)) for row in rows]
    return rows


def _two_numbers(cell: str) -> bool:
    return " " in cell and any_number(cell.split()[-1]) is not None and (
        any_number(cell.split()[-2]) is not None
    )  # fmt: skip


def _tokens(line: str) -> list[str]:
    if '"' not in line:
        return [tidy(token) for token in line.split()]
    return [tidy(bare or quoted.replace('""', '"')) for quoted, bare in _TOKEN.findall(line)]


def _delimited(text: str, separator: str, first_line: int, *, strict: bool) -> list[Row]:
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict
    )
    rows, line = [], first_line
    try:
        for raw in reader:
            if any(cells := [tidy(cell) for cell in raw]):
                rows.append(Row(line, cells))
            line = first_line + reader.line_num
    except csv.Error:
        raise InputError(f"A quotation mark in row {line} is never closed; correct it.") from None
    return rows
