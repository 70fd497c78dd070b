"""What one cell of text is: a number, a missing value, a date or a word."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from string import ascii_lowercase
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dimtables.arguments import Floats, Integers

DASHES = frozenset({"-", "--", "---", "----", "-----", "–", "—", "−", "‒", "―"})
_SPELLINGS = (
    ". .. ... ·· : ? na n/a n.a. n.a nan -nan null none nil missing <na> nat \\n #n/a #na #nv "
    "#null! #div/0! #value! #ref! #num! #name? #spill! #calc! #wert! #zahl! #bezug! #valeur! "
    "#nombre!"
)
MISSING = frozenset({"", "#n/a n/a", "(null)", "(blank)", *_SPELLINGS.split(), *DASHES})
MISSING |= {f".{letter}" for letter in ascii_lowercase}  # Stata's and SAS's kinds of missing.
MISSING |= {"*" * width for width in range(1, 7)}  # Fortran fills a field with stars.
# The spellings that compiled parsers are told of.
USUAL_MISSING = ("", "NA", "NaN", "nan", "N/A", "n/a", "#N/A", "NULL", "null", ".", " ")
# These mean missing, unless a scale has them as a step. Each is read as a NaN with a payload of
# its own, like R's tagged NA, so it is a gap to all code but that which numbers a scale.
_DOUBTFUL = ("None", "Nil", "--", "-", "?")
_TAGS = np.array(math.nan).view(np.int64) + np.arange(1, len(_DOUBTFUL) + 1)
_TAGGED_GAPS = dict(zip(map(str.lower, _DOUBTFUL), _TAGS.view(float).tolist(), strict=True))
# A note lists so many numbers of rows.
_MOST_SHOWN = 8
# With more distinct cells than this, about so many of them show whether a column is all words.
_MANY_WORDS = 2000
_PROBED_FOR_WORDS = 100
# About so many words show whether they are dates.
_PROBED_FOR_DATES = 50
_NAMED_VALUES = {"true": 1.0, "false": 0.0, "inf": math.inf, "-inf": -math.inf, "+inf": math.inf}
_INVISIBLE = "\ufeff\u200b\u200e\u200f\x1a"
_STRIPPED = [mark for mark in map(chr, range(128)) if mark.isspace() or mark in _INVISIBLE]
_ZEROS = str.maketrans("123456789", "0" * 9)
_SIGNS = str.maketrans("−–‒‐‑－．·，\u00a0\u202f\u2009’'", "------..,     ")
# Accountants write (1.50) or 1.50- for a negative amount; (1) is more likely a column's number.
_ACCOUNTING_NEGATIVE = re.compile(r"\((.*\d[.,]\d+)\)|(.*\d)-")
_CURRENCY = re.compile(r"^([-+]?)[$€£¥] ?|[ ]?[$€£¥]$")
_NUMBER = {
    decimal: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ]\d{{3}})+)(?:[{decimal}]\d*)?|[{decimal}]\d+)"
        r"(?:[eE][-+]?\d+|D[-+]\d\d)?"  # D is Fortran's exponent.
    )
    for decimal, group in (".,", ",.")
}
_PLAIN = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
_ONLY_POINT = re.compile(r"-?[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,})")
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}\b(?!\.\d)|\d{1,2}:\d\d|\d{4}-\d\d(-\d\dT|$)"
    r"|(\d{1,2}[-. ]*)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-., ]+\d",
    re.IGNORECASE,
)


def tidy(cell: str) -> str:
    """Return a cell without the blanks and invisible marks around it."""
    return cell.strip().strip(_INVISIBLE).strip()


def plain_cells(line: str, separator: str) -> list[str]:
    """Return the tidy cells of a line without quotes."""
    return tidied(line.split(separator), line, separator)


def tidied(cells: list[str], line: str, separator: str) -> list[str]:
    """Return the cells of this line tidy. A glance at the line mostly shows that they are."""
    is_tidy = line.isascii() and not any(x in line for x in _STRIPPED if x != separator)
    return cells if is_tidy else [tidy(cell) for cell in cells]


def forms(cells: Sequence[str]) -> list[str]:
    """Return the cells with 0 for each digit. Thousands of cells have only a few forms to test."""
    found = "\0".join(cells).translate(_ZEROS).split("\0")
    return found if len(found) == len(cells) else [cell.translate(_ZEROS) for cell in cells]


def is_missing(cell: str, codes: Collection[str] = ()) -> bool:
    """Whether a tidy cell is a usual spelling of "missing", or one of the user's."""
    return cell.lower() in MISSING or cell in codes


def _gap(cell: str, codes: Collection[str]) -> float:
    return math.nan if cell in codes else _TAGGED_GAPS.get(cell.lower(), math.nan)


def doubtful_gaps(column: Floats) -> dict[str, Integers]:
    """Return the rows of each gap that was a word, such as "None", and may be a step."""
    bits = column.view(np.int64)
    rows = {word: np.flatnonzero(bits == tag) for word, tag in zip(_DOUBTFUL, _TAGS, strict=True)}
    return {word: found for word, found in rows.items() if len(found)}


def is_date(cell: str) -> bool:
    """Whether a cell starts with a date or a time of day."""
    return bool(_DATE.match(cell))


