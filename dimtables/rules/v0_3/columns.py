"""What most columns hold: ratings, genotypes, counts, or measurements in different units."""

from functools import cached_property

import numpy as np

from dimtables.arguments import Floats
from dimtables.rules.v0_2.whole_numbers import LARGEST_COUNT

# The longest questionnaires in use have about 300 items, and a few tests 600 binary ones.
MOST_ITEMS = 300
_MOST_BINARY_ITEMS = 600
# With more columns than rows, so many of 0, 1 and 2 are already markers.
_FEWEST_WIDE_MARKERS = 100
# "Nearly all" leaves room for an index and a typing error among the fewest markers.
_NEARLY_ALL = 0.975
# Imputed dosages lie this near a whole number in most cells; uniform values do so in 40%.
_NEAR_WHOLE = 0.2
_SHARE_NEAR_WHOLE = 0.6
# The longest usual rating scale runs from 0 to 10.
_MOST_CATEGORIES = 11
# Up to so many rows, evenly spread, show a column's distinct values.
_PROBED_ROWS = 200
# Fewer columns do not tell a row's depth from a general factor.
_FEWEST_COUNTED = 20
# More than this share of the columns at one end shows a bounded scale; counts tie there by chance.
_SHARED_END = 0.2
# Common genes or species are at least so many times as frequent as rare ones (deciles of means).
_RANGE_OF_SIZES = 3
# The variance of the log depth, where rows differ by about 15%.
_LEAST_DEPTH_VARIANCE = 0.02
# A column is off the common scale from so many usual deviations, or this factor in its spread.
# The items of one scale seldom are, and a quarter or more are in tables of mixed units.
_FAR_MEAN = 2
_FAR_SPREAD = 2
_SHARE_OFF_SCALE = 0.25
# The noise is what so many components leave, or a fifth of all if that is fewer. More power steps
# would lose the weaker of them to rounding.
_MOST_COMPONENTS = 10
_POWER_STEPS = 2


class Columns:
    """The first rows of the columns that vary, with the column's mean for a gap."""

    def __init__(self, head: Floats) -> None:
        lows = np.fmin.reduce(head)
        highs = np.fmax.reduce(head)
        varies = highs > lows
        self.lows = lows[varies]
        self.highs = highs[varies]
        self.values = head if varies.all() else head[:, varies]
        self.gaps = np.isnan(self.values)
        self._ordered = np.sort(self.values[:: 1 + len(head) // _PROBED_ROWS], axis=0)
        if self.gaps.any():
            self.values = np.where(self.gaps, np.nanmean(self.values, axis=0), self.values)
        self.means = self.values.mean(axis=0)
        # Extreme units would overflow when squared.
        centred = self.values - self.means
        centred /= self.highs - self.lows
        # Single precision is ample for patterns, and faster.
        self.scores = centred.astype(np.float32)
        spreads = np.sqrt(np.einsum("ij,ij->j", centred, centred) / len(centred))
        self.scores /= spreads.astype(np.float32)
        self.deviations = spreads * (self.highs - self.lows)

    @cached_property
    def distinct(self) -> float:
        """The number of distinct values in the usual column."""
        return 1 + middle((self._ordered[1:] > self._ordered[:-1]).sum(axis=0))

    @cached_property
    def axes(self) -> Floats:
        """The span of the first components, roughly, by power steps from some of the rows.

        Every row has the same weight, or the wildest would become components and then seem calm.
        """
        scores = self.scores
        count = max(1, min(_MOST_COMPONENTS, min(scores.shape) // 5))
        weights = 1 / (np.einsum("ij,ij->i", scores, scores)[:, None] + 1e-6)
        axes = scores[:: len(scores) // count][:count].T
        for _ in range(_POWER_STEPS):
            axes = scores.T @ (weights * (scores @ axes)) / len(scores)
        return np.asarray(np.linalg.qr(axes)[0])

    def are_ratings(self) -> bool:
        """Whether most columns repeat a few values, and much the same ones."""
        if self.distinct > min(_MOST_CATEGORIES, len(self._ordered) / 2):
            return False
        # In a few rows, measurements repeat too if they have a floor.
        return len(self._ordered) > 2 * _MOST_CATEGORIES or not self._have_fractions()

    def are_genotypes(self, n: int, p: int) -> bool:
        """Whether there are two or three codes, in more columns than a questionnaire has."""
        if p < (_FEWEST_WIDE_MARKERS if p > n else MOST_ITEMS + 1):
            return False
        span = np.quantile(self.highs, _NEARLY_ALL) - np.quantile(self.lows, 1 - _NEARLY_ALL)
        if span == 1:
            return self.distinct == 2 and p > max(n, _MOST_BINARY_ITEMS)
        near_whole = np.abs(self.values - self.values.round())[~self.gaps] < _NEAR_WHOLE
        return bool(2 - _NEAR_WHOLE < span <= 2 and near_whole.mean() > _SHARE_NEAR_WHOLE)

    def are_counts(self, p: int) -> bool:
        """Whether they are whole numbers with no common top, in rows of different depth."""
        if p < _FEWEST_COUNTED or middle(self.highs % 1) or self.highs.max() >= LARGEST_COUNT:
            return False
        floor = np.quantile(self.lows, 1 - _NEARLY_ALL, method="higher")
        top = np.quantile(self.highs, _NEARLY_ALL, method="lower")
        if np.mean(self.highs == top) > _SHARED_END or self._have_fractions():
            return False
        if p > MOST_ITEMS:
            return True
        sizes = np.maximum(self.values - floor, 0)
        rare, common = np.quantile(sizes.mean(axis=0), [0.1, 0.9])
        are_varied = top - floor >= _MOST_CATEGORIES and common > _RANGE_OF_SIZES * rare
        return bool(are_varied and _depth_variance(sizes) > _LEAST_DEPTH_VARIANCE)

    def _have_fractions(self) -> bool:
        return bool(middle((self._ordered > np.floor(self._ordered)).sum(axis=0)))

    def share_an_end(self) -> bool:
        """Whether most columns stop at one floor or ceiling, as sliders do."""
        return any(np.mean(ends == middle(ends)) > 1 / 2 for ends in (self.lows, self.highs))

    def differ_in_units(self) -> bool:
        """Whether several columns have a mean or a spread far from the usual one."""
        spreads = self.deviations
        usual = middle(spreads)
        far_mean = np.abs(self.means - middle(self.means)) > _FAR_MEAN * usual
        if np.ptp(spreads / usual) < 1e-6 and self.distinct < len(self._ordered) / 2:
            # Standardising hides the units, but not the steps in which the values were recorded.
            steps = np.diff(self._ordered, axis=0) / usual
            spreads = 1 / np.min(steps, axis=0, where=steps > 0, initial=1)
        far_spread = np.abs(np.log(spreads / middle(spreads))) > np.log(_FAR_SPREAD)
        off_scale = far_mean | far_spread
        return bool(off_scale.sum() > 1 and off_scale.mean() >= _SHARE_OFF_SCALE)


def middle(values: Floats) -> float:
    """Return the upper median, in a tenth of the time that `numpy.median` takes."""
    return float(np.sort(values)[len(values) // 2])


def _depth_variance(sizes: Floats) -> float:
    """Return the covariance of the log totals of each row's odd and even columns."""
    relative = sizes / np.maximum(sizes.mean(axis=0), 1)
    halves = [np.log1p(relative[:, start::2].sum(axis=1)) for start in (0, 1)]
    return float(np.cov(halves)[0, 1])
