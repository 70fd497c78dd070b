"""The null statistics. All that sets one apart from the others is declared here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from dimtables.arguments import Floats
from dimtables.sampling import raw, wishart
from dimtables.sampling.forms import Form
from dimtables.theory import scale


@dataclass(frozen=True, kw_only=True)
class Statistic:
    """Something that has a value for each order of a matrix of pure noise.

    Attributes
    ----------
    name, title
        Its name in arguments and in a store, and in print.
    draw, definition
        The fast sampler, and the statistic of raw data, which validates it.
    scale
        The standard scale of orders k at (n, p), which is part of the store's format.
    microseconds, batched_microseconds
        The cost of a replicate, as the coefficients of s, s² and s³ for the rank s: with LAPACK,
        and with the batched kernels if they serve. The first sets the size of a build's blocks, so
        changing it changes their seeds.
    centred
        Corrects the means of all orders at (n, p) by what is known of their total.
    by_variable
        Whether each variable has a value of its own, as with loadings; these are pooled.
    mirrored
        Whether its law is the same, but for a unit, with n − 1 and p exchanged.
    inverts
        Whether it uses the inverse of the matrix, which needs n > p + 1.
    """

    name: str
    title: str
    draw: Callable[[wishart.Sizes, int, wishart.Source], Form]
    definition: Callable[[Floats], Floats]
    scale: Callable[[Any, Any, Any], scale.Scale]
    microseconds: tuple[float, float, float]
    centred: Callable[[Floats, int, int], Floats]
    batched_microseconds: tuple[float, float, float] | None = None
    by_variable: bool = False
    mirrored: bool = False
    inverts: bool = False

    def defined(self, n: Any, p: Any) -> Any:
        """Return whether it exists at these sizes."""
        return n > p + 1 if self.inverts else True


def _summing_to_p(means: Floats, n: int, p: int) -> Floats:
    return np.asarray(means * (p / means.sum()))


CORRELATION = Statistic(
    name="correlation",
    title="correlation eigenvalues",
    draw=wishart.correlation_eigenvalues,
    definition=raw.correlation_eigenvalues,
    scale=scale.correlation_scale,
    microseconds=(0.35, 0.045, 0.00005),
    batched_microseconds=(0.1, 0.003, 0.00007),
    centred=_summing_to_p,
)
COVARIANCE = Statistic(
    name="covariance",
    title="covariance eigenvalues",
    draw=wishart.covariance_eigenvalues,
    definition=raw.covariance_eigenvalues,
    scale=scale.covariance_scale,
    microseconds=(0.6, 0.012, 0.0),
    batched_microseconds=(0.12, 0.0014, 0.0),
    centred=_summing_to_p,
    mirrored=True,
)
REDUCED = Statistic(
    name="reduced",
    title="reduced eigenvalues",
    draw=wishart.reduced_eigenvalues,
    definition=raw.reduced_eigenvalues,
    scale=scale.reduced_scale,
    microseconds=(0.6, 0.052, 0.00008),
    batched_microseconds=(0.1, 0.003, 0.00008),
    # The mean of a squared multiple correlation is (p − 1)/(n − 1).
    centred=lambda means, n, p: means + (p * (p - 1) / (n - 1) - means.sum()) / p,
    inverts=True,
)
LOADING = Statistic(
    name="loading",
    title="absolute loadings",
    draw=wishart.loadings,
    definition=raw.loadings,
    scale=scale.loading_scale,
    microseconds=(1.2, 0.12, 0.00008),
    centred=lambda means, n, p: means,
    by_variable=True,
)

STATISTICS = {each.name: each for each in (CORRELATION, COVARIANCE, REDUCED, LOADING)}
MATRICES = tuple(name for name, each in STATISTICS.items() if not each.by_variable)
