"""The kinds of data that a rule can be told of, or can recognise."""

from typing import NamedTuple

# Each domain as a message names it.
DOMAINS = {
    "items": "questionnaire items or test scores",
    "series": "time series",
    "spectra": "spectra",
    "counts": "counts",
    "genotypes": "genotypes",
    "general": "general measurements",
}


class Domain(NamedTuple):
    """A kind of data, and a clause that says how it was recognised.

    ``rivals`` are the other kinds that the data could well be, if the call was close.
    """

    name: str
    reason: str
    rivals: tuple[str, ...] = ()
