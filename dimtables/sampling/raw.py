"""The null statistics straight from their definitions: the check on every shortcut.

Each takes centred data as (replicate, variable, row), and gives (replicate, pooled variable, order)
with the orders rising.
"""

import numpy as np

from dimtables.arguments import Floats


def correlation_eigenvalues(data: Floats) -> Floats:
    """Return those of the correlation matrix."""
    return np.linalg.eigvalsh(_products(_standardised(data)))[:, None]


def covariance_eigenvalues(data: Floats) -> Floats:
    """Return those of the covariance matrix."""
    return np.linalg.eigvalsh(_products(data / np.sqrt(data.shape[2] - 1)))[:, None]


def reduced_eigenvalues(data: Floats) -> Floats:
    """Return those with squared multiple correlations on the diagonal."""
    matrix, diagonal = _products(_standardised(data)), np.arange(data.shape[1])
    matrix[:, diagonal, diagonal] = 1 - 1 / np.linalg.inv(matrix).diagonal(axis1=1, axis2=2)
    return np.linalg.eigvalsh(matrix)[:, None]


def loadings(data: Floats) -> Floats:
    """Return the absolute loadings on the principal components."""
    unit = _standardised(data)
    values, vectors = np.linalg.eigh(_products(unit))
    wide = data.shape[1] > data.shape[2]
    return np.asarray(
        np.abs(unit @ vectors if wide else vectors * np.sqrt(np.abs(values))[:, None])
    )


def _standardised(data: Floats) -> Floats:
    return np.asarray(data / np.sqrt(np.einsum("rji,rji->rj", data, data))[..., None])


def _products(data: Floats) -> Floats:
    """X'X or XX', whichever is smaller; they have the same non-zero eigenvalues."""
    return data @ data.mT if data.shape[1] <= data.shape[2] else data.mT @ data
