"""Mardia's (1970) measures of multivariate non-normality."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, ndtr

from dimtables.errors import InputError
from dimtables.synthetic.population import finite


@dataclass(frozen=True)
class Mardia:
    """Multivariate skewness and kurtosis, 0 and p(p + 2) if normal, with large-sample p-values."""

    skewness: float
    kurtosis: float
    skewness_pvalue: float
    kurtosis_pvalue: float


def mardia(data: ArrayLike) -> Mardia:
    """Return Mardia's measures of multivariate skewness and kurtosis.

    Parameters
    ----------
    data : array
        Complete rows. Their covariance matrix is divided by n.

    Returns
    -------
    Mardia
        Both measures, with large-sample p-values.

    Raises
    ------
    InputError
        If there are no more rows than columns, or a column is determined by the others.

    References
    ----------
    .. [1] Mardia (1970), Biometrika, 57, 519–530.

    Examples
    --------
    >>> round(mardia(np.random.default_rng(0).normal(size=(5000, 2))).kurtosis)
    8
    """
    rows = finite("data", data)
    if rows.ndim != 2 or len(rows) <= rows.shape[1]:
        raise InputError("data must be a matrix with more rows than columns.")
    n, p = rows.shape
    centred = rows - rows.mean(axis=0)
    unit = centred / np.maximum(np.abs(centred).max(axis=0), 1e-300)
    white, sizes, _ = np.linalg.svd(unit, full_matrices=False)
    if sizes[-1] <= 1e-10 * sizes[0]:
        raise InputError("data has a constant column, or one that the others determine.")
    white *= np.sqrt(n)
    # The sum over all pairs of rows equals that of the squared third moments, which is linear in n.
    skewness = sum(float((((white.T * column) @ white / n) ** 2).sum()) for column in white.T)
    kurtosis = float(((white**2).sum(axis=1) ** 2).mean())
    score = (kurtosis - p * (p + 2)) / np.sqrt(8 * p * (p + 2) / n)
    tails = chdtrc(p * (p + 1) * (p + 2) / 6, n * skewness / 6), 2 * ndtr(-abs(score))
    return Mardia(skewness, kurtosis, *(max(float(tail), 1e-300) for tail in tails))
