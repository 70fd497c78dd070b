"""Excel and OpenDocument workbooks, through calamine."""

import io
import re
import zipfile
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from dimtables.errors import InputError, import_extra, listed
from dimtables.findings import Finding, info
from dimtables.reading.cells import Row, any_number, parse_column, tidy
from dimtables.reading.columns import Columns
from dimtables.reading.containers.archives import MOST_BYTES
from dimtables.reading.containers.parts import chosen_part
from dimtables.reading.layout import HEAD_ROWS, TAIL_ROWS, Layout
from dimtables.reading.locating import find_layout
from dimtables.reading.pages import Page, read_page
from dimtables.reading.printed.published import published_matrix
from dimtables.reading.scales import is_standard
from dimtables.reading.sheet import decimal_marks
from dimtables.reading.source import Dialect
from dimtables.reading.surroundings import table_span
from dimtables.reading.table import Selection, Table
from dimtables.reading.tabulating import after_findings, table_of_cells

# The most cells that a sheet may span, as each becomes a Python object.
MOST_SHEET_CELLS = 50_000_000
_SPAN = re.compile(rb'<dimension ref="\w+:([A-Z]+)(\d+)"')
_FILLED = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>/]*><[vif]')
# So many first rows show whether a sheet is a program's output.
_TITLED_ROWS = 30
# So many distinct texts of a column vote on its decimal mark.
_VOTERS = 500
# A float is a whole number to its last digit below this.
_EXACT_BELOW = 1e15
# A sheet is judged by so many last rows and first columns.
_PROBED_ROWS = 20
_PROBED_COLUMNS = 100
# It holds a table if so many rows have as many numbers, or if the fullest sheet has less than so
# many times its numbers.
_SMALLEST_TABLE = 3
_RIVAL_RATIO = 5

# The values of each row that is not empty, by its number.
_Sheet = dict[int, list[Any]]


def read_workbook(content: bytes, dialect: Dialect, selection: Selection) -> Table:
    """Return the table of the sheet that is named, or of the one that holds the data."""
    names, sheets, part = _load_sheets(content, dialect)
    if not any(sheets.values()):
        raise InputError("The sheet is empty." if len(sheets) == 1 else "Every sheet is empty.")
    name = chosen_part(None, names, _with_data(sheets))
    sheet = sheets[name]
    findings = []
    if len(names) > 1:
        findings.append(info("chosen_sheet", f"Read the sheet {name!r} of {listed(names)}."))
    page = Page(
        start="\n".join(
            "\t".join(map(str, row[:2])) for row in islice(sheet.values(), _TITLED_ROWS)
        ),
        text=lambda: _as_text(_rows(sheet, sheet)),
        read=lambda: table_of_cells(_read_sheet(sheet, dialect, selection), dialect, selection),
        name=name,
        prefix=f"{name}/" if len(names) > 1 else "",
    )
    table = read_page(page, replace(dialect, sheet=part, sep="\t", skip=0), selection)
    return after_findings(findings, table)


def _as_text(rows: list[Row]) -> str:
    """Return the rows as lines with tabs, each on the line of its number."""
    lines = [""] * max((row.number for row in rows), default=0)
    for row in rows:
        cells = (" ".join(cell.replace('"', "'").split()) for cell in row.cells)
        lines[row.number - 1] = "\t".join(cells)
    return "\n".join(lines)


def _read_sheet(sheet: _Sheet, dialect: Dialect, selection: Selection) -> Columns:
    findings: list[Finding] = []
    ends = _ends(sheet, HEAD_ROWS, TAIL_ROWS)
    columns = published_matrix(
        ends[:HEAD_ROWS], len(sheet), lambda: _rows(sheet, sheet), selection.kind, dialect.decimal
    )
    if columns is None:
        if kept := table_span(ends, lambda count: _ends(sheet, count, count), False, findings):
            ends = _ends({at: row for at, row in sheet.items() if at in kept}, HEAD_ROWS, TAIL_ROWS)
        layout = find_layout(ends, dialect.header, selection.na, False, findings)
        columns = _columns(sheet, layout, dialect.decimal, selection.na, findings)
        columns.questions = layout.questions
    columns.findings[:0] = findings
    return columns


def _load_sheets(
    content: bytes, dialect: Dialect
) -> tuple[list[str], dict[str, _Sheet], str | None]:
    """Return all sheets' names, the one that is named or the visible ones, and the table named."""
    calamine = import_extra("python_calamine", "files", "Reading a workbook")
    _check_size(content)
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names
        visible = calamine.SheetVisibleEnum.Visible
        wanted = [each.name for each in book.sheets_metadata if each.visible == visible]
        part = None
        if dialect.sheet is not None:
            sheet, part = _sheet_and_table(str(dialect.sheet), names)
            wanted = [sheet]
        sheets = {name: _values(book.get_sheet_by_name(name), dialect.skip) for name in wanted}
    except calamine.CalamineError as error:
        raise InputError(f"The workbook is damaged or locked ({error}).") from None
    return names, sheets, part


