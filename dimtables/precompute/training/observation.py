"""How a population becomes a data set, and that the sample which `decide` would make of it."""

import numpy as np
from numpy.random import Generator

from dimtables.arguments import Floats
from dimtables.intake.prepare import prepare
from dimtables.precompute.training.prior import Family, spread
from dimtables.rules.v0_2.evidence import MOST_ROWS
from dimtables.rules.v0_2.view import FEWEST_ROWS, SPARE_ROWS
from dimtables.sample import needs
from dimtables.sample.sample import Sample
from dimtables.sampling.wishart import correlation_draws

# Ranges of n, each with its share.
_SIZES = {(FEWEST_ROWS, 100): 0.06, (85, 1300): 0.66, (1000, 6000): 0.2, (5000, MOST_ROWS): 0.08}
_CATEGORIES = {2: 0.4, 3: 0.07, 4: 0.13, 5: 0.24, 6: 0.07, 7: 0.09}
# What the user gives or asks for, where the data are ratings.
_USES = {"auto": 0.72, "pearson": 0.1, "polychoric": 0.05, "polychoric matrix": 0.13}


def observe(population: Floats, family: Family, rng: Generator) -> tuple[Sample, bool]:
    """Return a sample, and whether the rule may choose its kind of correlation."""
    p = len(population)
    n = _size(p, rng)
    # Raw data cost in proportion to their size, so most large samples are drawn as matrices.
    costly = n * p > (4e5 if rng.random() < 0.8 else 1.5e6) or (p > 100 and rng.random() < 0.7)
    if costly or rng.random() > family.raw:
        # People's answers have heavier tails than normal data, which acts like a smaller n.
        effective = max(p + 2, round(n / rng.uniform(1, 1.25))) if family.human else n
        (matrix,) = next(correlation_draws(population, effective, 1, rng))
        return prepare(matrix, n, kind="correlation"), False

    rated = rng.random() < family.rated
    data = _rows(population, n, rng, normal=rated)
    if family.human and rng.random() < 0.7:  # Some people use the ends of a scale more.
        data *= np.exp(rng.uniform(0, 0.25) * rng.standard_normal((n, 1)))
    if rated:
        data = _ratings(data, rng, human=family.human)
    if rng.random() < 0.2:
        data[rng.random(data.shape) < spread(rng, 0.005, 0.25)] = np.nan
    use = rng.choice(list(_USES), p=list(_USES.values())) if rated else "pearson"
    sample = prepare(data, kind="data", correlation=str(use).removesuffix(" matrix"))
    if use == "polychoric matrix":
        sample = prepare(needs.matrix(sample).unsmoothed, sample.n, correlation="polychoric")
    return sample, use == "auto"


def _size(p: int, rng: Generator) -> int:
    low, high = rng.choice(list(_SIZES), p=list(_SIZES.values()))
    n, least = spread(rng, low, high), max(p + SPARE_ROWS, FEWEST_ROWS)
    return round(n if n >= least else least * spread(rng, 1, 8))


def _rows(population: Floats, n: int, rng: Generator, *, normal: bool) -> Floats:
    """Rows with these correlations: normal, or mixtures of skewed or heavy-tailed sources."""
    sources = rng.standard_normal((n, len(population)))
    if not normal:
        bend = rng.uniform(0.1, 0.7)
        skewed = rng.random() < 0.5
        sources = np.exp(bend * sources) if skewed else sources * np.exp(0.2 * bend * sources**2)
        sources = (sources - sources.mean(axis=0)) / sources.std(axis=0)
    values, vectors = np.linalg.eigh(population)
    return np.asarray(sources @ ((vectors * np.sqrt(values)) @ vectors.T))


def _ratings(data: Floats, rng: Generator, *, human: bool) -> Floats:
    """Cut into categories, with items of uneven difficulty; now and then leave some uncut."""
    p, categories = data.shape[1], rng.choice(list(_CATEGORIES), p=list(_CATEGORIES.values()))
    cuts = (np.arange(categories - 1) - (categories - 2) / 2) * rng.uniform(2.6, 4.8) / categories
    reach = rng.uniform(0, 1.6 if categories == 2 else 1)
    ease = rng.uniform(-reach, reach, p) + rng.choice([0, rng.uniform(0, 1.1)])
    ratings = np.searchsorted(cuts, data + np.clip(ease, -2, 2)).astype(float)
    if human and categories == 2 and rng.random() < 0.25:  # Guessing.
        ratings = np.maximum(ratings, rng.random(data.shape) < rng.uniform(0.08, 0.25))
    if human and rng.random() < 0.35:
        careless = rng.random((len(data), 1)) < spread(rng, 0.003, 0.04)
        ratings = np.where(careless, rng.integers(categories, size=data.shape), ratings)
    uncut = rng.random(p) < (rng.uniform(0.1, 0.7) if rng.random() < 0.1 else 0)
    return np.where(uncut, data, ratings)
