"""Counts whose log means are of low rank, as in GLM-PCA (Townes et al., 2019)."""

from functools import cached_property

import numpy as np

from dimtables.arguments import Floats

_STEPS = 12
# A fit is done when a step moves the means by less than this share of their noise.
_SETTLED = 0.03
# No step changes a log mean by more than this, and this ridge keeps those of zeros finite.
_LONGEST_STEP = 2.0
_RIDGE = 1.0
_MOST_DISPERSED = 10


class LogLinear:
    """Negative binomial fits with a level for each row and column, none of which may be empty."""

    def __init__(self, counts: Floats) -> None:
        self._counts = counts
        self._expected = np.outer(counts.sum(axis=1), counts.sum(axis=0) / counts.sum())

    def residuals(self, rank: int) -> Floats:
        """Return the Pearson residuals of the fit with that many factors."""
        counts = self._counts
        n = len(counts)
        left, sizes, right = self._start
        scores = left[:, :rank] * n**0.5
        loadings = right[:rank].T * sizes[:rank] / n**0.5
        logs = self._levels + scores @ loadings.T
        for _ in range(_STEPS):
            before = np.exp(logs)
            phi = dispersion(counts, before, rank)
            logs, loadings = _step(counts, logs, scores, loadings, phi)
            turned, scores = _step(counts.T, logs.T, loadings, scores, phi)
            logs = turned.T
            means = np.exp(logs)
            variances = means * (1 + phi * means)
            if np.mean((means - before) ** 2 / variances) < _SETTLED**2:
                break
        return np.asarray((counts - means) / np.sqrt(variances))

    @cached_property
    def _log_ratios(self) -> Floats:
        return np.asarray(np.log((self._counts + 1) / (self._expected + 1)))

    @cached_property
    def _levels(self) -> Floats:
        ratios = self._log_ratios
        return np.asarray(
            np.log(self._expected)
            + ratios.mean(axis=0)
            + ratios.mean(axis=1)[:, None]
            - ratios.mean()
        )

    @cached_property
    def _start(self) -> tuple[Floats, Floats, Floats]:
        centred = self._log_ratios + np.log(self._expected) - self._levels
        return np.linalg.svd(centred, full_matrices=False)


def dispersion(counts: Floats, means: Floats, rank: int) -> float:
    """Return the φ of a variance μ + φμ², by moments, around fitted means of this rank."""
    n, p = counts.shape
    free = (n - rank - 1) * (p - rank - 1) / (n * p)  # The share of the degrees of freedom left.
    excess = ((counts - means) ** 2 / free - counts) / (1 + means) ** 2
    return float(np.clip(excess.sum() / ((means / (1 + means)) ** 2).sum(), 0, _MOST_DISPERSED))


def _step(
    counts: Floats, logs: Floats, given: Floats, moved: Floats, phi: float
) -> tuple[Floats, Floats]:
    """One Newton step for each column's level and its row of ``moved``."""
    design = np.column_stack([np.ones(len(given)), given])
    size = design.shape[1]
    means = np.exp(logs)
    damping = 1 / (1 + phi * means)
    weights = means * (1 + phi * counts) * damping * damping
    pairs = (design[:, :, None] * design[:, None]).reshape(len(design), -1)
    curvature = (weights.T @ pairs).reshape(-1, size, size) + _RIDGE * np.eye(size)
    slope = ((counts - means) * damping).T @ design
    slope[:, 1:] -= _RIDGE * moved
    step = np.linalg.solve(curvature, slope[..., None])[..., 0]
    change = design @ step.T
    share = 1 / np.maximum(np.abs(change).max(axis=0) / _LONGEST_STEP, 1)
    return logs + change * share, moved + step[:, 1:] * share[:, None]
