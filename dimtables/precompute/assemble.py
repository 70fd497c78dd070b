"""Checkpoints become the arrays of a store."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimtables.arguments import Floats
from dimtables.errors import BuildError
from dimtables.lookup import levels
from dimtables.lookup.manifest import VERDICT
from dimtables.lookup.nodes import EDGE_ORDERS
from dimtables.lookup.tracy_widom import TracyWidom
from dimtables.precompute.checkpoints import Checkpoints
from dimtables.precompute.config import STORE_KEYS, Settings
from dimtables.precompute.jobs import FINE_SCORES, Series, all_pooled
from dimtables.precompute.layout import grid_series, node_series, stretches
from dimtables.precompute.noise_draws import NoiseSampler
from dimtables.precompute.smoothing import smoothed
from dimtables.precompute.writer import Group, write_store
from dimtables.sampling.noise import NOISE_VERSION
from dimtables.sampling.statistics import STATISTICS
from dimtables.sampling.summary import Summary
from dimtables.sampling.wishart import SAMPLER_VERSION
from dimtables.theory.fredholm import BETAS, ORDERS
from dimtables.theory.scale import edge_scale

_ALPHAS = levels.tail(levels.SCORES)
_CUSTOMARY_ALPHAS = np.array(
    [0.999, 0.99, 0.975, 0.95, 0.9, 0.75, 0.5, 0.25, 0.1, 0.05, 0.025, 0.01, 0.005, 0.001, 0.0001]
)
# The bits that a standard error keeps: few where the store would otherwise be large.
_COARSE_BITS, _FINE_BITS = 3, 6
_VARIANCE_TOLERANCE = 0.02
_NOISE_KEYS = ("name", "version", "seed", "statistics", "blocks", "grid")


def assemble(settings: Settings, checkpoints: Checkpoints, target: Path) -> None:
    """Write the store that ``settings`` describe."""
    groups = (
        _of_other_noise(settings, checkpoints)
        if settings["noise"]
        else _of_normal_noise(settings, checkpoints)
    )
    for statistic in settings["statistics"]:
        if settings["grid"]["n"] and settings["grid"]["p"]:
            groups[f"{statistic}/grid"] = _grid(settings, statistic, checkpoints)
        if settings["grid"].get("lookup") and (cells := grid_series(settings, statistic)):
            groups[f"{statistic}/cells"] = _cells(cells, checkpoints)
    replicates = {
        path: int(group["replicates"][1].sum())
        for path, group in sorted(groups.items())
        if "replicates" in group and not path.endswith("/cells")  # These are the grid's draws.
    }
    facts: dict[str, Any] = {
        "name": settings["name"],
        "version": settings["version"],
        "sampler_version": SAMPLER_VERSION,
        "seeds": {
            "root": settings["seed"],
            "streams": "SFC64 from the SHA-256 of root/purpose/statistic/n/p/block size/block",
        },
        "replicates": replicates,
        "verdict": VERDICT,  # So that a store whose validation never ended is known as such.
        "config": {key: settings[key] for key in STORE_KEYS},
    }
    if sampler := NoiseSampler.of(settings):
        given = {key: value for key, value in settings["noise"].items() if key != "folder"}
        facts["noise"] = _noise_facts(sampler, given)
        # The nodes and laws of normal noise play no part.
        facts["config"] = {key: settings[key] for key in _NOISE_KEYS} | {"noise": given}
    write_store(target, groups, facts)


def _of_normal_noise(settings: Settings, checkpoints: Checkpoints) -> dict[str, Group]:
    tracy_widom, laws = _tracy_widom(settings, checkpoints)
    return {"tracy_widom": tracy_widom} | {
        f"{statistic}/nodes": _nodes(settings, statistic, checkpoints, _limit(statistic, laws))
        for statistic in settings["statistics"]
    }


def _of_other_noise(settings: Settings, checkpoints: Checkpoints) -> dict[str, Group]:
    groups = {}
    for statistic in settings["statistics"]:
        if nodes := node_series(settings, statistic):
            pooled = list(all_pooled(nodes, checkpoints))
            if statistic == "covariance":
                _check_unit_variance(nodes, pooled)
            groups[f"{statistic}/lattice"] = _rows(nodes, pooled, _FINE_BITS)
    return groups


def _check_unit_variance(nodes: list[Series], pooled: list[Summary]) -> None:
    """The methods scale the covariance tables by the data's variance."""
    for series, summary in zip(nodes, pooled, strict=True):
        variance = series.shape.scale().value(summary.mean).sum() / series.shape.p
        if abs(variance - 1) > _VARIANCE_TOLERANCE:
            raise BuildError(
                f"Covariance tables are for variables of variance 1, but noise.function gives "
                f"{variance:.3g} at n = {series.shape.n}, p = {series.shape.p}. Scale its values, "
                "or take covariance out of statistics."
            )


def _noise_facts(sampler: NoiseSampler, given: Settings) -> dict[str, Any]:
    return asdict(sampler.noise) | {
        "description": sampler.noise.description,
        "n": given["n"],
        "p": given["p"],
        "gaps": sampler.share_of_gaps(given["n"][1], given["p"][1]),
        "source_sha256": sampler.source_digest if sampler.noise.function else None,
        "sampler_version": NOISE_VERSION,
    }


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
    quantiles, exact = limit[0].T, np.zeros_like(limit[0].T)
    return _rows(nodes, [*pooled, Summary(quantiles, exact, exact, limit[1])], _COARSE_BITS)


def _cells(cells: list[Series], checkpoints: Checkpoints) -> Group:
    """The grid's shapes as a look-up needs them: every order, at the levels of the nodes."""
    kept = np.abs(FINE_SCORES - levels.SCORES[:, None]).argmin(axis=1)
    pooled = [
        summary._replace(quantile=summary.quantile[kept], stderr=summary.stderr[kept])
        for summary in all_pooled(cells, checkpoints)
    ]
    return _rows(cells, pooled, _FINE_BITS)


def _rows(nodes: list[Series], pooled: list[Summary], stderr_bits: int) -> Group:
    """A row for each order of each summary in turn."""
    residual = np.vstack([summary.quantile.T for summary in pooled])
    stderr = np.vstack([summary.stderr.T for summary in pooled])
    mean = np.concatenate([summary.mean for summary in pooled])
    if not (np.isfinite(residual + stderr).all() and (np.diff(residual) >= 0).all()):
        statistic = nodes[0].shape.statistic
        raise BuildError(f"The {statistic} quantiles are not finite and rising; this is a bug.")
    return {
        "alpha": (("alpha",), _ALPHAS),
        "n": (("node",), np.array([series.shape.n for series in nodes])),
        "p": (("node",), np.array([series.shape.p for series in nodes])),
        "replicates": (("node",), np.array([series.replicates for series in nodes])),
        # Digits far below the Monte Carlo error are dropped, so that the rest compresses.
        "residual": (("row", "alpha"), (np.round(residual * 2**14) / 2**14).astype(np.float32)),
        "stderr": (("row", "alpha"), _leading_bits(stderr, stderr_bits)),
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
        "stderr": (tuple(axes), _leading_bits(stderr, _FINE_BITS)),
        "mean": (("n", "p", "k"), mean.astype(np.float32)),
        "replicates": (("n", "p"), replicates),
    }
