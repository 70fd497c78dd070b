"""What the methods share that search a spectrum for a count up to some bound."""

from typing import NamedTuple

from dimtables.arguments import Floats, choice, count
from dimtables.errors import InputError, NotApplicableError
from dimtables.findings import Finding, caution
from dimtables.results.wording import Subject
from dimtables.sample.eigenvalues import known_eigenvalues
from dimtables.sample.sample import Sample

_MATRICES = ("correlation", "covariance")
_USUAL_BOUND = 20


class Series(NamedTuple):
    """Eigenvalues, what to call them, and what they are of."""

    values: Floats
    statistic: str
    subject: Subject


def series_of(sample: Sample, matrix: str, fewest: int) -> Series:
    """Return the eigenvalues above 0, if there are enough of them."""
    values = known_eigenvalues(sample, choice("matrix", matrix, _MATRICES))
    if len(values := values[values > 0]) < fewest:
        raise NotApplicableError(f"This method needs at least {fewest} eigenvalues above 0.")
    if matrix == "correlation" or sample.matrix is None:
        return Series(values, "eigenvalue", "correlations")
    return Series(values, "covariance eigenvalue", "covariances")


def bound(max_factors: int | None, largest: int) -> int:
    """Return the largest count to consider: as asked, or 20 if the eigenvalues allow as many."""
    if max_factors is None:
        return min(_USUAL_BOUND, largest)
    if count("max_factors", max_factors, 1) > largest:
        raise InputError(f"max_factors must be at most {largest} here, not {max_factors}.")
    return int(max_factors)


def at_the_bound(kept: int, most: int) -> list[Finding]:
    """Doubt a count that is as large as it was allowed to be."""
    if kept < most:
        return []
    text = f"No more than {most} were considered, so there may be more."
    return [caution("search_bound_reached", text)]
