"""A matrix as typed from a paper: one triangle or both, with labels, stars and dashes."""

import math
import re
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError, listed
from dimtables.reading.cells import DASHES, Row, decimal_votes, is_missing, number
from dimtables.reading.columns import Columns
from dimtables.reading.square import AS_DATA

_STARRED = re.compile(r"(.*\d) ?(?:[*∗†‡⁎]+|[a-cᵃᵇᶜ]|n\.?s\.?)")
_STATISTIC = re.compile(
    r"m|means?|s\.? ?[de]\.?|std\.?( ?dev\w*\.?)?|standard deviations?|n|ω|(cronbach.s )?(alpha|α)"
    r"|omega|rel(\.|iability)|cr|ave|min|max|median|skew\w*|kurtosis|sig\..*|p[- ]values?.*",
    re.I,
)
_NUMBERING = re.compile(r"\(?(\d+)[.)]?(?: +(?=\D)|$)")
_REMARK = re.compile(r"notes?\b|[*†]|.*[<=]$", re.I)
# A dash or a bracketed reliability, which stands where the diagonal is.
_MARK = math.inf
_SPARE_ROWS = 15


class _Line(NamedTuple):
    label: str
    values: list[float]
    row: Row

    @property
    def cells(self) -> list[str]:
        return [cell for cell in self.row.cells if cell]

    @property
    def numbering(self) -> int | None:
        """The 3 of "3. Anxiety"."""
        found = _NUMBERING.match(self.cells[0])
        return int(found[1]) if found and self.label else None


def published_matrix(rows: list[Row], kind: str, decimal: str | None) -> Columns | None:
    """Return the full matrix if the rows have the shape of one, whatever surrounds it."""
    widest = max(len(row.cells) for row in rows)
    if kind == "data" or not widest - _SPARE_ROWS <= len(rows) <= 3 * widest + _SPARE_ROWS:
        return None
    votes = decimal_votes(cell.rstrip("*") for row in rows[:40] for cell in row.cells[:40])
    lines = [_line(row, decimal or max(".,", key=votes.__getitem__)) for row in rows]
    headings = {cell for line in lines[:_SPARE_ROWS] if not line.values for cell in line.cells[1:]}
    summaries = [line for line in lines if _is_summary(line, headings)]
    # Failing that, such a row may after all be a variable called N or M.
    for skipped in (summaries, [])[not summaries :]:
        chosen = [line for line in lines if line not in skipped]
        heads = [at for at, line in enumerate(chosen[:_SPARE_ROWS]) if _is_head(line)]
        for at in (*heads[::-1], -1):
            head = chosen[at] if at >= 0 else None
            if found := _matrix(head, chosen[at + 1 :], kind):
                labels = listed(dict.fromkeys(line.label for line in skipped))
                found.notes += [f"Skipped as summary statistics: {labels}."] * bool(skipped)
                return found
    if wrapped := _wrapped_triangle(lines):
        return wrapped
    _refuse_broken_triangle([line for line in lines if line.values and not _is_head(line)])
    return None


def _value(cell: str, decimal: str) -> float | None:
    if cell in DASHES:
        return _MARK
    if cell[0] + cell[-1] in ("()", "[]"):
        return None if number(cell[1:-1], decimal) is None or cell[1:-1].isdigit() else _MARK
    starred = _STARRED.fullmatch(cell)
    return number(starred[1] if starred else re.sub(r"^([-−–]) ", r"\1", cell), decimal)


def _line(row: Row, decimal: str) -> _Line:
    cells = [cell for cell in row.cells if cell.strip("*∗†‡")]
    values = [_value(cell, decimal) for cell in cells]
    # R and pandas write the empty triangle as NA, which is no part of a label.
    words = [at for at, value in enumerate(values) if value is None and not is_missing(cells[at])]
    cut = words[-1] + 1 if words else 0
    parts = cells[cut > 1 and bool(_NUMBERING.fullmatch(cells[0])) : cut]
    # Cells such as "3.2 (0.8)" or "1–5" lie between the label and the matrix.
    label = " ".join([*parts[:1], *takewhile(lambda part: not part[0].isdigit(), parts[1:])])
    label = re.sub(r"^\(?\d+[.)] +(?=\D)", "", label)
    return _Line(label, [value for value in values[cut:] if value is not None], row)


