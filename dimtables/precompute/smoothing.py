"""Pool the replicates of neighbouring nodes, as far as their own noise shows that to be safe.

A node's quantiles are written as a sum of curves in the normal score: a shift, a stretch, a skew
and so on, whose Monte Carlo errors are nearly independent. Each of these terms is fitted by local
polynomials in squareness and size, with several widths of window. The fits are then averaged by
Stein's unbiased estimate of their error (Leung and Barron, 2006), for each size and order. So where
the law changes quickly from node to node, a node keeps its own value.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.special import softmax

from dimtables.arguments import Floats, Integers
from dimtables.lookup import levels
from dimtables.lookup.nodes import at_size, squareness
from dimtables.precompute.jobs import Series
from dimtables.sampling.summary import Summary

# The terms that share their choice of window start here; the high ones are hardly more than noise.
_GROUPS = (0, 1, 2, 3, 5, 10)
# The standard deviations of the windows, in squareness and in log size.
_ACROSS_SHAPES, _ACROSS_SIZES = (0.1, 0.2, 0.4, 1.0), (0.01, 0.25, 0.5, 1.0)
_FARTHEST_SIZE = 5
_TEMPERATURE = 4
# No quantile moves by more than this many of its standard errors.
_MOST_MOVE = 3
# A look-up takes the nodes' errors for independent, which after smoothing they are not.
_SHARED = 1.5


def _basis() -> tuple[Floats, Floats]:
    """The curves as (level, term), and the correlation of sample quantiles between the levels."""
    odds = 1 / levels.tail(levels.SCORES) - 1
    correlation = np.sqrt(np.minimum.outer(odds, odds) / np.maximum.outer(odds, odds))
    spread = np.sqrt(odds) / (1 + odds) * np.exp(levels.SCORES**2 / 2)
    root = np.linalg.cholesky(correlation) * spread[:, None]
    powers = np.polynomial.chebyshev.chebvander(levels.SCORES / levels.SCORES[-1], len(odds) - 1)
    return root @ np.linalg.qr(np.linalg.solve(root, powers))[0], correlation


def smoothed(nodes: list[Series], found: list[Summary]) -> list[Summary]:
    """Return the summaries of one statistic's nodes, each improved by its neighbours."""
    curves, correlation = _basis()
    to_terms = np.linalg.inv(curves)
    # Each node as (order, term), with its mean as a last term that goes with the shift.
    terms = [np.column_stack([(to_terms @ each.quantile).T, each.mean]) for each in found]
    noise = []
    for each in found:
        scaled = to_terms * each.stderr.T[:, None]
        noise.append(((scaled @ correlation) * scaled).sum(axis=2) + 1e-20)

    sizes = np.array([series.shape.rank for series in nodes])
    excess = np.array([series.shape.excess for series in nodes])
    wide = np.array([series.shape.wide for series in nodes])
    replicates = np.array([series.replicates for series in nodes])
    better = list(found)
    for size, side in sorted(set(zip(sizes.tolist(), wide.tolist(), strict=True))):
        near = np.abs(np.log(sizes / size)) <= np.log(_FARTHEST_SIZE)
        used = np.flatnonzero(near & ((wide == side) | (excess == 0)))
        own = np.flatnonzero((sizes[used] == size) & (wide[used] == side))
        smoothers = _smoothers(squareness(sizes, excess)[used], sizes[used], replicates[used], own)
        values, variances = (
            np.array([at_size(of[j], size) for j in used]) for of in (terms, noise)
        )
        fits, errors = _averaged(list(smoothers), values, variances, own)
        for j, fit, error in zip(used[own], fits, errors, strict=True):
            raw, reach = found[j], _MOST_MOVE * found[j].stderr
            quantile = np.clip(curves @ fit[:, :-1].T, raw.quantile - reach, raw.quantile + reach)
            better[j] = raw._replace(
                quantile=np.maximum.accumulate(quantile),
                stderr=np.minimum(raw.stderr, _SHARED * np.sqrt(curves**2 @ error.T)),
                mean=fit[:, -1],
            )
    return better


def _smoothers(spots: Floats, sizes: Floats, replicates: Floats, own: Integers) -> Iterator[Floats]:
    """Yield each candidate as weights by (own node, node); the first changes nothing."""
    yield np.eye(len(spots))[own]
    ratio = sizes / sizes[own[0]]
    x, u = np.broadcast_arrays(spots - spots[own, None], ratio ** (-2 / 3) - 1)
    basis = np.stack([np.ones_like(x), x, u, x * x, x * u, u * u], axis=2)
    for shapes, across, count in product(_ACROSS_SHAPES, _ACROSS_SIZES, (3, 6)):
        root = np.exp(-((x / shapes) ** 2 + (np.log(ratio) / across) ** 2) / 4) * replicates**0.5
        yield np.linalg.pinv(basis[..., :count] * root[..., None], 1e-7)[:, 0] * root


def _averaged(
    smoothers: list[Floats], values: Floats, variances: Floats, own: Integers
) -> tuple[Floats, Floats]:
    """Return the fits and their variances, as (own node, order, term)."""
    risks = []
    for weights in smoothers:
        misfit = (np.tensordot(weights, values, 1) - values[own])[..., :-1] ** 2 / variances[own]
        risk = misfit.sum(axis=0) + 2 * weights[:, own].trace()
        risks.append(np.add.reduceat(risk, _GROUPS, axis=1))
    shares = softmax(-(_neighbours(values.shape[1]) @ np.array(risks)) / _TEMPERATURE, axis=0)

    fits, errors = np.empty_like(values[own]), np.empty_like(variances[own])
    ends = (*_GROUPS[1:], variances.shape[2])
    for group, part in enumerate(map(slice, _GROUPS, ends)):
        mixed = np.tensordot(shares[..., group].T, smoothers, 1)  # (order, own node, node)
        fits[..., part] = (mixed @ values[..., part].swapaxes(0, 1)).swapaxes(0, 1)
        errors[..., part] = (mixed**2 @ variances[..., part].swapaxes(0, 1)).swapaxes(0, 1)
        if group == 0:
            fits[..., -1] = np.einsum("kij,jk->ik", mixed, values[..., -1])
    return fits, errors


def _neighbours(size: int) -> Floats:
    """How much each order's evidence counts for another: in the bulk, orders behave alike."""
    orders = np.arange(size)
    width = 0.7 + 0.4 * np.minimum(orders, size - 1 - orders)
    return np.asarray(np.exp(-(((orders - orders[:, None]) / width[:, None]) ** 2) / 2))
