"""Excel and OpenDocument workbooks, through calamine."""

import io
import re
import zipfile
from typing import Any

from dimtables.errors import InputError, import_extra, listed
from dimtables.reading.cells import Row, any_number, tidy
from dimtables.reading.columns import Columns
from dimtables.reading.layout import lay_out
from dimtables.reading.printed.published import published_matrix
from dimtables.reading.sheet import Dialect, columns_of, decimal_marks
from dimtables.reading.table import Selection

MOST_SHEET_CELLS = 50_000_000
_MOST_UNPACKED = 2 << 30


def read_workbook(content: bytes, dialect: Dialect, selection: Selection) -> Columns:
    """Return the columns of the sheet that is named, or of the one that holds the data."""
    calamine = import_extra("python_calamine", "files", "Reading a workbook")
    _check_size(content)
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names
        shown = [
            s.name for s in book.sheets_metadata if s.visible == calamine.SheetVisibleEnum.Visible
        ]
        wanted = shown if dialect.sheet is None else [_named(dialect.sheet, names)]
        sheets = {name: _rows(book.get_sheet_by_name(name), dialect.skip) for name in wanted}
    except calamine.CalamineError as error:
        raise InputError(f"The workbook is damaged, locked or of another kind ({error}).") from None
    name = _fullest(sheets)
    rows = sheets[name]
    notes = [f"Read the sheet {name!r} of {listed(names)}."] if len(names) > 1 else []
    columns = published_matrix(rows, selection.kind, dialect.decimal)
    if columns is None:
        layout = lay_out(rows, dialect.header, selection.na, False, notes)
        marks = decimal_marks(layout, dialect.decimal, "", notes)
        columns = columns_of(layout.labels, layout.body, marks, selection.na)
    columns.notes[:0] = notes
    return columns


def _check_size(content: bytes) -> None:
    """Refuse from the archive's own account, before anything is unpacked."""
    if not content.startswith(b"PK"):
        return
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED:
                raise InputError(
                    "The workbook unpacks to more than the limit of 2 GB; save it as CSV."
                )
            for name in archive.namelist():
                with archive.open(name) as member:
                    corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', member.read(2048))
                if corner:
                    width = sum((c - 64) * 26**at for at, c in enumerate(corner[1][::-1]))
                    _check_cells(int(corner[2]), width)
    except (zipfile.BadZipFile, RuntimeError, EOFError) as error:
        raise InputError(f"The workbook is damaged or locked ({error}).") from None


def _check_cells(height: int, width: int) -> None:
    if height * width > MOST_SHEET_CELLS:
        raise InputError(
            f"A sheet spans {height:,} × {width:,} cells, above the limit of {MOST_SHEET_CELLS:,}; "
            "clear any stray cells, or save the data as CSV."
        )


def _named(sheet: str | int, names: list[str]) -> str:
    if str(sheet) in names:
        return str(sheet)
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise InputError(
        f"sheet must be one of {listed(names, 20)} or its number from 1, not {sheet!r}."
    )


def _rows(sheet: Any, skip: int) -> list[Row]:
    _check_cells(sheet.height, sheet.width)
    top = (sheet.start or (0, 0))[0] + 1
    rows = (Row(at, [_text(v) for v in values]) for at, values in enumerate(sheet.to_python(), top))
    return [row for row in rows if row.number > skip and any(row.cells)]


def _text(value: object) -> str:
    """A stored number never gets three decimals, which could pass for a group of thousands."""
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 1e15:
            return str(int(value))
        text = repr(value)
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return tidy(str(value))


def _fullest(sheets: dict[str, list[Row]]) -> str:
    counts = {
        name: len(rows)
        * sum(any_number(c) is not None for r in rows[-20:] for c in r.cells)
        / min(len(rows), 20)
        for name, rows in sheets.items()
        if rows
    }
    if not counts:
        raise InputError("The sheet is empty." if len(sheets) == 1 else "Every sheet is empty.")
    best = max(counts, key=counts.__getitem__)
    # A cover sheet or a codebook has far fewer numbers than the data.
    rivals = [name for name, count in counts.items() if count > counts[best] / 5]
    if len(rivals) > 1:
        raise InputError(
            f"The sheets {listed(rivals)} all hold data; choose one with sheet (--sheet)."
        )
    return best