def _is_summary(line: _Line, headings: set[str]) -> bool:
    is_variable = line.label in headings or line.numbering or line.values[-1:] == [1]
    return bool(_STATISTIC.fullmatch(line.label)) and not is_variable


def _is_head(line: _Line) -> bool:
    """Whether a line could name or number the columns."""
    if not line.values:
        return len(line.cells) > 1 and not line.numbering
    return len(line.values) > 1 and line.values[0] in (0, 1, 2) and _counts_up(line.values)


def _counts_up(values: list[float]) -> bool:
    return all(value == values[0] + at for at, value in enumerate(values))


def _matrix(head: _Line | None, lines: list[_Line], kind: str) -> Columns | None:
    first = next((at for at, line in enumerate(lines) if line.values), len(lines))
    # The block is the first run of rows with numbers; a remark below it may hold one too.
    run = list(takewhile(lambda line: line.values and not _REMARK.match(line.label), lines[first:]))
    below = lines[first + len(run) :]
    if len(run) < 2 or any(
        len(line.values) > 2 and not _REMARK.match(line.label) for line in below
    ):
        return None
    for block in _without_statistics(head, run):
        # Without a diagonal, the first or the last variable has a label and no value.
        before, after = lines[:first][-1:], below[:1]
        if not block[0].values:
            before, block = block[:1], block[1:]
        if not block[-1].values:
            after, block = block[-1:], block[:-1]
        sizes, m = [len(line.values) for line in block], len(block)
        if m > 1 and sizes == [m] * m:
            return _square(head, block)
        if m > 1 and sizes in (list(range(1, m + 1)), list(range(m, 0, -1))):
            found = _triangle(head, block, before if sizes[0] == 1 else after, kind)
            if len(found.labels) >= (run[-1].numbering or 0):  # Or a column too many was dropped.
                return found
    return None


def _without_statistics(head: _Line | None, block: list[_Line]) -> Iterator[list[_Line]]:
    """Yield the block without its rows' numbers, and without columns such as M and SD."""
    starts, labels = [line.values[0] for line in block], {line.label for line in block}
    numbered = len(block) > 2 and starts[0] in (0, 1, 2) and _counts_up(starts) and not any(labels)
    lead = int(numbered and (head is not None or starts[0] < 2))
    cells = head.cells if head else []
    numbers = [at for at, cell in enumerate(cells) if _NUMBERING.fullmatch(cell)]
    known = [bool(_STATISTIC.fullmatch(cell)) and cell not in labels for cell in cells]
    known = known if any(labels) or numbers else []
    trail = len(list(takewhile(bool, known[::-1])))
    # In a numbered header every word after the corner's may be a statistic, known or not.
    corner = bool(head and head.row.cells[0]) and known[:1] != [True]
    for count in (*(at - corner for at in numbers[:1] if at), sum(known) - trail):
        yield [
            line._replace(values=line.values[lead + count : len(line.values) - trail])
            for line in block
        ]


def _filled(block: list[_Line], rising: bool) -> Floats:
    matrix = np.full((len(block),) * 2, np.nan)
    for row, line in zip(matrix, block, strict=True):
        row[slice(len(line.values)) if rising else slice(-len(line.values), None)] = line.values
    if (matrix.diagonal() == _MARK).all():
        np.fill_diagonal(matrix, 1)
    matrix[matrix == _MARK] = np.nan
    return matrix


def _names(head: _Line | None) -> list[str]:
    return [] if head is None or head.values else head.cells


def _labelled(labels: list[str], head: _Line | None) -> list[str]:
    """Return the rows' labels, or if they will not do, the header's."""
    if any(labels) and len(set(labels)) == len(labels):
        return labels
    return [*_names(head)[-len(labels) :], *[""] * len(labels)][: len(labels)]


