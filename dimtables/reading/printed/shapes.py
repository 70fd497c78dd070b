"""Whether the rows of one block have the shape of a matrix: a square or a triangle."""

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.findings import info
from dimtables.reading.cells import Row
from dimtables.reading.columns import Columns
from dimtables.reading.printed.lines import MARK, STATISTIC, Line
from dimtables.reading.printed.trimming import trimmed_blocks

# The two printings of an entry of a symmetric matrix may differ by this share of it.
_SYMMETRY_TOLERANCE = 1e-3


def matrix_of(
    head: Line | None, run: list[Line], before: list[Line], after: list[Line], kind: str
) -> Columns | None:
    """Return the matrix; ``before`` and ``after`` have the line without values at each end."""
    for block in trimmed_blocks(head, run):
        # Without a diagonal, the first or the last variable has a label and no value.
        above, below = before, after
        if not block[0].values:
            above = block[:1]
            block = block[1:]
        if block and not block[-1].values:
            below = block[-1:]
            block = block[:-1]
        found = _square_or_triangle(head, block, above, below, kind, run[-1].numbering or 0)
        if found:
            return found
    return None


def _square_or_triangle(
    head: Line | None,
    block: list[Line],
    above: list[Line],
    below: list[Line],
    kind: str,
    last_number: int,
) -> Columns | None:
    side = len(block)
    if side < 2:
        return None
    sizes = [len(line.values) for line in block]
    rising = list(range(1, side + 1))
    if sizes == [side] * side:
        return _square(head, block)
    if sizes not in (rising, rising[::-1]):
        return None
    found = _triangle(head, block, above if sizes == rising else below, kind)
    # With fewer variables than the rows are numbered, a column too many was dropped.
    return found if len(found.labels) >= last_number else None


def _as_array(block: list[Line], from_left: bool) -> Floats:
    """Return the rows as a square, with NaN for gaps and 1 for a diagonal of dashes."""
    matrix = np.full((len(block), len(block)), np.nan)
    for row, line in zip(matrix, block, strict=True):
        if from_left:
            row[: len(line.values)] = line.values
        else:
            row[-len(line.values) :] = line.values
    if (matrix.diagonal() == MARK).all():
        np.fill_diagonal(matrix, 1)
    matrix[matrix == MARK] = np.nan
    return matrix


def _column_names(head: Line | None) -> list[str]:
    return [] if head is None or head.values else head.cells


def _variable_names(labels: list[str], head: Line | None) -> list[str]:
    """Return the rows' labels, or if they will not do, the header's."""
    if any(labels) and len(set(labels)) == len(labels):
        return labels
    names = _column_names(head)[-len(labels) :]
    return names + [""] * (len(labels) - len(names))


def _square(head: Line | None, block: list[Line]) -> Columns | None:
    """Return a square whose margins agree, or whose numbers are those of a matrix."""
    matrix = _as_array(block, from_left=True)
    labels = [line.label for line in block]
    names = _column_names(head)[-len(labels) :]
    same_names = sorted(names) == sorted(set(labels))
    if same_names:  # They may be in another order.
        matrix = matrix[:, [names.index(label) for label in labels]]
    same_numbers = head is not None and head.values == [line.numbering for line in block]
    margins_agree = same_names or same_numbers
    is_unit = np.allclose(matrix.diagonal(), 1)
    if not (margins_agree or is_unit or np.allclose(matrix, matrix.T, rtol=_SYMMETRY_TOLERANCE)):
        return None
    is_dashed = all(line.values[at] == MARK for at, line in enumerate(block))
    return Columns(_variable_names(labels, head), matrix, is_matrix=margins_agree or is_dashed)


def _triangle(head: Line | None, block: list[Line], spare: list[Line], kind: str) -> Columns:
    """Return a triangle's matrix. ``spare`` may have the variable that has no entries."""
    is_lower = len(block[0].values) == 1
    labels = [line.label for line in block]
    if head:
        head, block = _in_order_of_rows(head, block, is_lower)
    matrix = _as_array(block, from_left=is_lower)
    spare_is_variable = any(
        line.label in _column_names(head) and line is not head for line in spare
    )
    if spare_is_variable or _lacks_diagonal(matrix, head, block, kind):
        padding = ((1, 0), (0, 1)) if is_lower else ((0, 1), (1, 0))
        matrix = np.pad(matrix, padding, constant_values=np.nan)
        np.fill_diagonal(matrix, 1)
        name = _name_without_entries(head, labels, spare)
        labels = [name, *labels] if is_lower else [*labels, name]
    text = f"Read as a matrix of {len(matrix)} variables, of which one triangle is given."
    findings = [info("triangular_matrix", text)]
    return Columns(_variable_names(labels, head), matrix, findings=findings, is_matrix=True)


def _name_without_entries(head: Line | None, labels: list[str], spare: list[Line]) -> str:
    """Return the name of the variable that has no row in a triangle without a diagonal."""
    unused = (name for name in _column_names(head) if name not in labels)
    names = [name for name in unused if not STATISTIC.fullmatch(name)]
    names += [line.label for line in spare if not line.is_remark]
    return names[-1] if names and all(labels) else ""


def _in_order_of_rows(head: Line, block: list[Line], is_lower: bool) -> tuple[Line, list[Line]]:
    """Turn the columns round if, as in R's correlation package, the last variable comes first."""
    order = _order_of_columns(head, [line.label for line in block])
    if order == sorted(order):
        return head, block
    if is_lower or order != sorted(order, reverse=True):
        raise InputError(
            "The columns of this triangle are in another order than its rows. Print the whole "
            "matrix instead."
        )
    corner, *names = head.row.cells
    turned = head._replace(row=Row(head.row.number, [corner, *reversed(names)]))
    return turned, [line._replace(values=line.values[::-1]) for line in block]


def _order_of_columns(head: Line, labels: list[str]) -> list[int]:
    """Return the row of each column that is named like one, or nothing if names repeat."""
    rows = {label: at for at, label in enumerate(labels)}
    names = [name for name in head.row.cells[1:] if name and name in rows]
    if len(rows) < len(labels) or len(set(names)) < len(names):
        return []
    return [rows[name] for name in names]


def _lacks_diagonal(triangle: Floats, head: Line | None, block: list[Line], kind: str) -> bool:
    """Whether a triangle's outer edge holds correlations, not variances or reliabilities."""
    if np.allclose(triangle.diagonal(), 1) or np.nanmax(np.abs(triangle), initial=0) > 1:
        return False
    by_margins = _margins_show_another_variable(head, block)
    if by_margins is not None:
        return by_margins
    if kind != "auto":
        return kind == "correlation"
    # Covariances would be positive definite.
    if np.linalg.eigvalsh(np.nan_to_num(np.fmax(triangle, triangle.T)))[0] <= 0:
        return True
    raise InputError(
        f"This triangle could be the correlations of {len(block) + 1} variables without their "
        f"diagonal, or the covariances of {len(block)}. Pass kind='correlation' or 'covariance' "
        "(--kind)."
    )


def _margins_show_another_variable(head: Line | None, block: list[Line]) -> bool | None:
    """Whether numbers or names show one more variable than rows; None if they show nothing."""
    side = len(block)
    first = block[0]
    if len(first.values) == 1 and first.numbering in (1, 2):
        return first.numbering == 2
    if head is None:
        return None
    if head.values and first.numbering == 1:
        return head.values[-1] > side
    labels = [line.label for line in block]
    names = _column_names(head)
    if all(labels) and set(labels) & set(names):
        has_further_name = len(names) > side and not head.row.cells[0]
        return names[-side:] != labels or has_further_name
    return None
