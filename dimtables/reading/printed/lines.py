"""A row of a printed matrix as a label and its numbers."""

import math
import re
from itertools import takewhile
from typing import NamedTuple

from dimtables.reading.cells import DASHES, Row, is_missing, number

STATISTIC = re.compile(
    r"m|means?|s\.? ?[de]\.?|std\.?( ?dev\w*\.?)?|standard deviations?|n|ω|(cronbach.s )?(alpha|α)"
    r"|omega|rel(\.|iability)|cr|ave|min|max|range|median|skew\w*|kurtosis|sig\..*|p[- ]values?.*"
    r"|df|p|\d\d ?% ci.*|(upper|lower) .*ci",
    re.I,
)
NUMBERING = re.compile(r"\(?(\d+)[.)]?(?: +(?=\D)|$)")
_REMARK = re.compile(r"notes?\b|[*†]|.*[<=]$", re.I)
# A dash or a bracketed reliability, which stands where the diagonal is.
MARK = math.inf
# A standard error, stars or a letter, and a p-value or an interval in the same cell.
_ADORNED = re.compile(
    r"(.*?\d\.?)(?: ?± ?[\d.,]+)? ?(?:[*∗†‡⁎]+|[a-cᵃᵇᶜ]|(?i:n\.?s\.?))?(?: ?[(\[][^a-oq-z]*[)\]])?"
)
_RANGE = re.compile(r"-?[\d.]+ ?[-–] ?[\d.]+")
# A confidence interval, or one half of it.
_INTERVAL = re.compile(r"[\[(][-−]?\d*\.\d+[,;]( ?[-−]?\d*\.\d+[\])])?|[-−]?\d*\.\d+\]")


class Line(NamedTuple):
    """The words that a row starts with, and the numbers after them."""

    label: str
    values: list[float]
    row: Row

    @property
    def cells(self) -> list[str]:
        """Those that are filled."""
        return [cell for cell in self.row.cells if cell]

    @property
    def numbering(self) -> int | None:
        """The 3 of "3. Anxiety"."""
        found = NUMBERING.match(self.cells[0])
        return int(found[1]) if found and self.label else None

    @property
    def is_head(self) -> bool:
        """Whether it could name or number the columns."""
        if not self.values:
            return len(self.cells) > 1 and bool(self.label) and not self.numbering
        last = self.cells[-len(self.values) :]
        numbered = len(last) > 1 and all(map(NUMBERING.fullmatch, last)) and not self.numbering
        return numbered and counts_up(self.values)

    @property
    def is_remark(self) -> bool:
        """Whether it is a footnote; a variable's name may start with a star too."""
        has_entries = len(self.values) > 2 or self.values[-1:] in ([1], [MARK])
        marked_name = self.label.startswith(("*", "†")) and has_entries
        return bool(_REMARK.match(self.label)) and not (marked_name and self.label[-1] not in "<=")

    @property
    def has_fractions(self) -> bool:
        """Whether any of its numbers is not whole."""
        return any(value % 1 > 0 for value in self.values)


def counts_up(values: list[float]) -> bool:
    """Whether each is one more than the one before."""
    return all(value == values[0] + at for at, value in enumerate(values))


def line_of(row: Row, decimal: str, *, accounting: bool = False) -> Line:
    """Parse a row; with ``accounting``, a number in brackets is negative."""
    cells = [cell for cell in row.cells if cell.strip("*∗†‡⁎") and not _INTERVAL.fullmatch(cell)]
    if len(cells) > 1 and not cells[-1].strip("'\");"):  # The end of a program's statement
        cells.pop()
    values = [_value(cell, decimal, accounting) for cell in cells]
    # R and pandas write the empty triangle as NA, which is no part of a label.
    words = [at for at, value in enumerate(values) if value is None and not is_missing(cells[at])]
    cut = words[-1] + 1 if words else 0
    parts = cells[cut > 1 and bool(NUMBERING.fullmatch(cells[0])) : cut]
    label = " ".join([*parts[:1], *takewhile(lambda part: not _is_figure(part), parts[1:])])
    label = re.sub(r"^\(?\d+[.)] +(?=\D)", "", label)
    return Line(label, [value for value in values[cut:] if value is not None], row)


def _is_figure(cell: str) -> bool:
    return cell[0].isdigit() and not cell.isdigit()


def _value(cell: str, decimal: str, accounting: bool) -> float | None:
    if (value := number(cell, decimal)) is not None and cell[0] != "(":
        return value
    if cell in DASHES or _RANGE.fullmatch(cell):
        return MARK
    if cell[0] + cell.rstrip("*")[-1] in ("()", "[]"):
        inner = cell.rstrip("*")[1:-1].rstrip("*")
        if (value := number(inner, decimal)) is None:
            return None
        return value if inner.isdigit() else -value if accounting else MARK
    cell = re.sub(r"^r ?= ?(\S*\d)[,;]? p ?[<=>≤] ?[\d.,]+$", r"\1", cell)
    adorned = _ADORNED.fullmatch(re.sub(r"^([-−–]) ", r"\1", cell.lstrip("< ")))
    return number(adorned[1], decimal) if adorned else None
