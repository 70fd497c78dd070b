"""The plain grid: thresholds at every p and at listed n, which need none of our formulas."""

import gzip
from dataclasses import dataclass

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.errors import NotApplicableError
from dimtables.lookup.catalogue import Tables
from dimtables.lookup.null import Request
from dimtables.lookup.store import Store

MATRICES = ("correlation", "reduced")
ALPHAS = (0.1, 0.05, 0.01)
MOST_VARIABLES = 300
MOST_ORDERS = 30
# Values are kept as whole multiples of 1 / UNIT.
UNIT = 10_000

_FEWEST_ROWS = 3
# Every n is listed up to here, as the last orders have a corner where they reach the rank.
_EVERY_N_TO = 36
# A step is at most this share of the distance from the last such corner, and from n = p + 1.
_STEP_FROM_CORNER = 0.45
_STEP_FROM_SQUARE = 0.6
# From this many rows for each variable, values are nearly linear in 1/√(n − 1), and these
# multiples of the last n do.
_LONG = 4
_LEAST_LONG = 150
_MULTIPLES = (1.4, 2, 3, 5, 10, 25, 100, 1000)
_LAST_N = 10**9


@dataclass(frozen=True)
class Block:
    """One matrix at one p. ``values`` is over (n, level, order): the mean, then each alpha."""

    matrix: str
    p: int
    n: Integers
    values: Integers

    @property
    def name(self) -> str:
        """How the page and the R package find it."""
        return f"{self.matrix}-{self.p}"

    def packed(self) -> bytes:
        """Return gzipped whole numbers: the n, then the values differenced along each axis."""
        steps = self.values
        for axis in range(steps.ndim):
            steps = np.diff(steps, axis=axis, prepend=0)
        numbers = [*self.n.tolist(), *steps.ravel().tolist()]
        return gzip.compress(" ".join(map(str, numbers)).encode(), mtime=0)


@dataclass(frozen=True)
class PlainGrid:
    """The blocks of a table set, and the largest p of each matrix, which is 0 if it has none."""

    store: Store
    largest_p: dict[str, int]
    blocks: list[Block]

    @property
    def caution(self) -> str:
        """What every reader must say beside its numbers; empty for a set that passed."""
        if self.store.failed:
            return "These tables failed their validation, so the thresholds may be wrong."
        if self.store.verdict is None:
            return "These tables have no record of a validation, so their accuracy is unknown."
        return ""


def plain_grid(tables: Tables = None) -> PlainGrid:
    """Look up all that the table set covers without a simulation."""
    requests = {matrix: Request.of(matrix, "table", tables, None, 0) for matrix in MATRICES}
    store = requests["correlation"].store
    assert store is not None
    if store.noise:
        raise NotApplicableError(
            f"The table set {store.label} cannot be exported, because the page and the R package "
            "describe only Pearson correlations of independent normal variables. For a CSV of "
            "its thresholds, use dimtables grid with --tables."
        )
    largest_p = {matrix: _largest_p(request) for matrix, request in requests.items()}
    if not any(largest_p.values()):
        raise NotApplicableError(
            f"The table set {store.label} has neither correlation nor reduced eigenvalues, so "
            "there is nothing to export. Build a set with one of these among its statistics."
        )
    blocks = [
        _block(request, p)
        for matrix, request in requests.items()
        for p in range(2, largest_p[matrix] + 1)
    ]
    return PlainGrid(store, largest_p, blocks)


def listed_n(matrix: str, p: int) -> list[int]:
    """Return the n at which the grid has values; they lie closest where the values bend most."""
    square = p + 1
    sizes = [square + 1 if matrix == "reduced" else _FEWEST_ROWS]
    while (n := sizes[-1]) < max(_LONG * p, _LEAST_LONG):
        step = min(_STEP_FROM_CORNER * (n - MOST_ORDERS), _STEP_FROM_SQUARE * abs(n - square))
        sizes.append(n + 1 if n < _EVERY_N_TO else n + max(1, int(step)))
    return [*sizes, *(round(sizes[-1] * multiple) for multiple in _MULTIPLES), _LAST_N]


def _largest_p(request: Request) -> int:
    nodes = request.nodes
    if nodes is None:
        return 0
    return nodes.largest if nodes.source(MOST_VARIABLES) == "simulation" else MOST_VARIABLES


def _block(request: Request, p: int) -> Block:
    sizes = listed_n(request.statistic, p)
    values = np.array([_levels(request, n, p) for n in sizes])
    return Block(request.statistic, p, np.array(sizes), np.rint(values * UNIT).astype(np.int64))


def _levels(request: Request, n: int, p: int) -> Floats:
    null = request.null(n, p)
    return np.vstack([null.mean, null.threshold(ALPHAS)])[:, :MOST_ORDERS]
