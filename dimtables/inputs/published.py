"""A matrix as typed from a paper: one triangle or both, with labels, stars and dashes."""

import math
import re
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.inputs.cells import DASHES, decimal_votes, is_missing, number
from dimtables.inputs.columns import Columns
from dimtables.inputs.splitting import Row
from dimtables.inputs.square import AS_DATA

_STARRED = re.compile(r"(.*\d) ?(?:[*∗†‡⁎]+|[a-cᵃᵇᶜ]|n\.?s\.?)")
_STATISTIC = re.compile(
    r"m|means?|s\.? ?d\.?|std\.?( ?dev\w*\.?)?|standard deviations?|n|α|ω|(cronbach.s )?(alpha|α)"
    r"|omega|reliability|cr|ave|min|max|median|skew\w*|kurtosis|sig\..*|p[- ]values?",
    re.I,
)
_NUMBERING = re.compile(r"\(?(\d+)[.)]?")
# A dash or a bracketed reliability, which stands where the diagonal is.
_MARK = math.inf
_SPARE_ROWS = 15


class _Line(NamedTuple):
    label: str
    values: list[float]
    row: Row


def published_matrix(rows: list[Row], kind: str, decimal: str | None) -> Columns | None:
    """Return the full matrix if the rows have the shape of one, whatever surrounds it."""
    widest = max(len(row.cells) for row in rows)
    if kind == "data" or not widest - _SPARE_ROWS <= len(rows) <= 3 * widest + _SPARE_ROWS:
        return None
    votes = decimal_votes(cell.rstrip("*") for row in rows[:40] for cell in row.cells[:40])
    lines = [_line(row, decimal or max(".,", key=votes.__getitem__)) for row in rows]
    # A variable may well be called N or M, so summary rows are dropped only as a second try.
    for chosen in (lines, [line for line in lines if not _STATISTIC.fullmatch(line.label)]):
        heads = [at for at, line in enumerate(chosen[:_SPARE_ROWS]) if _is_head(line)]
        for head in (*heads[::-1], -1):
            if found := _matrix(chosen[head] if head >= 0 else None, chosen[head + 1 :], kind):
                if len(chosen) < len(lines):
                    found.notes.append("Rows of summary statistics were skipped.")
                return found
    _refuse_broken_triangle([line for line in lines if line.values and not _is_head(line)])
    return None


def _refuse_broken_triangle(lines: list[_Line]) -> None:
    """As raw data with missing values, a triangle with a typing error would give a wrong answer."""
    lines = [
        line for line in lines if not _STATISTIC.fullmatch(line.label) and "<" not in line.label
    ]
    steps = np.diff([len(line.values) for line in lines])
    values = np.abs([value for line in lines for value in line.values])
    if len(steps) < 2 or np.mean((values > 0) & (values < 1)) < 0.3:
        return
    for step in (1, -1):
        if np.mean(steps == step) >= 0.5 and step * steps.sum() >= max(2, 0.6 * len(steps)):
            odd = np.flatnonzero(steps != step)
            fault = f"row {lines[odd[0] + 1].row.number} does" if odd.size else "its rows do"
            raise InputError(
                f"This looks like one triangle of a matrix, but {fault} not have the right number "
                f"of values. {AS_DATA}"
            )


def _value(cell: str, decimal: str) -> float | None:
    if cell in DASHES:
        return _MARK
    if cell[0] + cell[-1] in ("()", "[]"):
        return None if number(cell[1:-1], decimal) is None or cell[1:-1].isdigit() else _MARK
    starred = _STARRED.fullmatch(cell)
    return number(starred[1] if starred else re.sub(r"^([-−–]) ", r"\1", cell), decimal)


def _line(row: Row, decimal: str) -> _Line:
    cells = [c for c in row.cells if c.strip("*∗†‡")]
    values = [_value(cell, decimal) for cell in cells]
    # R and pandas write the empty triangle as NA; a label may be called so only in first place.
    words = [at for at, v in enumerate(values) if v is None and not is_missing(cells[at])]
    cut = words[-1] + 1 if words else 0
    label = re.sub(
        r"^\(?\d+[.)] +(?=\D)", "", " ".join(cells[cut > 1 and cells[0].isdigit() : cut])
    )
    return _Line(label, [value for value in values[cut:] if value is not None], row)


def _is_head(line: _Line) -> bool:
    """Whether a line could name or number the columns."""
    values = line.values
    if not values:
        return sum(map(bool, line.row.cells)) > 1
    return len(values) > 1 and values[0] in (0, 1, 2) and _counts_up(values)


def _counts_up(values: list[float]) -> bool:
    return all(value == values[0] + at for at, value in enumerate(values))


