"""Reading eigenvalues: where the data's rank ends, and which drop closes the dominant ones."""

import numpy as np

from dimtables.arguments import Floats
from dimtables.rules.v0_2.edge import FEWEST_EIGENVALUES, Edge, edge_of, steepest_growth

# Drops are ratios of an eigenvalue to the next. Noise of any usual kind falls by less than the
# first; the second is twice the noise in singular value, the domain study's "clear"; the third is
# the chemist's limit of detection, three times the noise; and the fourth that of quantitation, ten.
NOTABLE = 2.5
CLEAR = 4
_DETECTED = 9
_CLIFF = 100
# As shares of the first eigenvalue: a component is minor below the customary 5%; in series, whose
# first factor is a market or a level, below 1%; and a trace below 1% of the first one's signal.
MINOR = 0.05
MINOR_IN_SERIES = 0.01
_TRACE = 1e-4
# Below this share of the first, an eigenvalue is 0.
_ZERO = 1e-13
# A rank that comes from a law, as that of leads or currencies does, is seldom larger.
_MOST_LAWFUL_RANK = 20


def drops_of(values: Floats) -> Floats:
    """Return each eigenvalue over the next."""
    floored = np.maximum(values, _ZERO * values[0])
    return np.asarray(floored[:-1] / floored[1:])


def rank_at_cliff(values: Floats) -> int | None:
    """Return how many eigenvalues precede the last cliff, below which there is only rounding.

    More than a quarter must lie below it, since a few total columns make a cliff too.
    """
    fewest_below = max(1, len(values) // 4) + 1
    cliffs = np.flatnonzero(drops_of(values) > _CLIFF) + 1
    cliffs = cliffs[cliffs <= len(values) - fewest_below]
    return int(cliffs[-1]) if cliffs.size else None


def rank_holds_noise(values: Floats, rank: int, longer: int, *, may_be_resampled: bool) -> bool:
    """Whether the eigenvalues up to the rank include noise, or are all structure.

    They include noise if a long shelf follows a clear drop, or if they are too many for a law.
    """
    if rank > _MOST_LAWFUL_RANK and (may_be_resampled or 2 * rank > len(values)):
        return True
    above = edge_of(values[:rank], longer).n_screenot
    return 0 < above <= rank - FEWEST_EIGENVALUES and bool(drops_of(values)[above - 1] > CLEAR)


def last_clear_drop(values: Floats, most: int) -> int:
    """Return the last count up to ``most`` that stands clear of what follows, or 0.

    The smaller a component is beside the first, the further it must stand above the next: by the
    cube root of that ratio, from a notable drop to the limit of detection.
    """
    drops = drops_of(values)[:most]
    shares = np.maximum(values[: len(drops)] / values[0], _ZERO)
    needed = np.clip(shares ** (-1 / 3), NOTABLE, _DETECTED)
    clear = np.flatnonzero((drops >= needed) & (shares > _TRACE))
    return int(clear[-1]) + 1 if clear.size else 0


def headline(values: Floats, edge: Edge, narrow: int, minor: float) -> int:
    """Return all that stand above the noise, unless the last are a tail that fades into it."""
    if narrow in (0, len(values)) or drops_of(values)[narrow - 1] >= CLEAR:
        return narrow
    if edge.n_onatski == narrow and values[narrow - 1] >= minor * values[0]:
        return narrow
    return last_clear_drop(values, narrow) or narrow


def dominant(values: Floats, kept: int) -> int:
    """Return the count with the largest growth ratio, if it dwarfs the next, and else ``kept``."""
    if kept < 2:
        return kept
    steepest = steepest_growth(values, kept)
    return steepest if drops_of(values)[steepest - 1] >= CLEAR else kept
