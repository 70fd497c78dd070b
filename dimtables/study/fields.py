"""Simulated data of each domain, with a known rank and noise of the domain's own kind.

``strength`` is the size of the weakest component over that of the largest that the noise makes
alone, both as singular values.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from dimtables.arguments import Floats, Integers


class Field(NamedTuple):
    """One condition; ``noise`` names its entry in `NOISES`."""

    noise: str
    rank: int
    strength: float
    n: int
    p: int


def _autoregressive(shocks: Floats, carry: Floats | float) -> Floats:
    """Each column with its own lag-1 autocorrelation, and the variance of its shocks."""
    carries = np.broadcast_to(carry, shocks.shape[1])
    start = shocks.copy()
    start[1:] *= np.sqrt(1 - carries**2)
    return np.transpose([lfilter([1], [1, -c], x) for c, x in zip(carries, start.T, strict=True)])


def _added(case: Field, noise: Floats, scores: Floats, loadings: Floats, rng: Generator) -> Floats:
    """Noise plus components of these shapes, the strongest up to three times the weakest."""
    if not case.rank:
        return noise
    left, right = np.linalg.qr(scores - scores.mean(axis=0))[0], np.linalg.qr(loadings)[0]
    sizes = case.strength * np.linalg.norm(noise - noise.mean(axis=0), 2)
    sizes *= np.append(1, rng.uniform(1, 3, case.rank - 1))
    return np.asarray(noise + (left * sizes) @ right.T)


def _panel(case: Field, noise: Floats, rng: Generator) -> Floats:
    scores = _autoregressive(rng.standard_normal((case.n, case.rank + 1)), 0.5)[:, 1:]
    data = _added(case, noise, scores, rng.standard_normal((case.p, case.rank)), rng)
    return data * rng.lognormal(0, 1, case.p)


def _autocorrelated(case: Field, rng: Generator) -> Floats:
    noise = _autoregressive(rng.standard_normal((case.n, case.p)), rng.uniform(0.1, 0.9, case.p))
    return _panel(case, noise, rng)


def _random_walks(case: Field, rng: Generator) -> Floats:
    return _panel(case, rng.standard_normal((case.n, case.p)), rng).cumsum(axis=0)


def _shared_volatility(case: Field, rng: Generator) -> Floats:
    volatility = np.exp(0.45 * _autoregressive(rng.standard_normal((case.n, 1)), 0.95))
    return _panel(case, volatility * rng.standard_t(8, (case.n, case.p)), rng)


def _peaks(case: Field, noise: Floats, rng: Generator) -> Floats:
    """Compounds of three bands each, in random amounts, over a curved baseline."""
    axis = np.linspace(0, 1, case.p)
    centres, widths = (
        rng.uniform(0, 1, (3, 1, case.rank)),
        rng.uniform(0.03, 0.1, (3, 1, case.rank)),
    )
    compounds = np.exp(-(((axis[:, None] - centres) / widths) ** 2) / 2).sum(axis=0)
    data = _added(case, noise, rng.uniform(size=(case.n, case.rank)), compounds, rng)
    return np.asarray(data + 100 * (1 + np.sin(rng.uniform(2, 8) * axis)))


def _uneven_detector(case: Field, rng: Generator) -> Floats:
    return _peaks(case, rng.standard_normal((case.n, case.p)) * np.linspace(0.5, 1.5, case.p), rng)


def _smooth_noise(case: Field, rng: Generator) -> Floats:
    return _peaks(case, _autoregressive(rng.standard_normal((case.p, case.n)), 0.7).T, rng)


def _groups(case: Field) -> Integers:
    """The group of each row, sorted; one more group than the rank."""
    return np.arange(case.n) * (case.rank + 1) // case.n


def _between_groups(case: Field, longer: float) -> float:
    """The variance between groups, in units of the noise, that gives the case's strength."""
    edge = (1 + (case.n / longer) ** 0.5) ** 2
    return float(case.strength**2 * edge * (case.rank + 1) / case.n) * bool(case.rank)


