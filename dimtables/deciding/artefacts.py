"""Factors that come from how items are worded or how hard they are, rather than from a trait."""

import numpy as np

from dimtables.arguments import Floats
from dimtables.deciding.recommendation import Recommendation
from dimtables.errors import Reservation
from dimtables.sample.sample import Sample

_WORDING = Reservation(
    "The two factors are the items worded one way and those worded the other. That often comes "
    "from the wording alone, or from people who miss the reversal, so one factor may be all."
)
_DIFFICULTY = Reservation(
    "The two factors are the items that most people pass and those that few do. Guessing alone can "
    "cause that, so one factor may be all."
)


def item_artefacts(sample: Sample, found: Recommendation) -> list[str]:
    """Return a note if two factors that correlate split the items in such a way."""
    if (found.result.n_retained, found.broad) != (2, 1) or sample.p < 6:
        return []
    first, second = (found.spectra or sample.spectra).axes[1][:, :2].T
    if 2 <= (first > 0).sum() <= sample.p - 2:
        return [_WORDING] * (len(set(np.sign(second))) == 1)
    if sample.has_raw_data and sample.p >= 10 and sample.margins.binary.all():
        return [_DIFFICULTY] * _go_together(second, np.nanmean(sample.corner, axis=0))
    return []


def _go_together(loadings: Floats, means: Floats) -> bool:
    return bool(np.ptp(means) > 0.3 and abs(np.corrcoef(loadings, means)[0, 1]) > 0.8)