def number(cell: str, decimal: str) -> float | None:
    """Return the number that a tidy cell spells with this decimal mark, if it does."""
    if decimal == "." and _PLAIN.fullmatch(cell):
        return float(cell)
    if cell.startswith('="') and cell.endswith('"'):  # A spreadsheet's way to keep it as typed.
        cell = cell[2:-1]
    cell = cell.translate(_SIGNS).strip()
    if negative := _ACCOUNTING_NEGATIVE.fullmatch(cell):
        cell = f"-{negative[1] or negative[2]}"
    cell = _CURRENCY.sub(r"\1", cell)
    bare = cell.removesuffix("%").rstrip()
    if not _NUMBER[decimal].fullmatch(bare):
        return _NAMED_VALUES.get(cell.lower())
    thousands = "," if decimal == "." else "."
    value = float(bare.replace(" ", "").replace(thousands, "").replace(",", ".").replace("D", "e"))
    is_percentage = bare != cell
    return value / 100 if is_percentage else value


@lru_cache(maxsize=256)  # Ratings spell the same few numbers again and again.
def any_number(cell: str) -> float | None:
    """Return the number that a cell spells with either decimal mark."""
    value = number(cell, ".")
    return number(cell, ",") if value is None and ("," in cell or "." in cell) else value


def decimal_votes(cells: Iterable[str]) -> Counter[str]:
    """Count the cells that are numbers with one decimal mark only; "1,234" is one with either."""
    votes: Counter[str] = Counter()
    for cell in cells:
        if _ONLY_POINT.fullmatch(cell):
            votes["."] += 1
        elif "," in cell or "." in cell:
            fits = [mark for mark in ".," if number(cell, mark) is not None]
            if len(fits) == 1:
                votes[fits[0]] += 1
    return votes


class Words(NamedTuple):
    """What a column holds besides numbers: where, what, and the file's row of the first."""

    places: Integers
    cells: NDArray[Any]
    first_row: int
    are_dates: bool = False

    @classmethod
    def joined(cls, parts: Sequence[tuple[int, "Words"]]) -> "Words":
        """Join the words of a column's pieces, each given with the place where it starts."""
        dates = sum(len(part.cells) for _, part in parts if part.are_dates)
        others = sum(len(part.cells) for _, part in parts if not part.are_dates)
        return cls(
            np.concatenate([start + part.places for start, part in parts]),
            np.concatenate([part.cells for _, part in parts]),
            parts[0][1].first_row,
            are_dates=dates > others,
        )


def parse_column(
    cells: Sequence[str], rows: Sequence[int], decimal: str, codes: Collection[str]
) -> tuple[Floats, Words | None]:
    """Return the numbers of cells, with NaN for all else, and the words among them."""
    distinct = list(dict.fromkeys(cells))
    if _all_words(distinct):
        values = np.full(len(cells), np.nan)
        gaps = map({*USUAL_MISSING, *codes}.__contains__, cells)
        places = np.flatnonzero(~np.fromiter(gaps, bool, len(cells)))
        words = np.array(cells, dtype=object)[places]
    else:
        # Each distinct cell is parsed once.
        order = {cell: at for at, cell in enumerate(distinct)}
        which = np.fromiter(map(order.__getitem__, cells), np.intp, len(cells))
        clean = [tidy(cell) for cell in distinct]
        found = [
            _gap(cell, codes) if is_missing(cell, codes) else number(cell, decimal)
            for cell in clean
        ]
        values = np.array(found, dtype=float)[which]
        if None not in found:
            return values, None
        places = np.flatnonzero(np.array([value is None for value in found])[which])
        words = np.array(clean, dtype=object)[which[places]]
    dates = [is_date(word) for word in words[:: 1 + len(words) // _PROBED_FOR_DATES]]
    return values, Words(places, words, rows[places[0]], are_dates=sum(dates) > len(dates) / 2)


def _all_words(distinct: list[str]) -> bool:
    """Whether these are so many names or times that they need not each be tried as a number."""
    probed = (tidy(cell) for cell in distinct[:: 1 + len(distinct) // _PROBED_FOR_WORDS])
    return len(distinct) > _MANY_WORDS and all(any_number(cell) is None for cell in probed)


class Row(NamedTuple):
    """Tidy cells, and the line or spreadsheet row in which they start."""

    number: int
    cells: Sequence[str]

    @property
    def lead(self) -> str:
        """The first cell that is filled."""
        return next(cell for cell in self.cells if cell)

    def marks_among(self, marks: str) -> str:
        """Return those of these characters that some cell holds."""
        text = "".join(self.cells)
        return "".join(mark for mark in marks if mark in text)


def row_numbers(rows: Sequence[Row]) -> str:
    """Return "row 3" or "rows 3, 5, …" for a note."""
    noun = "rows" if len(rows) > 1 else "row"
    return f"{noun} {first_numbers([str(row.number) for row in rows])}"


def first_numbers(numbers: Sequence[str]) -> str:
    """Return "3, 5, 8" for a note, with dots in place of all but the first few."""
    shown = ", ".join(numbers[:_MOST_SHOWN])
    return f"{shown}, …" if len(numbers) > _MOST_SHOWN else shown


def numbered_values(column: NDArray[Any]) -> Integers:
    """Return 0, 1, … for the distinct values in the order of their first rows, and −1 for gaps."""
    cells = column.tolist()
    distinct = (cell for cell in dict.fromkeys(cells) if cell == cell and cell != "")
    order = {cell: at for at, cell in enumerate(distinct)}
    return np.array([order.get(cell, -1) for cell in cells], dtype=np.intp)
