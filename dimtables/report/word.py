"""A report as a Word document in APA style, with real tables."""

import io
from collections.abc import Iterable
from typing import Any

from docx import Document
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH as Align
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from dimtables.report.canvas import rendered
from dimtables.report.contents import Contents, Figure, Piece, References
from dimtables.results.document import (
    Bullets,
    Heading,
    Paragraph,
    Span,
    TextTable,
    as_text,
    with_symbols,
)

_FONT = "Times New Roman"
# Inches: the text of a page with APA's margins fits both A4 and Letter.
_MARGIN = 1.1
_WIDTH = 6.3
_LANDSCAPE_WIDTH = 8.8
_INDENT = 0.5
# Inches that a character of the tables takes, also in the wider fonts that may stand in for Times;
# and the margin on each side of a cell.
_CHARACTER = 0.095
_CELL_MARGIN = 0.04
# A column of numbers is at least as wide as a bold loading with some air.
_LEAST_NUMBERS = 0.46
# A table is turned on its side if its long texts would get less room than this.
_LEAST_TEXT = 1.8
# Times itself needs this much less room than `_CHARACTER` allows.
_SQUEEZE = 1.1
_NARROW = " .,[]()fijlrt"
# A table of up to so many rows is kept on one page.
_MOST_UNBROKEN = 36
# For each style: its points, whether it is bold, its points of space before and after, its lines.
_STYLES = {
    "Normal": (12, False, 0, 6, 1.0),
    "Body Text": (12, False, 0, 6, 1.5),
    "Title": (14, True, 0, 12, 1.0),
    "Heading 1": (12, True, 14, 8, 1.0),
    "Caption": (12, False, 14, 6, 1.25),
    "List Bullet": (12, False, 0, 4, 1.0),
    "Table Text": (10, False, 1.5, 1.5, 1.0),
    "Table Note": (10, False, 5, 10, 1.0),
    "Bibliography": (12, False, 0, 6, 1.15),
}


def word_bytes(contents: Contents) -> bytes:
    """Return the paper, and on a last page the notes for its author.

    A caution comes before all else, as nobody should hand in a count without having seen it.
    """
    document = _empty_document(contents.title)
    if contents.cautions:
        _add(document, Heading("Settle This Before You Use the Results"))
        _add(document, Bullets(contents.cautions))
    document.add_paragraph(contents.title, "Title")
    for piece in contents.paper:
        _add(document, piece)
    _add(document, Heading("Notes for the Author, Not for the Paper"))
    document.paragraphs[-1].paragraph_format.page_break_before = True
    document.add_paragraph().add_run(contents.headline).bold = True
    for block in contents.for_the_author:
        _add(document, block, body="Normal")
    buffer = io.BytesIO()
    document.save(buffer)
    return buffer.getvalue()


def _empty_document(title: str) -> Any:
    document: Any = Document()
    properties = document.core_properties
    properties.title = title
    properties.author = properties.comments = ""
    section = document.sections[0]
    section.left_margin = section.right_margin = Inches(_MARGIN)
    for name, (size, is_bold, before, after, lines) in _STYLES.items():
        if name not in document.styles:
            document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style = document.styles[name]
        # The template's own fonts, colours and rules would win over those that are set here.
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr"):
            inherited.getparent().remove(inherited)
        style.font.name = _FONT
        style.font.size = Pt(size)
        style.font.bold = is_bold
        style.font.color.rgb = RGBColor(0, 0, 0)
        layout = style.paragraph_format
        layout.space_before = Pt(before)
        layout.space_after = Pt(after)
        layout.line_spacing = lines
    for name in ("Title", "Heading 1"):
        document.styles[name].paragraph_format.alignment = Align.CENTER
    document.styles["Caption"].paragraph_format.keep_with_next = True
    document.styles["Body Text"].paragraph_format.first_line_indent = Inches(_INDENT)
    hanging = document.styles["Bibliography"].paragraph_format
    hanging.left_indent = Inches(_INDENT)
    hanging.first_line_indent = Inches(-_INDENT)
    page_number = section.header.paragraphs[0]
    page_number.alignment = Align.RIGHT
    page_number._p.append(_element("fldSimple", instr="PAGE"))
    return document


def _add(document: Any, piece: Piece, body: str = "Body Text") -> None:
    is_wide = isinstance(piece, TextTable) and _is_cramped(piece)
    _turn_the_page(document, WD_ORIENT.LANDSCAPE if is_wide else WD_ORIENT.PORTRAIT)
    match piece:
        case Heading(text):
            document.add_paragraph(text, "Heading 1")
        case Paragraph(text) if text:
            _write(document.add_paragraph(style=body), with_symbols(text))
        case Bullets(items):
            for item in items:
                document.add_paragraph(as_text(item), "List Bullet")
        case References(works):
            for work in works:
                _write(document.add_paragraph(style="Bibliography"), work)
        case TextTable():
            _add_caption(document, f"Table {piece.number}", piece.title)
            _add_table(document, piece, _LANDSCAPE_WIDTH if is_wide else _WIDTH)
            _add_note(document, piece.note)
        case Figure():
            _add_caption(document, f"Figure {piece.number}", piece.title)
            _add_picture(document, piece)
            _add_note(document, piece.note)


