"""Interpolation within the range of a table set for other noise.

The nodes are some values of p, each with its own values of n. A residual is linear in log n between
two nodes, and then in log p. No weight is negative, so thresholds are monotone in alpha.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from typing import TypeVar

import numpy as np

from dimtables.lookup.curves import Curves, StoredCurves
from dimtables.lookup.nodes import at_size
from dimtables.lookup.store import Store
from dimtables.sampling.noise import Noise

# What interpolation adds to the Monte Carlo error, in residual units: a constant, and a share of
# the nodes' scatter, which is large only where the law changes quickly between them.
_INTERPOLATION_ERROR, _SHARE_OF_SCATTER = 0.005, 0.1

Size = TypeVar("Size", int, float)


class Lattice:
    """The nodes of one statistic."""

    def __init__(self, store: Store, statistic: str) -> None:
        assert store.noise
        self._noise, self._range = Noise.of(store.noise), store.noise
        self._stored = StoredCurves(store, f"{statistic}/lattice")
        self._ns: dict[int, list[int]] = {}
        for n, p in sorted(self._stored.rows):
            self._ns.setdefault(p, []).append(n)

    def covers(self, n: int, p: int) -> bool:
        """Whether a shape lies in the range."""
        (least_n, most_n), (least_p, most_p) = self._range["n"], self._range["p"]
        return bool(least_n <= n <= most_n and least_p <= p <= most_p)

    def at(self, n: int, p: int) -> Curves:
        """Return the law of a shape in the range."""
        nodes = [
            (self._stored.at(node_n, node_p), p_weight * n_weight)
            for node_p, p_weight in _between(sorted(self._ns), p)
            for node_n, n_weight in self._along_n(self._ns[node_p], n)
        ]
        if len(nodes) == 1:
            return nodes[0][0]
        rank, weights = min(n - 1, p), np.array([weight for _, weight in nodes])
        quantiles = np.array([at_size(node.quantile.T, rank).T for node, _ in nodes])
        errors = np.array([at_size(node.stderr.T, rank).T for node, _ in nodes])
        means = np.array([at_size(node.mean[:, None], rank)[:, 0] for node, _ in nodes])
        quantile = np.tensordot(weights, quantiles, 1)
        scatter = np.tensordot(weights, (quantiles - quantile) ** 2, 1)
        variance = np.tensordot(weights**2, errors**2, 1)
        variance += _INTERPOLATION_ERROR**2 + _SHARE_OF_SCATTER**2 * scatter
        return Curves(quantile, np.sqrt(variance), weights @ means)

    def _along_n(self, ns: list[int], n: int) -> Iterator[tuple[int, float]]:
        """The null of resistant correlations is a sawtooth in n, with a tooth for each cut.

        A tooth without nodes takes the same place in the nearest teeth on either side that have.
        """
        teeth: dict[int, list[int]] = {}
        for node in ns:
            teeth.setdefault(self._noise.cut(node), []).append(node)
        cut = self._noise.cut(n)
        if cut in teeth:
            yield from _between(teeth[cut], n)
            return
        first, following = self._noise.first_with_cut(cut), self._noise.first_with_cut(cut + 1)
        phase = (n - first) / max(following - 1 - first, 1)
        alike = {tooth[0] + phase * (tooth[-1] - tooth[0]): tooth for tooth in teeth.values()}
        for place, outer in _between(list(alike), n):
            for node, inner in _between(alike[place], place):
                yield node, outer * inner


def _between(nodes: list[Size], size: float) -> list[tuple[Size, float]]:
    """The one or two rising nodes around a size, with weights that are linear in its logarithm."""
    above = bisect_left(nodes, size)
    if nodes[above] == size:
        return [(nodes[above], 1.0)]
    assert above
    low, high = nodes[above - 1 : above + 1]
    share = math.log(size / low) / math.log(high / low)
    return [(low, 1 - share), (high, share)]
