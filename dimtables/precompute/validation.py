"""How far a store's thresholds are from brute force, and whether that keeps its promise."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Floats
from dimtables.lookup import levels
from dimtables.lookup.null import Request
from dimtables.lookup.store import Store
from dimtables.precompute.checkpoints import Checkpoints
from dimtables.precompute.config import Settings
from dimtables.precompute.jobs import FINE_SCORES, all_pooled
from dimtables.precompute.layout import validation_series
from dimtables.sampling.shape import Shape

ALPHAS = (0.5, 0.05, 0.01)
PROMISED_ALPHA = 0.05
# Accuracy is promised separately up to this rank and beyond it.
SMALL = 60
BANDS = ("small", "large")
_REFERENCES = {"validation": "raw data", "check": "sampler"}


class Comparison(NamedTuple):
    """The thresholds of one shape against fresh draws, by order."""

    shape: Shape
    reference: str
    alpha: float
    source: str
    error: Floats  # the real tail probability less alpha
    noise: Floats  # the standard error of that, from the fresh draws
    distance: Floats  # from their quantile, in the standard errors of both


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
    first_worth_at_least: float
    reference: str


def compare(settings: Settings, checkpoints: Checkpoints, store: Store) -> Iterator[Comparison]:
    """Put the thresholds that a user would get beside the brute-force quantiles."""
    everything = validation_series(settings)
    for series, truth in zip(everything, all_pooled(everything, checkpoints), strict=True):
        shape = series.shape
        request = Request(shape.statistic, "table", store, None, DEFAULT_SEED)
        null, standard = request.null(shape.n, shape.p), shape.scale()
        for alpha in ALPHAS:
            level = np.abs(FINE_SCORES - levels.score(alpha)).argmin()
            residual = standard.residual(null.threshold(alpha)[: shape.rank])
            stderr = null.stderr(alpha)[: shape.rank] / standard.slope(residual)
            yield Comparison(
                shape,
                _REFERENCES[series.first.purpose],
                alpha,
                null.source,
                levels.tail(levels.locate(truth.quantile, FINE_SCORES, residual)) - alpha,
                truth.tail_stderr[level],
                (residual - truth.quantile[level]) / np.hypot(stderr, truth.stderr[level]),
            )


def summarise(comparisons: list[Comparison]) -> list[Accuracy]:
    """Sum up by statistic, band and alpha, giving each shape the same weight."""
    groups: dict[tuple[str, str, str, float], list[Comparison]] = {}
    for one in comparisons:
        groups.setdefault(
            (one.shape.statistic, BANDS[one.shape.rank > SMALL], one.reference, one.alpha), []
        ).append(one)
    table = []
    for (statistic, band, reference, alpha), group in groups.items():
        squares = [one.error**2 - one.noise**2 for one in group]
        by_shape = np.array([square.mean() for square in squares])
        first = np.array([square[0] for square in squares])
        table.append(
            Accuracy(
                statistic,
                band,
                alpha,
                len(group),
                worth(alpha, by_shape.mean()),
                worth(alpha, _upper_bound(by_shape)),
                worth(alpha, first.mean()),
                max(float(np.abs(one.error).max()) for one in group),
                # Among thousands of cells, brute force alone is often three errors off.
                max(0.0, *(float((np.abs(one.error) - 3 * one.noise).max()) for one in group)),
                float(np.mean([(np.abs(one.distance) < 1.96).mean() for one in group])),
                worth(alpha, _upper_bound(first)),
                reference,
            )
        )
    return table


def verdict(table: list[Accuracy], promise: Settings) -> dict[str, Any]:
    """Return whether the promise is kept, the faults if not, and the table, as plain data."""
    faults = list(broken_promises(table, promise))
    accuracy = [
        {key: None if value == math.inf else value for key, value in row._asdict().items()}
        for row in table
    ]
    return {"passed": not faults, "faults": faults, "accuracy": accuracy}


def _upper_bound(squares: Floats) -> float:
    """The one-sided 95% bound of a mean square that cannot be negative."""
    return float(max(squares.mean(), 0) + 1.645 * squares.std() / max(len(squares) - 1, 1) ** 0.5)


def worth(alpha: float, mean_square: float) -> float:
    """Return how many fresh replicates would have this mean squared error of the tail."""
    return float(alpha * (1 - alpha) / mean_square) if mean_square > 0 else math.inf


def broken_promises(table: list[Accuracy], promise: Settings) -> Iterator[str]:
    """Yield a sentence for each promise of the config that the store misses."""
    rows = [row for row in table if row.alpha == PROMISED_ALPHA]
    # Raw data are too costly to resolve a high worth, so the sampler's draws judge it if any exist.
    judges = {(row.statistic, row.band): row for row in sorted(rows, key=lambda row: row.reference)}
    for row in rows:
        name, band = f"{row.statistic} thresholds at {row.band} sizes", BANDS.index(row.band)
        for key, shown, which in (
            ("worth", row.worth_at_least, name),
            ("first_worth", row.first_worth_at_least, f"The first {name}"),
        ):
            least = promise.get(key, {}).get(row.statistic, (0, 0))[band]
            if shown < least and row is judges[row.statistic, row.band]:
                yield f"{which} are shown to be worth only {shown:,.0f} replicates, not {least:,}."
        if row.error_beyond_noise > promise["tail_error"]:
            yield (
                f"{name} have a tail probability at least {row.error_beyond_noise:.4f} from .05, "
                f"above {promise['tail_error']}."
            )
        if row.coverage < promise["coverage"]:
            yield f"{name} lie within 1.96 standard errors in only {row.coverage:.0%} of cells."
