"""From the joint probabilities of (broad, narrow) to the counts that are reported."""

from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats

# The least probability of a high and of a moderate confidence.
HIGH, MODERATE = 0.95, 0.7
_PLAUSIBLE = 0.95


class Counts(NamedTuple):
    """The headline, both levels, and the probability of each count at either level."""

    headline: int
    broad: int
    narrow: int
    of_broad: Floats
    of_narrow: Floats
    is_broad: bool

    @property
    def probabilities(self) -> Floats:
        """Those of the headline's level."""
        return self.of_broad if self.is_broad else self.of_narrow

    @property
    def probability(self) -> float:
        """That of the headline."""
        return float(self.probabilities[self.headline])

    @property
    def plausible(self) -> tuple[int, ...]:
        """The fewest counts that hold 95% of the probability, and the other level."""
        likeliest = np.argsort(-self.probabilities, kind="stable")
        needed = 1 + self.probabilities[likeliest].cumsum().searchsorted(_PLAUSIBLE)
        return tuple(sorted({*likeliest[:needed].tolist(), self.broad, self.narrow}))


def counts_of(joint: Floats) -> Counts:
    """Lead with the broad count if it is at least 2 and the surer of the two; else the narrow."""
    of_broad, of_narrow = joint.sum(axis=1), joint.sum(axis=0)
    broad, narrow = int(of_broad.argmax()), int(of_narrow.argmax())
    if broad >= 2 and of_broad[broad] > of_narrow[narrow]:
        return Counts(broad, broad, _other_level(joint[broad], broad), of_broad, of_narrow, True)
    return Counts(
        narrow, _other_level(joint[:, narrow], narrow), narrow, of_broad, of_narrow, False
    )


def grade(probability: float) -> str:
    """Return the confidence label of a probability."""
    return "high" if probability >= HIGH else "moderate" if probability >= MODERATE else "low"


def _other_level(chances: Floats, headline: int) -> int:
    """The likeliest count given the headline, if a second level is more likely than not."""
    others = np.where(np.arange(len(chances)) == headline, 0, chances)
    return int(others.argmax()) if others.sum() > chances[headline] else headline
