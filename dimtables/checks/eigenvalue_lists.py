"""A list that may hold the components' standard deviations, as Seurat and prcomp give them."""

import numpy as np

from dimtables.arguments import Floats
from dimtables.findings import Finding, caution
from dimtables.sample.sample import Sample
from dimtables.theory.scale import covariance_scale

# The squares fit noise if the last of them is within this log ratio of it, and the values do not if
# they are twice as far.
_FITS = 0.3
# The end of a list is too flat for noise if it spans less than this share of what noise spans.
_TOO_FLAT = 0.65
_FEWEST_FOR_SLOPE = 10
# Squares add up to p if they are within this share of it.
_ROUNDING = 0.01


def standard_deviations(sample: Sample) -> list[Finding]:
    """Doubt a list whose squares are more like eigenvalues than it is itself."""
    given = sample.eigenvalue_list
    if given is None:
        return []
    values = given.values
    if given.is_partial:
        suspect = _squares_reach_noise(values, sample.n, sample.p) or _is_too_flat(values, sample)
    else:
        squares = float(values @ values)
        suspect = not sample.standardised and abs(squares / sample.p - 1) < _ROUNDING
    if not suspect:
        return []
    text = (
        "These values look like the standard deviations of components, as Seurat and prcomp give "
        "them, but were taken for eigenvalues."
    )
    return [caution("standard_deviations", text, standard_deviations=True)]


def _noise(count: int, n: int, p: int) -> Floats:
    return covariance_scale(n, p, np.arange(1, count + 1)).value(np.zeros(count))


def _squares_reach_noise(values: Floats, n: int, p: int) -> bool:
    """Whether the squares end where the noise of standardised variables does, and they do not."""
    noise = _noise(len(values), n, p)

    def misfit(eigenvalues: Floats) -> float:
        left = (p - eigenvalues.sum()) / (p - noise.sum())
        return abs(float(np.log(eigenvalues[-1] / noise[-1] / left))) if left > 0 else np.inf

    return misfit(values**2) < min(_FITS, misfit(values) / 2) and misfit(values) > _FITS


def _is_too_flat(values: Floats, sample: Sample) -> bool:
    """Whether the second half falls more slowly than even pure noise does, whatever its unit."""
    if len(values) < _FEWEST_FOR_SLOPE:
        return False
    noise = _noise(len(values), sample.n, sample.p)
    half = len(values) // 2
    return bool(np.log(values[half] / values[-1]) < _TOO_FLAT * np.log(noise[half] / noise[-1]))
