"""CSV, TSV and space-aligned text."""

import re

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.reading.cells import Tally
from dimtables.reading.columns import Columns, check_cells
from dimtables.reading.layout import Layout, evened, lay_out
from dimtables.reading.printed.published import published_matrix
from dimtables.reading.sheet import Dialect, columns_of, decimal_marks
from dimtables.reading.table import Selection
from dimtables.reading.text.bulk import pieces, quickly, row_end
from dimtables.reading.text.decoding import decode
from dimtables.reading.text.splitting import SPACES, realigned, sniff, split
from dimtables.sampling.threads import in_order

# Beyond this many characters, only the ends of a file are studied cell by cell.
LARGE = 1 << 19
_HEAD, _HEAD_ROWS, _TAIL_ROWS = 1 << 15, 12, 6


def read_text(content: bytes, dialect: Dialect, selection: Selection) -> Columns:
    """Return the columns of a text file."""
    notes: list[str] = []
    text, declared = _cleared(decode(content, dialect.encoding, notes), dialect.skip)
    if re.match(r"\s*(<[!?a-zA-Z][^,;\t\n]*>\s*[<\n]|[{\[]\s*[\"{\[]|%PDF)", text[:400]):
        raise InputError("The file is markup or JSON, not a table; save it as CSV.")
    separator = dialect.sep or declared or sniff(text)
    spaced = separator == SPACES
    start, stop = _middle(text)
    rows = split(text[:start], separator)
    tail_line = text.count("\n", 0, stop) + 1
    rows += split(text[stop:], separator, tail_line)
    if not rows:
        raise InputError("The file is empty.")
    if start == stop:
        if matrix := published_matrix(rows, selection.kind, dialect.decimal):
            matrix.notes[:0] = notes
            return matrix
        rows = realigned(text, rows) if spaced else rows

    layout = lay_out(rows, dialect.header, selection.na, spaced, notes)
    check_cells(tail_line, len(layout.labels))
    marks = decimal_marks(layout, dialect.decimal, separator, notes)
    columns = columns_of(layout.labels, layout.body, marks, selection.na)
    columns.notes = notes
    if start < stop:
        middle = _Middle(text, start, stop, tail_line, separator)
        head = sum(row.number < middle.first_line for row in layout.body)
        middle.insert(columns, head, marks, selection.na, guessed=not dialect.decimal)
    return columns


def _cleared(text: str, skip: int) -> tuple[str, str | None]:
    """Blank the skipped lines and Excel's "sep=" line, so that the others keep their numbers."""
    if skip:
        parts = text.split("\n", skip)
        text = "\n" * min(skip, len(parts)) + (parts[-1] if len(parts) > skip else "")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text):
        return text[declared.end() :], declared[1]
    # A spreadsheet that was given a CSV in one column saves each line in quotes.
    lines = text[:LARGE].split("\n", 8)[:-1]
    if len(lines) > 2 and all(
        re.fullmatch(r'"([^"]|"")*[,;\t]([^"]|"")*"', line[:2000]) for line in lines
    ):
        return "\n".join(line[1:-1].replace('""', '"') for line in text.split("\n")), None
    return text, None


def _middle(text: str) -> tuple[int, int]:
    """Return the part of the text that is read in bulk: none of a small file or of a matrix."""
    nothing = len(text), len(text)
    if len(text) <= LARGE:
        return nothing
    start = row_end(text, 0, _HEAD)
    while text.count("\n", 0, start) < _HEAD_ROWS and start < len(text):
        start = row_end(text, start, start)
    stop = len(text)
    while start < stop > len(text) - 8 * LARGE:
        tail = text[stop:]
        if tail.count("\n") >= _TAIL_ROWS and len(tail) >= _HEAD // 8 and not tail.count('"') % 2:
            break
        stop = text.rfind("\n", 0, stop - 1) + 1
    first, last = text[:start].rsplit("\n", 2)[-2], text[stop:].split("\n", 1)[0]
    triangular = not 0.5 < len(last.rstrip(",;\t ")) / (len(first.rstrip(",;\t ")) or 1) < 2
    is_small = len(text) < 16 * LARGE
    return nothing if stop <= start or (triangular and is_small) else (start, stop)


class _Middle:
    """The rows between the ends of a large file; ``last_line`` is the first one after them."""

    def __init__(self, text: str, start: int, stop: int, last_line: int, separator: str) -> None:
        self.text, self.start, self.stop, self.separator = text, start, stop, separator
        self.first_line = text.count("\n", 0, start) + 1
        self.most_rows = last_line - self.first_line

    def insert(
        self, columns: Columns, head: int, marks: list[str], codes: tuple[str, ...], guessed: bool
    ) -> None:
        """Put them after the first ``head`` rows of ``columns``."""
        ends, width = columns.values, len(marks)
        counts = (ends == ends).sum(axis=0)
        numeric = [counts[j] >= columns.tallies.get(j, Tally()).words for j in range(width)]
        decimals = {mark for mark, keep in zip(marks, numeric, strict=True) if keep}
        whole_so_far = guessed and not (np.nan_to_num(ends, posinf=0, neginf=0) % 1).any()

        def quick(span: tuple[int, int]) -> Floats | None:
            piece = self.text[span[0] : span[1]]
            return (
                quickly(piece, self.separator, min(decimals), numeric)
                if len(decimals) == 1
                else None
            )

        values = np.empty((len(ends) + self.most_rows, width), order="F")
        values[:, np.logical_not(numeric)] = np.nan
        values[:head], filled = ends[:head], head
        spans, counted, line = (
            list(pieces(self.text, self.start, self.stop)),
            self.start,
            self.first_line,
        )
        for (start, stop), block in zip(spans, in_order(quick, spans), strict=True):
            if block is not None:
                values[filled : filled + len(block), numeric] = block
            else:
                counted, line = start, line + self.text.count("\n", counted, start)
                rows = split(self.text[start:stop], self.separator, line)
                rows = evened(rows, width, self.separator == SPACES, columns.notes)
                if whole_so_far and rows:  # The ends of the file showed no decimal mark.
                    layout = Layout([*columns.labels], rows)
                    marks = decimal_marks(layout, None, self.separator, columns.notes)
                careful = columns_of(columns.labels, rows, marks, codes)
                values[filled : filled + len(rows)] = block = careful.values
                for j, tally in careful.tallies.items():
                    columns.tallies.setdefault(j, Tally()).add(tally)
            filled += len(block)
        columns.values = values[: filled + len(ends) - head]
        columns.values[filled:] = ends[head:]
