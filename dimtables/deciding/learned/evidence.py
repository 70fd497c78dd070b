"""What a correlation matrix says about each possible number of factors: the network's inputs.

Row j describes the j-th dimension and the solution with j factors; row 0 describes the matrix as a
whole. Nothing here depends on the order of the variables or on which of them are reversed.

These formulas are part of the stored rule. A change needs a new ``EVIDENCE_VERSION`` and a new fit.
Eigenvalues are standardised by the theory that the tables rest on, not by a table set, so that a
rule gives the same answer with any tables.
"""

import numpy as np

from dimtables.arguments import Floats
from dimtables.deciding.learned.structure import describe_solutions
from dimtables.results.retention import leading_run
from dimtables.sample.spectra import principal_axes
from dimtables.theory.scale import correlation_scale, reduced_scale

EVIDENCE_VERSION = 1
MOST_FACTORS = 36
# A count is judged by the dimension before it, its own, and this many after it.
AHEAD = 2
# Beyond this, more rows change nothing that matters: the misfit of real data dwarfs the noise.
MOST_ROWS = 100_000
_LEAST_EIGENVALUE = 1e-3


def evidence(
    matrix: Floats,
    n: int,
    attenuation: Floats,
    *,
    rough: bool = False,
    known: tuple[Floats, Floats] | None = None,
) -> Floats:
    """Return one row for each order from 0 to ``AHEAD`` past the largest count worth weighing.

    Each variable's correlations in ``matrix`` are the true ones times its ``attenuation``. A
    ``rough`` matrix is noisier than n says. ``known`` has its principal axes, if they are at hand.
    """
    n, p = min(n, MOST_ROWS), len(matrix)
    values, vectors = known or principal_axes(matrix)
    values = np.maximum(values, _LEAST_EIGENVALUE)
    unique = np.clip(1 / (vectors**2 @ (1 / values)), 0.005, 1)
    reduced, axes = principal_axes(matrix - np.diag(unique))
    scaled = np.linalg.eigvalsh(matrix / np.sqrt(np.outer(unique, unique)))[::-1]

    orders = np.arange(1, p + 1)
    full_score = correlation_scale(n, p, orders).residual(values)
    reduced_score = reduced_scale(n, p, orders).residual(reduced)
    notable = (reduced_score > 0) & (reduced > 0.1 + 0.003 * p)
    most = min(
        p // 2, MOST_FACTORS, max(leading_run(full_score > 0) + 3, leading_run(notable) + 2, 5)
    )
    last = min(most + AHEAD, p - 1)

    spectral = _spectral(n, values, reduced, np.maximum(scaled, _LEAST_EIGENVALUE), last)
    scores = np.arcsinh([full_score[:last], reduced_score[:last]]).T
    shapes = _shapes(axes[:, :last])
    partials = _partials(matrix, vectors[:, :last] * np.sqrt(values[:last]))
    loadings = axes[:, :last] * np.sqrt(np.maximum(reduced[:last], 1e-3))
    structure, misfits = describe_solutions(matrix, loadings, n, attenuation)
    by_order = np.hstack([spectral, scores, shapes, partials, structure])

    at = np.arange(most + AHEAD + 1)
    rows = np.hstack(
        [
            _placed(by_order, 1, len(at)),
            _placed(misfits, 0, len(at)),
            np.transpose([at == 0, at > last, np.log1p(at)]),
        ]
    )
    whole = [
        np.log(n),
        np.log(p),
        np.log(n / p),
        np.log(values[0]),
        unique.mean(),
        np.log(unique.min()),
        np.arcsinh(full_score[-1]),
        np.arcsinh(reduced_score[-1]),
        np.arcsinh(reduced_score[(3 * p) // 4 - 1]),
        attenuation.min() < 1 and not rough,
        rough,
        attenuation.mean(),
        attenuation.std(),
    ]
    return np.hstack([rows, np.tile(whole, (len(rows), 1))])


def _placed(block: Floats, first: int, height: int) -> Floats:
    rows = np.zeros((height, block.shape[1]))
    rows[first : first + len(block)] = block
    return rows


def _spectral(n: int, values: Floats, reduced: Floats, scaled: Floats, last: int) -> Floats:
    """Each eigenvalue's size, its gap to the next, and its standing among those that are left."""
    p, at = len(values), np.arange(last)
    first_of_rest = correlation_scale(n - at, p - at, 1)
    columns = []
    for series in (values, scaled):
        ratio = series[at] / (series[::-1].cumsum()[::-1][at] / (p - at))
        columns += [
            np.log(series[at]),
            np.log(ratio),
            np.arcsinh(first_of_rest.residual(ratio) / 2),
            np.arcsinh(10 * np.log(series[at] / series[at + 1])),
        ]
    gap = reduced[at] - reduced[at + 1]
    later = np.minimum(at + 4, p - 1)
    slope = (reduced[at + 1] - reduced[later]) / np.maximum(later - at - 1, 1)
    noise = (p / n) ** 0.5
    columns += [
        np.arcsinh(5 * reduced[at]),
        np.arcsinh(10 * gap),
        np.arcsinh(5 * gap / noise),
        np.log((gap + 0.02 * noise) / (slope + 0.02 * noise)),
        np.log((np.maximum(reduced[at], 0) + 0.02) / (np.maximum(reduced[at + 1], 0) + 0.02)),
        np.arcsinh(30 * reduced[at] / p),
        np.log(np.maximum(reduced[at], 0) / max(reduced[0], 1e-3) + 0.003),
        values.cumsum()[at] / p,
        np.log(p / (at + 1)),
    ]
    return np.transpose(columns)


def _shapes(axes: Floats) -> Floats:
    """Whether an axis is spread over the variables, or belongs to one pair of them."""
    squares = np.sort(axes**2, axis=0)
    return np.transpose([np.log((squares**2).sum(axis=0) * len(axes)), squares[-2:].sum(axis=0)])


def _partials(matrix: Floats, components: Floats) -> Floats:
    """The steps of Velicer's minimum average partial."""
    left, p = matrix.copy(), len(matrix)
    series = [np.vdot(left, left)]
    for component in components.T:
        left -= np.outer(component, component)
        weights = 1 / np.maximum(left.diagonal(), 1e-6)
        series.append(np.vdot(weights, (left * left) @ weights))
    logs = np.log(np.maximum(np.array(series) - p, 1e-6))
    return np.transpose([np.arcsinh(10 * np.diff(logs)), logs[1:] - logs[0]])
