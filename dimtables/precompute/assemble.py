"""Checkpoints become the arrays of a store."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimtables.arguments import Floats
from dimtables.errors import BuildError
from dimtables.lookup import levels
from dimtables.lookup.nodes import EDGE_ORDERS
from dimtables.lookup.tracy_widom import TracyWidom
from dimtables.precompute.checkpoints import Checkpoints
from dimtables.precompute.config import STORE_KEYS, Settings
from dimtables.precompute.jobs import FINE_SCORES, all_pooled
from dimtables.precompute.layout import grid_series, node_series, stretches
from dimtables.precompute.smoothing import smoothed
from dimtables.precompute.writer import Group, write_store
from dimtables.sampling.statistics import STATISTICS
from dimtables.sampling.wishart import SAMPLER_VERSION
from dimtables.theory.fredholm import BETAS, ORDERS
from dimtables.theory.scale import edge_scale

_ALPHAS = levels.tail(levels.SCORES)
_CUSTOMARY_ALPHAS = np.array(
    [0.999, 0.99, 0.975, 0.95, 0.9, 0.75, 0.5, 0.25, 0.1, 0.05, 0.025, 0.01, 0.005, 0.001, 0.0001]
)


def assemble(settings: Settings, checkpoints: Checkpoints, target: Path) -> None:
    """Write the store that ``settings`` describe."""
    tracy_widom, laws = _tracy_widom(settings, checkpoints)
    groups = {"tracy_widom": tracy_widom}
    replicates = {}
    for statistic in settings["statistics"]:
        parts = {
            "grid": _grid(settings, statistic, checkpoints),
            "nodes": _nodes(settings, statistic, checkpoints, _limit(statistic, laws)),
        }
        for name, group in parts.items():
            groups[f"{statistic}/{name}"] = group
            replicates[f"{statistic}/{name}"] = int(group["replicates"][1].sum())
    facts = {
        "name": settings["name"],
        "version": settings["version"],
        "sampler_version": SAMPLER_VERSION,
        "seeds": {
            "root": settings["seed"],
            "streams": "SFC64 from the SHA-256 of root/purpose/statistic/n/p/block size/block",
        },
        "replicates": replicates,
        "config": {key: settings[key] for key in STORE_KEYS},
    }
    write_store(target, groups, facts)


def _tracy_widom(settings: Settings, checkpoints: Checkpoints) -> tuple[Group, list[TracyWidom]]:
    """Return the group, and the laws for β = 1."""
    jobs = stretches(settings)
    s = np.concatenate([job.points for job in jobs])
    log_odds = np.concatenate([checkpoints.load(job) for job in jobs], axis=-1)
    laws = {
        (row, order): TracyWidom.from_table(BETAS[row], order + 1, s, log_odds[row, order])
        for row, order in np.argwhere(np.isfinite(log_odds).any(axis=-1)).tolist()
    }
    threshold = np.full((len(BETAS), ORDERS, len(_CUSTOMARY_ALPHAS)), np.nan)
    for place, law in laws.items():
        threshold[place] = law.isf(_CUSTOMARY_ALPHAS)
    group: Group = {
        "beta": (("beta",), np.array(BETAS)),
        "k": (("k",), np.arange(1, ORDERS + 1)),
        "s": (("s",), s),
        "alpha": (("alpha",), _CUSTOMARY_ALPHAS),
        "log_odds": (("beta", "k", "s"), log_odds),
        "threshold": (("beta", "k", "alpha"), threshold),
    }
    return group, [laws[0, order] for order in range(EDGE_ORDERS)]


def _limit(statistic: str, laws: list[TracyWidom]) -> tuple[Floats, Floats]:
    """Return the residual quantiles and means at infinite size, in the rows that close a table."""
    if STATISTICS[statistic].by_variable:  # An eigenvector's coordinates are then normal.
        rows = 2 * EDGE_ORDERS + 1
        half_normal = 2 * np.log(levels.score(_ALPHAS / 2))
        return np.tile(half_normal, (rows, 1)), np.full(rows, np.log(2 / np.pi))
    centre, width = edge_scale(np.arange(1.0, EDGE_ORDERS + 1))
    top = ((np.array([law.isf(_ALPHAS) for law in laws]).T - centre) / width).T
    mean = (np.array([law.mean() for law in laws]) - centre) / width
    return np.vstack([top, -top[:, ::-1], levels.SCORES]), np.r_[mean, -mean, 0]


def _nodes(
    settings: Settings, statistic: str, checkpoints: Checkpoints, limit: tuple[Floats, Floats]
) -> Group:
    nodes = node_series(settings, statistic)
    pooled = list(all_pooled(nodes, checkpoints))
    if statistic in settings["smooth"]:
        pooled = smoothed(nodes, pooled)
    residual = np.vstack([*(summary.quantile.T for summary in pooled), limit[0]])
    stderr = np.vstack([*(summary.stderr.T for summary in pooled), np.zeros_like(limit[0])])
    mean = np.concatenate([*(summary.mean for summary in pooled), limit[1]])
    if not (np.isfinite(residual + stderr).all() and (np.diff(residual) >= 0).all()):
        raise BuildError(f"The {statistic} quantiles are not finite and rising; this is a bug.")
    return {
        "alpha": (("alpha",), _ALPHAS),
        "n": (("node",), np.array([series.shape.n for series in nodes])),
        "p": (("node",), np.array([series.shape.p for series in nodes])),
        "replicates": (("node",), np.array([series.replicates for series in nodes])),
        # Digits far below the Monte Carlo error are dropped, so that the rest compresses.
        "residual": (("row", "alpha"), (np.round(residual * 2**14) / 2**14).astype(np.float32)),
        "stderr": (("row", "alpha"), _leading_bits(stderr, 3)),
        "mean": (("row",), mean.astype(np.float32)),
    }


def _leading_bits(values: Floats, bits: int) -> NDArray[Any]:
    fraction, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.round(fraction * 2**bits) / 2**bits, exponent), np.float32)


def _grid(settings: Settings, statistic: str, checkpoints: Checkpoints) -> Group:
    axes = {name: np.array(sorted(settings["grid"][name])) for name in ("n", "p", "k", "alpha")}
    size = [len(axis) for axis in axes.values()]
    threshold, stderr = np.full((2, *size), np.nan)
    mean = np.full(size[:3], np.nan)
    replicates = np.zeros(size[:2], dtype=np.int64)
    # Row i holds the weights of the simulated levels in the i-th alpha.
    weights = np.transpose(
        [
            np.interp(levels.score(axes["alpha"]), FINE_SCORES, row)
            for row in np.eye(len(FINE_SCORES))
        ]
    )
    for series in grid_series(settings, statistic):
        shape, summary = series.shape, series.pooled(checkpoints)
        cell = axes["n"].searchsorted(shape.n), axes["p"].searchsorted(shape.p)
        standard, residual = shape.scale(), weights @ summary.quantile
        orders = axes["k"][axes["k"] <= shape.rank] - 1
        for array, values in (
            (threshold, standard.value(residual).T),
            (stderr, (weights @ summary.stderr * standard.slope(residual)).T),
            (mean, standard.value(summary.mean)),
        ):
            array[cell][axes["k"] <= shape.p] = 0
            array[cell][: len(orders)] = values[orders]
        replicates[cell] = series.replicates
    return {name: ((name,), axis) for name, axis in axes.items()} | {
        "threshold": (tuple(axes), threshold.astype(np.float32)),
        "stderr": (tuple(axes), _leading_bits(stderr, 6)),
        "mean": (("n", "p", "k"), mean.astype(np.float32)),
        "replicates": (("n", "p"), replicates),
    }