def _sheet_and_table(wanted: str, names: list[str]) -> tuple[str, str | None]:
    """Split "Output/2" into a sheet and a table on it. With only one sheet, "2" will do."""
    if wanted in names:
        return wanted, None
    sheet, slash, table = wanted.partition("/")
    if slash and sheet in names:
        return sheet, table
    if len(names) == 1:
        return names[0], wanted
    return chosen_part(wanted, names, ()), None


def _columns(
    sheet: _Sheet,
    layout: Layout,
    decimal: str | None,
    codes: tuple[str, ...],
    findings: list[Finding],
) -> Columns:
    """Return the columns. Stored numbers are taken as they are, and only the rest is parsed."""
    rows = [at for at in sheet if layout.body[0].number <= at <= layout.body[-1].number]
    columns = Columns(layout.labels, np.empty((len(rows), len(layout.labels)), order="F"))
    for j, cells in enumerate(zip(*map(sheet.__getitem__, rows), strict=True)):
        stored = np.fromiter(map({float, int}.__contains__, map(type, cells)), bool, len(cells))
        if stored.all():
            columns.values[:, j] = cells
            continue
        found = np.fromiter(cells, object, len(cells))
        columns.values[stored, j] = found[stored]
        places = np.flatnonzero(~stored)
        texts = [str(cell) for cell in found[places]]
        voters = [Row(0, [tidy(text)]) for text in islice(dict.fromkeys(texts), _VOTERS)]
        (mark,) = decimal_marks(Layout([layout.labels[j]], voters), decimal, "", findings)
        columns.values[places, j], words = parse_column(
            texts, [rows[at] for at in places], mark, codes
        )
        if words:
            columns.words[j] = words._replace(places=places[words.places])
    return columns


def _check_size(content: bytes) -> None:
    """Refuse from the archive's own account, before any sheet is built."""
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
            raise InputError("The workbook unpacks to more than the limit of 2 GB; save it as CSV.")
        for name in archive.namelist():
            with archive.open(name) as member:
                claimed = _extent(_SPAN.findall(member.read(2048)))
            # The claim includes cells that are only formatted, and those cost nothing.
            if claimed[0] * claimed[1] > MOST_SHEET_CELLS:
                _check_cells(*_extent(_FILLED.findall(archive.read(name))))


def _extent(cells: list[tuple[bytes, bytes]]) -> tuple[int, int]:
    """Return the rows and columns that cells span, each given by its letters and its number."""
    letters = max({column for column, _ in cells}, key=lambda x: (len(x), x), default=b"")
    width = sum((letter - ord("A") + 1) * 26**at for at, letter in enumerate(letters[::-1]))
    return max((int(row) for _, row in cells), default=0), width


def _check_cells(height: int, width: int) -> None:
    if height * width > MOST_SHEET_CELLS:
        raise InputError(
            f"A sheet spans {height:,} × {width:,} cells, above the limit of {MOST_SHEET_CELLS:,}; "
            "clear any stray cells, or save the data as CSV."
        )


def _values(sheet: Any, skip: int) -> _Sheet:
    _check_cells(sheet.height, sheet.width)
    rows = enumerate(sheet.to_python(), (sheet.start or (0, 0))[0] + 1)
    return {at: row for at, row in rows if at > skip and _is_filled(row)}


def _is_filled(row: list[Any]) -> bool:
    return float in map(type, row) or any(map(_text, row))


def _ends(sheet: _Sheet, first: int, last: int) -> list[Row]:
    numbers = list(sheet)
    return _rows(sheet, numbers[:first] + numbers[first:][-last:])


def _rows(sheet: _Sheet, numbers: Iterable[int]) -> list[Row]:
    return [Row(at, list(map(_text, sheet[at]))) for at in numbers]


def _text(value: object) -> str:
    """Return a cell as text. A number never gets three decimals, which look like thousands."""
    if isinstance(value, float):
        if value.is_integer() and abs(value) < _EXACT_BELOW:
            return str(int(value))
        text = repr(value)
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return tidy(str(value))


def _with_data(sheets: dict[str, _Sheet]) -> list[str]:
    """Return the sheets that could hold the data.

    A cover sheet or a codebook has few numbers, or far more words. Size alone tells nothing.
    """
    counts = {}
    tables = []
    for name, sheet in sheets.items():
        last_rows = list(sheet.values())[-_PROBED_ROWS:]
        rows = [list(map(_text, row[:_PROBED_COLUMNS])) for row in last_rows]
        filled = sum(1 for row in rows for cell in row if cell)
        numbers = [sum(map(_is_value, row)) for row in rows]
        counts[name] = len(sheet) * sum(numbers) / max(len(rows), 1)
        full_rows = sum(count >= _SMALLEST_TABLE for count in numbers)
        if full_rows >= _SMALLEST_TABLE and sum(numbers) > filled / 2:
            tables.append(name)
    best = max(sheets, key=lambda name: (counts[name], len(sheets[name])))
    rivals = [name for name in sheets if counts[name] > counts[best] / _RIVAL_RATIO]
    return [name for name in sheets if name == best or name in tables or name in rivals]


def _is_value(cell: str) -> bool:
    return any_number(cell) is not None or is_standard(cell)
