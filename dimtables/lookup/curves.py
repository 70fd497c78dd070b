"""The whole law of every order at one shape, and the stored shapes that have one."""

from typing import Any, NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.lookup.levels import RAREST, SCORES
from dimtables.lookup.store import Store


class Curves(NamedTuple):
    """Residuals and their errors by (level, order), at even levels from 1 − rarest to rarest."""

    quantile: Floats
    stderr: Floats
    mean: Floats
    scores: Floats = SCORES
    rarest: float = RAREST
    # Of a simulation on demand.
    replicates: int | None = None


class StoredCurves:
    """A group with ``n`` and ``p`` by shape, and a row for each order of each shape in turn."""

    def __init__(self, store: Store, group: str) -> None:
        self._store, self._group = store, group
        n, p = self._array("n"), self._array("p")
        ranks = np.minimum(n - 1, p)
        places = zip(n.tolist(), p.tolist(), ranks.tolist(), ranks.cumsum().tolist(), strict=True)
        self.rows = {(n, p): slice(end - rank, end) for n, p, rank, end in places}

    def at(self, n: int, p: int) -> Curves:
        """Return the law of a stored shape."""
        parts = (self._array(name)[self.rows[n, p]] for name in ("residual", "stderr", "mean"))
        quantile, stderr, mean = (part.T.astype(float) for part in parts)
        return Curves(quantile, stderr, mean)

    def _array(self, name: str) -> Any:
        return self._store.array(f"{self._group}/{name}")


def combined(one: Curves, other: Curves) -> Curves:
    """Average two independent estimates by their precision.

    An order has one weight for all its levels, so its quantiles still rise.
    """
    first, second = one.stderr**2, other.stderr**2
    weight = (second / np.maximum(first + second, 1e-300)).mean(axis=0)
    return Curves(
        weight * one.quantile + (1 - weight) * other.quantile,
        np.hypot(weight * one.stderr, (1 - weight) * other.stderr),
        weight * one.mean + (1 - weight) * other.mean,
    )
