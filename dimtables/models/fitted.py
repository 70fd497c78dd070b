"""A sample's factor models, each fitted once, and what a user should know about them."""

from collections.abc import Iterable

import numpy as np

from dimtables.errors import NotApplicableError, listed
from dimtables.models.factor_fit import (
    FactorFit,
    bartlett_multiplier,
    independence,
    iterated_axes,
    maximum_likelihood,
)
from dimtables.sample.sample import Sample, once

EXTRACTIONS = {"ml": "maximum likelihood", "paf": "principal axes"}
OUT_OF_FREEDOM = (
    "With so few variables no larger model can be tested, so there may be more factors than this."
)


@once
def fitted(sample: Sample, factors: int, extraction: str = "ml") -> FactorFit:
    """Return the sample's fit, which every method shares."""
    spectra = sample.invertible()
    if not factors:
        return independence(spectra.eigenvalues)
    fit = maximum_likelihood if extraction == "ml" else iterated_axes
    try:
        return fit(spectra.matrix, factors, 1 / spectra.inverse.diagonal())
    except np.linalg.LinAlgError:
        raise NotApplicableError(f"The model of {factors} factors could not be fitted.") from None


def chi_square(sample: Sample, factors: int) -> float:
    """Return the test statistic of the maximum-likelihood model."""
    return fitted(sample, factors).discrepancy * bartlett_multiplier(sample.n, sample.p, factors)


def fit_notes(sample: Sample, fits: Iterable[FactorFit]) -> tuple[str, ...]:
    """Return notes on Heywood cases, on fits that did not settle, and on pairwise deletion."""
    by_size = {fit.loadings.shape[1]: fit for fit in fits}
    notes = []
    if improper := [size for size, fit in by_size.items() if fit.heywood]:
        variables = sorted({j for fit in by_size.values() for j in fit.heywood})
        notes.append(
            f"Heywood case with {', '.join(map(str, improper))} factors: the model leaves no "
            f"variance of its own to {listed(sample.about.names[j] for j in variables)}, which "
            "often means too many factors."
        )
    if unsettled := [size for size, fit in by_size.items() if not fit.converged]:
        notes.append(f"The fit of {', '.join(map(str, unsettled))} factors did not converge.")
    about = sample.about
    if about.missing == "pairwise" and about.missing_values > 0.02 * about.p * (about.rows or 0):
        notes.append(
            "Pairwise correlations fit any model worse than those of complete rows, so this may "
            "keep too many; compare listwise deletion."
        )
    return tuple(notes)
