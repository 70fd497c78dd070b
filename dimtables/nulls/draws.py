"""Simulated values of a statistic, as a null distribution."""

import math
from dataclasses import dataclass

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.nulls.choice import Landmarks


@dataclass(frozen=True)
class Draws:
    """Simulated values, as (replicate, order), and the exact Monte Carlo test that they give."""

    ordered: Floats

    @classmethod
    def of(cls, values: Floats) -> "Draws":
        return cls(np.sort(values, axis=0))

    @property
    def floor(self) -> float:
        """The smallest p-value."""
        return 1 / (len(self.ordered) + 1)

    def threshold(self, alpha: float) -> Floats:
        """Return the values beyond which, and only beyond which, `pvalue` is at most alpha."""
        beyond = math.floor(alpha / self.floor + 1e-9)
        if not beyond:
            raise InputError(
                f"replicates must be at least {math.ceil(1 / alpha - 1 - 1e-9):,} for alpha = "
                f"{alpha:g}, not {len(self.ordered):,}."
            )
        threshold: Floats = self.ordered[-beyond].copy()
        return threshold

    def landmarks(self, alpha: float | None) -> Landmarks:
        """Return the threshold (the mean, for no alpha), the median and the standard deviation."""
        reference = self.ordered.mean(axis=0) if alpha is None else self.threshold(alpha)
        return Landmarks(reference, np.median(self.ordered, axis=0), self.ordered.std(axis=0))

    def pvalue(self, observed: Floats) -> Floats:
        """Return (count + 1)/(R + 1) for values whose last axis is the order."""
        below = [
            draws.searchsorted(values - 1e-12 * np.abs(values))
            for draws, values in zip(self.ordered.T, observed.T, strict=True)
        ]
        pvalues: Floats = (len(self.ordered) + 1 - np.array(below).T) * self.floor
        return pvalues
