"""The eigenvalues of a sample's correlation, covariance or reduced matrix."""

from dimtables.arguments import Floats
from dimtables.errors import NotApplicableError, warn
from dimtables.sample import needs
from dimtables.sample.from_eigenvalues import ASSUMED_WHOLE
from dimtables.sample.memo import once
from dimtables.sample.sample import Sample

# Beyond this factor from 1, the squares of standard deviations leave the range of floats.
_MOST_EXTREME = 1e100


def eigenvalues_of(sample: Sample, matrix: str = "correlation") -> Floats:
    """Return the eigenvalues of the "correlation", "covariance" or "reduced" matrix."""
    if matrix == "covariance":
        return _of_covariances(sample)
    if matrix == "reduced":
        return needs.invertible_matrix(sample).reduced
    if not sample.standardised:
        raise NotApplicableError(
            f"These eigenvalues do not add up to p = {sample.p:,}, so they are not those of a "
            "correlation matrix, which this method needs."
        )
    return sample.spectrum


def known_eigenvalues(sample: Sample, matrix: str) -> Floats:
    """Return the eigenvalues that are known, up to the rank; a list is taken as it is."""
    values = sample.spectrum if sample.matrix is None else eigenvalues_of(sample, matrix)
    return values[: sample.leading or sample.rank]


@once
def _of_covariances(sample: Sample) -> Floats:
    needs.pearson(sample)
    if sample.matrix is None:
        for finding in sample.description.findings:
            if finding.code == ASSUMED_WHOLE:
                warn(finding.text)
        return sample.spectrum
    deviations = sample.matrix.deviations
    if deviations is None:
        raise NotApplicableError(needs.NO_COVARIANCES)
    if not 1 / _MOST_EXTREME < deviations.max() < _MOST_EXTREME:
        raise NotApplicableError("The variances are too extreme to compute with; rescale them.")
    return sample.matrix.covariance_eigenvalues(deviations)
