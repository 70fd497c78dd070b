"""How many eigenvalues stand clear of noise of any kind, judged by the spectrum's own shape."""

from typing import Any, NamedTuple

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Floats
from dimtables.methods.ahn_horenstein import ratios
from dimtables.methods.onatski import WINDOW, last_wide_gap
from dimtables.methods.screenot import imputed_noise, threshold

_FIRST_BOUND = 20
_FEWEST_FOR_WIDTH = 20
_SHIFTS = 39


class Edge(NamedTuple):
    """The counts by ScreeNOT and by Onatski's gaps, the former's threshold, and the bound."""

    screened: int
    gapped: int
    threshold: float
    most: int


def edge_of(values: Floats, longer: int) -> Edge:
    """Apply both; ``longer`` is the larger dimension. The bound grows while the count nears it."""
    rank = int(np.count_nonzero(values > 1e-13 * values[0]))
    # Where there is no noise, all that is left counts.
    if len(values) - rank > max(1, len(values) // 4):
        return Edge(rank, rank, float(values[rank - 1]) / 2, len(values))
    values, largest = values[:rank], (rank - 2) // 2
    most = min(_FIRST_BOUND, largest)
    while True:
        limit = _limit(values, longer, most) if most > 0 else float(values[0])
        screened = int((values > limit).sum())
        if 4 * screened < 3 * most or 3 * most >= rank or most == largest:
            break
        most = min(2 * most, largest)
    # The edge is best judged from the eigenvalues near it, once it is known roughly where it is.
    if 2 * screened + 4 < most:
        limit = max(limit, _limit(values, longer, 2 * screened + 4))
        screened = int((values > limit).sum())
    gap_bound = min(max(15, screened + 5), rank - WINDOW)
    gapped = last_wide_gap(values, gap_bound)[0] if gap_bound > 0 else screened
    return Edge(screened, gapped, limit, max(most, gap_bound))


def _limit(values: Floats, longer: int, most: int) -> float:
    """ScreeNOT's threshold, but no further above the noise's edge than its whole width.

    In very wide or tall data the noise's eigenvalues lie close together, while ScreeNOT asks for
    twice their size. That suits a reconstruction, and would miss components that are beyond doubt.
    """
    limit = threshold(values, len(values) / max(longer, len(values)), most)
    if len(values) < _FEWEST_FOR_WIDTH:
        return limit
    noise = imputed_noise(values, most) ** 2
    return min(limit, float(2 * noise[0] - np.quantile(noise, 0.1)))


def steepest_growth(values: Floats, most: int) -> int:
    """Return the count from 1 to ``most`` with the largest growth ratio."""
    values = np.maximum(values, 1e-14 * values[0])
    return 1 + int(ratios(values, min(most, len(values) - 1), growth=True)[1:].argmax())


def level_noise(values: Floats, kept: int, longer: int) -> bool:
    """Whether the eigenvalues after ``kept`` are about as even as white noise makes them."""
    rest = values[kept:]
    edge = (1 + (len(rest) / longer) ** 0.5) ** 2
    return len(rest) > 2 and bool(rest[0] < 1.3 * edge * rest.mean())


def even_noise(rest: Floats, longer: int) -> bool:
    """Whether eigenvalues scatter no more than those of independent, equal noise."""
    return len(rest) < 3 or bool(rest.var() < 1.1 * len(rest) / longer * rest.mean() ** 2)


def beats_shifts(unit: Floats, order: int = 1, by: float = 1.0) -> bool:
    """Whether an eigenvalue is above ``by`` times that of every circular shift of the columns.

    Each row is first scaled to one size, as shifts would break up the volatility that rows share.
    """
    rng, (n, p) = np.random.default_rng(DEFAULT_SEED), unit.shape
    sizes = np.sqrt((unit**2).mean(axis=1, keepdims=True))
    even = (unit / (sizes + 0.1 * sizes.mean())).astype(np.float32)
    even -= even.mean(axis=0)
    twice = np.vstack([even, even]).T
    turns = np.lib.stride_tricks.sliding_window_view(twice, n, axis=1)

    def value(lags: Any) -> float:
        columns = turns[np.arange(p), lags]
        values = np.linalg.eigvalsh(columns @ columns.T if p < n else columns.T @ columns)
        return float(values[-min(order, len(values))])

    observed = value(0)
    return all(by * value(rng.integers(n, size=p)) < observed for _ in range(_SHIFTS))
