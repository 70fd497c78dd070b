"""The standard normal law, for small arrays. SciPy takes longer to import than a decision takes."""

import math
from statistics import NormalDist

import numpy as np

from dimtables.arguments import Floats

_NORMAL = NormalDist()


def cdf(scores: Floats) -> Floats:
    """Return the probability below each score."""
    halves = (-scores / math.sqrt(2)).ravel().tolist()
    return np.asarray(0.5 * np.array([math.erfc(half) for half in halves]).reshape(scores.shape))


def quantile(probabilities: Floats) -> Floats:
    """Undo `cdf`; 0 and 1 give infinite scores."""
    scores = np.where(probabilities < 0.5, -np.inf, np.inf)
    inside = (probabilities > 0) & (probabilities < 1)
    scores[inside] = [_NORMAL.inv_cdf(each) for each in probabilities[inside].tolist()]
    return scores
