"""What a method may need of a sample. Each function raises the reason if the sample lacks it."""

from dimtables.errors import NotApplicableError
from dimtables.sample.correlations import Scores
from dimtables.sample.dependence import dependence
from dimtables.sample.matrix import Matrix
from dimtables.sample.memo import once
from dimtables.sample.rows import Rows
from dimtables.sample.sample import Sample

NO_COVARIANCES = "This method needs covariances or raw data, not correlations."


def matrix(sample: Sample) -> Matrix:
    """Return the matrix, which a list of eigenvalues lacks."""
    if sample.matrix is None:
        raise NotApplicableError(
            "This method needs the matrix or the raw data, not only eigenvalues."
        )
    return sample.matrix


def rows(sample: Sample) -> Rows:
    """Return the raw data, if their rows are independent and equal."""
    if sample.design:
        raise NotApplicableError("This method cannot allow for this study's design.")
    if sample.rows is None:
        raise NotApplicableError("This method needs the raw data.")
    return sample.rows


def columns_to_shuffle(sample: Sample) -> None:
    """Refuse a sample without `scores`, and load nothing."""
    if not (sample.design and sample.design.in_memory):
        rows(sample)


def scores(sample: Sample) -> Scores:
    """Return the columns from which the correlations come."""
    if sample.design and sample.design.in_memory:
        return sample.design.in_memory.scores
    return rows(sample).loaded().scores


def all_eigenvalues(sample: Sample) -> None:
    """Refuse a list of only the leading eigenvalues."""
    if sample.leading:
        raise NotApplicableError("This method needs every eigenvalue, not only the first ones.")


def unstandardised(sample: Sample) -> None:
    """Refuse to estimate a noise variance from the eigenvalues of a correlation matrix."""
    if sample.matrix is None and sample.standardised and not sample.leading:
        raise NotApplicableError(NO_COVARIANCES)


def pearson(sample: Sample) -> None:
    """Refuse a formula or a table for correlations that it does not describe."""
    if not sample.is_pearson:
        raise NotApplicableError(
            "This method works only with Pearson correlations, not "
            f"{sample.description.correlation} ones."
        )


def nonsingular(sample: Sample) -> None:
    """Refuse a matrix in which some columns determine another."""
    if is_singular(sample):
        raise NotApplicableError(_why_singular(sample))


def inverse(sample: Sample) -> None:
    """Refuse a singular matrix, and one that is only just not so through smoothing."""
    all_eigenvalues(sample)
    nonsingular(sample)
    if sample.matrix and sample.matrix.negative is not None:
        raise NotApplicableError(
            "This method needs the inverse of the correlation matrix, which cannot be trusted "
            "after the matrix had to be smoothed."
        )


def invertible_matrix(sample: Sample) -> Matrix:
    """Return a matrix whose inverse means something."""
    inverse(sample)
    return matrix(sample)


def is_singular(sample: Sample) -> bool:
    """Whether the matrix has an eigenvalue of 0, or must have one at this n."""
    return sample.p >= sample.n or not sample.spectrum[-1] > 0


@once
def _why_singular(sample: Sample) -> str:
    if sample.p >= sample.n:
        return (
            "This method needs more rows than variables, but "
            f"n = {sample.n:,} does not exceed p = {sample.p:,}."
        )
    if sample.matrix is None:
        return "The matrix is singular: it has an eigenvalue of 0."
    return f"The matrix is singular: {dependence(sample.matrix, sample.description.names).clause}."
