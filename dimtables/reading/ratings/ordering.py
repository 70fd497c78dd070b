"""The order of a scale's labels, from the way in which the answers to its items go together.

The labels are scored by the first axis of a correspondence analysis of the pooled cross tables of
related items (Greenacre, Correspondence Analysis in Practice). Any categories have a first axis,
so an order also has to show the pattern of a scale, and to recur when the rows are resampled.
"""

import numpy as np
from numpy.typing import NDArray

from dimtables.arguments import Floats, Integers

# More rows and items would only take longer.
MOST_ROWS = 2000
MOST_ITEMS = 60
# With fewer answers to a label, resampling says too little on where it lies.
_FEWEST_ANSWERS = 10
# A pair of items is related if its z is so far above the largest that chance gives among all pairs.
_BEYOND_CHANCE = 1.0
# So many of each item's closest partners are used. Weak pairs mostly show response styles.
_PARTNERS = 3
_REFINEMENTS = 8
_RESAMPLES = 300
_MOST_DISSENT = 0.01
# An end of a scale goes with the next step at least so many times as readily as with the other
# end. For categories to which people merely stick, the ratio is 1.
_LEAST_CONTRAST = 1.2
# A label that is off the scale, such as "not for me", is given by people of all kinds. The answers
# that go with a true step vary less: at most this share of the variance of all answers.
_WIDEST_STEP = 0.97


def clear_order(codes: Integers, n_labels: int) -> list[int] | None:
    """Return the labels from one end of their scale to the other, or None if that is unclear.

    ``codes`` has a row for each person and a column for each item, with −1 for a gap.
    """
    chosen = (codes[:, :, None] == np.arange(n_labels)).astype(float)
    if chosen.sum(axis=(0, 1)).min() < _FEWEST_ANSWERS:
        return None
    pairs, signs = _related_pairs(chosen)
    if not (signs > 0).any():
        return None
    weights = np.random.default_rng(0).poisson(size=(_RESAMPLES, len(codes))).astype(float)
    weights[0] = 1  # The first sample is the data themselves.
    observed, expected = _cross_tables(chosen, pairs, weights)
    scores = _first_axis(
        np.einsum("p,spab->sab", signs, observed - expected), observed.sum(axis=(1, 2))
    )
    order = np.argsort(scores[0])
    steps = np.diff(scores[:, order], axis=1)
    recurs = (steps > 0).all(axis=1) | (steps < 0).all(axis=1)
    recurs &= _ends_repel(observed[:, signs > 0], expected[:, signs > 0], order)
    if 1 - recurs.mean() > _MOST_DISSENT or _has_stray(observed[0], scores[0], order):
        return None
    return [int(label) for label in order]


def _first_axis(residuals: Floats, margins: Floats) -> Floats:
    """Return the labels' scores for a symmetric table of residuals, or for each of a stack."""
    root = np.sqrt(np.maximum(margins, 1))
    _, axes = np.linalg.eigh(residuals / root[..., None] / root[..., None, :])
    scores: Floats = axes[..., -1] / root
    return scores


def _related_pairs(chosen: Floats) -> tuple[Integers, Floats]:
    """Return the pairs of items that are clearly related, and the sign of each correlation."""
    n, p, k = chosen.shape
    answered = chosen.sum(axis=2)
    shares = chosen.sum(axis=0) / np.maximum(answered.sum(axis=0), 1)[:, None]
    centred = (chosen - answered[:, :, None] * shares).reshape(n, p * k)
    products = (centred.T @ centred).reshape(p, k, p, k).transpose(0, 2, 1, 3)
    margins = chosen.sum(axis=(0, 1))
    between = products[~np.eye(p, dtype=bool)]
    root = np.sqrt(margins)
    # Squared tables do not cancel where items are reversed. Their second axis is a start as well,
    # because a liking for extreme answers can be the first.
    _, axes = np.linalg.eigh(
        np.einsum("pab,b,pcb->ac", between, 1 / margins, between) / np.outer(root, root)
    )
    candidates = [_refined(axes[:, at] / root, products, margins) for at in (-1, -2)]
    correlations = max(candidates, key=lambda each: float((each**4).sum()))
    z = np.abs(correlations) * np.sqrt(answered.T @ answered)
    is_close = np.argsort(np.argsort(-z, axis=1), axis=1) < _PARTNERS
    is_related = z > np.sqrt(2 * np.log(p * (p - 1) / 2)) + _BEYOND_CHANCE
    pairs = np.argwhere(np.triu((is_close | is_close.T) & is_related))
    return pairs, np.sign(correlations[pairs[:, 0], pairs[:, 1]])


def _refined(scores: Floats, products: Floats, margins: Floats) -> Floats:
    """Return the items' correlations, with a diagonal of 0, under scores fitted to the largest."""
    for _ in range(_REFINEMENTS):
        covariances = products @ scores @ scores
        spread = np.sqrt(np.maximum(np.diag(covariances), np.finfo(float).eps))
        correlations: Floats = covariances / np.outer(spread, spread)
        np.fill_diagonal(correlations, 0)
        scores = _first_axis(np.tensordot(correlations**3, products, axes=2), margins)
    return correlations


def _cross_tables(chosen: Floats, pairs: Integers, weights: Floats) -> tuple[Floats, Floats]:
    """Return each sample's symmetric table of each pair, and what independence would give."""
    n, _, k = chosen.shape
    cells = ((chosen[:, a, :, None] * chosen[:, b, None, :]).reshape(n, k * k) for a, b in pairs)
    observed = np.stack([weights @ each for each in cells], axis=1).reshape(len(weights), -1, k, k)
    totals = np.maximum(observed.sum(axis=(2, 3), keepdims=True), 1)
    expected = observed.sum(axis=3, keepdims=True) * observed.sum(axis=2, keepdims=True) / totals
    return observed + observed.swapaxes(2, 3), expected + expected.swapaxes(2, 3)


def _ends_repel(observed: Floats, expected: Floats, order: Integers) -> NDArray[np.bool_]:
    """Whether, in each sample, both ends go with their neighbours rather than with each other."""
    lift = (observed.sum(axis=1) + 1) / (expected.sum(axis=1) + 1)
    near = np.minimum(lift[:, order[0], order[1]], lift[:, order[-1], order[-2]])
    repel: NDArray[np.bool_] = near > _LEAST_CONTRAST * lift[:, order[0], order[-1]]
    return repel


def _has_stray(observed: Floats, scores: Floats, order: Integers) -> bool:
    """Whether the answers that go with some inner label are as varied as all answers are."""
    table = observed.sum(axis=0)
    table = np.vstack([table[order[1:-1]], table.sum(axis=0)])
    shares = table / np.maximum(table.sum(axis=1, keepdims=True), 1)
    variances = shares @ scores**2 - (shares @ scores) ** 2
    return bool((variances[:-1] > _WIDEST_STEP * variances[-1]).any())
