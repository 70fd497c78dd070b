"""Text becomes rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from itertools import dropwhile

import numpy as np

from dimtables.errors import InputError
from dimtables.reading.cells import Row, any_number, plain_cells, tidied, tidy
from dimtables.reading.long_cells import LongCells
from dimtables.reading.text.records import unclosed

SPACES = " "
_DELIMITERS = "\t;,|"
_TOKEN = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')
_ADORNMENT = re.compile(r"^r ?= ?|( ?\*+| ?(?i:n\.?s\.?))?( [(\[].*| ?±.*|[,;] p ?[<=>].*)?$")
_DIGITS, _WORD = re.compile(r"\d+"), re.compile(r"[^\W\d]{2,}")
_SAMPLE = 20_000
_LONG_LINE, _FIRST_CELLS = 10_000, 512


def sniff(text: str) -> str:
    """Return the separator under which most of the text is numbers."""
    sample = _telling_lines(text)

    def score(separator: str) -> int:
        rows = map(_tokens, sample) if separator == SPACES else (
            next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in sample
        )  # fmt: skip
        cells = (_ADORNMENT.sub("", tidy(cell)) for row in rows if len(row) > 1 for cell in row)
        # "3," is a number with a decimal comma, but far more often one before a separator.
        return sum(len(x) for x in cells if not x.endswith(",") and any_number(x) is not None)

    scores = {separator: score(separator) for separator in _DELIMITERS}
    best = max(scores, key=scores.__getitem__)
    # Answers such as "5 - Very much" have a few numbers between spaces, in any file.
    delimited = any(sum(each in line for line in sample) > 0.8 * len(sample) for each in scores)
    least = len("".join("".join(sample).split())) / 4 if delimited else 0
    if score(SPACES) > max(1.5 * scores[best], least) or not (delimited or scores[best]):
        return SPACES
    return best if scores[best] else max(_DELIMITERS, key="".join(sample).count)


def _telling_lines(text: str) -> list[str]:
    """Up to 40 of the first and some later ones, with many numbers and few words."""
    lines = text[: 50 * _SAMPLE].split("\n", 400)[:400]
    seen = sum(map(len, lines)) + len(lines)
    for start in (max(seen, len(text) // 2), max(seen, len(text) - _SAMPLE // 4)):
        lines += text[start : start + _SAMPLE // 4].split("\n")[1:-1][-40:]
    # A long line shows its separator early.
    starts = [line[: _SAMPLE // 40] for line in lines if line.strip()]
    ranked = sorted((len(_DIGITS.findall(x)) - len(_WORD.findall(x)), x) for x in starts)[-40:]
    if len(starts) <= 40 or (usual := ranked[-10][0]) < 2:
        return starts[:200][-40:]  # Answers are in words, and later lines are past any title.
    return [line for merit, line in ranked if 2 * merit >= usual]


def split(text: str, separator: str, first_line: int = 1) -> list[Row]:
    """Return the rows that are not empty, of a text that has one on each line."""
    lines = enumerate(text.split("\n"), first_line)
    return [Row(at, cells) for at, line in lines if any(cells := cells_of(line, separator, at))]


def cells_of(line: str, separator: str, number: int) -> list[str]:
    """Return the tidy cells of one line."""
    if separator == SPACES:
        return _tokens(line)
    if '"' not in line:
        return plain_cells(line, separator)
    reader = csv.reader([line, ""], delimiter=separator, skipinitialspace=True)
    cells = next(reader)
    if reader.line_num > 1:
        raise unclosed(number)
    return tidied(cells, line, separator)


def cells_on_demand(line: str, separator: str, number: int) -> Sequence[str]:
    """Return what `cells_of` does, but put off splitting most of a very long line."""
    if len(line) > _LONG_LINE and separator != SPACES:
        *first, rest = line.split(separator, _FIRST_CELLS)
        if len(first) == _FIRST_CELLS and '"' not in rest:
            return LongCells(cells_of(separator.join(first), separator, number), rest, separator)
    return cells_of(line, separator, number)


def realigned(text: str, rows: list[Row]) -> list[Row]:
    """Split space-aligned text by position, if splitting at every space leaves rows uneven.

    That is so where names hold spaces or missing values are blank.
    """
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    numeric = [row for row in rows if sum(any_number(c) is not None for c in row.cells[:50]) > 1]
    numeric = list(dropwhile(lambda row: row.cells[0] == "#", numeric))
    if numeric[:1] == rows[:1] and 2 * len(rows[0].cells) < width:  # A title, such as two years.
        numeric = numeric[1:]
    body = [
        row for row in rows if numeric and numeric[0].number <= row.number <= numeric[-1].number
    ]
    above = [row for row in rows if body and row.number < body[0].number][-1:]
    if all(len(row.cells) == width for row in body) and all(len(r.cells) <= width for r in above):
        return rows
    _refuse_wrapped(body, headed=bool(above) and len(above[0].cells) >= width)
    lines = text.expandtabs().split("\n")
    for block in (above + body, body):
        starts = _starts([lines[row.number - 1] for row in block])
        spans = list(zip(starts, [*starts[1:], None], strict=True))
        cut = {row.number: [tidy(lines[row.number - 1][a:b]) for a, b in spans] for row in block}
        cells = {cell for row in body for cell in cut[row.number]}
        if len(spans) > 1 and not any(_two_numbers(cell) for cell in cells):
            for row in above if block is body else ():
                cut[row.number] = re.split(r"\s{2,}", lines[row.number - 1].strip())
            return [Row(row.number, cut.get(row.number, row.cells)) for row in rows]
    return rows


def _refuse_wrapped(body: list[Row], *, headed: bool) -> None:
    """Lines whose lengths repeat in a cycle are parts of one row, rather than rows with gaps."""
    sizes = [len(row.cells) for row in body]
    for period in (
        range(2, min(len(sizes) // 5, 60) + 1) if len(set(sizes)) > 1 and not headed else ()
    ):
        if sizes[period] == sizes[0] and sizes[period:] == sizes[:-period]:
            raise InputError(
                f"The lines have {', '.join(map(str, sizes[:period][:8]))} values in turn, as if "
                f"each observation went on over {period} lines. Put each on one line."
            )


def _starts(lines: list[str]) -> list[int]:
    """The places where a column begins, after one that is blank in every line."""
    used = np.zeros(max(map(len, lines), default=0) + 1, dtype=bool)
    step = max(1, (1 << 22) // len(used))
    for at in range(0, len(lines), step):
        part = np.array(lines[at : at + step], dtype=f"U{len(used)}")
        used |= (part.view(np.uint32).reshape(len(part), -1) > ord(" ")).any(axis=0)
    return [int(at) for at in np.flatnonzero(used & ~np.roll(used, 1))]


def _two_numbers(cell: str) -> bool:
    last = cell.split()[-2:]
    return len(last) == 2 and all(any_number(each) is not None for each in last)


def _tokens(line: str) -> list[str]:
    line = line.replace(" ± ", "±")
    if '"' not in line:
        is_tidy = line.isascii() and "\x1a" not in line
        return line.split() if is_tidy else [tidy(token) for token in line.split()]
    return [tidy(bare or quoted.replace('""', '"')) for quoted, bare in _TOKEN.findall(line)]