def _counts(case: Field, rng: Generator, dispersion: float = 0.0) -> Floats:
    """Cell types, whose cells differ tenfold in depth."""
    rates, depths = rng.lognormal(-0.3, 1.1, case.p), rng.lognormal(-0.15, 0.6, (case.n, 1))
    variance = _between_groups(case, case.p) * np.mean(1 / (1 / rates + dispersion)) ** -1
    folds = (
        rng.gamma(1 / variance, variance, (case.rank + 1, case.p)) if variance else np.ones((1, 1))
    )
    means = depths * rates * folds[_groups(case)]
    if dispersion:
        means *= rng.gamma(1 / dispersion, dispersion, means.shape)
    return rng.poisson(means).astype(float)


def _overdispersed(case: Field, rng: Generator) -> Floats:
    return _counts(case, rng, 0.2)


def _log_normalised(case: Field, rng: Generator) -> Floats:
    counts = _counts(case, rng)
    return np.asarray(np.log1p(1e4 * counts / counts.sum(axis=1, keepdims=True)))


def _gradients(case: Field, rng: Generator) -> Floats:
    """Continuous factors that multiply the means, as in the Poisson lognormal model."""
    rates, depths = rng.lognormal(1.5, 1, case.p), rng.lognormal(0, 0.4, (case.n, 1))
    noise = rng.standard_normal((case.n, case.p)) * np.mean(1 / (1 / rates + 0.1)) ** -0.5
    shapes = rng.standard_normal((case.n, case.rank)), rng.standard_normal((case.p, case.rank))
    means = depths * rates * np.exp(_added(case, noise, *shapes, rng) - noise)
    return np.asarray(rng.poisson(means * rng.gamma(10, 0.1, means.shape)), float)


def _linked(case: Field, rng: Generator) -> Floats:
    """Populations after Balding and Nichols, with markers in blocks of 1 to 12 that are linked."""
    blocks = np.repeat(np.arange(case.p), rng.integers(1, 13, case.p))[: case.p]
    shared = rng.uniform(0.1, 0.9, blocks[-1] + 1)
    frequencies = shared[None]
    if fixation := min(_between_groups(case, case.p / 6) / 2, 0.5):
        size = case.rank + 1, len(shared)
        frequencies = rng.beta(shared * (1 / fixation - 1), (1 - shared) * (1 / fixation - 1), size)
    chances = frequencies[_groups(case)]
    alleles = (rng.random((2, *chances.shape)) < chances)[..., blocks]
    anew = rng.random(alleles.shape) < chances[:, blocks]
    return np.asarray(np.where(rng.random(alleles.shape) < 0.15, anew, alleles).sum(axis=0), float)


def _uneven_rows(case: Field, rng: Generator) -> Floats:
    noise = rng.lognormal(0, 0.5, (case.n, 1)) * rng.standard_normal((case.n, case.p))
    shapes = rng.standard_normal((case.n, case.rank)), rng.standard_normal((case.p, case.rank))
    return _added(case, noise, *shapes, rng)


class Noise(NamedTuple):
    """A kind of noise: its domain, its generator, and the sizes (n, p) that it is tried at."""

    domain: str
    draw: Callable[[Field, Generator], Floats]
    sizes: tuple[tuple[int, int], ...]


_PANELS, _SPECTRA, _CELLS = (
    ((200, 40), (500, 100)),
    ((40, 150), (100, 400)),
    ((200, 800), (900, 300)),
)
NOISES = {
    "autocorrelation": Noise("series", _autocorrelated, _PANELS),
    "random walks": Noise("series", _random_walks, _PANELS),
    "shared volatility": Noise("series", _shared_volatility, _PANELS),
    "uneven detector": Noise("spectra", _uneven_detector, _SPECTRA),
    "smooth noise": Noise("spectra", _smooth_noise, _SPECTRA),
    "uneven depth": Noise("counts", _counts, _CELLS),
    "overdispersion": Noise("counts", _overdispersed, _CELLS),
    "log-normalised": Noise("counts", _log_normalised, _CELLS),
    "gradients": Noise("counts", _gradients, ((60, 600), (300, 150))),
    "linkage": Noise("genotypes", _linked, ((250, 1500), (60, 8000))),
    "uneven rows": Noise("general", _uneven_rows, ((300, 60), (80, 400))),
}
