"""The null distribution of every order at one size of data, and the choice of its source."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from dimtables.arguments import (
    DEFAULT_SEED,
    Floats,
    Seed,
    choice,
    count,
    entropy,
    numbers,
    probabilities,
)
from dimtables.errors import InputError, NotApplicableError, warn
from dimtables.lookup import levels
from dimtables.lookup.catalogue import Tables, open_tables
from dimtables.lookup.nodes import Nodes, Stencil, nodes_of
from dimtables.lookup.store import Store
from dimtables.sampling.shape import Shape
from dimtables.sampling.statistics import LOADING, MATRICES, STATISTICS, Statistic
from dimtables.theory.scale import Scale

if TYPE_CHECKING:
    from dimtables.lookup.curves import Curves, StoredCurves
    from dimtables.lookup.lattice import Lattice
    from dimtables.sampling.noise import Noise

SOURCES = ("auto", "table", "simulation")
NORMAL_NOISE = "independent normal variables"
_MOST_ORDERS = 10**8
# Distributions of more variables than this take too much memory to keep.
_MOST_CACHED = 10_000


@dataclass(frozen=True, eq=False)
class NullDistribution:
    """The distribution of a statistic in noise: by default, independent normal variables.

    Made by `null_eigenvalues` and `null_loadings`. Every method gives an array whose last axis
    is the order k = 1, …, p. Orders past the rank, min(n − 1, p), are exactly 0.

    Attributes
    ----------
    statistic
        "correlation", "covariance", "reduced" or "loading".
    n, p
        The numbers of observations and variables.
    source
        "table", "asymptotic" (past the table's last size) or "simulation".
    tables
        The name, version and digest of the table set; None for a simulation of normal noise.
    replicates
        The number of replicates of a simulation; None otherwise.
    """

    statistic: str
    n: int
    p: int
    source: str
    tables: str | None
    replicates: int | None
    _law: "Nodes | Curves" = field(repr=False)
    _request: "Request" = field(repr=False)

    @property
    def noise(self) -> str:
        """What it describes, in words: independent normal variables, or a table set's own noise."""
        own = self._request.noise
        return str(own["description"]) if own else NORMAL_NOISE

    def threshold(self, alpha: ArrayLike = 0.05) -> Floats:
        """Return the values that each order exceeds with probability ``alpha``.

        Parameters
        ----------
        alpha : float or array
            Upper-tail probabilities.

        Returns
        -------
        ndarray
            The shape of ``alpha``, and then the orders.
        """
        return self._by_alpha(alpha, error=False)

    def stderr(self, alpha: ArrayLike = 0.05) -> Floats:
        """Return the standard errors of ``threshold(alpha)``, interpolation included.

        Parameters
        ----------
        alpha : float or array
            Upper-tail probabilities.

        Returns
        -------
        ndarray
            The shape of ``alpha``, and then the orders.
        """
        return self._by_alpha(alpha, error=True)

    @cached_property
    def mean(self) -> Floats:
        """The mean of each order."""
        law = self._law
        mean = self._scale.value(law.mean(self._stencil) if isinstance(law, Nodes) else law.mean)
        if not self._request.noise:
            # The trace's mean is known, which removes the common part of the error.
            mean = STATISTICS[self.statistic].centred(mean, self.n, self.p)
        mean = self._padded(mean)
        mean.flags.writeable = False
        return mean

    @property
    def pvalue_limits(self) -> tuple[float, float]:
        """The smallest and largest p-values; each stands for itself and everything beyond."""
        rarest = levels.RAREST if isinstance(self._law, Nodes) else self._law.rarest
        return rarest, 1 - rarest

    def pvalue(self, observed: ArrayLike) -> Floats:
        """Return the probability of exceeding each observed value.

        Parameters
        ----------
        observed : array
            Its last axis holds the first orders.

        Returns
        -------
        ndarray
            Never 0. A value equal to one of `pvalue_limits` is a bound: .001 means "at most .001".
        """
        values = np.atleast_1d(numbers("observed", observed))
        if values.shape[-1] > self.p or np.isnan(values).any():
            raise InputError(f"observed must hold at most p = {self.p} orders and no NaN.")
        least, most = self.pvalue_limits
        rank = min(self._rank, values.shape[-1])
        standard = self._scale if rank == self._rank else self._scale_of(rank)
        scores = levels.SCORES if isinstance(self._law, Nodes) else self._law.scores
        found = levels.locate(self._curves[:, :rank], scores, standard.residual(values[..., :rank]))
        pvalues = np.where(values > 1e-8, least, most)
        pvalues[..., :rank] = np.where(
            np.abs(found) < scores[-1] - 1e-12, levels.tail(found), np.where(found > 0, least, most)
        )
        return pvalues

    def covering(self, alpha: float) -> "NullDistribution":
        """Return the distribution that answers at ``alpha``.

        Parameters
        ----------
        alpha : float
            An upper-tail probability.

        Returns
        -------
        NullDistribution
            This one, or a new simulation if alpha lies beyond it.
        """
        if levels.covers(self.pvalue_limits[0], probabilities("alpha", alpha)):
            return self
        return self._request.null(self.n, self.p, min(alpha, 1 - alpha))

    @property
    def _rank(self) -> int:
        return min(self.n - 1, self.p)

    def _scale_of(self, orders: int) -> Scale:
        return STATISTICS[self.statistic].scale(self.n, self.p, np.arange(1, orders + 1))

    @cached_property
    def _scale(self) -> Scale:
        return STATISTICS[self.statistic].scale(self.n, self.p, None)

    @cached_property
    def _stencil(self) -> Stencil:
        assert isinstance(self._law, Nodes)
        return self._law.stencil(self.n, self.p, np.arange(1, self._rank + 1))

    @cached_property
    def _curves(self) -> Floats:
        law = self._law
        return law.curves(self._stencil) if isinstance(law, Nodes) else law.quantile

    def _as_curves(self) -> "Curves":
        from dimtables.lookup.curves import Curves

        law = self._law
        if not isinstance(law, Nodes):
            return law
        stderr = np.array([law.stderr(self._stencil, score) for score in levels.SCORES.tolist()])
        return Curves(self._curves, stderr, law.mean(self._stencil))

    def _padded(self, values: Floats) -> Floats:
        return values if self._rank == self.p else np.pad(values, (0, self.p - self._rank))

    def _by_alpha(self, alpha: ArrayLike, error: bool) -> Floats:
        wanted = probabilities("alpha", alpha)
        if not isinstance(wanted, float):
            rows = [self._by_alpha(one, error) for one in wanted.ravel().tolist()]
            return np.reshape(rows, (*wanted.shape, self.p))
        null = self.covering(wanted)
        if null.source != self.source:
            warn(
                f"alpha = {wanted:g} lies outside the tables, so it was simulated with "
                f"{null.replicates:,} replicates; null.covering(alpha) gives that distribution."
            )
        return null._at(levels.score(wanted), error)

    def _at(self, score: float, error: bool) -> Floats:
        law, spread = self._law, None
        if isinstance(law, Nodes):
            residual = law.every_residual(self.n, self.p, score)
            spread = law.stderr(self._stencil, score) if error else None
        else:
            level, part = levels.bracket(law.scores, score)
            weights = np.array([1 - part, part])
            residual = weights @ law.quantile[level : level + 2]
            spread = weights @ law.stderr[level : level + 2] if error else None
        if spread is None:
            return self._padded(self._scale.value(residual))
        return self._padded(spread * self._scale.slope(residual))


@dataclass(frozen=True)
class Request:
    """The checked options of a look-up, which decide its source."""

    statistic: str
    source: str
    store: Store | None
    replicates: int | None
    entropy: int

    @classmethod
    def of(
        cls, statistic: str, source: str, tables: Tables, replicates: int | None, rng: Seed
    ) -> "Request":
        """Check the options that every look-up takes."""
        source = choice("source", source, SOURCES)
        # A simulation needs no tables, but those that are named may say which noise to draw.
        store = None if source == "simulation" and tables is None else open_tables(tables)
        return cls(
            statistic,
            source,
            store,
            None if replicates is None else count("replicates", replicates, 19),
            entropy(rng),
        )

    @property
    def kind(self) -> Statistic:
        """The statistic's declaration."""
        return STATISTICS[self.statistic]

    @property
    def noise(self) -> dict[str, Any] | None:
        """The table set's own noise, as its manifest has it."""
        return self.store.noise if self.store else None

    @property
    def nodes(self) -> Nodes | None:
        """The nodes of normal noise that may answer."""
        if self.store is None or self.source == "simulation":
            return None
        return nodes_of(self.store, self.statistic)

    @property
    def cells(self) -> "StoredCurves | None":
        """The sizes of the table set's own grid, if look-ups use their draws."""
        return _cells_of(self.store, self.statistic) if self.store else None

    def null(self, n: int, p: int, rarest: float = 0.5) -> NullDistribution:
        """Return the distribution at (n, p) that resolves tails of ``rarest``."""
        check_defined(self.kind, n, p)
        check_all_orders(p)
        shape, in_range = Shape(self.statistic, n, p), levels.covers(levels.RAREST, rarest)
        if self.store and self.source != "simulation" and in_range:
            look_up = _tabled if p <= _MOST_CACHED else _tabled.__wrapped__
            if tabled := look_up(self, shape):
                return tabled
        gap = f"n = {n}, p = {p}" if in_range else "alpha outside .001 to .999"
        noise = self._noise_to_draw(shape, gap) if self.noise else None
        if self.source == "table":
            assert self.store is not None
            raise InputError(
                f"The table set {self.store.label} does not cover {self.statistic} values for "
                f"{gap}; source='auto' simulates them."
            )
        from dimtables.lookup.simulate import simulate

        law = simulate(shape, rarest, self.replicates, self.entropy, noise)
        simulating = replace(self, source="simulation", store=self.store if noise else None)
        label = simulating.store.label if simulating.store else None
        return NullDistribution(*shape, "simulation", label, law.replicates, law, simulating)

    def _noise_to_draw(self, shape: Shape, gap: str) -> "Noise":
        """Normal noise must never stand in for a set's own, so what cannot be drawn is refused."""
        from dimtables.sampling.noise import Noise

        assert self.store is not None
        assert self.noise is not None
        noise = Noise.of(self.noise)
        if self.statistic == "covariance" and noise.correlation != "pearson":
            raise NotApplicableError(f"The table set {self.store.label} has no covariances.")
        why = noise.why_not_simulated
        if not why and shape.wide and not noise.is_linear:
            why = "This noise is simulated only where n exceeds p"
        if not why:
            return noise
        held = "n from {} to {} and p from {} to {}".format(*self.noise["n"], *self.noise["p"])
        if self.source == "simulation":
            lack = f"cannot be simulated for {gap}"
        elif self.store.holds(f"{self.statistic}/lattice"):
            lack = f"covers {held}, but not {gap}"
        else:
            lack = f"has no {self.kind.title}"
        raise NotApplicableError(
            f"The table set {self.store.label} {lack}. {why}, so build a set that has what you "
            "need, or analyse raw data with null='permutation'."
        )


@lru_cache(maxsize=128)
def _tabled(request: Request, shape: Shape) -> NullDistribution | None:
    """The distribution from the tables, if they cover the shape."""
    store, nodes = request.store, request.nodes
    assert store is not None
    law: Nodes | Curves | None = None
    source = "table"
    if nodes and nodes.source(shape.rank) != "simulation":
        law, source = nodes, nodes.source(shape.rank)
    elif (lattice := _lattice_of(store, shape.statistic)) and lattice.covers(shape.n, shape.p):
        law = lattice.at(shape.n, shape.p)
    null = NullDistribution(*shape, source, store.label, None, law, request) if law else None
    cells = request.cells
    if not cells or (shape.n, shape.p) not in cells.rows:
        return null
    from dimtables.lookup.curves import combined

    # The grid has seeds of its own, so its draws add to what the nodes know.
    law = cells.at(shape.n, shape.p)
    law = combined(law, null._as_curves()) if null else law
    return NullDistribution(*shape, "table", store.label, None, law, request)


@lru_cache(maxsize=16)
def _cells_of(store: Store, statistic: str) -> "StoredCurves | None":
    if not store.holds(f"{statistic}/cells"):
        return None
    from dimtables.lookup.curves import StoredCurves

    return StoredCurves(store, f"{statistic}/cells")


@lru_cache(maxsize=16)
def _lattice_of(store: Store, statistic: str) -> "Lattice | None":
    if not store.holds(f"{statistic}/lattice"):
        return None
    from dimtables.lookup.lattice import Lattice

    return Lattice(store, statistic)


def check_defined(statistic: Statistic, n: Any, p: Any) -> None:
    """Refuse sizes at which squared multiple correlations are all 1."""
    if statistic.inverts and np.any(bad := np.logical_not(statistic.defined(n, p))):
        n, p = (np.broadcast_to(size, np.shape(bad))[bad].flat[0] for size in (n, p))
        raise NotApplicableError(
            f"n must exceed p + 1 for {statistic.title}, but n = {n} and p = {p}."
        )


def check_all_orders(cells: int) -> None:
    """Refuse a list of orders that would not fit in memory."""
    if cells > _MOST_ORDERS:
        raise InputError(f"p is too large to list every order ({cells:,} values); ask for some k.")


def null_eigenvalues(
    n: int,
    p: int,
    *,
    matrix: str = "correlation",
    source: str = "auto",
    tables: Tables = None,
    replicates: int | None = None,
    rng: Seed = DEFAULT_SEED,
) -> NullDistribution:
    """Return the null distribution of the eigenvalues of n observations of p variables.

    Parameters
    ----------
    n : int
        The number of observations, at least 3. The data are taken to be centred.
    p : int
        The number of variables, at least 2.
    matrix : {"correlation", "covariance", "reduced"}
        Whose eigenvalues are meant. Covariances are of variables with unit variance. The reduced
        matrix has squared multiple correlations on its diagonal, and needs n > p + 1.
    source : {"auto", "table", "simulation"}
        "auto" simulates only what the tables do not cover, "table" never simulates, and
        "simulation" always does.
    tables : str or path, optional
        A store's folder, zip file or fsspec URL, or the name of an installed table set. By default
        the one that DIMTABLES_PATH names, or else the built-in one. A set for other noise than
        independent normal variables gives the null of that noise, and must be named here.
    replicates : int, optional
        How many replicates a simulation draws. By default enough, or an error if that is slow.
    rng : int or numpy.random.Generator
        The seed of a simulation.

    Returns
    -------
    NullDistribution
        Thresholds, means and p-values for every order.

    Raises
    ------
    InputError
        If an argument is out of range, or a simulation would take more than five minutes.
    StoreError
        If the table set is missing or damaged.

    References
    ----------
    .. [1] Horn (1965), Psychometrika, 30, 179–185.
    .. [2] Buja and Eyuboglu (1992), Multivariate Behavioral Research, 27, 509–540.

    Examples
    --------
    >>> null = null_eigenvalues(305, 8)
    >>> null.source, null.threshold(0.05)[:2].round(2)
    ('table', array([1.33, 1.21]))
    """
    request = Request.of(choice("matrix", matrix, MATRICES), source, tables, replicates, rng)
    return request.null(count("n", n, 3), count("p", p, 2))


def null_loadings(
    n: int,
    p: int,
    *,
    source: str = "auto",
    tables: Tables = None,
    replicates: int | None = None,
    rng: Seed = DEFAULT_SEED,
) -> NullDistribution:
    """Return the null distribution of one variable's absolute loading on each component.

    A loading is the correlation of a variable with an unrotated principal component of the
    correlation matrix.

    Parameters
    ----------
    n : int
        The number of observations, at least 3. The data are taken to be centred.
    p : int
        The number of variables, at least 2.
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
    NullDistribution
        Thresholds, means and p-values for every component.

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
    >>> null_loadings(100, 10).threshold(0.05)[:2].round(1)
    array([0.7, 0.6])
    """
    request = Request.of(LOADING.name, source, tables, replicates, rng)
    return request.null(count("n", n, 3), count("p", p, 2))
