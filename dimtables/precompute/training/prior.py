"""The populations that the rule learns from, each with its broad and its narrow count.

A factor counts if variables were written to measure it. Shared wording, near-duplicate items,
response styles and minor factors do not count, however significant they are.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from dimtables.arguments import Floats, Integers

# Any change to the samples that a seed gives must raise this, which keys their checkpoints.
PRIOR_VERSION = 1
# Factors that correlate this much on average are the parts of one broad factor.
ONE_BROAD = 0.45
_MOST_COMMON = 0.92


class Model(NamedTuple):
    """A population correlation matrix and its counts."""

    correlation: Floats
    broad: int
    narrow: int


def spread(rng: Generator, low: float, high: float) -> float:
    """Draw evenly on a logarithmic scale."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def noise(rng: Generator) -> Model:
    """Unrelated variables."""
    return Model(np.eye(round(spread(rng, 3, 70 if rng.random() < 0.9 else 300))), 0, 0)


def textbook(rng: Generator) -> Model:
    """Simple structure, as in simulation studies; often with minor factors."""
    count = _count(rng, [5, 4, 4, 3.5, 3.5, 2.5, 1.5, 1.5, 0.7, 0.7, 0.3, 0.3])
    size = spread(rng, 3, 22 if count < 3 else 15 if count < 7 else 10)
    owners = _owners(rng, count, size, rng.choice([0, 0, 0, 0.25]), 3)
    level, reach = rng.uniform(0.42, 0.78), rng.uniform(0, 0.22)
    pattern = _pattern(owners, np.clip(level + rng.uniform(-reach, reach, len(owners)), 0.25, 0.92))
    if rng.random() < 0.3:
        reach = rng.uniform(0.03, 0.2)
        pattern += (pattern == 0) * rng.uniform(rng.choice([-reach, 0]), reach, pattern.shape)
    related = 0.0 if rng.random() < 0.2 else rng.uniform(0, 0.76)
    correlations = _related(rng, count, related, rng.choice([0, 0, 0.1]))
    common = _common(pattern, correlations)
    if rng.random() < 0.4:
        share = rng.uniform(0.03, 0.16) if rng.random() < 0.98 else rng.uniform(0.16, 0.36)
        many = round(count * spread(rng, 2, 6) if rng.random() < 0.7 else spread(rng, 10, 80))
        minor = rng.uniform(-1, 1, (len(owners), many))
        common += _gram(minor, np.minimum(share, 0.9 * (1 - common.diagonal())))
    return _model(common, _broad(correlations), count)


def scales(rng: Generator) -> Model:
    """A questionnaire of one or more scales, with the flaws of real items."""
    count = _count(
        rng, [4, 4.3, 4.8, 4.5, 4.8, 3.3, 1.3, 1, 0.5, 0.5, 0.3, 0.3, 0.1, 0.1, 0.1, 0.2]
    )
    size = spread(
        rng, 3 if rng.random() < 0.45 else 5, 30 if count == 1 else 22 if count < 6 else 12
    )
    owners = _owners(rng, count, size, rng.choice([0, 0.2, 0.35]), max(3, round(size / 2)))
    related = rng.uniform(0.08, 0.78)
    correlations = _related(rng, count, related, rng.uniform(0.05, 0.3))
    common = _common(_items(rng, owners, rng.uniform(0.42, 0.82)), correlations)
    return _model(common + _nuisance(rng, common, owners), _broad(correlations), count)


def facets(rng: Generator) -> Model:
    """A questionnaire whose scales are the facets of a few domains."""
    domains = _count(rng, [1.5, 2.2, 3, 2.2, 2.6, 1.2, 0.4, 0.3])
    each = np.maximum(1, _jittered(rng, spread(rng, 1.9, 6), rng.choice([0, 0.25, 0.45]), domains))
    each[0] = max(each[0], 2)
    homes = np.repeat(np.arange(domains), each)
    count = len(homes)
    owners = _owners(rng, count, spread(rng, 3.8, 9), rng.choice([0, 0, 0.2, 0.3]), 3)
    upper = _pattern(homes, rng.uniform(0.58, 0.88) + 0.09 * rng.standard_normal(count))
    upper += (upper == 0) * rng.uniform(0.02, 0.22) * rng.standard_normal(upper.shape)
    correlations = _common(upper, _related(rng, domains, rng.uniform(0.03, 0.45), 0.18), 0.85)
    np.fill_diagonal(correlations, 1)
    common = _common(_items(rng, owners, rng.uniform(0.55, 0.82)), correlations)
    if rng.random() < 0.9:
        common += _nuisance(rng, common, owners)
    return _model(common, domains, count)


