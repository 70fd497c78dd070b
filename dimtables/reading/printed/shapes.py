"""Whether the rows of one block have the shape of a matrix: a square or a triangle."""

from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.reading.columns import Columns
from dimtables.reading.printed.lines import MARK, NUMBERING, STATISTIC, Line, counts_up

_MOST_TRAILING = 6


def matrix_of(
    head: Line | None, run: list[Line], before: list[Line], after: list[Line], kind: str
) -> Columns | None:
    """Return the matrix; ``before`` and ``after`` have the line without values at each end."""
    for block in (*_along_the_diagonal(_completed(run)), *_without_statistics(head, run)):
        # Without a diagonal, the first or the last variable has a label and no value.
        above, below = before, after
        if not block[0].values:
            above, block = block[:1], block[1:]
        if block and not block[-1].values:
            below, block = block[-1:], block[:-1]
        sizes, m = [len(line.values) for line in block], len(block)
        if m > 1 and sizes == [m] * m and (found := _square(head, block)):
            return found
        if m > 1 and sizes in (list(range(1, m + 1)), list(range(m, 0, -1))):
            found = _triangle(head, block, above if sizes[0] == 1 else below, kind)
            if len(found.labels) >= (run[-1].numbering or 0):  # Or a column too many was dropped.
                return found
    return None


def _completed(run: list[Line]) -> list[Line]:
    """A lower triangle often lacks its last column, which has only the end of the diagonal."""
    *above, last = run
    edge = {value for line in above for value in line.values[-1:]}
    lacks = edge in ({1}, {MARK}) and not edge & {*last.values[-1:]} and len(above) > 1
    if lacks and len(above[-2].values) < len(above[-1].values) == len(last.values):
        return [*above, last._replace(values=[*last.values, *edge])]
    return run


def _along_the_diagonal(run: list[Line]) -> Iterator[list[Line]]:
    """Yield the block as its diagonal of ones or dashes shows it, without other columns."""
    m = len(run)
    for trail in range(_MOST_TRAILING + 1):
        for sizes, places in (
            (range(1, m + 1), range(m)),
            ([m] * m, range(m)),
            (range(m, 0, -1), [0] * m),
        ):
            spare = [len(x.values) - trail - size for x, size in zip(run, sizes, strict=True)]
            if min(spare) < 0:
                continue
            edge = {x.values[lead + at] for x, lead, at in zip(run, spare, places, strict=True)}
            if edge not in ({1}, {MARK}):
                continue
            block = [
                _shortened(line, lead, size, min(spare))
                for line, lead, size in zip(run, spare, sizes, strict=True)
            ]
            if all(block) and _are_correlations(lines := [line for line in block if line]):
                yield lines


def _shortened(line: Line, lead: int, size: int, usual: int) -> Line | None:
    """A row may have more numbers than the others only if they end its label, as in "Time 2"."""
    extra = line.cells[-len(line.values) :][: lead - usual]
    if extra and not (line.label and len(extra) <= 2 and "".join(extra).isdigit()):
        return None
    return Line(" ".join([line.label, *extra]), line.values[lead : lead + size], line.row)


def _are_correlations(block: list[Line]) -> bool:
    sizes = np.abs(np.concatenate([line.values for line in block]))
    return bool((sizes > 1).sum() in (0, len(block)) and ((sizes > 0) & (sizes < 1)).any())


def _without_statistics(head: Line | None, block: list[Line]) -> Iterator[list[Line]]:
    """Yield the block without its rows' numbers, and without columns such as M and SD."""
    starts, labels = [[*line.values, MARK][0] for line in block], {line.label for line in block}
    numbered = len(block) > 2 and starts[0] in (0, 1, 2) and counts_up(starts) and not any(labels)
    lead = int(numbered and (head is not None or starts[0] < 2))
    cells = head.cells if head else []
    numbers = [at for at, cell in enumerate(cells) if NUMBERING.fullmatch(cell)]
    known = [bool(STATISTIC.fullmatch(cell)) and cell not in labels for cell in cells]
    known = known if any(labels) or numbers else []
    trail = len(list(takewhile(bool, known[::-1])))
    # In a numbered header every word after the corner's may be a statistic, known or not.
    corner = bool(head and head.row.cells[0]) and known[:1] != [True]
    for count in (*(at - corner for at in numbers[:1] if at), sum(known) - trail):
        yield [
            line._replace(values=line.values[lead + count : len(line.values) - trail])
            for line in block
        ]