def _turn_the_page(document: Any, orientation: WD_ORIENT) -> None:
    if document.sections[-1].orientation == orientation:
        return
    section = document.add_section()
    section.orientation = orientation
    section.page_width, section.page_height = section.page_height, section.page_width


def _write(paragraph: Any, spans: Iterable[Span], *, is_bold: bool = False) -> None:
    for text, is_italic in spans:
        run = paragraph.add_run(as_text(text))
        if is_italic:
            run.italic = True
        if is_bold:
            run.bold = True


def _add_caption(document: Any, number: str, title: str) -> None:
    paragraph = document.add_paragraph(style="Caption")
    _write(paragraph, [Span(number)], is_bold=True)
    paragraph.add_run().add_break()
    _write(paragraph, [Span(title, True)])


def _add_note(document: Any, note: str) -> None:
    spans = [Span("Note.", True), Span(" "), *with_symbols(note)] if note else []
    _write(document.add_paragraph(style="Table Note"), spans)


def _add_picture(document: Any, figure: Figure) -> None:
    image = io.BytesIO(rendered(figure.draw, figure.result, "png", figure.height))
    paragraph = document.add_paragraph()
    paragraph.paragraph_format.keep_with_next = True
    picture = paragraph.add_run().add_picture(image, width=Inches(_WIDTH))
    picture._inline.docPr.set("descr", figure.title)


def _add_table(document: Any, table: TextTable, room: float) -> None:
    """Rule it above and below the header and at its end, and repeat the header on each page."""
    widths = _widths(table, room)
    made = document.add_table(0, len(widths))
    made.autofit = False
    _set_cell_margins(made)
    for column, width in zip(made.columns, widths, strict=True):
        column.width = Inches(width)
    style_id = document.styles["Table Text"].style_id
    last = len(table.rows) - 1
    for number, texts in enumerate(table.rows):
        row = made.add_row()
        properties = row._tr.get_or_add_trPr()
        properties.append(_element("cantSplit"))
        if not number:
            properties.append(_element("tblHeader"))
        sides = ["top", "bottom"] if not number else ["bottom"] if number == last else []
        for column, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style_id  # Looking a style up for each cell takes seconds.
            paragraph.alignment = Align.LEFT if column in table.text else Align.RIGHT
            if last < _MOST_UNBROKEN or number in (0, last):
                paragraph.paragraph_format.keep_with_next = True
            spans = [Span(text)] if number else with_symbols(text)
            _write(paragraph, spans, is_bold=(number, column) in table.strong)
            if sides:
                _rule(cell, sides)


def _is_cramped(table: TextTable) -> bool:
    least, whole = _needs(table)
    upright = _widths(table, _WIDTH)
    return sum(least) > _SQUEEZE * _WIDTH or any(
        upright[j] < min(whole[j] / 2, _LEAST_TEXT) for j in table.text
    )


def _widths(table: TextTable, room: float) -> list[float]:
    """Give each column what it needs, and share the rest out among those that wrap."""
    least, whole = _needs(table)
    spare = room - sum(least)
    if spare < 0:
        return [width * room / sum(least) for width in least]
    if sum(whole) <= room:
        return [width + (room - sum(whole)) / len(whole) for width in whole]
    claims = [(most - width) ** 0.5 for most, width in zip(whole, least, strict=True)]
    return [width + spare * claim / sum(claims) for width, claim in zip(least, claims, strict=True)]


def _needs(table: TextTable) -> tuple[list[float], list[float]]:
    """Return each column's width if its texts wrap, and if none does. Numbers never wrap."""
    least, whole = [], []
    for j, texts in enumerate(zip(*table.rows, strict=True)):
        longest_word = max(_inches(word) for text in texts for word in text.split() or [""])
        if j in table.text:
            least.append(min(longest_word, _LEAST_TEXT))
        else:
            least.append(max(longest_word, _LEAST_NUMBERS, *map(_inches, texts[1:])))
        whole.append(max(least[-1], *map(_inches, texts)))
    return least, whole


def _inches(text: str) -> float:
    narrow = sum(character in _NARROW for character in text)
    wide = sum(character.isupper() or character in "−%" for character in text)
    return 2 * _CELL_MARGIN + _CHARACTER * (len(text) - narrow / 2 + wide / 4)


def _set_cell_margins(table: Any) -> None:
    margins = _element("tblCellMar")
    twips = str(Inches(_CELL_MARGIN).twips)
    margins.extend(_element(side, w=twips, type="dxa") for side in ("left", "right"))
    table._tbl.tblPr.find(qn("w:tblLook")).addprevious(margins)


def _rule(cell: Any, sides: list[str]) -> None:
    borders = _element("tcBorders")
    borders.extend(_element(side, val="single", sz="6", color="000000") for side in sides)
    cell._tc.get_or_add_tcPr().append(borders)


def _element(name: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})
