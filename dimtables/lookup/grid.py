"""Thresholds over any grid of sizes, orders and levels."""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dimtables.arguments import DEFAULT_SEED, Floats, Seed, choice, counts, probabilities
from dimtables.errors import InputError, import_extra
from dimtables.lookup.catalogue import Tables
from dimtables.lookup.null import NORMAL_NOISE, Request, check_all_orders, check_defined
from dimtables.sampling.statistics import STATISTICS

AXES = ("n", "p", "k", "alpha")


class Grid(NamedTuple):
    """Arrays over (n, p, k, alpha); NaN where k exceeds p or the statistic is undefined."""

    axes: dict[str, Any]
    threshold: Floats
    stderr: Floats
    mean: Floats
    source: Any
    statistic: str
    tables: str | None
    # The table set's own noise, in words.
    noise: str | None

    def rows(self) -> Iterator[dict[str, Any]]:
        """Yield each cell that has a value."""
        for i, j, k, level in np.argwhere(np.isfinite(self.threshold)).tolist():
            cell = i, j, k, level
            source = str(self.source[i, j, level])
            yield {
                "statistic": self.statistic,
                **{name: self.axes[name][at].item() for name, at in zip(AXES, cell, strict=True)},
                "threshold": float(self.threshold[cell]),
                "stderr": float(self.stderr[cell]),
                "mean": float(self.mean[i, j, k]),
                "source": source,
                "tables": None if source == "simulation" and not self.noise else self.tables,
            }


def fill_grid(request: Request, n: Any, p: Any, k: Any, alpha: Any) -> Grid:
    """Look up every combination."""
    ns, ps = _axis("n", counts("n", n, 3)), _axis("p", counts("p", p, 2))
    check_all_orders(int(ps.max()))
    ks = np.arange(1, ps.max() + 1) if k is None else _axis("k", counts("k", k, 1))
    alphas = _axis("alpha", probabilities("alpha", alpha))
    if ks.max() > ps.max():
        raise InputError(f"k must lie between 1 and p = {ps.max()}, not {ks.max()}.")
    check_defined(request.kind, ns.max(), ps.min())
    shape = len(ns), len(ps), len(ks), len(alphas)
    check_all_orders(int(np.prod(shape)))
    threshold, stderr = np.full((2, *shape), np.nan)
    mean, source = np.full(shape[:3], np.nan), np.full((*shape[:2], shape[3]), "", dtype="U10")
    for (i, rows), (j, columns) in product(enumerate(ns.tolist()), enumerate(ps.tolist())):
        if not request.kind.defined(rows, columns):
            continue
        within = ks <= columns
        orders = ks[within] - 1
        mean[i, j, within] = request.null(rows, columns).mean[orders]
        for at, level in enumerate(alphas.tolist()):
            null = request.null(rows, columns, min(level, 1 - level))
            threshold[i, j, within, at] = null.threshold(level)[orders]
            stderr[i, j, within, at] = null.stderr(level)[orders]
            source[i, j, at] = null.source
    axes = dict(zip(AXES, (ns, ps, ks, alphas), strict=True))
    noise = request.noise["description"] if request.noise else None
    label = (
        request.store.label if request.store and (noise or request.source != "simulation") else None
    )
    return Grid(axes, threshold, stderr, mean, source, request.statistic, label, noise)


def grid(
    n: ArrayLike,
    p: ArrayLike,
    k: ArrayLike | None = None,
    alpha: ArrayLike = 0.05,
    *,
    statistic: str = "correlation",
    source: str = "auto",
    tables: Tables = None,
    replicates: int | None = None,
    rng: Seed = DEFAULT_SEED,
) -> Any:
    """Return the thresholds of every combination of sizes, orders and levels.

    Parameters
    ----------
    n : int or list
        The numbers of observations.
    p : int or list
        The numbers of variables.
    k : int or list, optional
        The orders; by default all.
    alpha : float or list
        The upper-tail probabilities.
    statistic : {"correlation", "covariance", "reduced", "loading"}
        The eigenvalues of that matrix, or the loadings.
    source : {"auto", "table", "simulation"}
        Where the answer may come from; see `null_eigenvalues`.
    tables : str or path, optional
        The table set to use; see `null_eigenvalues`.
    replicates : int, optional
        How many replicates a simulation draws. By default enough, or an error if that is slow.
    rng : int or numpy.random.Generator
        The seed of a simulation.

    Returns
    -------
    xarray.Dataset
        ``threshold``, ``stderr``, ``mean`` and ``source``. Cells with k > p are NaN, and so are
        reduced eigenvalues with n ≤ p + 1.

    Raises
    ------
    InputError
        If an argument is out of range, or a simulation would take more than five minutes.
    StoreError
        If the table set is missing or damaged.
    ImportError
        If xarray, from the ``files`` extra, is not installed.

    References
    ----------
    .. [1] Buja and Eyuboglu (1992), Multivariate Behavioral Research, 27, 509–540.

    Examples
    --------
    >>> grid(n=[100, 200], p=[10, 20], k=[1, 2, 3], alpha=[0.05, 0.01]).threshold.shape
    (2, 2, 3, 2)
    """
    xarray = import_extra("xarray", "files", "grid")
    request = Request.of(
        choice("statistic", statistic, STATISTICS), source, tables, replicates, rng
    )
    found = fill_grid(request, n, p, k, alpha)
    return xarray.Dataset(
        {
            "threshold": (AXES, found.threshold),
            "stderr": (AXES, found.stderr),
            "mean": (AXES[:3], found.mean),
            "source": (("n", "p", "alpha"), found.source),
        },
        coords=found.axes,
        attrs={
            "statistic": statistic,
            "tables": found.tables or "",
            "noise": found.noise or NORMAL_NOISE,
        },
    )


def _axis(name: str, values: Any) -> Any:
    axis = np.atleast_1d(values)
    if axis.ndim != 1 or not axis.size:
        raise InputError(f"{name} must be a number or a list of numbers.")
    return axis
