"""What any rule returns."""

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


class Basis(Enum):
    """What a count rests on, which decides how it is worded and drawn."""

    # The network's evidence in the correlations. It counts common factors.
    NETWORK = auto()
    # Rule 0.1's thresholds for the correlation eigenvalues, which its result has as ``reference``.
    EIGENVALUES = auto()
    # The edge of the noise, in data that are scaled as suits their domain.
    NOISE_EDGE = auto()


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
    """

    basis: Basis
    result: Retention
    confidence: str
    broad: int
    narrow: int
    plausible: tuple[int, ...]
    probabilities: Probabilities | None = None
    matrix: Matrix | None = None


def grade(probability: float) -> str:
    """Return the confidence label of a probability."""
    if probability >= HIGH:
        return "high"
    return "moderate" if probability >= MODERATE else "low"
