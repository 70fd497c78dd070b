"""What the methods share that search a spectrum for a count up to some bound."""

from dimtables.arguments import Floats, choice, count
from dimtables.errors import Caution, InputError, NotApplicableError
from dimtables.sample.sample import Sample

_MATRICES = ("correlation", "covariance")
_USUAL_BOUND = 20


def series_of(sample: Sample, matrix: str, fewest: int) -> tuple[Floats, str]:
    """Return the eigenvalues above 0, if there are enough of them, and what to call them."""
    values = sample.nonzero(choice("matrix", matrix, _MATRICES))
    if len(values := values[values > 0]) < fewest:
        raise NotApplicableError(f"This method needs at least {fewest} eigenvalues above 0.")
    plain = matrix == "correlation" or sample.known_spectra is None
    return values, "eigenvalue" if plain else "covariance eigenvalue"


def bound(max_factors: int | None, largest: int) -> int:
    """Return the largest count to consider: as asked, or 20 if the eigenvalues allow as many."""
    if max_factors is None:
        return min(_USUAL_BOUND, largest)
    if count("max_factors", max_factors, 1) > largest:
        raise InputError(f"max_factors must be at most {largest} here, not {max_factors}.")
    return int(max_factors)


def at_the_bound(kept: int, most: int) -> tuple[str, ...]:
    """Return a note if the count is as large as it was allowed to be."""
    return (Caution(f"No more than {most} were considered, so there may be more."),) * (
        kept >= most
    )
