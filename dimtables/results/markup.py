"""The pieces of a document as HTML. Every text is escaped, so a user's names stay text."""

from collections.abc import Iterable, Sequence
from html import escape

from dimtables.results.document import (
    Block,
    Bullets,
    Heading,
    Paragraph,
    Span,
    TextTable,
    as_text,
    with_symbols,
)


def tag(name: str, text: str, attributes: str = "") -> str:
    """Return an element that holds text."""
    return f"<{name}{attributes}>{escape(as_text(text))}</{name}>"


def styled(spans: Iterable[Span]) -> str:
    """Return runs of text."""
    return "".join(tag("i", text) if italic else escape(as_text(text)) for text, italic in spans)


def html_of(block: Block) -> str:
    """Return one piece."""
    match block:
        case Heading(text):
            return tag("h2", text)
        case Paragraph(text):
            return f"<p>{styled(with_symbols(text))}</p>" if text else ""
        case Bullets(items):
            lines = "\n".join(tag("li", item) for item in items)
            return f"<ul>\n{lines}\n</ul>" if lines else ""
    return _table(block)


def caption(kind: str, number: int | None, title: str) -> str:
    """Return the number and the title of a table or a figure."""
    if number is None:
        return tag("i", title)
    return f"<strong>{kind} {number}</strong><br>{tag('i', title)}"


def note(text: str) -> str:
    """Return the note below a table or a figure, if it has one."""
    return f'<p class="note"><i>Note.</i> {styled(with_symbols(text))}</p>' if text else ""


def for_notebook(headline: str, blocks: Sequence[Block]) -> str:
    """Return a result. The classes keep MathJax from a name such as $x^$."""
    body = filter(None, [f"<p>{tag('strong', headline)}</p>", *map(html_of, blocks)])
    return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *body, "</div>"])


def _table(table: TextTable) -> str:
    head, *body = (
        "".join(_cell(table, row, column) for column in range(len(cells)))
        for row, cells in enumerate(table.rows)
    )
    title = caption("Table", table.number, table.title)
    lines = [
        '<div class="table"><table>',
        f'<caption style="text-align: left">{title}</caption>',
        f"<thead><tr>{head}</tr></thead>\n<tbody>",
        *(f"<tr>{row}</tr>" for row in body),
        f"</tbody></table></div>{note(table.note)}",
    ]
    return "\n".join(lines)


def _cell(table: TextTable, row: int, column: int) -> str:
    """The alignment is inline, so that it holds in a notebook and when pasted into Word."""
    text = table.rows[row][column]
    content = escape(as_text(text)) if row else styled(with_symbols(text))
    if (row, column) in table.strong:
        content = f"<strong>{content}</strong>"
    style = "text-align: left" if column in table.text else "text-align: right; white-space: nowrap"
    if row:
        return f'<td style="{style}">{content}</td>'
    return f'<th scope="col" style="{style}">{content}</th>'
