"""Interpolation between the simulated shapes, and on to the limit of infinite size.

A residual is a weighted sum of stored rows: two sizes s, at each two excesses a, at each two
orders, and past the last size two rows of the limit laws. No weight is negative, so the result
is monotone in alpha, and every weight is continuous in (s, a).
"""

from bisect import bisect_left, bisect_right
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.errors import warn
from dimtables.lookup.levels import SCORES, bracket
from dimtables.lookup.store import Store
from dimtables.sampling.statistics import STATISTICS
from dimtables.sampling.wishart import LIMIT_RATIO

# The limit closes each table: this many rows for the first orders, as many for the last orders,
# and one for the bulk between them.
EDGE_ORDERS = 10
# A table that ends below this size is too far from the limit to hand over to it.
_LEAST_HAND_OVER = 24
# What interpolation and the hand-over add to the Monte Carlo error, in residual units.
_INTERPOLATION_ERROR, _HAND_OVER_ERROR = 0.003, 0.02
# The last reduced eigenvalues of nearly square data drift this much with each doubling of the size.
_DRIFT, _REACH = 0.15, 60

_PAIR = np.array([[0], [1]])
_LOW, _SIGN = 1.0 - _PAIR, 2.0 * _PAIR - 1


def squareness(s: Any, a: Any) -> Any:
    """The coordinate in which nodes are spaced: 2 for square data, 0 for infinitely long data.

    The first term follows the upper edge, which depends on the ratio of the dimensions; the second
    the lower edge, which near n = p depends on their difference.
    """
    return (s / (s + a)) ** 0.5 + 1 / (a + 1.0) ** 0.5


class Stencil(NamedTuple):
    """Rows and their weights, as (node, order pair, query), and the error beyond Monte Carlo."""

    rows: Integers
    weights: Floats
    allowance: Any


