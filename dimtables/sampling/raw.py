"""The null statistics by brute force, from raw normal data: the check on every shortcut."""

from collections.abc import Iterator

import numpy as np

from dimtables.arguments import Floats
from dimtables.sampling.shape import Shape


def raw_draws(shape: Shape, replicates: int, rng: np.random.Generator) -> Iterator[Floats]:
    """Yield batches as ``wishart.draws`` does, but straight from the definitions."""
    statistic, n, p = shape
    batch = max(1, (1 << 17) // (n * p))
    for start in range(0, replicates, batch):
        data = rng.standard_normal((min(batch, replicates - start), p, n))
        data -= data.mean(axis=2, keepdims=True)
        if statistic == "covariance":
            data /= np.sqrt(n - 1)
        else:
            data /= np.sqrt(np.einsum("rji,rji->rj", data, data))[..., None]
        # X'X and XX' have the same non-zero eigenvalues.
        matrix = data @ data.mT if p <= n else data.mT @ data
        if statistic == "reduced":
            unique = 1 / np.linalg.inv(matrix).diagonal(axis1=1, axis2=2)
            matrix[:, np.arange(p), np.arange(p)] = 1 - unique
        if statistic == "loading":
            values, vectors = np.linalg.eigh(matrix)
            loadings = vectors * np.sqrt(np.abs(values))[:, None] if p <= n else data @ vectors
            drawn = np.abs(loadings[:, : shape.pooled])
        else:
            drawn = np.linalg.eigvalsh(matrix)[:, None]
        yield drawn[..., ::-1][..., : shape.rank]


def raw_seconds(shape: Shape) -> float:
    """The time of one such replicate on one core."""
    dense = "loading" if shape.statistic == "loading" else "reduced"
    square = Shape(dense, shape.rank + 2, shape.rank)
    return square.seconds + shape.n * shape.p * (0.018 + 0.00003 * shape.rank) * 1e-6
