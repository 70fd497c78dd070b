"""What a correlation matrix or its eigenvalues show to be wrong with a sample."""

import numpy as np

from dimtables.arguments import Floats
from dimtables.findings import Finding, caution, reservation
from dimtables.sample.correlations import scores_of
from dimtables.sample.dependence import Dependence, dependence
from dimtables.sample.matrix import Matrix
from dimtables.sample.sample import Sample

# Rounding to two decimals stays above this. Polychoric matrices often do not, and mean no harm.
_BADLY_INDEFINITE = -0.03
# An eigenvalue is plainly above 0 from this share of their mean on.
_PLAINLY_POSITIVE = 0.01
# A total with rounding or gaps leaves an eigenvalue below this, and so many times below the next.
_NEARLY_ZERO = 0.02
_FAR_BELOW = 10
# Gaps and ranks leave a total less variance of its own than this, and most items have more.
_BLURRED = 0.2
# Complete rows are searched for totals in so many of the first rows, and up to so many columns.
_SEARCHED_ROWS = 5000
_SEARCHED_COLUMNS = 500


def too_few_rows(sample: Sample) -> list[Finding]:
    """Doubt an n that cannot give as many eigenvalues as a matrix or a list has."""
    if sample.description.kind == "data" or sample.n > sample.p:
        return []
    values = sample.eigenvalue_list.values if sample.eigenvalue_list else sample.spectrum
    rank = int((values > _PLAINLY_POSITIVE * values.mean()).sum())
    if rank < sample.n:
        return []
    text = (
        f"{rank} eigenvalues are plainly above 0, which n = {sample.n} rows cannot give; check n."
    )
    return [caution("n_too_small", text, warns=True)]


def indefinite(sample: Sample) -> list[Finding]:
    """Doubt a matrix that had to be smoothed."""
    if sample.matrix is None or (negative := sample.matrix.negative) is None:
        return []
    text = (
        f"The matrix is not positive definite (smallest eigenvalue {negative:.3g}): its "
        "correlations contradict each other. It was smoothed, by raising the negative eigenvalues "
        "to zero."
    )
    if sample.description.kind != "data":
        text += " Check it for typing errors."
    if negative < _BADLY_INDEFINITE and sample.description.correlation != "polychoric":
        return [caution("badly_indefinite", text, warns=True)]
    return [reservation("matrix_smoothed", text, warns=True)]


def singular(sample: Sample) -> list[Finding]:
    """Doubt columns that are copies or totals of others."""
    if (matrix := sample.matrix) is None:
        return []
    description = sample.description
    # Noise alone takes the last eigenvalues of a small sample or a polychoric matrix as low.
    is_telling = sample.n > 2 * sample.p > 4 and description.correlation != "polychoric"
    nearly_zero = _nearly_zero(matrix) if is_telling else 0
    is_exact = matrix.eigenvalues[-1] == 0 and sample.p < sample.n
    found: Dependence | None = None
    if is_exact or nearly_zero:
        found = dependence(matrix, description.names, nearly_zero)
    elif (values := _blurred_values(sample)) is not None:
        found = _dependence_in_complete_rows(values, matrix, description.names)
    if found is None:
        return []
    text = (
        f"The matrix is {'' if is_exact else 'nearly '}singular: {found.clause}. Such a column "
        "distorts every method's count; consider leaving it out."
    )
    if description.kind == "correlation" and sample.is_pearson:
        text += " Or, if these correlations are polychoric, say so (--correlation polychoric)."
    return [caution("singular_matrix", text, exclude=list(found.spare))]


def _nearly_zero(matrix: Matrix) -> int:
    """Count the last eigenvalues that are far below the others."""
    rising = matrix.eigenvalues[::-1][: max(1, len(matrix.eigenvalues) // 3) + 1]
    noise = -(matrix.negative or 0.0)
    apart = np.maximum(rising[:-1], noise) < np.minimum(_NEARLY_ZERO, rising[1:] / _FAR_BELOW)
    return int(np.flatnonzero(apart).max(initial=-1)) + 1


def _blurred_values(sample: Sample) -> Floats | None:
    """Return the raw data, if gaps or the kind of correlation could hide a total in the matrix."""
    held = sample.in_memory
    if held is None or (held.pair_counts is None and sample.is_pearson):
        return None
    return held.values


def _dependence_in_complete_rows(
    values: Floats, matrix: Matrix, names: tuple[str, ...]
) -> Dependence | None:
    """Name the totals that the complete rows show, if the matrix of all rows bears them out."""
    if matrix.eigenvalues[-1] > _BLURRED or not 2 < len(names) <= _SEARCHED_COLUMNS:
        return None
    rows = values[:_SEARCHED_ROWS]
    rows = rows[~np.isnan(rows).any(axis=1)]
    if len(rows) <= 2 * len(names):
        return None
    varies = (rows != rows[0]).any(axis=0)
    if varies.sum() < 3:
        return None
    names = tuple(np.array(names)[varies].tolist())
    complete = Matrix.of(scores_of(rows[:, varies], None, names, "pearson", 0))
    small = max(_nearly_zero(complete), int((complete.eigenvalues == 0).sum()))
    if not small:
        return None
    if len(np.unique(rows, axis=0)) <= 2 * rows.shape[1]:  # Frequency weights repeat rows.
        return None
    # Two rare answers may be the same in these rows by chance, and then differ in the others.
    vectors = complete.axes[1][:, -small:]
    left_in_all_rows = np.trace(vectors.T @ matrix.unsmoothed[np.ix_(varies, varies)] @ vectors)
    if left_in_all_rows > _BLURRED * small:
        return None
    return dependence(complete, names, small)
