"""What any recommended rule returns."""

from dataclasses import dataclass

from dimtables.arguments import Floats
from dimtables.results.retention import Retention
from dimtables.sample.spectra import Spectra

CONFIDENCE = ("low", "moderate", "high")


@dataclass(frozen=True, eq=False)
class Recommendation:
    """A count, its label and its two levels; `Decision` describes the fields.

    ``of_broad`` and ``of_narrow`` are the probabilities at each level. ``spectra`` are those
    that the count rests on, if they are not the sample's own.
    """

    result: Retention
    confidence: str
    broad: int
    narrow: int
    plausible: tuple[int, ...]
    rule: str
    probabilities: Floats | None = None
    of_broad: Floats | None = None
    of_narrow: Floats | None = None
    spectra: Spectra | None = None
