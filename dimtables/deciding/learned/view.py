"""The matrix that the learned rule judges, for each kind of sample. Training sees the same."""

from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.deciding.learned.evidence import evidence
from dimtables.sample.sample import Sample
from dimtables.sample.spectra import Spectra

# The sizes on which the rule was trained.
FEWEST_VARIABLES, MOST_VARIABLES, FEWEST_ROWS, SPARE_ROWS = 3, 300, 30, 5
# About how much a rating is weakened, for a matrix that comes without its ratings.
_TYPICAL_ATTENUATION = 0.84


class View(NamedTuple):
    """The correlations that the count rests on, their kind, and the evidence in them."""

    matrix: Floats
    correlation: str
    evidence: Floats


def out_of_range(sample: Sample) -> str:
    """Return why the rule cannot judge a sample, or nothing if it can."""
    if sample.known_spectra is None:
        return "it needs the matrix or the raw data"
    if not FEWEST_VARIABLES <= sample.p <= MOST_VARIABLES:
        return f"it knows only {FEWEST_VARIABLES} to {MOST_VARIABLES} variables"
    if sample.n < max(FEWEST_ROWS, sample.p + SPARE_ROWS):
        return f"it needs at least {max(FEWEST_ROWS, sample.p + SPARE_ROWS)} rows"
    if sample.about.correlation == "resistant":
        return "it does not know resistant correlations"
    # Other programs smooth a polychoric matrix until it is singular.
    singular = sample.singularity and sample.about.correlation != "polychoric"
    return "the matrix is singular" if singular else ""


def view_of(sample: Sample, *, adapt: bool) -> View:
    """Return the view; with ``adapt``, binary and skewed ratings get polychoric correlations."""
    kind, spectra = sample.about.correlation, sample.spectra
    if sample.has_latent and kind == "polychoric":
        return _of_ratings(sample, spectra.unsmoothed)
    if sample.has_latent and adapt and sample.margins.distort_pearson:
        return _of_ratings(sample, np.nan_to_num(sample.latent()))
    last, before = sample.spectrum[[-1, -2]]
    useless_inverse = last < min(1e-3, before / 10) and sample.n > 2 * sample.p
    if kind == "polychoric" or spectra.negative is not None or useless_inverse:
        return View(spectra.unsmoothed, kind, _rough(spectra, sample.n))
    rows = evidence(spectra.matrix, sample.n, np.ones(sample.p), known=spectra.axes)
    return View(spectra.matrix, kind, rows)


def _of_ratings(sample: Sample, latent: Floats) -> View:
    """Scale polychoric correlations back by each rating's attenuation.

    That only shortens each variable's loadings, so it keeps the number of factors. But it gives
    every correlation the noise of a Pearson correlation of n rows, and the matrix is then nearly
    always positive definite. Unlike Pearson's own, it has no factors of item difficulty.
    """
    attenuation = sample.margins.attenuation
    return View(latent, "polychoric", evidence(_scaled(latent, attenuation), sample.n, attenuation))


def _rough(spectra: Spectra, n: int) -> Floats:
    """The evidence in a matrix that is noisier than n says, by an amount that is not known."""
    attenuation = np.full(len(spectra.matrix), _TYPICAL_ATTENUATION)
    return evidence(_scaled(spectra.matrix, attenuation), n, attenuation, rough=True)


def _scaled(matrix: Floats, attenuation: Floats) -> Floats:
    scaled = matrix * np.outer(attenuation, attenuation)
    np.fill_diagonal(scaled, 1)
    return scaled
