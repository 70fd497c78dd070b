"""Which columns make a correlation matrix singular."""

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.errors import listed
from dimtables.sample.correlations import scores_of
from dimtables.sample.spectra import Spectra

_MOST_NAMED = 20
# Complete rows are searched for totals in so many of the first rows, and up to so many columns.
_ROWS, _COLUMNS = 5000, 500
# Gaps and ranks leave a total less variance of its own than this, and most items have more.
_BLURRED = 0.2


def lying_apart(spectra: Spectra) -> int:
    """How many eigenvalues are far below the others, as totals with rounding or gaps leave them."""
    rising = spectra.eigenvalues[::-1][: max(1, len(spectra.eigenvalues) // 3) + 1]
    noise = -(spectra.negative or 0.0)
    below = np.maximum(rising[:-1], noise) < np.minimum(0.02, rising[1:] / 10)
    return int(np.flatnonzero(below).max(initial=-1)) + 1


def dependence_in_rows(values: Floats, spectra: Spectra, names: tuple[str, ...]) -> str:
    """Name the totals that the complete rows show, if the matrix of all rows bears them out."""
    if spectra.eigenvalues[-1] > _BLURRED or not 2 < len(names) <= _COLUMNS:
        return ""
    rows = values[:_ROWS][~np.isnan(values[:_ROWS]).any(axis=1)]
    if len(rows) <= 2 * len(names) or (varies := (rows != rows[0]).any(axis=0)).sum() < 3:
        return ""
    names = tuple(np.array(names)[varies].tolist())
    own = Spectra.of(scores_of(rows[:, varies], None, names, "pearson", 0))
    if not (small := max(lying_apart(own), int((own.eigenvalues == 0).sum()))):
        return ""
    if len(np.unique(rows, axis=0)) <= 2 * rows.shape[1]:  # Frequency weights repeat rows.
        return ""
    # Two rare answers may be the same in these rows by chance, and then differ in the others.
    vectors, matrix = own.axes[1][:, -small:], spectra.unsmoothed[np.ix_(varies, varies)]
    if np.trace(vectors.T @ matrix @ vectors) > _BLURRED * small:
        return ""
    return dependence(own, names, small)


def dependence(spectra: Spectra, names: tuple[str, ...], small: int = 1) -> str:
    """Name the columns in the eigenvectors of the zero eigenvalues, or of the ``small`` last."""
    zeros = int((spectra.eigenvalues == 0).sum())
    vectors = spectra.axes[1][:, -max(zeros, small, 1) :]
    if vectors.shape[1] > 1:
        spare = listed(np.array(names)[_spare_columns(vectors)], _MOST_NAMED)
        return f"each of {spare} is a copy or a weighted total of others"
    weight = np.abs(vectors[:, 0])
    involved = np.array(names)[
        weight >= min((1e-3 if zeros else 0.05) * weight.max(), np.sort(weight)[-2])
    ]
    if len(involved) == 2:
        return f"{listed(involved[:1])} and {listed(involved[1:])} are the same up to scale"
    # A total has the largest weight, so it comes first.
    order = np.argsort(-weight.round(6), kind="stable")[: len(involved)]
    return f"among {listed(np.array(names)[order])}, one is a copy or a weighted total of others"


def _spare_columns(vectors: Floats) -> Integers:
    """One column for each of these eigenvectors, such that the rest has no dependence left.

    Pivoting takes the largest weights, which totals have. Of two copies it is to take the later.
    """
    from scipy.linalg import qr

    _, order = qr(vectors.T * np.linspace(1, 1.001, len(vectors)), mode="r", pivoting=True)
    return np.sort(order[: vectors.shape[1]])
