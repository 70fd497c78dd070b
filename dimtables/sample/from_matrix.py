"""A correlation or covariance matrix becomes a sample."""

from dataclasses import replace

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError, listed
from dimtables.sample.description import Description
from dimtables.sample.matrix import Matrix
from dimtables.sample.sample import Sample

_ROUNDING = 1e-6


def of_matrix(values: Floats, description: Description) -> Sample:
    """Return the sample of a full, symmetric matrix."""
    names = description.names
    variances = values.diagonal()
    if len(values) < 2:
        raise InputError(f"p must be at least 2, but the matrix has {len(values)} variable.")
    if (flat := variances <= 0).any():
        raise InputError(
            f"The variance of {listed(np.array(names)[flat])} is not positive. For correlations, "
            "kind='correlation' (--kind correlation) sets the diagonal to 1."
        )
    deviations = np.sqrt(variances)
    correlations = values / deviations / deviations[:, None]
    if np.abs(correlations).max() > 1 + _ROUNDING:
        raise _out_of_range(values, correlations, names)
    is_correlation = np.allclose(variances, 1, rtol=0, atol=_ROUNDING)
    matrix = Matrix(correlations, None if is_correlation else deviations)
    description = replace(
        description,
        kind="correlation" if is_correlation else "covariance",
        smoothed=matrix.smoothed,
    )
    return Sample(description, matrix.eigenvalues, matrix=matrix)


def _out_of_range(values: Floats, correlations: Floats, names: tuple[str, ...]) -> InputError:
    i, j = np.unravel_index(np.abs(correlations).argmax(), correlations.shape)
    message = (
        f"The correlation of {names[i]!r} and {names[j]!r} is {correlations[i, j]:.4g}, "
        "outside −1 to 1."
    )
    if abs(values[i, j]) <= 1:
        message += (
            " The diagonal was read as variances; if the rest are correlations, pass "
            "kind='correlation' (--kind correlation)."
        )
    return InputError(message)
