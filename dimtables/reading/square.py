"""Whether an array of numbers is a correlation or covariance matrix."""

from collections.abc import Sequence

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError, caution
from dimtables.reading.table import Selection

AS_DATA = "If it is raw data, pass kind='data' (--kind data)."
# Two printings of one correlation may differ in their second decimal.
_ROUNDING = 0.0101


def as_matrix(
    values: Floats, names: Sequence[str], selection: Selection, *, sure: bool = False
) -> tuple[Floats, list[str]] | None:
    """Return the full symmetric matrix with notes, or None for raw data.

    What is nearly a matrix is an error, since as raw data it would give a wrong answer.
    """
    (rows, p), kind = values.shape, selection.kind
    if kind == "data" or (kind == "auto" and (min(rows, p) < 2 or abs(rows - p) > 4)):
        return None
    if rows != p:
        shifts = range(abs(rows - p) + 1)
        corners = (values[at:] if rows > p else values[:, at:] for at in shifts)
        if kind != "auto" or any(map(_begins_as_matrix, corners)):
            raise InputError(
                f"This {'looks like' if kind == 'auto' else 'is meant as'} a matrix, but has "
                f"{rows} rows and {p} columns of numbers. {AS_DATA}"
            )
        return None

    upper, lower = np.triu_indices(p, 1), np.triu_indices(p, 1)[::-1]
    matrix, notes = values.copy(), []
    if mixed := _of_two_statistics(values):
        notes.append("One triangle has correlations, and the other the covariances that they give.")
        correlations, deviations = mixed
        scaled = correlations * np.outer(deviations, deviations)
        return correlations if kind == "correlation" else scaled, notes
    if selection.triangle:
        matrix[upper if selection.triangle == "lower" else lower] = np.nan
        notes.append(f"Only the {selection.triangle} triangle of the matrix was used.")
    for empty, full in ((upper, lower), (lower, upper)):
        blank = np.isnan(matrix[empty]).all() or (p > 2 and not matrix[empty].any())
        if blank and np.nan_to_num(matrix[full]).any():
            matrix[empty] = matrix[full]
    diagonal, above, below = matrix.diagonal(), matrix[upper], matrix[lower]
    unit = np.allclose(diagonal[~np.isnan(diagonal)], 1, rtol=0, atol=1e-6)
    if kind == "correlation" and not unit:
        notes.append("The diagonal of the correlation matrix was set to 1.")
    if unit and (sure or np.isnan(diagonal).all()) and (scale := _omitted_scale(above)):
        matrix, above, below = matrix / scale, above / scale, below / scale
        np.fill_diagonal(matrix, 1)
        diagonal = matrix.diagonal()
        notes.append(f"The entries have no decimal points, and were divided by {scale}.")
    if unit := unit or kind == "correlation":
        np.fill_diagonal(matrix, 1)
    with np.errstate(invalid="ignore", over="ignore"):
        gaps = np.abs(above - below) / np.sqrt(
            np.abs(diagonal[upper[0]] * diagonal[upper[1]]) + 1e-300
        )
    equal = gaps <= 1e-6
    if kind == "auto" and not (
        sure or equal.all() or _resembles(matrix, unit, above[equal], len(gaps))
    ):
        return None

    if not np.isfinite(matrix).all():
        i, j = np.argwhere(~np.isfinite(matrix))[0]
        raise InputError(f"The matrix has no value for {names[i]!r} and {names[j]!r}. {AS_DATA}")
    if gaps.max(initial=0) > _ROUNDING:
        i, j = upper[0][gaps.argmax()], upper[1][gaps.argmax()]
        raise InputError(
            f"The matrix is not symmetric: {names[i]!r} with {names[j]!r} is {matrix[i, j]:g} "
            f"above the diagonal and {matrix[j, i]:g} below it. Correct a typing error; or, if "
            f"the triangles are two groups or statistics, choose one (--triangle lower). {AS_DATA}"
        )
    if not equal.all():
        notes.append("The two triangles of the matrix differ by rounding, and were averaged.")
    like_reliabilities = diagonal.min() >= 0.3 and diagonal.max() <= 1
    like_correlations = selection.triangle and np.abs(above).max(initial=0) <= 1
    if kind == "auto" and not unit and (like_reliabilities or like_correlations):
        notes.append(
            caution(
                "The diagonal was read as variances, and the rest as covariances. If the rest are "
                "correlations, pass kind='correlation' (--kind correlation)."
            )
        )
    return (matrix + matrix.T) / 2, notes


def _of_two_statistics(values: Floats) -> tuple[Floats, Floats] | None:
    """The correlations and deviations, where the other triangle has their covariances."""
    diagonal = values.diagonal()
    if not 3 < len(values) < 200 or not np.isfinite(values).all() or diagonal.min() <= 0:
        return None
    if np.abs(values - values.T).max() <= 2 * _ROUNDING or values.max() > 1e100:
        return None
    for half, other in ((values, values.T), (values.T, values)):
        below = np.tril(half, -1)
        for deviations in (np.sqrt(diagonal), diagonal):
            sizes = np.outer(deviations, deviations)
            fits = np.abs(below * sizes - np.tril(other, -1)) <= _ROUNDING * (1 + sizes)
            if fits.all() and 0.1 < np.abs(below).max() < 1 and np.tril(other, -1).any():
                return below + below.T + np.eye(len(values)), deviations
    return None


def _omitted_scale(entries: Floats) -> int | None:
    """Older tables print a correlation of .45 as 45 or 450."""
    sizes = np.abs(entries[np.isfinite(entries)])
    if not sizes.size or (sizes % 1).any() or not 1 < sizes.max() < 1000:
        return None
    return 100 if sizes.max() < 100 else 1000


def _resembles(matrix: Floats, unit: bool, mirrored: Floats, pairs: int) -> bool:
    """Whether a square that is not symmetric is still more like a matrix than like data."""
    fractions = bool((np.nan_to_num(matrix) % 1).any())
    ones = np.abs(matrix - 1) < 1e-9
    shuffled = (ones.sum(axis=0) == 1).all() and (ones.sum(axis=1) == 1).all()
    mostly = len(mirrored) >= 0.6 * pairs and len(np.unique(mirrored)) >= min(pairs - 1, 8)
    return bool((fractions and (unit or shuffled)) or (pairs >= 3 and mostly))


def _begins_as_matrix(values: Floats) -> bool:
    side = min(values.shape)
    corner = np.nan_to_num(values[:side, :side])
    if side < 3 or not (corner % 1).any():
        return False
    triangular = not (np.triu(corner, 1).any() and np.tril(corner, -1).any())
    return bool((corner.diagonal() == 1).all() or triangular or np.allclose(corner, corner.T))
