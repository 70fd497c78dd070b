"""CSV, TSV and space-aligned text. One set of rules holds at every size."""

import re
from contextlib import suppress

from dimtables.errors import InputError
from dimtables.reading.cells import Row, decimal_votes
from dimtables.reading.columns import Columns, check_cells
from dimtables.reading.layout import Layout, UnevenError, evened, lay_out
from dimtables.reading.printed.markup import without_markup
from dimtables.reading.printed.published import published_matrix
from dimtables.reading.sheet import columns_of, decimal_marks, ends_early
from dimtables.reading.source import Dialect
from dimtables.reading.surroundings import table_span
from dimtables.reading.table import Selection
from dimtables.reading.text.body import Body
from dimtables.reading.text.decoding import decode
from dimtables.reading.text.lines import Lines
from dimtables.reading.text.records import one_row_a_line
from dimtables.reading.text.splitting import SPACES, realigned, sniff


def read_text(content: bytes, dialect: Dialect, selection: Selection) -> Columns:
    """Return the columns of a text file."""
    notes: list[str] = []
    text, declared = _cleared(decode(content, dialect.encoding, notes), dialect.skip)
    text = without_markup(text)
    if re.match(r"\s*(<[!?a-zA-Z][^,;\t\n]*>\s*[<\n]|[{\[]\s*[\"{\[]|\{\\rtf)", text[:400]):
        raise InputError("The file is markup or JSON, not a table; save it as CSV.")
    separator = dialect.sep or declared or sniff(text)
    lines = Lines(text if separator == SPACES else one_row_a_line(text, separator), separator)
    if not lines.head:
        raise InputError("The file is empty.")
    columns = published_matrix(
        lines.head, lines.count, lambda: lines.rows, selection.kind, dialect.decimal
    )
    if columns is None:
        kept = table_span(lines.ends, lines.at_each_end, separator == SPACES, notes)
        columns = _table(lines.only(kept) if kept else lines, dialect, selection)
    columns.notes[:0] = notes
    return columns


def _cleared(text: str, skip: int) -> tuple[str, str | None]:
    """Blank the skipped lines and Excel's "sep=" line, so that the others keep their numbers."""
    if skip:
        parts = text.split("\n", skip)
        text = "\n" * min(skip, len(parts)) + (parts[-1] if len(parts) > skip else "")
    if declared := re.match(r'"?sep=([^"\n])"?[,;\t]*(?=\n)', text):
        return text[declared.end() :], declared[1]
    # A spreadsheet that was given a CSV in one column saves each line in quotes.
    lines = text[: 1 << 19].split("\n", 8)[:-1]
    if len(lines) > 2 and all(
        re.fullmatch(r'"([^"]|"")*[,;\t]([^"]|"")*"', line[:2000]) for line in lines
    ):
        return "\n".join(line[1:-1].replace('""', '"') for line in text.split("\n")), None
    return text, None


def _table(lines: Lines, dialect: Dialect, selection: Selection) -> Columns:
    if lines.separator != SPACES:
        return _separated(lines, dialect, selection)
    if realigned(lines.text, lines.head) is lines.head:
        with suppress(UnevenError):
            return _separated(lines, dialect, selection)
    notes: list[str] = []
    layout = lay_out(realigned(lines.text, lines.rows), dialect.header, selection.na, True, notes)
    check_cells(len(layout.body), len(layout.labels))
    marks = decimal_marks(layout, dialect.decimal, SPACES, notes)
    columns = columns_of(layout.labels, layout.body, marks, selection.na)
    columns.notes = notes
    if blanks := sum(row.cells.count("") for row in layout.body):
        notes.append(
            f"The columns were told by their places, and {blanks:,} blanks count as missing."
        )
    return columns


def _separated(lines: Lines, dialect: Dialect, selection: Selection) -> Columns:
    notes: list[str] = []
    short: list[int] = []
    layout = lay_out(lines.ends, dialect.header, selection.na, lines.separator == SPACES, notes)
    first, last = layout.body[0], layout.body[-1]
    check_cells(last.number - first.number + 1, len(layout.labels))
    marks = decimal_marks(_voters(lines, layout), dialect.decimal, lines.separator, notes)
    sample = lines.spread(*lines.span(first, last))
    body = Body(lines.text, lines.separator, layout.labels, marks, selection.na, sample)
    columns = body.columns(lines.pieces(first, last), short)
    columns.notes = notes + ends_early(short)
    return columns


def _voters(lines: Lines, layout: Layout) -> Layout:
    """The rows at the ends, and the first between them that could show another decimal mark."""
    if lines.is_whole:
        return layout
    span, width = lines.span(layout.body[0], layout.body[-1]), len(layout.labels)
    known = decimal_votes(cell for row in layout.body[:50] for cell in row.cells[:50])
    others = [cells for mark in ".," if not known[mark] for cells in lines.marked(*span, mark)]
    rows = [Row(0, cells[:width]) for cells in others]
    return Layout(layout.labels, layout.body + evened(rows, width, False, []))
