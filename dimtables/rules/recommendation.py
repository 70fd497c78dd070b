"""What any rule returns."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from dimtables.arguments import Floats
from dimtables.results.retention import Retention, Unit
from dimtables.sample.matrix import Matrix

CONFIDENCE = ("low", "moderate", "high")
# The least probability of a high and of a moderate confidence.
HIGH = 0.95
MODERATE = 0.7
LONGEST_SHORTLIST = 3


class Basis(Enum):
    """What a count rests on, which decides how it is worded and drawn."""

    # The network's evidence in the correlations. It counts common factors.
    NETWORK = auto()
    # Rule 0.1's thresholds for the correlation eigenvalues, which its result has as ``reference``.
    EIGENVALUES = auto()
    # The edge of the noise, in data that are scaled as suits their domain.
    NOISE_EDGE = auto()
    # One method, which the user has named.
    METHOD = auto()


class Probabilities(NamedTuple):
    """The probability of each count from 0 on: at the reported level, and at each of the two."""

    reported: Floats
    broad: Floats
    narrow: Floats


class Recommended(NamedTuple):
    """What a rule declares of its result, as a `Method` does."""

    counts: Unit
    references: tuple[str, ...]
    name: str = "recommended"


@dataclass(frozen=True, eq=False, kw_only=True)
class Recommendation:
    """A count, its label and its two levels; `Decision` describes the fields.

    ``matrix`` has the correlations that the count rests on, if they are not the sample's own.
    ``rivals`` are the other counts that are worth a look, the likeliest first.
    """

    basis: Basis
    result: Retention
    confidence: str
    broad: int
    narrow: int
    plausible: tuple[int, ...]
    probabilities: Probabilities | None = None
    matrix: Matrix | None = None
    rivals: tuple[int, ...] = ()


def grade(probability: float) -> str:
    """Return the confidence label of a probability."""
    if probability >= HIGH:
        return "high"
    return "moderate" if probability >= MODERATE else "low"


def shortlist(found: Recommendation, under_other_readings: Iterable[int]) -> tuple[int, ...]:
    """Return the count, and the two others that are most worth a look."""
    kept = found.result.n_retained
    odds = found.probabilities.reported if found.probabilities else None
    plausible = sorted(found.plausible, key=lambda k: abs(k - kept) if odds is None else -odds[k])
    rivals = found.rivals or (found.broad, found.narrow, *plausible)
    return tuple(dict.fromkeys([kept, *under_other_readings, *rivals]))[:LONGEST_SHORTLIST]
