"""The 648 populations of Auerswald and Moshagen's study."""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.synthetic import Population, factor_model, linking_model, simple_structure
from dimtables.synthetic.linking import strongest
from dimtables.synthetic.transforms import Transform

_LOADINGS = {0.5: (0.65, 0.55, 0.45, 0.35), 0.65: (0.8, 0.7, 0.6, 0.5)}
_KURTOSIS = 12.0
_LINKS: tuple[Transform, ...] = (
    lambda x: x * x * x * (x * x + 1),
    lambda x: np.exp(2 * x),
    lambda x: np.where(x > 0, np.sqrt(np.abs(x)), -x * x),
    lambda x: np.sign(x) * np.where(np.abs(x) < 3, 1.0, 50.0),
)


class Design(NamedTuple):
    """``loading`` is the mean loading; ``shape`` says which part is not normal."""

    shape: str
    factors: int
    rho: float
    items: int
    loading: float
    n: int

    @property
    def p(self) -> int:
        return self.factors * self.items

    @property
    def loadings(self) -> Floats:
        return simple_structure(self.factors, np.resize(_LOADINGS[self.loading], self.items))

    def sample(self, rng: np.random.Generator) -> Floats:
        """Draw one data set."""
        return population(self._replace(n=0))[0].sample(self.n, rng)


DESIGNS = [
    Design(*levels)
    for levels in product(
        ("normal", "latent", "error"),
        (1, 3, 5),
        (0.0, 0.25, 0.5),
        (4, 8, 12),
        _LOADINGS,
        (100, 200, 500, 1000),
    )
]


@lru_cache(maxsize=256)
def population(design: Design) -> tuple[Population, float]:
    """Return a design's population, and the mean kurtosis of its variables.

    The paper aims at a kurtosis of 12. Where a link cannot reach that at a loading, or correlated
    errors cannot undo what it does to the correlations, this takes as much as can be had.
    """
    if design.shape == "normal":
        return factor_model(design.loadings, factor_correlation=design.rho), 3.0
    links = [_LINKS[j % 4] for j in range(design.p)]
    latent = design.shape == "latent"
    reach = [
        strongest(*((link, np.positive) if latent else (np.positive, link)), loading).kurtosis
        for link, loading in zip(links, design.loadings.sum(axis=1).tolist(), strict=True)
    ]
    aim = _KURTOSIS
    while True:
        kurtosis = np.minimum(reach, aim)
        try:
            found = linking_model(
                design.loadings,
                factor_correlation=design.rho,
                latent=links if latent else None,
                error=None if latent else links,
                kurtosis=kurtosis,
            )
        except InputError:
            aim = 3 + 0.6 * (aim - 3)
        else:
            return found, float(kurtosis.mean())
