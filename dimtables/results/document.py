"""The pieces of a document, whatever shows it: a notebook, a web page or Word.

They hold plain text and no markup, so a user's names and labels stay text.
"""

import math
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple, TypeAlias

from dimtables.text import printable

# The symbols that APA style sets in italics.
_SYMBOL = re.compile(r"(?<![\w'])([np](?= [=<≤≥])|h(?=²)|df$|^[np]$)")


class Heading(NamedTuple):
    """The name of a section."""

    text: str


class Paragraph(NamedTuple):
    """Running text."""

    text: str


class Bullets(NamedTuple):
    """A list, which is not shown if it is empty."""

    items: Sequence[str]


class TextTable(NamedTuple):
    """A header and its rows, under a title and above a note.

    The columns at ``text`` hold text, and the others numbers. ``strong`` has the row and the column
    of each bold cell, with the header as row 0. A report gives the table its ``number``.
    """

    title: str
    rows: Sequence[Sequence[str]]
    text: Collection[int] = (0,)
    note: str = ""
    strong: Collection[tuple[int, int]] = ()
    number: int | None = None


Block: TypeAlias = Heading | Paragraph | Bullets | TextTable


class Span(NamedTuple):
    """A run of text in one style."""

    text: str
    is_italic: bool = False


def with_symbols(text: str) -> list[Span]:
    """Return a text with its statistical symbols in italics."""
    parts = _SYMBOL.split(text)
    return [Span(part, bool(place % 2)) for place, part in enumerate(parts) if part]


def as_text(text: str) -> str:
    """Return text on one line, without the characters that a document cannot hold."""
    line = re.sub(r"\s*[\t\n\r]\s*", " ", text)
    return printable(line).replace("\ufffe", "\\ufffe").replace("\uffff", "\\uffff")


def coefficient(value: float, places: int = 2) -> str:
    """Return a number that is seldom beyond 1 as APA style has it, such as −.45."""
    if math.isnan(value):
        return "—"
    return re.sub(r"^(-?)0\.", r"\1.", f"{value:z.{places}f}").replace("-", "−")