def battery(rng: Generator) -> Model:
    """Tests of abilities: a few for each, all of which share a general factor."""
    count = _count(rng, [2, 3, 4, 4, 3, 2, 1.2, 0.6])
    size = spread(rng, 2.2, 6.5) if count > 1 else spread(rng, 4, 12)
    owners = _owners(rng, count, size, rng.choice([0, 0.3]), 2)
    pattern = _items(rng, owners, rng.uniform(0.58, 0.86), alike=0.9)
    correlations = _related(rng, count, rng.uniform(0.25, 0.8), rng.uniform(0.03, 0.15))
    common = _common(pattern, correlations)
    common += _minor(rng, rng.uniform(0, 0.15) * (1 - common.diagonal()))
    if rng.random() < 0.6:
        common += _testlets(rng, 1 - common.diagonal(), owners, rng.uniform(0, 0.15), 0.25)
    return _model(_capped(common, 0.97), _broad(correlations), count)


def components(rng: Generator) -> Model:
    """Measurements with no simple structure: every variable has a part in every factor."""
    count = _count(rng, [3, 3, 3, 2.5, 2, 1.5, 1, 1, 0.5, 0.5])
    p = round(spread(rng, 3 * count + 3, 30 + 12 * count))
    sizes = spread(rng, 0.1, 1) ** (np.arange(count) / max(count - 1, 1))
    loadings = rng.standard_normal((p, count)) * np.sqrt(sizes / sizes.sum())
    loadings *= spread(rng, 0.45, 1.5 if rng.random() < 0.75 else 8)
    unique = np.exp(rng.uniform(0, 0.5) * rng.standard_normal(p))
    covariance = loadings @ loadings.T + np.diag(unique)
    if rng.random() < 0.3:
        covariance += _minor(rng, rng.uniform(0, 0.12) * unique)
    deviations = np.sqrt(covariance.diagonal())
    return Model(covariance / np.outer(deviations, deviations), count, count)


class Family(NamedTuple):
    """A kind of population, and how its data come.

    ``raw`` is the share that is drawn as rows rather than as a matrix, and ``rated`` the share of
    those that is cut into ratings. ``human`` data have response styles and careless answers.
    """

    draw: Callable[[Generator], Model]
    raw: float
    rated: float
    human: bool


FAMILIES = {
    "noise": Family(noise, raw=0.45, rated=0.75, human=False),
    "textbook": Family(textbook, raw=0.35, rated=0.75, human=False),
    "scales": Family(scales, raw=0.62, rated=0.96, human=True),
    "facets": Family(facets, raw=0.45, rated=0.96, human=True),
    "battery": Family(battery, raw=0.2, rated=0.2, human=True),
    "components": Family(components, raw=0.15, rated=0.2, human=False),
}


def _count(rng: Generator, weights: list[float]) -> int:
    return 1 + int(rng.choice(len(weights), p=np.divide(weights, sum(weights))))


def _jittered(rng: Generator, size: float, unevenness: float, count: int) -> Integers:
    return np.asarray(np.round(size * np.exp(unevenness * rng.standard_normal(count))), np.int64)


def _owners(rng: Generator, count: int, size: float, unevenness: float, least: int) -> Integers:
    """The factor of each variable."""
    return np.repeat(np.arange(count), np.maximum(least, _jittered(rng, size, unevenness, count)))


def _pattern(owners: Integers, loadings: Floats) -> Floats:
    pattern = np.zeros((len(owners), owners.max() + 1))
    pattern[np.arange(len(owners)), owners] = loadings
    return pattern


def _items(rng: Generator, owners: Integers, level: float, alike: float = 0.6) -> Floats:
    """Uneven loadings, a few poor items, and cross-loadings of which ``alike`` are positive."""
    p, count = len(owners), owners.max() + 1
    levels = np.clip(level + rng.uniform(0, 0.09) * rng.standard_normal(count), 0.38, 0.88)
    # Nobody keeps a short scale unless its few items are good ones.
    levels = np.maximum(levels, np.minimum(np.sqrt(1.15 / np.bincount(owners)), 0.65))
    main = levels[owners] + rng.uniform(0.04, 0.14) * rng.standard_normal(p)
    main *= np.where(rng.random(p) < rng.choice([0, 0.05, 0.12]), rng.uniform(0.1, 0.7, p), 1)
    pattern = _pattern(owners, np.clip(main, 0.05, 0.93))
    cross = rng.uniform(0.02, 0.13) * min(1, (5 / count) ** 0.5) * rng.standard_normal((p, count))
    large = rng.random((p, count)) < rng.uniform(0, 0.35) / count
    signs = np.where(rng.random((p, count)) < alike, 1, -1)
    cross = (cross + large * signs * rng.uniform(0.15, 0.42, (p, count))) * (pattern == 0)
    # An item that measures something else too measures its own factor less.
    return np.asarray(pattern * (1 - 0.6 * np.abs(cross).max(axis=1, keepdims=True) ** 1.5) + cross)


