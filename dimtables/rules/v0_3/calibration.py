"""The network's probabilities, corrected by how often it is right on real questionnaires.

It ranks counts well, but is too bold on real data, whose designed count is often blurred. Velicer's
minimum average partial (MAP) errs in other ways, so it helps to tell how sure a count is, and which
other counts are worth a look. It never changes the headline.
"""

from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.rules.v0_2.posterior import Counts

# No probability of the network counts as nearer to 0 or to 1 than this.
_FLOOR = 1e-4


class Calibration(NamedTuple):
    """The weights of `headline_terms` in a logistic model, and of `rival_terms` in a softmax."""

    headline: tuple[float, ...]
    rivals: tuple[float, ...]


# `benchmarks/calibration.py` finds these, and the workflow's config holds them for new networks.
SHIPPED = Calibration(headline=(-0.86, 0.63, 1.36), rivals=(0.36, -1.05, -1.92))


def headline_terms(counts: Counts, n_map: int) -> Floats:
    """Return a constant, the network's log odds, and whether MAP confirms a single level."""
    stated = np.clip(counts.probability, _FLOOR, 1 - _FLOOR)
    log_odds = np.log(stated / (1 - stated))
    is_confirmed = counts.broad == counts.narrow == n_map
    return np.array([1, log_odds, is_confirmed])


def rival_terms(counts: Counts, n_map: int) -> Floats:
    """Return for each count its log probability, and its distance from the headline and MAP's."""
    log_counts = np.log(np.arange(len(counts.of_broad)) + 0.5)
    return np.column_stack(
        [
            np.log((counts.of_broad + counts.of_narrow) / 2 + _FLOOR),
            np.abs(log_counts - np.log(counts.headline + 0.5)),
            np.abs(log_counts - np.log(n_map + 0.5)),
        ]
    )


def calibrated(calibration: Calibration, counts: Counts, n_map: int) -> Counts:
    """Return the same counts with calibrated probabilities."""
    right = 1 / (1 + np.exp(-headline_terms(counts, n_map) @ calibration.headline))
    odds = np.exp(rival_terms(counts, n_map) @ calibration.rivals)
    odds[counts.headline] = 0
    reported = _shared_out(1 - right, odds, most=right)
    reported[counts.headline] = right
    reported /= reported.sum()
    # No real data say how often the other level is right, so it is only flattened as much.
    other = (counts.of_narrow if counts.is_broad else counts.of_broad) ** calibration.headline[1]
    other /= other.sum()
    if counts.is_broad:
        return counts._replace(of_broad=reported, of_narrow=other)
    return counts._replace(of_broad=other, of_narrow=reported)


def _shared_out(total: float, odds: Floats, most: float) -> Floats:
    """Divide a probability by these odds, but keep each share just below ``most``."""
    shares = np.zeros(len(odds))
    left = odds.sum()
    for count in np.argsort(-odds, kind="stable")[: np.count_nonzero(odds)]:
        shares[count] = min(total * odds[count] / max(left, odds[count]), most * (1 - _FLOOR))
        total -= shares[count]
        left -= odds[count]
    return shares
