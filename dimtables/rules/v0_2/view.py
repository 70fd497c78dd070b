"""The matrix that the network judges, for each kind of sample. Training sees the same."""

from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.rules.v0_2.evidence import as_rows, evidence
from dimtables.sample import needs
from dimtables.sample.sample import Sample

# The sizes on which the rule was trained.
FEWEST_VARIABLES = 3
MOST_VARIABLES = 300
FEWEST_ROWS = 30
SPARE_ROWS = 5
# About how much a rating is weakened, for a matrix that comes without its ratings.
_TYPICAL_ATTENUATION = 0.84
_NEARLY_ZERO = 1e-3
_FAR_BELOW = 10


class View(NamedTuple):
    """The correlations that the count rests on, their kind, and the evidence in them."""

    matrix: Floats
    correlation: str
    evidence: Floats


def out_of_range(sample: Sample) -> str:
    """Return why the network cannot judge a sample, or nothing if it can."""
    correlation = sample.description.correlation
    if sample.matrix is None:
        return "it needs the matrix or the raw data"
    if not FEWEST_VARIABLES <= sample.p <= MOST_VARIABLES:
        return f"it knows only {FEWEST_VARIABLES} to {MOST_VARIABLES} variables"
    if sample.n < (fewest := max(FEWEST_ROWS, sample.p + SPARE_ROWS)):
        return f"it needs at least {fewest} rows"
    if correlation == "resistant":
        return "it does not know resistant correlations"
    # Other programs smooth a polychoric matrix until it is singular.
    if needs.is_singular(sample) and correlation != "polychoric":
        return "the matrix is singular"
    return ""


def view_of(sample: Sample, *, adapt: bool) -> View:
    """Return the view; with ``adapt``, binary and skewed ratings get polychoric correlations."""
    kind = sample.description.correlation
    matrix = needs.matrix(sample)
    observed = sample.rows or sample.design
    if observed and observed.polychoric:
        if kind == "polychoric":
            return _of_ratings(matrix.unsmoothed, sample.n, observed.margins.attenuation)
        if adapt and observed.margins.distort_pearson:
            latent = np.nan_to_num(observed.polychoric())
            return _of_ratings(latent, sample.n, observed.margins.attenuation)
    if kind == "polychoric" or matrix.smoothed or _is_nearly_singular(sample):
        return View(matrix.unsmoothed, kind, _rough(matrix.correlations, sample.n))
    features = evidence(matrix.correlations, sample.n, np.ones(sample.p), known=matrix.axes)
    return View(matrix.correlations, kind, as_rows(features))


def _is_nearly_singular(sample: Sample) -> bool:
    """Whether the last eigenvalue is so far below the others that the inverse is of no use."""
    last, before = sample.spectrum[[-1, -2]]
    return bool(last < min(_NEARLY_ZERO, before / _FAR_BELOW) and sample.n > 2 * sample.p)


def _of_ratings(latent: Floats, n: int, attenuation: Floats) -> View:
    """Scale polychoric correlations back by each rating's attenuation.

    That only shortens each variable's loadings, so it keeps the number of factors. But it gives
    every correlation the noise of a Pearson correlation of n rows, and the matrix is then nearly
    always positive definite. Unlike Pearson's own, it has no factors of item difficulty.
    """
    features = evidence(_attenuated(latent, attenuation), n, attenuation)
    return View(latent, "polychoric", as_rows(features))


def _rough(matrix: Floats, n: int) -> Floats:
    """Return the evidence in a matrix that is noisier than n says, by an unknown amount."""
    attenuation = np.full(len(matrix), _TYPICAL_ATTENUATION)
    return as_rows(evidence(_attenuated(matrix, attenuation), n, attenuation, rough=True))


def _attenuated(matrix: Floats, attenuation: Floats) -> Floats:
    scaled = matrix * np.outer(attenuation, attenuation)
    np.fill_diagonal(scaled, 1)
    return scaled
