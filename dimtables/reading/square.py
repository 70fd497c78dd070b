"""Whether an array of numbers is a correlation or covariance matrix."""

from collections.abc import Sequence

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.findings import Finding, caution, info
from dimtables.reading.table import Selection

AS_DATA = "If it is raw data, pass kind='data' (--kind data)."
# Numbers may be a matrix with a fault if they have up to so many rows or columns too many.
MOST_SPARE_LINES = 4
# A diagonal from this value up to 1 may hold reliabilities.
LOWEST_RELIABILITY = 0.3
# Two printings of one correlation may differ in their second decimal.
_ROUNDING = 0.0101
# Correlations that differ by no more than this are equal.
_EQUAL = 1e-6
# It takes so many variables to see the start of a matrix.
_SMALLEST_CORNER = 3
# Matrices of these sizes are tried for covariances beside correlations, if no product overflows
# and some correlation is larger than this.
_MIXED_SIZES = range(4, 200)
_LARGEST_MIXED = 1e100
_WEAKEST_MIXED = 0.1
# A square of so many pairs is a matrix with faults if this share of them are mirrored, and those
# take so many values that it is no chance.
_FEWEST_PAIRS = 3
_MIRRORED_SHARE = 0.6
_DISTINCT_MIRRORED = 8


def as_matrix(
    values: Floats, names: Sequence[str], selection: Selection, *, sure: bool = False
) -> tuple[Floats, list[Finding]] | None:
    """Return the full symmetric matrix with findings, or None for raw data.

    What is nearly a matrix is an error, since as raw data it would give a wrong answer. With
    ``sure``, the layout has already shown that these numbers are a matrix.
    """
    kind = selection.kind
    if not _has_matrix_shape(values, kind):
        return None
    if mixed := _correlations_beside_covariances(values):
        correlations, deviations = mixed
        text = "One triangle has correlations, and the other the covariances that they give."
        covariances = correlations * np.outer(deviations, deviations)
        matrix = correlations if kind == "correlation" else covariances
        return matrix, [info("mixed_triangles", text)]

    findings: list[Finding] = []
    matrix = _with_both_triangles(values, selection.triangle, findings)
    is_unit = _settle_diagonal(matrix, kind, sure, findings)
    asymmetries = _asymmetries(matrix)
    is_symmetric = (asymmetries <= _EQUAL).all()
    is_known = sure or kind != "auto" or is_symmetric
    if not is_known and not _resembles_matrix(matrix, is_unit, asymmetries):
        return None
    _refuse_faults(matrix, names, asymmetries)
    if not is_symmetric:
        text = "The two triangles of the matrix differ by rounding, and were averaged."
        findings.append(info("averaged_triangles", text))
    if kind == "auto" and not is_unit and _could_be_correlations(matrix, selection.triangle):
        text = (
            "The diagonal was read as variances, and the rest as covariances. If the rest are "
            "correlations, pass kind='correlation' (--kind correlation)."
        )
        findings.append(caution("diagonal_as_variances", text, warns=True, kind="correlation"))
    return (matrix + matrix.T) / 2, findings


def _has_matrix_shape(values: Floats, kind: str) -> bool:
    """Whether the values are a square that may be a matrix. One that is not square is refused."""
    rows, columns = values.shape
    spare = abs(rows - columns)
    if kind == "data":
        return False
    if kind == "auto" and (min(rows, columns) < 2 or spare > MOST_SPARE_LINES):
        return False
    if not spare:
        return True
    corners = (values[at:] if rows > columns else values[:, at:] for at in range(spare + 1))
    if kind == "auto" and not any(map(_begins_as_matrix, corners)):
        return False
    verb = "looks like" if kind == "auto" else "is meant as"
    raise InputError(
        f"This {verb} a matrix, but has {rows} rows and {columns} columns of numbers. {AS_DATA}"
    )


def _begins_as_matrix(values: Floats) -> bool:
    """Whether the top left square has fractions, and the symmetry or the diagonal of a matrix."""
    side = min(values.shape)
    corner = np.nan_to_num(values[:side, :side])
    if side < _SMALLEST_CORNER or not (corner % 1).any():
        return False
    is_triangle = not (np.triu(corner, 1).any() and np.tril(corner, -1).any())
    return bool((corner.diagonal() == 1).all() or is_triangle or np.allclose(corner, corner.T))


def _correlations_beside_covariances(values: Floats) -> tuple[Floats, Floats] | None:
    """Return the correlations and deviations, where the other triangle has their covariances."""
    diagonal = values.diagonal()
    if len(values) not in _MIXED_SIZES or not np.isfinite(values).all() or diagonal.min() <= 0:
        return None
    if np.abs(values - values.T).max() <= 2 * _ROUNDING or values.max() > _LARGEST_MIXED:
        return None
    for oriented in (values, values.T):
        correlations = np.tril(oriented, -1)
        covariances = np.tril(oriented.T, -1)
        if not (_WEAKEST_MIXED < np.abs(correlations).max() < 1 and covariances.any()):
            continue
        # The diagonal may hold variances or standard deviations.
        for deviations in (np.sqrt(diagonal), diagonal):
            products = np.outer(deviations, deviations)
            errors = np.abs(correlations * products - covariances)
            if (errors <= _ROUNDING * (1 + products)).all():
                return correlations + correlations.T + np.eye(len(values)), deviations
    return None


