"""A report as one web page that needs no other file and runs no script."""

import base64
from html import escape
from importlib.resources import files

from dimtables.report.canvas import rendered
from dimtables.report.contents import Contents, Figure, Piece, References
from dimtables.results import markup

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def page_bytes(contents: Contents) -> bytes:
    """Return the verdict in a box, and then the paper."""
    style = files("dimtables.report").joinpath("page.css").read_text(encoding="utf-8")
    lines = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        markup.tag("title", f"{contents.title}: {contents.headline}"),
        f"<style>\n{style}</style>\n</head>\n<body>\n<header>",
        markup.tag("h1", contents.headline),
        *map(markup.html_of, contents.for_the_author),
        "</header>\n<main>",
        markup.tag("h1", contents.title),
        *map(_html_of, contents.paper),
        "</main>\n</body>\n</html>\n",
    ]
    return "\n".join(filter(None, lines)).encode()


def _html_of(piece: Piece) -> str:
    if isinstance(piece, References):
        return "\n".join(f'<p class="work">{markup.styled(work)}</p>' for work in piece.works)
    if not isinstance(piece, Figure):
        return markup.html_of(piece)
    image = base64.b64encode(rendered(piece.draw, piece.result, "svg", piece.height)).decode()
    lines = [
        f"<figure>\n<figcaption>{markup.caption('Figure', piece.number, piece.title)}</figcaption>",
        f'<img alt="{escape(piece.title)}" src="data:image/svg+xml;base64,{image}">',
        f"{markup.note(piece.note)}\n</figure>",
    ]
    return "\n".join(lines)