def _filled(block: list[Line], rising: bool) -> Floats:
    matrix = np.full((len(block),) * 2, np.nan)
    for row, line in zip(matrix, block, strict=True):
        row[slice(len(line.values)) if rising else slice(-len(line.values), None)] = line.values
    if (matrix.diagonal() == MARK).all():
        np.fill_diagonal(matrix, 1)
    matrix[matrix == MARK] = np.nan
    return matrix


def _names(head: Line | None) -> list[str]:
    return [] if head is None or head.values else head.cells


def _labelled(labels: list[str], head: Line | None) -> list[str]:
    """Return the rows' labels, or if they will not do, the header's."""
    if any(labels) and len(set(labels)) == len(labels):
        return labels
    return [*_names(head)[-len(labels) :], *[""] * len(labels)][: len(labels)]


def _square(head: Line | None, block: list[Line]) -> Columns | None:
    matrix, labels = _filled(block, rising=True), [line.label for line in block]
    names = _names(head)[-len(labels) :]
    if same_names := sorted(names) == sorted(set(labels)):  # Perhaps in another order.
        matrix = matrix[:, [names.index(label) for label in labels]]
    same_numbers = head is not None and head.values == [line.numbering for line in block]
    symmetric = np.allclose(matrix.diagonal(), 1) or np.allclose(matrix, matrix.T, rtol=1e-3)
    if not (same_names or same_numbers or symmetric):
        return None
    dashed = all(line.values[at] == MARK for at, line in enumerate(block))
    return Columns(_labelled(labels, head), matrix, is_matrix=same_names or same_numbers or dashed)


def _triangle(head: Line | None, block: list[Line], spare: list[Line], kind: str) -> Columns:
    rising, labels = len(block[0].values) == 1, [line.label for line in block]
    if head and (order := _order_of_columns(head, labels)) != sorted(order):
        if rising or order != sorted(order, reverse=True):
            raise InputError(
                "The columns of this triangle are in another order than its rows. Print the whole "
                "matrix instead."
            )
        # R's correlation package prints the last variable first.
        head = head._replace(
            row=head.row._replace(cells=[*head.row.cells[:1], *head.row.cells[:0:-1]])
        )
        block = [line._replace(values=line.values[::-1]) for line in block]
    matrix = _filled(block, rising)
    unpaired = any(line.label in _names(head) and line is not head for line in spare)
    if unpaired or _lacks_diagonal(matrix, head, block, kind):
        pad = ((1, 0), (0, 1)) if rising else ((0, 1), (1, 0))
        matrix = np.pad(matrix, pad, constant_values=np.nan)
        np.fill_diagonal(matrix, 1)
        others = [n for n in _names(head) if n not in labels and not STATISTIC.fullmatch(n)]
        others += [line.label for line in spare if not line.is_remark]
        other = others[-1] if others and all(labels) else ""
        labels = [other, *labels] if rising else [*labels, other]
    note = f"Read as a matrix of {len(matrix)} variables, of which one triangle is given."
    return Columns(_labelled(labels, head), matrix, notes=[note], is_matrix=True)


def _order_of_columns(head: Line, labels: list[str]) -> list[int]:
    """The row of each column that is named like one."""
    rows = {label: at for at, label in enumerate(labels)}
    names = [name for name in head.row.cells[1:] if name and name in rows]
    distinct = len(rows) == len(labels) and len(set(names)) == len(names)
    return [rows[name] for name in names if distinct]


def _lacks_diagonal(triangle: Floats, head: Line | None, block: list[Line], kind: str) -> bool:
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
