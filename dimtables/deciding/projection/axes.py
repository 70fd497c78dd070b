"""The principal axes of scaled data, from whichever of their matrices is at hand."""

from functools import partial

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.sample.blocks import Blocks, Work
from dimtables.sample.matrix import Matrix, principal_axes

# Residuals of counts are in single precision, so their eigenvalues repeat to about this share.
_PRECISION = 1e-3


def of_correlations(matrix: Matrix, count: int) -> Floats:
    """Return the first axes of a correlation matrix."""
    loadings = matrix.loadings(count)
    _check_unchanged(loadings, matrix.eigenvalues)
    return _orthonormal(loadings)


def of_weighted(matrix: Matrix, weights: Floats, count: int) -> Floats:
    """Return the first axes once each standardised column is multiplied by its weight."""
    relative = weights / weights.max()
    return _orthonormal(
        principal_axes(matrix.correlations * np.outer(relative, relative))[1][:, :count]
    )


def of_blocks(blocks: Blocks, scaled: Work[Floats], count: int) -> Floats:
    """Return the first axes of scaled, centred blocks, from the smaller matrix of products."""
    vectors = principal_axes(blocks.total(partial(_products, scaled, blocks.wide)))[1][:, :count]
    if blocks.wide:
        vectors = np.vstack(blocks.each(partial(_loadings, scaled, vectors)))
    return _orthonormal(vectors)


def _products(
    scaled: Work[Floats], wide: bool, block: Floats, rows: slice, columns: slice
) -> Floats:
    block = scaled(block, rows, columns)
    return block @ block.T if wide else block.T @ block


def _loadings(
    scaled: Work[Floats], vectors: Floats, block: Floats, rows: slice, columns: slice
) -> Floats:
    return scaled(block, rows, columns).T @ vectors


def _orthonormal(directions: Floats) -> Floats:
    """As in scikit-learn, the largest weight of each component is positive."""
    axes = np.linalg.qr(directions)[0]
    largest = axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])]
    return np.asarray(axes * np.sign(largest))


def _check_unchanged(loadings: Floats, eigenvalues: Floats) -> None:
    """A wide matrix goes back to the user's own array, which may have been overwritten since."""
    lengths = (loadings**2).sum(axis=0)
    if not np.allclose(lengths, eigenvalues[: len(lengths)], atol=_PRECISION * eigenvalues[0]):
        raise InputError("The data were changed after the decision was made. Decide again.")
