"""Each row's influence on correlations that maximise the likelihood of incomplete rows.

It is the row's score over the observed information. With K the inverse covariance matrix of the
row's own variables and a = K(x − μ), the score is a for the means and (aa′ − K)/2 for Σ.
"""

from collections.abc import Callable

import numpy as np

from dimtables.arguments import Floats
from dimtables.sample.designs import fiml

# The information about so many variables' covariances takes 100 MB.
MOST_VARIABLES = 60
_PATTERNS_AT_ONCE = 256


def fiml_influence(standard: Floats, weights: Floats) -> Callable[[slice], Floats]:
    """Return what gives some rows' influence, for each unit of their weight.

    ``standard`` holds values of about unit variance, and NaN for the gaps.
    """
    seen = ~np.isnan(standard)
    values = np.where(seen, standard, 0)
    p = values.shape[1]
    covariances = fiml.covariances(values, seen, weights)
    patterns, which = np.unique(seen, axis=0, return_inverse=True)
    which = which.ravel()
    both = patterns[:, :, None] & patterns[:, None, :]
    inverses = np.linalg.inv(np.where(both, covariances, np.eye(p))) * both
    totals = np.bincount(which, weights).astype(float)
    sums = np.transpose([np.bincount(which, weights * column) for column in values.T])
    about_means: Floats = np.tensordot(totals, inverses, 1)
    means = np.linalg.solve(about_means, np.einsum("gij,gj->i", inverses, sums))

    pulls = np.empty_like(values)
    crossed = np.zeros((p * p, p))
    paired = np.zeros((p * p, p * p))
    members = np.split(np.argsort(which, kind="stable"), np.bincount(which).cumsum()[:-1])
    for start in range(0, len(patterns), _PATTERNS_AT_ONCE):
        batch = slice(start, start + _PATTERNS_AT_ONCE)
        firsts, seconds = [], []
        for inverse, total, rows in zip(
            inverses[batch], totals[batch], members[batch], strict=True
        ):
            own = pulls[rows] = (values[rows] - means) @ inverse
            firsts.append(weights[rows] @ own)
            seconds.append(((own.T * weights[rows]) @ own - total * inverse / 2).ravel())
        flat = inverses[batch].reshape(-1, p * p).T
        crossed += flat @ np.array(firsts)
        paired += flat @ np.array(seconds)
    inverse_information = np.linalg.inv(_information(about_means, crossed, paired))[:, p:]

    i, j = np.triu_indices(p)
    deviations = np.sqrt(covariances.diagonal())
    scale = np.outer(deviations, deviations)

    def influence(rows: slice) -> Floats:
        own = pulls[rows]
        scores = (own[:, i] * own[:, j] - inverses[which[rows]][:, i, j]) / np.where(i == j, 2, 1)
        changes = np.empty((len(own), p, p))
        changes[:, i, j] = changes[:, j, i] = np.hstack([own, scores]) @ inverse_information
        changes /= scale
        growth = changes.diagonal(axis1=1, axis2=2)
        return np.asarray(changes - covariances / scale * (growth[:, None] + growth[..., None]) / 2)

    return influence


def _information(about_means: Floats, crossed: Floats, paired: Floats) -> Floats:
    """Return the information about the means and the upper triangle of Σ.

    ``crossed`` is the sum of K ⊗ a, and ``paired`` that of K ⊗ (aa′ − K/2).
    """
    p = len(about_means)
    i, j = np.triu_indices(p)
    halves = np.where(i == j, 0.5, 1)
    three = crossed.reshape(p, p, p)
    mixed = (three[:, i, j] + three[:, j, i]) * halves
    four = paired.reshape(p, p, p, p)
    a, b = i[:, None], j[:, None]
    own = four[a, i, b, j] + four[a, j, b, i] + four[b, i, a, j] + four[b, j, a, i]
    return np.block([[about_means, mixed], [mixed.T, own * np.outer(halves, halves)]])