def _matrix(head: _Line | None, lines: list[_Line], kind: str) -> Columns | None:
    filled = [at for at, line in enumerate(lines) if line.values]
    if len(filled) < 2:
        return None
    # The block is the first run of rows with numbers; a remark below it may hold one too.
    first = last = filled[0]
    while last + 1 in filled and not re.match(
        r"notes?\b|[*†]|.*[<=]$", lines[last + 1].label, re.I
    ):
        last += 1
    if any(len(line.values) > 2 for line in lines[last + 1 :] if "<" not in line.label):
        return None
    block = _without_statistics(head, lines[first : last + 1])
    before, after = lines[first - 1 : first] if first else [], lines[last + 1 : last + 2]
    if block and not block[0].values:
        before, block = block[:1], block[1:]
    if block and not block[-1].values:
        after, block = block[-1:], block[:-1]

    sizes, m = [len(line.values) for line in block], len(block)
    rising, full = sizes == list(range(1, m + 1)), sizes == [m] * m
    if m < 2 or not (full or rising or sizes == list(range(m, 0, -1))):
        return None
    matrix = np.full((m, m), np.nan)
    for i, line in enumerate(block):
        matrix[i, slice(i + 1) if rising else slice(0 if full else i, m)] = line.values
    marked = bool((matrix.diagonal() == _MARK).all())
    if marked:
        np.fill_diagonal(matrix, 1)
    matrix[matrix == _MARK] = np.nan
    labels = [line.label for line in block]
    named = [] if head is None or head.values else [cell for cell in head.row.cells if cell]
    if full and sorted(named[-m:]) == sorted(set(labels)):  # The columns may be in another order.
        matrix = matrix[:, [named[-m:].index(label) for label in labels]]
    if full and not (np.allclose(matrix.diagonal(), 1) or np.allclose(matrix, matrix.T, rtol=1e-3)):
        return None
    if not full and _lacks_diagonal(matrix, labels, named, kind):
        matrix = np.pad(
            matrix, ((1, 0), (0, 1)) if rising else ((0, 1), (1, 0)), constant_values=np.nan
        )
        np.fill_diagonal(matrix, 1)
        spare = (before if rising else after)[:1] if all(labels) else []
        other = spare[0].label if spare else _unmatched(named, labels)
        labels = [other, *labels] if rising else [*labels, other]
    if len(set(labels)) < len(labels) or not any(labels):
        labels = (
            named[-len(labels) :]
            if len(named) >= len(labels)
            else [*named, *[""] * len(labels)][: len(labels)]
        )
    notes = [f"Read as a matrix of {len(matrix)} variables, of which one triangle is given."] * (
        not full
    )
    return Columns(labels, matrix, notes=notes)


def _without_statistics(head: _Line | None, block: list[_Line]) -> list[_Line]:
    """Drop the numbering of the rows, and columns such as M and SD that the header names."""
    starts = [line.values[0] for line in block]
    lead = int(len(block) > 2 and starts[0] in (0, 1, 2) and _counts_up(starts))
    lead *= not any(line.label for line in block) and (head is not None or starts[0] < 2)
    trail, labels = 0, {line.label for line in block}
    cells = [cell for cell in head.row.cells if cell] if head else []
    is_statistic = [bool(_STATISTIC.fullmatch(cell)) and cell not in labels for cell in cells]
    if any(labels) or any(_NUMBERING.fullmatch(cell) for cell in cells):
        while trail < len(cells) and is_statistic[-1 - trail]:
            trail += 1
        lead += sum(is_statistic) - trail
    return [line._replace(values=line.values[lead : len(line.values) - trail]) for line in block]


def _lacks_diagonal(triangle: Floats, labels: list[str], named: list[str], kind: str) -> bool:
    """Whether a triangle's outer edge holds correlations, not variances."""
    edge, m = triangle.diagonal(), len(triangle)
    if np.allclose(edge, 1) or np.nanmax(np.abs(triangle)) > 1 or kind == "covariance":
        return False
    full = np.where(np.isnan(triangle), triangle.T, triangle)
    if np.linalg.eigvalsh(np.nan_to_num(full))[0] <= 0:
        return True
    if all(labels) and set(labels) & set(named):
        return named[-m:] != labels
    if kind == "correlation":
        return True
    raise InputError(
        f"This triangle could be the correlations of {m + 1} variables without their diagonal, or "
        f"the covariances of {m}. Pass kind='correlation' or 'covariance' (--kind)."
    )


def _unmatched(named: list[str], labels: list[str]) -> str:
    others = [name for name in named if name not in labels and not _STATISTIC.fullmatch(name)]
    return "" if not (others and all(labels)) else others[-1]
