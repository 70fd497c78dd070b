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
# A title or a remark, such as "Table 1", holds no more numbers than this.
MOST_STRAY_NUMBERS = 2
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
        """The cells of the row that are filled."""
        return [cell for cell in self.row.cells if cell]

    @property
    def numbering(self) -> int | None:
        """The number before the label, such as the 3 of "3. Anxiety", if there is one."""
        found = NUMBERING.match(self.cells[0])
        return int(found[1]) if found and self.label else None

    @property
    def is_head(self) -> bool:
        """Whether the line could name or number the columns."""
        if not self.values:
            return len(self.cells) > 1 and bool(self.label) and not self.numbering
        last = self.cells[-len(self.values) :]
        numbered = len(last) > 1 and all(map(NUMBERING.fullmatch, last)) and not self.numbering
        return numbered and counts_up(self.values)

    @property
    def is_remark(self) -> bool:
        """Whether the line is a footnote; a variable's name may start with a star too."""
        if not _REMARK.match(self.label):
            return False
        has_entries = len(self.values) > MOST_STRAY_NUMBERS or self.values[-1:] in ([1], [MARK])
        is_marked_name = self.label.startswith(("*", "†")) and not self.label.endswith(("<", "="))
        return not (is_marked_name and has_entries)

    @property
    def has_fractions(self) -> bool:
        """Whether any of its numbers is not whole."""
        return any(value % 1 > 0 for value in self.values)


def counts_up(values: list[float]) -> bool:
    """Whether each value is one more than the one before."""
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
    return Line(_label(cells[:cut]), [value for value in values[cut:] if value is not None], row)


def _label(cells: list[str]) -> str:
    """Join the cells before a row's values, without the row's number or figures such as "3.2a"."""
    if len(cells) > 1 and NUMBERING.fullmatch(cells[0]):
        cells = cells[1:]
    label = " ".join([*cells[:1], *takewhile(lambda cell: not _is_figure(cell), cells[1:])])
    return re.sub(r"^\(?\d+[.)] +(?=\D)", "", label)


def _is_figure(cell: str) -> bool:
    return cell[0].isdigit() and not cell.isdigit()


def _value(cell: str, decimal: str, accounting: bool) -> float | None:
    """Return a cell's number without its adornments, `MARK` for a placeholder, or None."""
    if (value := number(cell, decimal)) is not None and cell[0] != "(":
        return value
    if cell in DASHES or _RANGE.fullmatch(cell):
        return MARK
    if cell[0] + cell.rstrip("*")[-1] in ("()", "[]"):
        inner = cell.rstrip("*")[1:-1].rstrip("*")
        if (value := number(inner, decimal)) is None:
            return None
        if inner.isdigit():  # The number of a column.
            return value
        return -value if accounting else MARK
    cell = re.sub(r"^r ?= ?(\S*\d)[,;]? p ?[<=>≤] ?[\d.,]+$", r"\1", cell)
    adorned = _ADORNED.fullmatch(re.sub(r"^([-−–]) ", r"\1", cell.lstrip("< ")))
    return number(adorned[1], decimal) if adorned else None
