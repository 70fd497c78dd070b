"""Thresholds for any mixture of sizes, orders and levels, in one call."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dimtables.arguments import DEFAULT_SEED, Floats, Seed, choice, counts, probabilities
from dimtables.errors import InputError
from dimtables.lookup import levels
from dimtables.lookup.catalogue import Tables
from dimtables.lookup.null import Request, check_all_orders, check_defined
from dimtables.sampling.statistics import LOADING, MATRICES

# Queries are answered in runs short enough for the processor's cache.
_RUN = 2048


def eigenvalue_threshold(
    n: ArrayLike,
    p: ArrayLike,
    k: ArrayLike | None = None,
    alpha: ArrayLike = 0.05,
    *,
    matrix: str = "correlation",
    source: str = "auto",
    tables: Tables = None,
    replicates: int | None = None,
    rng: Seed = DEFAULT_SEED,
) -> Any:
    """Return the value that the k-th eigenvalue of pure noise exceeds with probability alpha.

    Parameters
    ----------
    n : int or array
        The numbers of observations. This and the next three arguments broadcast.
    p : int or array
        The numbers of variables.
    k : int or array, optional
        The orders, from 1. None adds a last axis with every order, NaN past a row's own p.
    alpha : float or array
        The upper-tail probabilities. One outside .001 to .999 is simulated.
    matrix : {"correlation", "covariance", "reduced"}
        Whose eigenvalues are meant. Covariances are of variables with unit variance. The reduced
        matrix has squared multiple correlations on its diagonal, and needs n > p + 1.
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
    float or ndarray
        The thresholds. `null_eigenvalues` also tells their source and standard errors.

    Raises
    ------
    InputError
        If an argument is out of range, or a simulation would take more than five minutes.
    StoreError
        If the table set is missing or damaged.

    References
    ----------
    .. [1] Glorfeld (1995), Educational and Psychological Measurement, 55, 377–393.
    .. [2] Buja and Eyuboglu (1992), Multivariate Behavioral Research, 27, 509–540.

    Examples
    --------
    >>> round(eigenvalue_threshold(305, 8, k=1), 2)
    1.33
    >>> eigenvalue_threshold([100, 1000], 20, k=1).round(1)
    array([2.1, 1.3])
    """
    request = Request.of(choice("matrix", matrix, MATRICES), source, tables, replicates, rng)
    return _thresholds(request, n, p, k, alpha)


def loading_threshold(
    n: ArrayLike,
    p: ArrayLike,
    k: ArrayLike | None = None,
    alpha: ArrayLike = 0.05,
    *,
    source: str = "auto",
    tables: Tables = None,
    replicates: int | None = None,
    rng: Seed = DEFAULT_SEED,
) -> Any:
    """Return the size that a loading on component k of noise exceeds with probability alpha.

    Parameters
    ----------
    n : int or array
        The numbers of observations. This and the next three arguments broadcast.
    p : int or array
        The numbers of variables.
    k : int or array, optional
        The orders, from 1. None adds a last axis with every order, NaN past a row's own p.
    alpha : float or array
        The upper-tail probabilities. One outside .001 to .999 is simulated.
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
    float or ndarray
        The thresholds of the absolute, unrotated loadings.

    Raises
    ------
    InputError
        If an argument is out of range, or a simulation would take more than five minutes.
    StoreError
        If the table set is missing or damaged.

    References
    ----------
    .. [1] Buja and Eyuboglu (1992), Multivariate Behavioral Research, 27, 509–540.

    Examples
    --------
    >>> round(loading_threshold(100, 10, k=1), 1)
    0.7
    """
    return _thresholds(Request.of(LOADING.name, source, tables, replicates, rng), n, p, k, alpha)


def _thresholds(request: Request, n: Any, p: Any, k: Any, alpha: Any) -> Any:
    n, p, alpha = counts("n", n, 3), counts("p", p, 2), probabilities("alpha", alpha)
    if k is None and type(n) is type(p) is int and type(alpha) is float:
        nodes, kind = None if request.cells else request.nodes, request.kind
        # The commonest question is spared the making of a whole distribution.
        if nodes and p < n - 1 and p <= nodes.largest and levels.covers(levels.RAREST, alpha):
            return kind.scale(n, p, None).value(nodes.every_residual(n, p, levels.score(alpha)))
        return request.null(n, p, min(alpha, 1 - alpha)).threshold(alpha)

    orders = 1 if k is None else counts("k", k, 1)
    try:
        n, p, orders, alpha = np.broadcast_arrays(n, p, orders, alpha)
    except ValueError:
        shapes = ", ".join(str(np.shape(each)) for each in (n, p, orders, alpha))
        raise InputError(f"n, p, k and alpha must broadcast, but have shapes {shapes}.") from None
    if (past := orders > p).any():
        raise InputError(
            f"k must lie between 1 and p = {p[past].flat[0]}, not {orders[past].flat[0]}."
        )
    check_defined(request.kind, n, p)
    if k is None:
        most = int(p.max(initial=0))
        check_all_orders(most * p.size)
        n, p, alpha, orders = np.broadcast_arrays(
            n[..., None], p[..., None], alpha[..., None], np.arange(1, most + 1)
        )

    values = np.where(orders > p, np.nan, 0.0)
    live = orders <= np.minimum(n - 1, p)
    values[live] = _within_rank(request, n[live], p[live], orders[live], alpha[live])
    return values if values.ndim else float(values)


def _within_rank(request: Request, n: Any, p: Any, k: Any, alpha: Floats) -> Floats:
    values = np.empty(len(k))
    tabled = np.zeros(len(k), dtype=bool)
    if nodes := request.nodes:
        tabled = levels.covers(levels.RAREST, alpha)
        if nodes.source(nodes.largest + 1) == "simulation":
            tabled &= np.minimum(n - 1, p) <= nodes.largest
        if cells := request.cells:
            sizes = zip(n.tolist(), p.tolist(), strict=True)
            tabled &= np.array([size not in cells.rows for size in sizes], dtype=bool)
        places = np.flatnonzero(tabled)
        for start in range(0, len(places), _RUN):
            run = places[start : start + _RUN]
            query = n[run], p[run], k[run]
            residual = nodes.residual(nodes.stencil(*query), levels.score(alpha[run]))
            values[run] = request.kind.scale(*query).value(residual)

    rest: dict[tuple[int, int, float], list[int]] = {}
    for place in np.flatnonzero(~tabled).tolist():
        rest.setdefault((int(n[place]), int(p[place]), float(alpha[place])), []).append(place)
    for (one_n, one_p, level), group in rest.items():
        null = request.null(one_n, one_p, min(level, 1 - level))
        values[group] = null.threshold(level)[k[group] - 1]
    return values