class Nodes:
    """The interpolation nodes of one statistic."""

    def __init__(self, store: Store, statistic: str) -> None:
        self._store, self._group = store, f"{statistic}/nodes"
        self._kind = STATISTICS[statistic]
        m, p = self._array("n") - 1.0, self._array("p")
        s = np.minimum(m, p)
        self._sizes = np.array(sorted(set(s.tolist())))
        self._size_keys = -(self._sizes ** (-2 / 3))
        self._keys = self._key(self._sizes.searchsorted(s), s, m - p)
        self._steps = np.arange(len(s), dtype=float)
        self._offsets = np.concatenate([[0], np.cumsum(s)]).astype(np.int64)
        self.largest = int(self._sizes[-1])
        # For one shape, plain Python is several times faster than NumPy.
        self._listed = self._sizes.tolist(), self._keys.tolist(), self._offsets.tolist()
        self._level = lru_cache(maxsize=16)(self._at_level)
        self._rows = np.arange(self._offsets[-1] + 2.0 * EDGE_ORDERS + 1)

    def source(self, s: int) -> str:
        """Return where the answer for rank ``s`` comes from."""
        if s <= self.largest:
            return "table"
        return "asymptotic" if self.largest >= _LEAST_HAND_OVER else "simulation"

    def stencil(self, n: Any, p: Any, k: Any) -> Stencil:
        """Return the weights of orders ``k``; n and p are scalars, or vectors like ``k``."""
        single = isinstance(n, int)
        excess = n - 1.0 - p
        s = min(n - 1.0, p) if single else np.minimum(n - 1.0, p)
        size, starts, node_weight = self._corners(s, excess)

        place = borrowed_order(k, s, size)
        order = np.minimum(place, size - 2).astype(np.int64)
        order_weight = _LOW + _SIGN * (place - order)[:, None]

        rows = starts[:, :, None] + (order[:, None] + _PAIR)[:, None]
        weights = node_weight[:, :, None] * order_weight[:, None]
        stencil = Stencil(rows.reshape(4, 2, -1), weights.reshape(4, 2, -1), _INTERPOLATION_ERROR)
        if (s if single else s.max()) > self.largest:
            return self._hand_over(stencil, s, np.abs(excess), k)
        return stencil

    def residual(self, stencil: Stencil, scores: Any) -> Floats:
        """Return the quantile of each query at its own score, or at one for all."""
        blended: Floats = self._terms("residual", stencil, scores).sum(axis=(0, 1))
        return blended

    def every_residual(self, n: int, p: int, score: float) -> Floats:
        """Return `residual` for every order of one shape, by a shorter way."""
        s, (sizes, keys, offsets) = min(n - 1, p), self._listed
        if s > self.largest:
            return self.residual(self.stencil(n, p, np.arange(1, s + 1)), score)
        upper = max(1, bisect_left(sizes, s))
        low, high = sizes[upper - 1 : upper + 1]
        share = (s ** (-2 / 3) - low ** (-2 / 3)) / (high ** (-2 / 3) - low ** (-2 / 3))
        starts: list[int] = []
        weights: list[float] = []
        for index, size, weight in ((upper - 1, low, 1 - share), (upper, high, share)):
            away = 2 - squareness(size, min(abs(n - 1 - p), size * (LIMIT_RATIO - 1)))
            key = 4 * index + (away if self._kind.mirrored or n > p else -away)
            node = min(max(bisect_right(keys, key), 1), len(keys) - 1)
            part = min(max((key - keys[node - 1]) / (keys[node] - keys[node - 1]), 0), 1)
            starts += offsets[node - 1 : node + 1]
            weights += weight - weight * part, weight * part
        places = _places(s, low, high) + np.array(starts, float)[:, None]
        return np.asarray(np.dot(weights, np.interp(places, self._rows, self._level(score))))

    def _at_level(self, score: float) -> Floats:
        level, part = bracket(SCORES, score)
        low, high = self._array("residual")[:, level : level + 2].T
        return np.asarray(low + np.float64(part) * (high - low))

    def stderr(self, stencil: Stencil, scores: Any) -> Floats:
        """Return the error of ``residual``. Nodes are independent; a node's orders are not."""
        by_node = self._terms("stderr", stencil, scores).sum(axis=1)
        error: Floats = np.sqrt((by_node**2).sum(axis=0) + stencil.allowance**2)
        return error

    def mean(self, stencil: Stencil) -> Floats:
        """Return the residual of each query's mean."""
        terms: Floats = self._array("mean").take(stencil.rows, mode="clip") * stencil.weights
        return np.asarray(terms.sum(axis=(0, 1)))

    def curves(self, stencil: Stencil) -> Floats:
        """Return the quantiles at every stored level, as (level, query)."""
        count = stencil.rows.shape[-1]
        curves: Floats = np.empty((len(SCORES), count))
        for start in range(0, count, 4096):
            part = np.s_[..., start : start + 4096]
            rows = self._array("residual").take(stencil.rows[part], axis=0, mode="clip")
            curves[part] = np.einsum("abql,abq->lq", rows, stencil.weights[part])
        return curves

    def _array(self, name: str) -> Any:
        return self._store.array(f"{self._group}/{name}")

    def _corners(self, s: Any, excess: Any) -> tuple[Any, Any, Any]:
        """The two sizes around s, and at each the first rows and the weights of two nodes."""
        # np.interp holds at the last size, where the limit takes over.
        place = np.interp(-(s ** (-2 / 3)), self._size_keys, self._steps[: len(self._sizes)])
        lower = np.minimum(np.int64(place), len(self._sizes) - 2)
        index = lower + _PAIR
        size = self._sizes[index]
        size_weight = _LOW + _SIGN * (place - lower)

        place = np.interp(self._key(index, size, excess), self._keys, self._steps)[:, None]
        node = place.astype(np.int64)
        weight = (_LOW + _SIGN * (place - node)) * size_weight[:, None]
        return size, self._offsets[node + _PAIR], weight

    def _key(self, index: Any, s: Any, excess: Any) -> Any:
        """Nodes lie on one line: by size, and within a size from widest to longest."""
        away = 2 - squareness(s, np.minimum(np.abs(excess), s * (LIMIT_RATIO - 1)))
        return 4 * index + (away if self._kind.mirrored else np.copysign(away, excess))

    def _terms(self, name: str, stencil: Stencil, scores: Any) -> Any:
        # A row past the end has no weight, so clipping its index is harmless.
        level, part = bracket(SCORES, scores)
        cells = stencil.rows * len(SCORES) + level
        table = self._array(name)
        low, high = table.take(cells, mode="clip"), table.take(cells + 1, mode="clip")
        return (low + np.float64(part) * (high - low)) * stencil.weights

    def _hand_over(self, stencil: Stencil, s: Any, a: Any, k: Any) -> Stencil:
        """Let what separates the last size from the limit decay as size^(−2/3).

        The size that counts at the lower edge is at most the excess, so near n = p the last
        node keeps its weight there.
        """
        s_or_last = np.maximum(s, self.largest)
        top = (self.largest / s_or_last) ** (2 / 3)
        bottom = top * ((s_or_last + a) / (self.largest + a)) ** (2 / 3)
        kept = bottom + (top - bottom) / (1 + ((k - 1) / 20) ** 2)

        depth = np.minimum(k, s + 1 - k)
        edge = np.minimum(depth, EDGE_ORDERS) - 1 + EDGE_ORDERS * (depth < k)
        skew = np.minimum(1, (EDGE_ORDERS - 0.5) / (depth - 0.5))
        rows = self._offsets[-1] + np.stack([edge, np.full_like(edge, 2 * EDGE_ORDERS)])
        weights = (1 - kept) * np.stack([skew, 1 - skew])
        allowance = _INTERPOLATION_ERROR + _HAND_OVER_ERROR * (1 - top)
        if self._kind.inverts:
            # λ·p for order k, roughly. Where it is small the uniquenesses' scatter matters most.
            reach = (a * a / 4 + 2.5 * (s + 1 - k) ** 2) / (s_or_last + a)
            drift = _DRIFT * np.log2(s_or_last / self.largest) / (1 + (reach / _REACH) ** 2)
            allowance = allowance + drift
            if drift.max() > 0.1:
                warn(
                    f"With n close to p beyond size {self.largest}, the last reduced eigenvalues "
                    "are approximate; stderr says by how much, and source='simulation' is exact."
                )
        return Stencil(
            np.concatenate([stencil.rows, rows.astype(np.int64)[None]]),
            np.concatenate([stencil.weights * kept, weights[None]]),
            allowance,
        )


