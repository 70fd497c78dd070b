"""CSV, TSV and space-aligned text. One set of rules holds at every size."""

import re
from contextlib import suppress

from dimtables.errors import InputError
from dimtables.findings import Finding, info
from dimtables.reading.cells import Row
from dimtables.reading.columns import Columns, check_cells
from dimtables.reading.layout import Layout, UnevenError, pad_rows
from dimtables.reading.locating import find_layout
from dimtables.reading.printed.markup import without_markup
from dimtables.reading.printed.published import published_matrix
from dimtables.reading.sheet import columns_of, corner_votes, decimal_marks
from dimtables.reading.source import Dialect
from dimtables.reading.surroundings import table_span
from dimtables.reading.table import Selection
from dimtables.reading.text.alignment import realigned
from dimtables.reading.text.body import Body
from dimtables.reading.text.lines import Lines
from dimtables.reading.text.records import one_row_a_line
from dimtables.reading.text.separators import guess_separator
from dimtables.reading.text.splitting import SPACES

# The start of HTML, XML, JSON or RTF, which is looked for in so many characters.
_DOCUMENT = re.compile(r"\s*(<[!?a-zA-Z][^,;\t\n]*>\s*[<\n]|[{\[]\s*[\"{\[]|\{\\rtf)")
_DOCUMENT_START = 400
# Excel's first line that names the separator.
_DECLARATION = re.compile(r'"?sep=([^"\n])"?[,;\t]*(?=\n)')
# A spreadsheet that was given a CSV in one column saves each line in quotes.
_QUOTED_LINE = re.compile(r'"([^"]|"")*[,;\t]([^"]|"")*"')
# That is told from so many first lines, within so many characters of the text and of each line.
_FEWEST_QUOTED = 3
_MOST_QUOTED = 8
_TEXT_START = 1 << 19
_LINE_START = 2000


def read_text(text: str, dialect: Dialect, selection: Selection) -> Columns:
    """Return the columns of a text that holds one table."""
    findings: list[Finding] = []
    lines = _lines_of(text, dialect)
    if not lines.head:
        raise InputError("The file is empty.")
    columns = published_matrix(
        lines.head, lines.count, lambda: lines.rows, selection.kind, dialect.decimal
    )
    if columns is None:
        kept = table_span(lines.ends, lines.at_each_end, lines.separator == SPACES, findings)
        columns = _read_table(lines.only(kept) if kept else lines, dialect, selection)
    columns.findings = findings + columns.findings
    return columns


def _lines_of(text: str, dialect: Dialect) -> Lines:
    """Return the bare lines with their separator. What is dropped leaves its line blank."""
    text = blank_first_lines(text, dialect.skip)
    separator = dialect.sep
    if declaration := _DECLARATION.match(text):
        separator = separator or declaration[1]
        text = text[declaration.end() :]
    elif _has_quoted_lines(text):
        text = "\n".join(line[1:-1].replace('""', '"') for line in text.split("\n"))
    text = without_markup(text)
    if _DOCUMENT.match(text[:_DOCUMENT_START]):
        raise InputError("The file is markup or JSON, not a table; save it as CSV.")
    separator = separator or guess_separator(text)
    if separator != SPACES:
        text = one_row_a_line(text, separator)
    return Lines(text, separator)


def blank_first_lines(text: str, count: int) -> str:
    """Return the text without its first lines, but with the numbers of the others."""
    if not count:
        return text
    parts = text.split("\n", count)
    if len(parts) <= count:
        return "\n" * len(parts)
    return "\n" * count + parts[-1]


def _has_quoted_lines(text: str) -> bool:
    lines = text[:_TEXT_START].split("\n", _MOST_QUOTED)[:-1]
    are_quoted = (_QUOTED_LINE.fullmatch(line[:_LINE_START]) for line in lines)
    return len(lines) >= _FEWEST_QUOTED and all(are_quoted)


def _read_table(lines: Lines, dialect: Dialect, selection: Selection) -> Columns:
    """Split the lines at their separator; or by position, if spaces leave them uneven."""
    if lines.separator != SPACES:
        return _read_separated(lines, dialect, selection)
    if realigned(lines.text, lines.head) is lines.head:
        with suppress(UnevenError):
            return _read_separated(lines, dialect, selection)
    return _read_aligned(lines, dialect, selection)


def _read_aligned(lines: Lines, dialect: Dialect, selection: Selection) -> Columns:
    findings: list[Finding] = []
    rows = realigned(lines.text, lines.rows)
    layout = find_layout(rows, dialect.header, selection.na, spaced=True, findings=findings)
    check_cells(len(layout.body), len(layout.labels))
    marks = decimal_marks(layout, dialect.decimal, SPACES, findings)
    columns = columns_of(layout.labels, layout.body, marks, selection.na)
    if blanks := sum(row.cells.count("") for row in layout.body):
        text = f"The columns were told by their places, and {blanks:,} blanks count as missing."
        findings.append(info("fixed_width_blanks", text))
    columns.findings = findings
    return columns


def _read_separated(lines: Lines, dialect: Dialect, selection: Selection) -> Columns:
    findings: list[Finding] = []
    spaced = lines.separator == SPACES
    layout = find_layout(lines.ends, dialect.header, selection.na, spaced, findings)
    first, last = layout.body[0], layout.body[-1]
    check_cells(last.number - first.number + 1, len(layout.labels))
    voters = _with_other_marks(lines, layout)
    marks = decimal_marks(voters, dialect.decimal, lines.separator, findings)
    sample = lines.sample_rows(*lines.span(first, last))
    body = Body(lines.text, lines.separator, layout.labels, marks, selection.na, sample)
    columns = body.columns(lines.pieces(first, last))
    columns.findings = findings + columns.findings
    columns.questions = layout.questions
    return columns


def _with_other_marks(lines: Lines, layout: Layout) -> Layout:
    """Add to the rows at the ends the first between them that could show another decimal mark."""
    if lines.is_whole:
        return layout
    start, stop = lines.span(layout.body[0], layout.body[-1])
    width = len(layout.labels)
    votes = corner_votes(layout.body)
    rows = []
    for mark in ".,":
        if not votes[mark]:
            rows += [Row(0, cells[:width]) for cells in lines.rows_with_mark(start, stop, mark)]
    return Layout(layout.labels, layout.body + pad_rows(rows, width, spaced=False))
