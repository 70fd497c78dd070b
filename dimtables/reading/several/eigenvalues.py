"""The eigenvalues in a table of variance explained."""

import re

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.reading.cells import any_number
from dimtables.reading.several.sections import Section, words_of
from dimtables.reading.table import Table

_NUMBERING = re.compile(r"(?:Comp|Factor)?(\d+)")
_IS_INITIAL = re.compile(r"eigenval|eigenwert|autovalor|valeurs propres|valores próprios", re.I)
# A list is whole if its cumulative share is printed as at least this.
_WHOLE = 0.9999
# The eigenvalues of correlations average 1, to within this share for their rounding.
_ROUNDING = 0.01


def eigenvalues_in(section: Section) -> Table:
    """Return the eigenvalues, with their number and their sum as far as the table shows them."""
    _refuse_reduced(section)
    if section.title.startswith("EIGENVALUES FOR"):
        values = np.array(_under_their_numbers(section.lines))
        share = 1.0
        if values.sum() > (1 + _ROUNDING) * len(values):
            raise InputError("they add up to more than their number, so the list is cut short")
    else:
        values, share = _numbered_rows(section)
    if len(values) < 2 or (np.diff(values) > 0).any() or not 0 < share <= 1 + _ROUNDING:
        raise InputError("its rows are no list of eigenvalues")
    total = float(values.sum() / share)
    if share >= _WHOLE:
        return Table(values, (), p=len(values), total_variance=total)
    if "correlation" in section.title.lower():
        return Table(values, (), p=round(total), total_variance=round(total))
    return Table(values, (), total_variance=total)


def _refuse_reduced(section: Section) -> None:
    """Refuse the eigenvalues of a matrix with communalities on its diagonal, and rotated ones."""
    title = section.title.lower()
    text = "\n".join(section.lines)
    average = re.search(r"average = (\S+)", title)
    is_reduced = "reduced" in title or "weighted" in title
    if title.startswith("preliminary") and average:
        is_reduced = any_number(average[1]) != 1
    if title.startswith("factor analysis/"):
        is_reduced = "principal-component factors" not in text
    if is_reduced:
        raise InputError("they are of a reduced matrix, with communalities on its diagonal")
    if not _IS_INITIAL.search(f"{title} {text}"):
        raise InputError("it has the variances of extracted or rotated factors only")


def _under_their_numbers(lines: list[str]) -> list[float]:
    """Return the values that Mplus prints five to a line."""
    numbers = (any_number(word) for line in lines for word in line.split() if "." in word)
    return [number for number in numbers if number is not None]


def _numbered_rows(section: Section) -> tuple[Floats, float]:
    """Return the first number of the rows 1, 2, 3 and so on, and their cumulative share."""
    rows: list[list[float]] = []
    for line in section.lines:
        words = words_of(line)
        if words[:1] == ["Raw"]:  # SPSS's covariances, which it then repeats as rescaled.
            words = words[1:]
        numbering = _NUMBERING.fullmatch(words[0]) if words else None
        numbers = [number for number in map(any_number, words[1:]) if number is not None]
        if numbering and int(numbering[1]) == len(rows) + 1 and len(numbers) > 2:
            rows.append(numbers)
        elif rows and numbering and len(numbers) > 2:
            raise InputError("it holds several lists, or has lost a row")
        elif words[:1] == ["Rescaled"]:
            break
    if not rows:
        return np.empty(0), 0.0
    # SPSS gives the percentage and then its sum; the others end in the cumulative proportion.
    is_in_percent = any("%" in line for line in section.lines)
    share = rows[-1][2] / 100 if is_in_percent else rows[-1][-1]
    return np.array([row[0] for row in rows]), share