def borrowed_order(k: Any, s: Any, size: Floats) -> Floats:
    """Return the order, from 0, that stands for order k of s at a node of another size.

    Orders near either edge keep their distance from it; those in the bulk keep their proportion.
    """
    half, node_half = (s - 1) / 2, (size - 1) / 2
    offset = k - (1 + half)
    middle = np.abs(offset) / half  # 1 at the edges, 0 in the middle
    depth = half - np.abs(offset)
    held = depth / np.hypot(1, depth * (2 / node_half))
    borrowed: Floats = node_half + np.copysign(
        middle * (node_half + (node_half / half - 1) * held), offset
    )
    return borrowed


def at_size(rows: Floats, size: int) -> Floats:
    """Return a node's rows at the orders that stand for those of another size."""
    if len(rows) == size:
        return rows
    place = borrowed_order(np.arange(1, size + 1), size, np.array(float(len(rows))))
    below = np.minimum(place, len(rows) - 2).astype(int)
    return np.asarray(rows[below] + (place - below)[:, None] * (rows[below + 1] - rows[below]))


@lru_cache(maxsize=512)
def _places(s: int, low: float, high: float) -> Floats:
    """The borrowed orders at the four nodes around a size."""
    return borrowed_order(np.arange(1.0, s + 1), s, np.array([[low], [high]])).repeat(2, axis=0)


@lru_cache(maxsize=16)
def nodes_of(store: Store, statistic: str) -> Nodes | None:
    """Return a store's nodes for a statistic, if it has any."""
    return Nodes(store, statistic) if store.holds(f"{statistic}/nodes") else None
