"""Which columns make a correlation matrix singular."""

from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.errors import listed
from dimtables.sample.matrix import Matrix

_MOST_NAMED = 20
# A column takes part from this share of the largest weight on, in an exact and a near dependence.
_EXACT_WEIGHT = 1e-3
_NOISY_WEIGHT = 0.05


class Dependence(NamedTuple):
    """A clause that names the columns, and those without which the rest are independent."""

    clause: str
    spare: tuple[str, ...]


def dependence(matrix: Matrix, names: tuple[str, ...], small: int = 1) -> Dependence:
    """Name the columns in the eigenvectors of the zero eigenvalues, or of the ``small`` last."""
    zeros = int((matrix.eigenvalues == 0).sum())
    vectors = matrix.axes[1][:, -max(zeros, small, 1) :]
    if vectors.shape[1] > 1:
        spare = tuple(names[j] for j in _spare_columns(vectors))
        clause = f"each of {listed(spare, _MOST_NAMED)} is a copy or a weighted total of others"
        return Dependence(clause, spare)
    weight = np.abs(vectors[:, 0])
    least = (_EXACT_WEIGHT if zeros else _NOISY_WEIGHT) * weight.max()
    involved = np.array(names)[weight >= min(least, np.sort(weight)[-2])]
    if len(involved) == 2:
        clause = f"{listed(involved[:1])} and {listed(involved[1:])} are the same up to scale"
        return Dependence(clause, (str(involved[1]),))
    # A total has the largest weight, so it comes first.
    order = np.argsort(-weight.round(6), kind="stable")[: len(involved)]
    clause = f"among {listed(np.array(names)[order])}, one is a copy or a weighted total of others"
    return Dependence(clause, (names[order[0]],))


def _spare_columns(vectors: Floats) -> Integers:
    """One column for each of these eigenvectors, such that the rest has no dependence left.

    Pivoting takes the largest weights, which totals have. Of two copies it is to take the later.
    """
    from scipy.linalg import qr

    _, order = qr(vectors.T * np.linspace(1, 1.001, len(vectors)), mode="r", pivoting=True)
    return np.sort(order[: vectors.shape[1]])
