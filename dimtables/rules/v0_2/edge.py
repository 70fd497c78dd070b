"""How many eigenvalues stand clear of noise of any kind, judged by the spectrum's own shape."""

from typing import Any, NamedTuple

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Floats
from dimtables.methods.ahn_horenstein import ratios
from dimtables.methods.onatski import WINDOW, last_wide_gap
from dimtables.methods.screenot import imputed_noise, threshold

# Fewer eigenvalues than this do not show what the noise is like.
FEWEST_EIGENVALUES = 8
# The last eigenvalue kept is this many times the next, where the drop is clear.
CLEAR_DROP = 1.5
# Below this share of the first, an eigenvalue is 0.
_ZERO = 1e-13
_FIRST_BOUND = 20
_LEAST_GAP_BOUND = 15
_FEWEST_FOR_WIDTH = 20
# An eigenvalue that beats so many shifts has a p-value of .025.
_SHIFTS = 39
# How far white noise may exceed the Marchenko–Pastur law: in its largest value, and its variance.
_EDGE_SLACK = 1.3
_VARIANCE_SLACK = 1.1


class Edge(NamedTuple):
    """The counts by ScreeNOT and by Onatski's gaps, the former's threshold, and the bound."""

    n_screenot: int
    n_onatski: int
    threshold: float
    most: int


def edge_of(values: Floats, longer: int) -> Edge:
    """Apply both; ``longer`` is the larger dimension. The bound grows while the count nears it."""
    rank = int(np.count_nonzero(values > _ZERO * values[0]))
    # Where there is no noise, all that is left counts.
    if len(values) - rank > max(1, len(values) // 4):
        return Edge(rank, rank, float(values[rank - 1]) / 2, len(values))
    values = values[:rank]
    largest_bound = (rank - 2) // 2
    most = min(_FIRST_BOUND, largest_bound)
    while True:
        limit = _noise_limit(values, longer, most) if most > 0 else float(values[0])
        n_screenot = int((values > limit).sum())
        nears_bound = 4 * n_screenot >= 3 * most
        if not nears_bound or 3 * most >= rank or most == largest_bound:
            break
        most = min(2 * most, largest_bound)
    # The edge is best judged from the eigenvalues near it, once it is known roughly where it is.
    if (closer_bound := 2 * n_screenot + 4) < most:
        limit = max(limit, _noise_limit(values, longer, closer_bound))
        n_screenot = int((values > limit).sum())
    gap_bound = min(max(_LEAST_GAP_BOUND, n_screenot + WINDOW), rank - WINDOW)
    n_onatski = last_wide_gap(values, gap_bound)[0] if gap_bound > 0 else n_screenot
    return Edge(n_screenot, n_onatski, limit, max(most, gap_bound))


def _noise_limit(values: Floats, longer: int, most: int) -> float:
    """Return ScreeNOT's threshold, but no further above the noise's edge than its whole width.

    In very wide or tall data the noise's eigenvalues lie close together, while ScreeNOT asks for
    twice their size. That suits a reconstruction, and would miss components that are beyond doubt.
    """
    limit = threshold(values, len(values) / max(longer, len(values)), most)
    if len(values) < _FEWEST_FOR_WIDTH:
        return limit
    noise = imputed_noise(values, most) ** 2
    width = noise[0] - np.quantile(noise, 0.1)
    return min(limit, float(noise[0] + width))


def steepest_growth(values: Floats, most: int) -> int:
    """Return the count from 1 to ``most`` with the largest growth ratio."""
    values = np.maximum(values, 1e-14 * values[0])
    return 1 + int(ratios(values, min(most, len(values) - 1), growth=True)[1:].argmax())


def drops_clearly(values: Floats, kept: int) -> bool:
    """Whether the eigenvalues drop clearly after ``kept``, or there is none to compare."""
    return kept in (0, len(values)) or bool(values[kept - 1] > CLEAR_DROP * values[kept])


def is_within_edge(rest: Floats, longer: int) -> bool:
    """Whether the largest of these eigenvalues is about where white noise ends."""
    if len(rest) < 3:
        return False
    marchenko_pastur_edge = (1 + (len(rest) / longer) ** 0.5) ** 2
    return bool(rest[0] < _EDGE_SLACK * marchenko_pastur_edge * rest.mean())


def is_white_noise(rest: Floats, longer: int) -> bool:
    """Whether these eigenvalues scatter no more than those of independent, equal noise."""
    if len(rest) < 3:
        return True
    marchenko_pastur_variance = len(rest) / longer * rest.mean() ** 2
    return bool(rest.var() < _VARIANCE_SLACK * marchenko_pastur_variance)


def beats_shifts(scores: Floats, order: int = 1, by: float = 1.0) -> bool:
    """Whether an eigenvalue is above ``by`` times that of every circular shift of the columns.

    Each row is first scaled to one size, as shifts would break up the volatility that rows share.
    """
    n, p = scores.shape
    rng = np.random.default_rng(DEFAULT_SEED)
    sizes = np.sqrt((scores**2).mean(axis=1, keepdims=True))
    equalized = (scores / (sizes + 0.1 * sizes.mean())).astype(np.float32)
    equalized -= equalized.mean(axis=0)
    twice = np.vstack([equalized, equalized]).T
    shifts = np.lib.stride_tricks.sliding_window_view(twice, n, axis=1)

    def eigenvalue(lags: Any) -> float:
        columns = shifts[np.arange(p), lags]
        values = np.linalg.eigvalsh(columns @ columns.T if p < n else columns.T @ columns)
        return float(values[-min(order, len(values))])

    observed = eigenvalue(0)
    return all(by * eigenvalue(rng.integers(n, size=p)) < observed for _ in range(_SHIFTS))
