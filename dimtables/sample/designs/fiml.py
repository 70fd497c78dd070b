"""Covariances by full-information maximum likelihood, through the EM algorithm."""

from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.errors import NotApplicableError
from dimtables.sample.correlations import Mask

_TOLERANCE = 1e-7
_MOST_CYCLES = 700
# An extrapolation goes at most so many steps ahead.
_LONGEST_LEAP = 30
_SINGULAR = 1e-7
_CELLS_AT_ONCE = 1 << 21


class _Gaps(NamedTuple):
    """Rows that lack equally many values: the distinct sets of columns, and each row's set."""

    rows: Integers
    patterns: Integers
    which: Integers


def covariances(values: Floats, seen: Mask, weights: Floats) -> Floats:
    """Return the estimate for values of about unit variance, which are 0 where not ``seen``.

    Each cycle extrapolates from two steps (Varadhan & Roland, 2008), as EM alone is slow.
    """
    p = values.shape[1]
    gaps = _gaps_of(seen)
    shares = weights / weights.sum()

    def step(moments: Floats) -> Floats:
        return _step(moments, values, seen, shares, gaps)

    # The means are the first row, above the covariances.
    moments: Floats = np.eye(p + 1, p, -1)
    for _ in range(_MOST_CYCLES):
        once = step(moments)
        if np.linalg.eigvalsh(once[1:])[0] < _SINGULAR:
            break
        if np.abs(change := once - moments).max() < _TOLERANCE:
            return np.asarray(once[1:])
        twice = step(once)
        bend = twice - once - change
        reach = min(max(1, np.linalg.norm(change) / (np.linalg.norm(bend) + 1e-300)), _LONGEST_LEAP)
        leap = moments + 2 * reach * change + reach**2 * bend
        safe = np.linalg.eigvalsh(leap[1:])[0] > np.linalg.eigvalsh(twice[1:])[0] / 2
        moments = step(leap) if safe else twice
    raise NotApplicableError(
        "The likelihood of these incomplete data has no clear maximum: there are too few rows for "
        "so many gaps, or one column is a total of others. Leave some columns out, or use pairwise "
        "deletion."
    )


def _gaps_of(seen: Mask) -> list[_Gaps]:
    lacking = (~seen).sum(axis=1)
    found = []
    for count in np.unique(lacking[lacking > 0]).tolist():
        alike = np.flatnonzero(lacking == count)
        size = max(1, _CELLS_AT_ONCE // count**2)
        for rows in np.split(alike, range(size, len(alike), size)):
            columns = np.nonzero(~seen[rows])[1].reshape(len(rows), count)
            patterns, which = np.unique(columns, axis=0, return_inverse=True)
            found.append(_Gaps(rows, patterns, which.ravel()))
    return found


def _step(moments: Floats, values: Floats, seen: Mask, shares: Floats, gaps: list[_Gaps]) -> Floats:
    """With K the inverse, a row's gaps M have the mean −K_MM⁻¹K_MO x_O and covariance K_MM⁻¹."""
    p = values.shape[1]
    inverse = np.linalg.inv(moments[1:])
    filled = (values - moments[0]) * seen
    pulls = filled @ inverse
    conditional = np.zeros(p * p)
    for rows, patterns, which in gaps:
        cells = patterns[:, :, None] * p + patterns[:, None, :]
        spread = np.linalg.inv(inverse.ravel()[cells])
        places = rows[:, None], patterns[which]
        filled[places] = -np.einsum("ijk,ik->ij", spread[which], pulls[places])
        spread *= np.bincount(which, shares[rows])[:, None, None]
        conditional += np.bincount(cells.ravel(), spread.ravel(), p * p)
    shift = shares @ filled
    filled -= shift
    matrix = (filled.T * shares) @ filled + conditional.reshape(p, p)
    return np.vstack([moments[0] + shift, (matrix + matrix.T) / 2])
