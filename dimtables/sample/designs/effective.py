"""The number of plain rows whose noise is like that of a design, so that the tables apply."""

from functools import lru_cache

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Floats, Integers
from dimtables.lookup.thresholds import eigenvalue_threshold
from dimtables.sample.correlations import Mask

_ALPHA = 0.05
_MOST_SIMULATED = 150
_CELLS_AT_ONCE = 1 << 20
# The mean of the quantiles around 1 − alpha is steadier than that one alone.
_LEVELS = np.linspace(0.93, 0.97, 9)
_SIMULATED_CELLS = 2e6
_FEWEST_DRAWS = 200
_MOST_DRAWS = 2000
# Rows that are lighter than the heaviest by more octaves than this share one band.
_MOST_OCTAVES = 12


def of_weights(weights: Floats, p: int) -> float:
    """Return the n at which plain noise has the first threshold of noise with these weights.

    Kish's (Σw)²/Σw² fits single correlations, but a few heavy rows raise the first eigenvalue far
    more: with it, a 5% test can reject most noise.
    """
    if np.ptp(weights) <= 1e-9 * weights.max():
        return len(weights)
    return _matching_n(np.sort(weights / weights.sum()).tobytes(), p)


@lru_cache(maxsize=4)
def _matching_n(packed: bytes, p: int) -> float:
    shares = np.frombuffer(packed)
    kish = max(float(1 / (shares @ shares)), 3.0)
    if p > _MOST_SIMULATED:  # The edge of the limit law (Silverstein & Choi, 1995).
        steps = np.linspace(0.002, 0.998, 250) / (p * shares[-1])
        edge = min(1 / step + (shares / (1 - p * shares * step)).sum() for step in steps)
        return float(np.clip(p / (edge**0.5 - 1) ** 2, 3, kish))
    sizes = np.unique(np.geomspace(3, min(1.2 * kish + 2, len(shares)), 50).round().astype(int))
    limit = np.quantile(_first_eigenvalues(shares, p), _LEVELS).mean()
    excess = np.asarray(eigenvalue_threshold(sizes, p, k=1, alpha=_ALPHA)) - 1
    return float(np.exp(np.interp(-np.log(limit - 1), -np.log(excess), np.log(sizes))))


def _first_eigenvalues(shares: Floats, p: int) -> Floats:
    """Rows of about the same weight are drawn as one Wishart matrix, so n costs nothing."""
    rng = np.random.default_rng(DEFAULT_SEED)
    count = int(np.clip(_SIMULATED_CELLS / p**2, _FEWEST_DRAWS, _MOST_DRAWS))
    octaves = np.minimum(np.log2(shares[-1] / shares), _MOST_OCTAVES).astype(int)
    bands = [shares[octaves == each] for each in np.unique(octaves)]
    step = max(1, _CELLS_AT_ONCE // p**2)
    found = []
    for start in range(0, count, step):
        size = min(step, count - start)
        matrices = np.zeros((size, p, p))
        means = np.zeros((size, p))
        for band in bands:
            root, total = _root(band, p, size, rng)
            matrices += root.transpose(0, 2, 1) @ root
            means += total
        matrices -= means[:, :, None] * means[:, None]
        scale = np.einsum("ijj->ij", matrices) ** -0.5
        found.append(np.linalg.eigvalsh(matrices * scale[:, :, None] * scale[:, None])[:, -1])
    return np.concatenate(found)


def _root(band: Floats, p: int, size: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """A root of the rows' weighted products, and their weighted sum."""
    weight = band @ band / band.sum()
    if (freedom := band.sum() / weight - 1) <= p:
        rows = rng.standard_normal((size, len(band), p))
        return rows * np.sqrt(band)[:, None], band @ rows
    # Bartlett's factor, below a row for the mean.
    root = np.triu(rng.standard_normal((size, p + 1, p)), -1)
    root[:, np.arange(1, p + 1), np.arange(p)] = np.sqrt(
        rng.chisquare(freedom - np.arange(p), (size, p))
    )
    return root * weight**0.5, root[:, 0] * (band @ band) ** 0.5


def within_freedom(seen: Mask | None, clusters: Integers) -> float:
    """Return the degrees of freedom within clusters; with gaps, those of a typical pair."""
    count = int(clusters.max()) + 1
    if seen is None:
        return len(clusters) - count
    flags = seen.astype(float)
    sizes = np.array([np.bincount(clusters, column, count) for column in flags.T]).T
    shares = flags / np.maximum(sizes, 1)[clusters]
    together = flags.T @ flags
    lost = shares.T @ flags
    # The variance of a product of two centred columns is the trace of both centring matrices.
    variance = together - lost - lost.T
    for rows in np.split(np.argsort(clusters), np.bincount(clusters).cumsum()[:-1]):
        variance += (flags[rows].T @ flags[rows]) * (shares[rows].T @ shares[rows])
    squares = np.maximum((together - lost) * (together - lost.T), 1e-9)
    pairs = np.triu_indices(len(together), 1)
    return float(1 / max(np.mean((variance / squares)[pairs]), 1e-300))


def of_imputations(matrices: Floats, n: float) -> float:
    """Rubin's rules on Fisher's z: the variance between imputations is added to that within."""
    count, p, _ = matrices.shape
    pairs = np.arctanh(np.clip(matrices[:, *np.triu_indices(p, 1)], -0.999, 0.999))
    return float(1 + 1 / (1 / (n - 1) + (1 + 1 / count) * pairs.var(axis=0, ddof=1).mean()))
