"""Which columns make a correlation matrix singular."""

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.errors import listed
from dimtables.sample.matrix import Matrix

_MOST_NAMED = 20
# A column takes part from this share of the largest weight on, in an exact and a near dependence.
_EXACT_WEIGHT = 1e-3
_NOISY_WEIGHT = 0.05


def dependence(matrix: Matrix, names: tuple[str, ...], small: int = 1) -> str:
    """Name the columns in the eigenvectors of the zero eigenvalues, or of the ``small`` last."""
    zeros = int((matrix.eigenvalues == 0).sum())
    vectors = matrix.axes[1][:, -max(zeros, small, 1) :]
    if vectors.shape[1] > 1:
        spare = listed(np.array(names)[_spare_columns(vectors)], _MOST_NAMED)
        return f"each of {spare} is a copy or a weighted total of others"
    weight = np.abs(vectors[:, 0])
    least = (_EXACT_WEIGHT if zeros else _NOISY_WEIGHT) * weight.max()
    involved = np.array(names)[weight >= min(least, np.sort(weight)[-2])]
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