def _with_both_triangles(values: Floats, triangle: str | None, findings: list[Finding]) -> Floats:
    """Return a copy in which a triangle that is blank or unwanted mirrors the other."""
    matrix = values.copy()
    upper = np.triu_indices(len(matrix), 1)
    lower = upper[::-1]
    if triangle:
        matrix[upper if triangle == "lower" else lower] = np.nan
        text = f"Only the {triangle} triangle of the matrix was used."
        findings.append(info("chosen_triangle", text))
    for own, other in ((upper, lower), (lower, upper)):
        entries = matrix[own]
        # A single 0 is more likely a value than a blank.
        is_blank = np.isnan(entries).all() or (len(entries) > 1 and not entries.any())
        if is_blank and np.nan_to_num(matrix[other]).any():
            matrix[own] = matrix[other]
    return matrix


def _settle_diagonal(matrix: Floats, kind: str, sure: bool, findings: list[Finding]) -> bool:
    """Return whether these are correlations, and if so put in their ones and decimal points."""
    diagonal = matrix.diagonal()
    is_blank = np.isnan(diagonal)
    if np.allclose(diagonal[~is_blank], 1, rtol=0, atol=_EQUAL):
        if (sure or is_blank.all()) and (scale := _omitted_scale(_upper_entries(matrix))):
            matrix /= scale
            text = f"The entries have no decimal points, and were divided by {scale}."
            findings.append(info("omitted_decimal_points", text))
    elif kind == "correlation":
        text = "The diagonal of the correlation matrix was set to 1."
        findings.append(info("diagonal_set_to_one", text))
    else:
        return False
    np.fill_diagonal(matrix, 1)
    return True


def _omitted_scale(entries: Floats) -> int | None:
    """Return 100 or 1000 if, as in older tables, a correlation of .45 is printed as 45 or 450."""
    sizes = np.abs(entries[np.isfinite(entries)])
    if not sizes.size or (sizes % 1).any() or sizes.max() <= 1:
        return None
    return next((scale for scale in (100, 1000) if sizes.max() < scale), None)


def _upper_entries(matrix: Floats) -> Floats:
    """Return the entries above the diagonal, row by row."""
    return np.asarray(matrix[~np.tri(len(matrix), dtype=bool)])


def _asymmetries(matrix: Floats) -> Floats:
    """Return how far each upper entry is from its mirror image, on the scale of a correlation."""
    diagonal = matrix.diagonal()
    with np.errstate(invalid="ignore", over="ignore"):
        differences = np.abs(_upper_entries(matrix) - _upper_entries(matrix.T))
        variances = np.abs(_upper_entries(np.outer(diagonal, diagonal)))
        return np.asarray(differences / np.sqrt(variances + 1e-300))


def _resembles_matrix(matrix: Floats, is_unit: bool, asymmetries: Floats) -> bool:
    """Whether a square that is not symmetric is still more like a matrix than like data."""
    has_fractions = (np.nan_to_num(matrix) % 1).any()
    ones = np.abs(matrix - 1) < 1e-9
    is_shuffled = (ones.sum(axis=0) == 1).all() and (ones.sum(axis=1) == 1).all()
    if has_fractions and (is_unit or is_shuffled):
        return True
    pairs = len(asymmetries)
    mirrored = _upper_entries(matrix)[asymmetries <= _EQUAL]
    if pairs < _FEWEST_PAIRS or len(mirrored) < _MIRRORED_SHARE * pairs:
        return False
    return len(np.unique(mirrored)) >= min(pairs - 1, _DISTINCT_MIRRORED)


def _refuse_faults(matrix: Floats, names: Sequence[str], asymmetries: Floats) -> None:
    """Refuse a matrix that lacks a value, or whose triangles differ by more than rounding."""
    if not np.isfinite(matrix).all():
        i, j = np.argwhere(~np.isfinite(matrix))[0]
        raise InputError(f"The matrix has no value for {names[i]!r} and {names[j]!r}. {AS_DATA}")
    if asymmetries.max(initial=0) > _ROUNDING:
        i, j = (places[asymmetries.argmax()] for places in np.triu_indices(len(matrix), 1))
        raise InputError(
            f"The matrix is not symmetric: {names[i]!r} with {names[j]!r} is {matrix[i, j]:g} "
            f"above the diagonal and {matrix[j, i]:g} below it. Correct a typing error; or, if "
            f"the triangles are two groups or statistics, choose one (--triangle lower). {AS_DATA}"
        )


def _could_be_correlations(matrix: Floats, triangle: str | None) -> bool:
    """Whether a diagonal that is not all ones may hold something other than variances."""
    diagonal = matrix.diagonal()
    if diagonal.min() >= LOWEST_RELIABILITY and diagonal.max() <= 1:
        return True
    return bool(triangle and np.abs(_upper_entries(matrix)).max(initial=0) <= 1)
