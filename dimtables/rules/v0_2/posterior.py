"""From the joint probabilities of (broad, narrow) to the counts that are reported."""

from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats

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
        """The probability of each count at the reported level."""
        return self.of_broad if self.is_broad else self.of_narrow

    @property
    def probability(self) -> float:
        """The probability of the headline."""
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
        narrow = _other_level(joint[broad], broad)
        return Counts(broad, broad, narrow, of_broad, of_narrow, is_broad=True)
    broad = _other_level(joint[:, narrow], narrow)
    return Counts(narrow, broad, narrow, of_broad, of_narrow, is_broad=False)


def _other_level(chances: Floats, headline: int) -> int:
    """The likeliest count given the headline, if a second level is more likely than not."""
    others = np.where(np.arange(len(chances)) == headline, 0, chances)
    return int(others.argmax()) if others.sum() > chances[headline] else headline
