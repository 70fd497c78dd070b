"""Numbers, names and tables as plain text that any console can show."""

import codecs
import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence

# The name of the error handler that spells out what an encoding lacks.
SPELL_OUT = "dimtables-spell-out"
_SPELLINGS = {"≤": "<=", "≥": ">=", "χ": "chi", "²": "2", "−": "-", "–": "-", "×": "x", "…": "..."}
_SPELLINGS |= {"√": "sqrt", "±": "+/-", "î": "i"}
# A longer name shows only so many characters at each end.
_LONGEST_NAME = 25
_NAME_ENDS = 12


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_SPELLINGS.get(char) or ascii(char)[1:-1] for char in lacking), error.end


codecs.register_error(SPELL_OUT, _spell_out)


def for_console(text: str) -> str:
    """Return text that can be printed here: under cp1252, for one, ≤ becomes <=."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, SPELL_OUT).decode(encoding)


def printable(text: str) -> str:
    """Spell out the characters that would steer a terminal or reorder a line."""
    return "".join(
        repr(char)[1:-1]
        if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp")
        or unicodedata.bidirectional(char) in ("LRO", "RLO", "LRE", "RLE", "LRI", "RLI", "FSI")
        else char
        for char in text
    )


def plural(count: int, noun: str) -> str:
    """Return "1 row" or "2 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def correlation_name(kind: str) -> str:
    """Return a kind of correlation as a sentence has it, where two are people's names."""
    return kind.capitalize() if kind in ("pearson", "spearman") else kind


def chance(probability: float) -> str:
    """Return a probability in per cent, and never as a certainty."""
    if probability > 0.99:
        return "over 99%"
    return "under 1%" if probability < 0.01 else f"{probability:.0%}"


def p_text(pvalue: float, floor: float = 0.0) -> str:
    """Return "= .032" or a bound such as "≤ .001": never 0."""
    if pvalue < 0.001 * (1 - 1e-9):
        return "< .001"
    if pvalue >= 0.999:
        return "≥ .999"
    return f"{'≤' if pvalue <= floor * (1 + 1e-9) else '='} {f'{pvalue:.3f}'.removeprefix('0')}"


def number(value: float) -> str:
    """Return three decimals, or four digits for what that would hide."""
    return f"{value:z.3f}" if value == 0 or 0.01 <= abs(value) < 1e6 else f"{value:.4g}"


def aligned(rows: Iterable[Sequence[str]], left: Sequence[int] = ()) -> str:
    """Return a plain table; the columns at ``left`` are text, the others numbers."""
    cells = [[for_console(printable(cell)) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        padded = (
            cell + gap if place in left else gap + cell
            for place, (cell, gap) in enumerate(zip(row, gaps, strict=True))
        )
        lines.append("  ".join(padded).rstrip())
    return "\n".join(lines)


def wrapped(paragraphs: list[str]) -> str:
    """Return paragraphs with hanging indents."""
    wrapper = textwrap.TextWrapper(
        88, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(
        wrapper.fill(for_console(printable(paragraph))) for paragraph in paragraphs if paragraph
    )


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in text)
    return len(text) + wide - sum(bool(unicodedata.combining(char)) for char in text)


def shortened(name: str) -> str:
    """Return a name, of which a long one shows only its ends."""
    return name if len(name) <= _LONGEST_NAME else f"{name[:_NAME_ENDS]}…{name[-_NAME_ENDS:]}"
