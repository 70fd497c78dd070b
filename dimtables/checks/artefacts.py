"""Factors that come from how items are worded or how hard they are, rather than from a trait."""

import numpy as np

from dimtables.findings import Finding, reservation
from dimtables.sample.matrix import Matrix
from dimtables.sample.sample import Sample

_FEWEST_ITEMS = 6
_FEWEST_TEST_ITEMS = 10
# The shares who pass the items must span this much, and correlate this much with the loadings.
_DIFFICULTY_RANGE = 0.3
_DIFFICULTY_CORRELATION = 0.8

_WORDING = reservation(
    "wording_factor",
    "The two factors are the items worded one way and those worded the other. That often comes "
    "from the wording alone, or from people who miss the reversal, so one factor may be all.",
)
_DIFFICULTY = reservation(
    "difficulty_factor",
    "The two factors are the items that most people pass and those that few do. Guessing alone can "
    "cause that, so one factor may be all.",
)


def split_by_wording_or_difficulty(sample: Sample, matrix: Matrix) -> list[Finding]:
    """Doubt the second of two correlated factors that were found in this matrix."""
    if sample.p < _FEWEST_ITEMS:
        return []
    first, second = matrix.axes[1][:, :2].T
    has_reversed_items = 2 <= (first > 0).sum() <= sample.p - 2
    if has_reversed_items:
        is_acquiescence = len(set(np.sign(second))) == 1
        return [_WORDING] if is_acquiescence else []
    rows = sample.rows
    if rows is None or sample.p < _FEWEST_TEST_ITEMS or not rows.margins.binary.all():
        return []
    passing = np.nanmean(rows.head, axis=0)
    if np.ptp(passing) <= _DIFFICULTY_RANGE:
        return []
    follows_difficulty = abs(np.corrcoef(second, passing)[0, 1]) > _DIFFICULTY_CORRELATION
    return [_DIFFICULTY] if follows_difficulty else []
