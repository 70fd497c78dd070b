"""The pieces of a web page. Every text is escaped, so a user's names stay text."""

import base64
from collections.abc import Collection, Iterable, Sequence
from html import escape
from importlib.util import find_spec
from typing import Any

from dimtables.report.canvas import rendered
from dimtables.text import printable


def tag(name: str, text: str, attributes: str = "") -> str:
    """Return an element that holds text."""
    return f"<{name}{attributes}>{escape(printable(text))}</{name}>"


def small(text: str) -> str:
    """Return a paragraph in small print."""
    return tag("p", text, ' class="small"')


def bullets(items: Iterable[str]) -> str:
    """Return a list, or nothing if it is empty."""
    lines = "\n".join(tag("li", item) for item in items)
    return lines and f"<ul>\n{lines}\n</ul>"


def table(rows: Sequence[Sequence[str]], text: Collection[int]) -> str:
    """Return a header and its rows; the columns at ``text`` are text, the others numbers."""
    head, *body = (
        "".join(
            tag("td" if number else "th", cell, ' class="text"' * (place in text))
            for place, cell in enumerate(row)
        )
        for number, row in enumerate(rows)
    )
    lines = "\n".join(f"<tr>{row}</tr>" for row in body)
    whole = f"<table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{lines}\n</tbody></table>"
    return f'<div class="table">{whole}</div>'


def figure(plot: Any, result: Any, description: str, height: float = 4.0) -> str:
    """Return a plot as an embedded image, or nothing without matplotlib."""
    if not find_spec("matplotlib"):
        return ""
    image = base64.b64encode(rendered(plot, result, "svg", height)).decode()
    return f'<img alt="{description}" src="data:image/svg+xml;base64,{image}">'
