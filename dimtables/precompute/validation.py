"""How far a store's thresholds are from brute force, and whether that keeps its promise."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Floats
from dimtables.lookup import levels
from dimtables.lookup.null import Request
from dimtables.precompute.checkpoints import Checkpoints
from dimtables.precompute.config import Settings
from dimtables.precompute.jobs import FINE_SCORES
from dimtables.precompute.layout import validation_series
from dimtables.sampling.shape import Shape

ALPHAS = (0.5, 0.05, 0.01)
PROMISED_ALPHA = 0.05
# Accuracy is promised separately up to this rank and beyond it.
SMALL = 60
BANDS = ("small", "large")


class Comparison(NamedTuple):
    """The thresholds of one shape against brute force, by order."""

    shape: Shape
    alpha: float
    source: str
    error: Floats  # the real tail probability less alpha
    noise: Floats  # the standard error of that, from the brute force
    distance: Floats  # from the brute-force quantile, in the standard errors of both


class Accuracy(NamedTuple):
    """The comparisons of one statistic, band of sizes and alpha, summed up."""

    statistic: str
    band: str
    alpha: float
    shapes: int
    worth: float
    worth_at_least: float
    first_worth: float
    largest_error: float
    error_beyond_noise: float
    coverage: float


def compare(settings: Settings, checkpoints: Checkpoints, store: Path) -> Iterator[Comparison]:
    """Put the thresholds that a user would get beside the brute-force quantiles."""
    for series in validation_series(settings):
        shape, truth = series.shape, series.pooled(checkpoints)
        request = Request.of(shape.statistic, "table", store, None, DEFAULT_SEED)
        null, standard = request.null(shape.n, shape.p), shape.scale()
        for alpha in ALPHAS:
            level = np.abs(FINE_SCORES - levels.score(alpha)).argmin()
            residual = standard.residual(null.threshold(alpha)[: shape.rank])
            stderr = null.stderr(alpha)[: shape.rank] / standard.slope(residual)
            yield Comparison(
                shape,
                alpha,
                null.source,
                levels.tail(levels.locate(truth.quantile, FINE_SCORES, residual)) - alpha,
                truth.tail_stderr[level],
                (residual - truth.quantile[level]) / np.hypot(stderr, truth.stderr[level]),
            )


def summarise(comparisons: list[Comparison]) -> list[Accuracy]:
    """Sum up by statistic, band and alpha, giving each shape the same weight."""
    groups: dict[tuple[str, str, float], list[Comparison]] = {}
    for one in comparisons:
        groups.setdefault(
            (one.shape.statistic, BANDS[one.shape.rank > SMALL], one.alpha), []
        ).append(one)
    table = []
    for (statistic, band, alpha), group in groups.items():
        squares = [one.error**2 - one.noise**2 for one in group]
        by_shape = np.array([square.mean() for square in squares])
        margin = 1.645 * by_shape.std() / math.sqrt(max(len(group) - 1, 1))
        table.append(
            Accuracy(
                statistic,
                band,
                alpha,
                len(group),
                worth(alpha, by_shape.mean()),
                worth(alpha, max(by_shape.mean(), 0) + margin),
                worth(alpha, float(np.mean([square[0] for square in squares]))),
                max(float(np.abs(one.error).max()) for one in group),
                # Among thousands of cells, brute force alone is often three errors off.
                max(0.0, *(float((np.abs(one.error) - 3 * one.noise).max()) for one in group)),
                float(np.mean([(np.abs(one.distance) < 1.96).mean() for one in group])),
            )
        )
    return table


def worth(alpha: float, mean_square: float) -> float:
    """Return how many fresh replicates would have this mean squared error of the tail."""
    return float(alpha * (1 - alpha) / mean_square) if mean_square > 0 else math.inf


def broken_promises(table: list[Accuracy], promise: Settings) -> Iterator[str]:
    """Yield a sentence for each promise of the config that the store misses."""
    for row in table:
        if row.alpha != PROMISED_ALPHA:
            continue
        name = f"{row.statistic} thresholds at {row.band} sizes"
        least = promise["worth"][row.statistic][BANDS.index(row.band)]
        if row.worth_at_least < least:
            yield (
                f"{name} are shown to be worth only {row.worth_at_least:,.0f} replicates, not "
                f"{least:,}."
            )
        if row.error_beyond_noise > promise["tail_error"]:
            yield (
                f"{name} have a tail probability at least {row.error_beyond_noise:.4f} from .05, "
                f"above {promise['tail_error']}."
            )
        if row.coverage < promise["coverage"]:
            yield f"{name} lie within 1.96 standard errors in only {row.coverage:.0%} of cells."
