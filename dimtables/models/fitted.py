"""A sample's factor models, each fitted once, and what a user should know about them."""

from collections.abc import Iterable

import numpy as np

from dimtables.errors import NotApplicableError, listed
from dimtables.findings import Finding, info
from dimtables.models.factor_fit import (
    FactorFit,
    bartlett_multiplier,
    independence,
    iterated_axes,
    maximum_likelihood,
)
from dimtables.sample import needs
from dimtables.sample.memo import once
from dimtables.sample.sample import Sample

EXTRACTIONS = {"ml": "maximum likelihood", "paf": "principal axes"}
# From this share of missing values on, pairwise deletion shows in a model's fit.
_MANY_GAPS = 0.02


@once
def fitted(sample: Sample, factors: int, extraction: str = "ml") -> FactorFit:
    """Return the sample's fit, which every method shares."""
    matrix = needs.invertible_matrix(sample)
    if not factors:
        return independence(matrix.eigenvalues)
    fit = maximum_likelihood if extraction == "ml" else iterated_axes
    try:
        return fit(matrix.correlations, factors, 1 / matrix.inverse.diagonal())
    except np.linalg.LinAlgError:
        raise NotApplicableError(f"The model of {factors} factors could not be fitted.") from None


def chi_square(sample: Sample, factors: int) -> float:
    """Return the test statistic of the maximum-likelihood model."""
    return fitted(sample, factors).discrepancy * bartlett_multiplier(sample.n, sample.p, factors)


def fit_findings(
    sample: Sample, fits: Iterable[FactorFit], *, exhausted: bool = False
) -> list[Finding]:
    """Note Heywood cases, fits that did not settle, and pairwise deletion.

    ``exhausted`` says that even the largest model that can be tested was rejected.
    """
    by_size = {fit.loadings.shape[1]: fit for fit in fits}
    description = sample.description
    findings = []
    if improper := [size for size, fit in by_size.items() if fit.heywood]:
        variables = sorted({j for fit in by_size.values() for j in fit.heywood})
        text = (
            f"Heywood case with {', '.join(map(str, improper))} factors: the model leaves no "
            f"variance of its own to {listed(description.names[j] for j in variables)}, which "
            "often means too many factors."
        )
        findings.append(info("heywood_case", text))
    if unsettled := [size for size, fit in by_size.items() if not fit.converged]:
        text = f"The fit of {', '.join(map(str, unsettled))} factors did not converge."
        findings.append(info("not_converged", text))
    cells = description.p * (description.rows or 0)
    if description.missing == "pairwise" and description.missing_values > _MANY_GAPS * cells:
        text = (
            "Pairwise correlations fit any model worse than those of complete rows, so this may "
            "keep too many; compare listwise deletion."
        )
        findings.append(info("pairwise_misfit", text, missing="listwise"))
    if exhausted:
        text = (
            "With so few variables no larger model can be tested, so there may be more factors "
            "than this."
        )
        findings.append(info("out_of_freedom", text))
    return findings
