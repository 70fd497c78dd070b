"""The null distribution of each pair's Spearman or polychoric correlation, from the margins."""

from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.sample.correlations import Scores
from dimtables.theory import normal

# A threshold this far out stands for infinity.
_FAR = 9.0


class PairMoments(NamedTuple):
    """The moments of the correlations of independent columns.

    Attributes
    ----------
    mean, variance
        Of each pair, as p × p matrices whose diagonals mean nothing.
    rarity
        Of each item: the squared skewness or the excess kurtosis of its scores, whichever is
        larger. For an item with one rare category it is about one over that category's share.
    """

    mean: Floats
    variance: Floats
    rarity: Floats


def pair_moments(scores: Scores, counts: Floats) -> PairMoments:
    """Return the moments, given how many rows each pair of columns shares."""
    if scores.correlation == "polychoric":
        return _of_polychoric(scores.values, counts)
    # The scores are centred and of length 1. Any permuted Pearson correlation has this variance.
    squares = scores.values**2
    skewness = np.einsum("ij,ij->j", squares, scores.values) * np.sqrt(counts.diagonal())
    kurtosis = np.einsum("ij,ij->j", squares, squares) * counts.diagonal()
    return PairMoments(np.zeros_like(counts), 1 / (counts - 1), _rarity(skewness, kurtosis))


def _rarity(skewness: Floats, kurtosis: Floats) -> Floats:
    return np.maximum(skewness**2, kurtosis - 3)


def _of_polychoric(codes: Floats, counts: Floats) -> PairMoments:
    """Expand the estimate about 0, to one order in 1/n beyond its asymptotic variance.

    By Mehler's formula a cell's chance is that under independence times 1 + Σ ρᵏ uₖvₖ/k!, where uₖ
    and vₖ are the means of the k-th Hermite polynomial in its two categories. So every moment of
    the score equation is a product of one moment of each item.
    """
    shares, (first, second, third) = _hermite_means(codes)

    def mean(values: Floats) -> Floats:
        return np.asarray((shares * values).sum(axis=1))

    def product(values: Floats) -> Floats:
        return np.outer(mean(values), mean(values))

    reliability = mean(first**2)
    information = product(first**2)
    centred_squares = first**2 - reliability[:, None]
    even = product(centred_squares**2) - product(first**2 * second) - product(first * third)
    bend = product(first * second)
    cubes = product(first**3)
    excess = even / information**2 + (15 / 4 * bend**2 - cubes**2) / information**3
    return PairMoments(
        mean=-bend / (2 * information**2 * counts),
        variance=(1 + excess / counts) / (information * (counts - 1)),
        rarity=_rarity(mean(first**3) / reliability**1.5, mean(first**4) / reliability**2),
    )


def _hermite_means(codes: Floats) -> tuple[Floats, list[Floats]]:
    """Return each category's share, and its means of z, z² − 1 and z³ − 3z, as (item, category)."""
    categories = range(1, int(codes.max()) + 1)
    tallies = np.column_stack([np.count_nonzero(codes == each, axis=0) for each in categories])
    totals = tallies.sum(axis=1, keepdims=True)
    below = np.pad(tallies.cumsum(axis=1) / totals, ((0, 0), (1, 0)))
    cuts = np.clip(normal.quantile(below), -_FAR, _FAR)
    density = np.exp(-(cuts**2) / 2) / np.sqrt(2 * np.pi)
    shares = tallies / totals
    # An item with fewer categories than the others has empty ones, whose integrals are 0.
    divisors = np.where(tallies, shares, 1)
    return shares, [-np.diff(density * lower) / divisors for lower in (1, cuts, cuts**2 - 1)]