def _related(rng: Generator, count: int, mean: float, unevenness: float) -> Floats:
    """Factor correlations around ``mean``, from a general factor and random others."""
    general = np.clip(mean**0.5 + 0.7 * unevenness * rng.standard_normal(count), -0.5, 0.92)
    others = (
        0.9 * unevenness**0.5 * rng.standard_normal((count, 3)) * (1 - general[:, None] ** 2) * 0.8
    )
    return _unit(_common(np.column_stack([general, others]), np.eye(4), 0.86))


def _broad(correlations: Floats) -> int:
    count = len(correlations)
    return 1 if correlations.sum() - count > ONE_BROAD * count * (count - 1) else count


def _common(pattern: Floats, correlations: Floats, most: float = _MOST_COMMON) -> Floats:
    return _capped(pattern @ correlations @ pattern.T, most)


def _capped(covariance: Floats, most: Floats | float) -> Floats:
    shrink = np.sqrt(np.minimum(1, most / np.maximum(covariance.diagonal(), 1e-12)))
    return np.asarray(covariance * shrink * shrink[:, None])


def _gram(loadings: Floats, variances: Floats) -> Floats:
    """The covariances of these loadings, each row scaled to its variance."""
    rows = loadings * (np.sqrt(variances) / np.linalg.norm(loadings, axis=1))[:, None]
    return np.asarray(rows @ rows.T)


def _minor(rng: Generator, variances: Floats) -> Floats:
    """Many small factors of falling size (Tucker, Koopman & Linn, 1969)."""
    falling = rng.uniform(0.93, 0.998) ** np.arange(60)
    return _gram(rng.standard_normal((len(variances), 60)) * falling, variances)


def _testlets(rng: Generator, unique: Floats, owners: Integers, rate: float, most: float) -> Floats:
    """Pairs of items that are nearly the same question, and weaker groups of up to five."""
    p = len(owners)
    loadings = np.zeros((p, rng.poisson(rate * p)))
    for column in loadings.T:
        near = np.flatnonzero(owners == owners[rng.integers(p)])
        pool = near if rng.random() < 0.88 else np.arange(p)
        size = max(2, min(rng.choice([2, 3, 4, 5], p=[0.55, 0.28, 0.12, 0.05]), len(pool) // 2))
        chosen = rng.choice(pool, size, replace=False)
        column[chosen] = np.sqrt(spread(rng, 0.06, most) * (2 / size) ** 0.7 * unique[chosen])
    return np.asarray(loadings @ loadings.T)


def _nuisance(rng: Generator, common: Floats, owners: Integers) -> Floats:
    """All that items share besides their factors."""
    p, unique = len(owners), 1 - common.diagonal()
    total = _minor(rng, rng.uniform(0.03, 0.3) * unique)
    if rng.random() < 0.93:
        total += _testlets(rng, unique, owners, rng.uniform(0.04, 0.5), rng.uniform(0.2, 0.7))
    if rng.random() < 0.75:  # Within a scale, items differ in how near their content is.
        content = rng.standard_normal((p, int(rng.integers(3, 9))))
        total += _gram(content, rng.uniform(0.03, 0.25) * unique) * (owners == owners[:, None])
    if rng.random() < 0.55:
        reversed_ = rng.random(p) < rng.uniform(0.15, 0.5)
        size = rng.uniform(0.06, 0.26) * np.abs(1 + 0.35 * rng.standard_normal(p))
        # Acquiescence pulls reversed items one way and the others another; wording only the former.
        style = size * (np.where(reversed_, -0.85, 0.85) if rng.random() < 0.6 else 1.3 * reversed_)
        total += np.outer(style, style) * np.sqrt(np.outer(unique, unique)) / 0.65
    return _capped(total, 0.8 * unique)


def _unit(covariance: Floats) -> Floats:
    np.fill_diagonal(covariance, 1)
    return covariance


def _model(common: Floats, broad: int, narrow: int) -> Model:
    return Model(_unit(common), broad, narrow)
