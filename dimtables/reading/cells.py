"""What one cell of text is: a number, a missing value, a date or a word."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats

DASHES = frozenset({"-", "--", "---", "–", "—", "−", "‒", "―"})
_SPELLINGS = (
    ". .. ? na n/a n.a. n.a nan -nan null none nil missing <na> nat #n/a #na #null! #nv \\n"
)
MISSING = frozenset({"", "#n/a n/a", "(null)", "(blank)", *_SPELLINGS.split(), *DASHES})
MISSING |= {f".{letter}" for letter in ascii_lowercase}  # Stata's and SAS's kinds of missing.
_TRUTH = {"true": 1.0, "false": 0.0, "inf": math.inf, "-inf": -math.inf, "+inf": math.inf}
_INVISIBLE = "\ufeff\u200b\u200e\u200f\x1a"
_SIGNS = str.maketrans("−–‒‐‑－．，\u00a0\u202f\u2009’'", "------.,     ")
# Accountants write (1.50) or 1.50- for a negative amount; (1) is more likely a column's number.
_OWED = re.compile(r"\((.*\d[.,]\d+)\)|(.*\d)-")
_CURRENCY = re.compile(r"^([-+]?)[$€£¥] ?|[ ]?[$€£¥]$")
_NUMBER = {
    decimal: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ]\d{{3}})+)(?:[{decimal}]\d*)?|[{decimal}]\d+)"
        r"(?:[eE][-+]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}
_PLAIN = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}\b|\d{1,2}:\d\d|\d{4}-\d\d(-\d\dT|$)"
    r"|(\d{1,2}[-. ]*)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-., ]+\d",
    re.IGNORECASE,
)


def tidy(cell: str) -> str:
    """Return a cell without the blanks and invisible marks around it."""
    return cell.strip().strip(_INVISIBLE).strip()


def is_missing(cell: str, codes: Collection[str] = ()) -> bool:
    """Whether a tidy cell is a usual spelling of "missing", or one of the user's."""
    return cell.lower() in MISSING or cell in codes


def number(cell: str, decimal: str) -> float | None:
    """Return the number that a tidy cell spells with this decimal mark, if it does."""
    if decimal == "." and _PLAIN.fullmatch(cell):
        return float(cell)
    if cell.startswith('="') and cell.endswith('"'):  # A spreadsheet's way to keep it as typed.
        cell = cell[2:-1]
    cell = cell.translate(_SIGNS).strip()
    if owed := _OWED.fullmatch(cell):
        cell = f"-{owed[1] or owed[2]}"
    cell = _CURRENCY.sub(r"\1", cell)
    bare = cell.removesuffix("%").rstrip()
    if not _NUMBER[decimal].fullmatch(bare):
        return _TRUTH.get(cell.lower())
    digits = bare.replace(" ", "").replace("," if decimal == "." else ".", "").replace(",", ".")
    return float(digits) / (1 if bare == cell else 100)


def any_number(cell: str) -> float | None:
    """Return the number that a cell spells with either decimal mark."""
    value = number(cell, ".")
    return number(cell, ",") if value is None and ("," in cell or "." in cell) else value


def decimal_votes(cells: Iterable[str]) -> Counter[str]:
    """Count the cells that are numbers with one decimal mark only; "1,234" is one with either."""
    votes: Counter[str] = Counter()
    for cell in cells:
        if "," in cell or "." in cell:
            fits = [mark for mark in ".," if number(cell, mark) is not None]
            if len(fits) == 1:
                votes[fits[0]] += 1
    return votes


@dataclass
class Tally:
    """What a column held besides numbers."""

    words: int = 0
    dates: int = 0
    first: tuple[int, str] | None = None  # the row and the text of the first word

    def add(self, other: "Tally") -> None:
        self.words += other.words
        self.dates += other.dates
        self.first = min(filter(None, (self.first, other.first)), default=None)


def parse_column(
    cells: Sequence[str], rows: Sequence[int], decimal: str, codes: Collection[str]
) -> tuple[Floats, Tally]:
    """Return the numbers of tidy cells, NaN for all else, and a tally of the words."""
    meaning, tally = {}, Tally()
    for cell, times in Counter(cells).items():
        value = math.nan if is_missing(cell, codes) else number(cell, decimal)
        if value is None:
            tally.words += times
            tally.dates += times * bool(_DATE.match(cell))
            tally.first = tally.first or (rows[cells.index(cell)], cell)
        meaning[cell] = math.nan if value is None else value
    return np.fromiter(map(meaning.__getitem__, cells), float, len(cells)), tally


class Row(NamedTuple):
    """Tidy cells, and the line or spreadsheet row in which they start."""

    number: int
    cells: list[str]
