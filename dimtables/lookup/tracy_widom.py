"""The Tracy–Widom laws, served from the log-odds that the workflow stored."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from dimtables.arguments import Floats, Seed, count, generator, numbers
from dimtables.errors import InputError, NotApplicableError, warn
from dimtables.lookup.catalogue import Tables, open_tables
from dimtables.lookup.store import Store

# The points of the local polynomial, in grid steps from the middle of its window.
_WINDOW = np.arange(8) - 3.5


@dataclass(frozen=True, eq=False)
class TracyWidom:
    """The limit law of the k-th largest eigenvalue, with the methods of a scipy.stats law.

    Beyond the stored range, where a tail is below 1e-9, each tail follows its leading asymptotic
    term: probabilities stay right in absolute terms, and quantiles come with a warning.
    """

    beta: int
    k: int
    _s: Floats = field(repr=False)
    _odds: Floats = field(repr=False)

    @classmethod
    def from_table(cls, beta: int, k: int, s: Floats, log_odds: Floats) -> "TracyWidom":
        """Build a law from its stored log-odds.

        Parameters
        ----------
        beta : int
            The ensemble.
        k : int
            The order.
        s : ndarray
            An even grid.
        log_odds : ndarray
            The values of log(cdf/sf) there, NaN outside the law's range.

        Returns
        -------
        TracyWidom
            The law.
        """
        known = np.isfinite(log_odds)
        return cls(beta, k, s[known], log_odds[known])

    def cdf(self, x: ArrayLike) -> Any:
        """Return the probability of a value at most x.

        Parameters
        ----------
        x : float or array
            Values of the standardised eigenvalue.

        Returns
        -------
        float or ndarray
            One for each x.
        """
        return np.exp(self.logcdf(x))

    def sf(self, x: ArrayLike) -> Any:
        """Return the probability of a value above x.

        Parameters
        ----------
        x : float or array
            Values of the standardised eigenvalue.

        Returns
        -------
        float or ndarray
            One for each x.
        """
        return np.exp(self.logsf(x))

    def logcdf(self, x: ArrayLike) -> Any:
        """Return the logarithm of ``cdf``.

        Parameters
        ----------
        x : float or array
            Values of the standardised eigenvalue.

        Returns
        -------
        float or ndarray
            One for each x.
        """
        return -np.logaddexp(0, -self._log_odds(x)[0])

    def logsf(self, x: ArrayLike) -> Any:
        """Return the logarithm of ``sf``.

        Parameters
        ----------
        x : float or array
            Values of the standardised eigenvalue.

        Returns
        -------
        float or ndarray
            One for each x.
        """
        return -np.logaddexp(0, self._log_odds(x)[0])

    def pdf(self, x: ArrayLike) -> Any:
        """Return the density.

        Parameters
        ----------
        x : float or array
            Values of the standardised eigenvalue.

        Returns
        -------
        float or ndarray
            One for each x.
        """
        odds, slope = self._log_odds(x)
        return slope * np.exp(-np.logaddexp(0, odds) - np.logaddexp(0, -odds))

    def ppf(self, q: ArrayLike) -> Any:
        """Return the value whose ``cdf`` is q.

        Parameters
        ----------
        q : float or array
            Probabilities.

        Returns
        -------
        float or ndarray
            One for each q.
        """
        return self._solve(_logit(q))

    def isf(self, q: ArrayLike) -> Any:
        """Return the value whose ``sf`` is q.

        Parameters
        ----------
        q : float or array
            Probabilities.

        Returns
        -------
        float or ndarray
            One for each q.
        """
        return self._solve(-_logit(q))

    def median(self) -> float:
        """Return the median.

        Returns
        -------
        float
            On the law's standard scale.
        """
        return float(self.ppf(0.5))

    def mean(self) -> float:
        """Return the mean.

        Returns
        -------
        float
            On the law's standard scale.
        """
        return float(self._s @ self._mass)

    def var(self) -> float:
        """Return the variance.

        Returns
        -------
        float
            On the law's standard scale.
        """
        return float((self._s - self.mean()) ** 2 @ self._mass)

    def std(self) -> float:
        """Return the standard deviation.

        Returns
        -------
        float
            On the law's standard scale.
        """
        return float(np.sqrt(self.var()))

    def rvs(self, size: int | tuple[int, ...] | None = None, rng: Seed = None) -> Any:
        """Draw from the law.

        Parameters
        ----------
        size : int or tuple, optional
            The shape of the result; by default one number.
        rng : int or numpy.random.Generator, optional
            The seed. Without one each call gives new draws, as in scipy.stats.

        Returns
        -------
        float or ndarray
            The draws.
        """
        return self.ppf((np.random.default_rng() if rng is None else generator(rng)).random(size))

    @cached_property
    def _mass(self) -> Floats:
        # The trapezoidal rule converges geometrically for a smooth density that dies out.
        density: Floats = self.pdf(self._s)
        return density / float(density.sum())

    @cached_property
    def _pieces(self) -> Floats:
        windows = np.lib.stride_tricks.sliding_window_view(self._odds, len(_WINDOW))
        return np.linalg.solve(polynomial.polyvander(_WINDOW, len(_WINDOW) - 1), windows.T)

    def _log_odds(self, x: ArrayLike) -> tuple[Floats, Floats]:
        """Return log(cdf/sf) and its derivative."""
        at = np.clip(numbers("x", x), -1e50, 1e50)
        if np.isnan(at).any():
            raise InputError("x must not be NaN.")
        first, last, step = self._s[0], self._s[-1], self._s[1] - self._s[0]
        place = (np.clip(at, first, last) - first) / step
        window = np.clip(place.astype(int) - 3, 0, self._pieces.shape[1] - 1)
        piece, local = self._pieces[:, window], place - window - 3.5
        odds = polynomial.polyval(local, piece, tensor=False)
        slope = polynomial.polyval(local, polynomial.polyder(piece), tensor=False) / step

        # Each tail leaves with the stored slope, and bends as its leading term does.
        under, over = np.maximum(first - at, 0), np.maximum(at - last, 0)
        rate = self.k * {1: 1, 2: 2, 4: 2 * 2**1.5}[self.beta]
        cubic = {1: 1 / 24, 2: 1 / 12, 4: 2**1.5 / 24}[self.beta]
        knee = (slope / rate) ** 2
        odds += 2 / 3 * rate * ((knee + over) ** 1.5 - knee**1.5) - under * (
            slope + cubic * under**2
        )
        return odds, rate * np.sqrt(knee + over) + 3 * cubic * under**2

    def _solve(self, target: Floats) -> Any:
        finite = np.isfinite(target)
        odds = np.where(finite, target, 0.0)
        if ((odds < self._odds[0]) | (odds > self._odds[-1])).any():
            warn(
                "This quantile lies beyond the stored range of the Tracy–Widom law, so it "
                "follows the tail's leading term and is approximate."
            )
        x = np.interp(odds, self._odds, self._s)
        for _ in range(50):
            value, slope = self._log_odds(x)
            x = x - (value - odds) / slope
            if (np.abs(value - odds) < 1e-8).all():
                break
        return np.where(finite, x, target)[()]


def _logit(q: ArrayLike) -> Floats:
    share = numbers("q", q)
    if not (good := (share >= 0) & (share <= 1)).all():
        raise InputError(f"q must lie between 0 and 1, not {share[~good].flat[0]:g}.")
    with np.errstate(divide="ignore"):
        odds: Floats = np.log(share) - np.log1p(-share)
    return odds


def tracy_widom(beta: int = 1, k: int = 1, *, tables: Tables = None) -> TracyWidom:
    """Return the Tracy–Widom law of the k-th largest eigenvalue.

    Parameters
    ----------
    beta : {1, 2, 4}
        For real, complex or quaternion data; the last in the scaling of [1]_, with mean −2.3069.
    k : int
        The order: up to 10, or up to 5 for ``beta=4``.
    tables : str or path, optional
        The table set to use; see `null_eigenvalues`.

    Returns
    -------
    TracyWidom
        The law, with the methods of a frozen scipy.stats distribution.

    Raises
    ------
    InputError
        If that law is not stored.
    StoreError
        If the table set is missing or damaged.

    References
    ----------
    .. [1] Tracy and Widom (1996), Communications in Mathematical Physics, 177, 727–754.
    .. [2] Bornemann (2010), Markov Processes and Related Fields, 16, 803–866.

    Examples
    --------
    >>> print(tracy_widom().isf(0.05).round(4))
    0.9793
    """
    return _stored(open_tables(tables), count("beta", beta, 1), count("k", k, 1))


@lru_cache(maxsize=32)
def _stored(store: Store, beta: int, k: int) -> TracyWidom:
    if store.noise:
        raise NotApplicableError(
            f"The Tracy–Widom laws do not describe the noise of the table set {store.label}; "
            "leave out tables."
        )
    betas = store.array("tracy_widom/beta").tolist()
    if beta not in betas:
        raise InputError(f"beta must be 1, 2 or 4, not {beta}.")
    laws = store.array("tracy_widom/log_odds")[betas.index(beta)]
    if k > (orders := int(np.isfinite(laws).any(axis=1).sum())):
        raise InputError(f"k must lie between 1 and {orders} for beta = {beta}, not {k}.")
    return TracyWidom.from_table(beta, k, store.array("tracy_widom/s"), laws[k - 1])