def _square(head: _Line | None, block: list[_Line]) -> Columns | None:
    matrix, labels = _filled(block, rising=True), [line.label for line in block]
    names = _names(head)[-len(labels) :]
    if same_names := sorted(names) == sorted(set(labels)):  # Perhaps in another order.
        matrix = matrix[:, [names.index(label) for label in labels]]
    same_numbers = head is not None and head.values == [line.numbering for line in block]
    symmetric = np.allclose(matrix.diagonal(), 1) or np.allclose(matrix, matrix.T, rtol=1e-3)
    if not (same_names or same_numbers or symmetric):
        return None
    return Columns(_labelled(labels, head), matrix, is_matrix=same_names or same_numbers)


def _triangle(head: _Line | None, block: list[_Line], spare: list[_Line], kind: str) -> Columns:
    rising, labels = len(block[0].values) == 1, [line.label for line in block]
    matrix = _filled(block, rising)
    unpaired = any(line.label in _names(head) and line is not head for line in spare)
    if unpaired or _lacks_diagonal(matrix, head, block, kind):
        pad = ((1, 0), (0, 1)) if rising else ((0, 1), (1, 0))
        matrix = np.pad(matrix, pad, constant_values=np.nan)
        np.fill_diagonal(matrix, 1)
        others = [n for n in _names(head) if n not in labels and not _STATISTIC.fullmatch(n)]
        other = ["", *others, *(line.label for line in spare)][-1] if all(labels) else ""
        labels = [other, *labels] if rising else [*labels, other]
    note = f"Read as a matrix of {len(matrix)} variables, of which one triangle is given."
    return Columns(_labelled(labels, head), matrix, notes=[note], is_matrix=True)


def _lacks_diagonal(triangle: Floats, head: _Line | None, block: list[_Line], kind: str) -> bool:
    """Whether a triangle's outer edge holds correlations, not variances or reliabilities."""
    m, labels, names = len(block), [line.label for line in block], _names(head)
    if np.allclose(triangle.diagonal(), 1) or np.nanmax(np.abs(triangle), initial=0) > 1:
        return False
    # The margins settle it where they are labelled or numbered.
    if len(block[0].values) == 1 and block[0].numbering in (1, 2):
        return block[0].numbering == 2
    if head and head.values and block[0].numbering == 1:
        return head.values[-1] > m
    if all(labels) and set(labels) & set(names):
        return names[-m:] != labels or (len(names) > m and not (head and head.row.cells[0]))
    if kind != "auto":
        return kind == "correlation"
    if np.linalg.eigvalsh(np.nan_to_num(np.fmax(triangle, triangle.T)))[0] <= 0:
        return True
    raise InputError(
        f"This triangle could be the correlations of {m + 1} variables without their diagonal, or "
        f"the covariances of {m}. Pass kind='correlation' or 'covariance' (--kind)."
    )


def _wrapped_triangle(lines: list[_Line]) -> Columns | None:
    """A lower triangle of correlations that runs on over lines of any length, as LISREL has it."""
    values = np.array([value for line in lines if not line.label for value in line.values])
    m = math.isqrt(2 * len(values))
    if m < 4 or len(values) != m * (m + 1) // 2 or np.abs(values).max() > 1:
        return None
    matrix = np.full((m, m), np.nan)
    matrix[np.tril_indices(m)] = values
    if (
        np.flatnonzero(matrix == 1).tolist() != list(range(0, m * m, m + 1))
        or not (values % 1).any()
    ):
        return None
    return Columns([""] * m, matrix, is_matrix=True)


def _refuse_broken_triangle(lines: list[_Line]) -> None:
    """As raw data with missing values, a triangle with a typing error would give a wrong answer."""
    lines = [x for x in lines if not (_STATISTIC.fullmatch(x.label) or _REMARK.match(x.label))]
    steps = np.diff([len(line.values) for line in lines])
    values = np.abs([value for line in lines for value in line.values])
    if len(steps) < 2 or np.mean((values > 0) & (values < 1)) < 0.3:
        return
    for step in (1, -1):
        if np.mean(steps == step) >= 0.5 and step * steps.sum() >= max(2, 0.6 * len(steps)):
            odd = np.flatnonzero(steps != step)
            fault = (
                f"row {lines[odd[0] + 1].row.number} has too few or too many values"
                if odd.size
                else "each row has numbers that are no part of it; delete them"
            )
            raise InputError(f"This looks like one triangle of a matrix, but {fault}. {AS_DATA}")
