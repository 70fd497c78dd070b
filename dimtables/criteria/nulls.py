"""The null that is valid for a sample: the tables, or permutations of its own columns."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Floats, Seed, choice, count, entropy
from dimtables.errors import InputError, NotApplicableError
from dimtables.inputs.sample import Sample
from dimtables.inputs.spectra import Spectra
from dimtables.lookup.catalogue import Tables
from dimtables.lookup.null import NullDistribution, Request
from dimtables.sampling.threads import in_blocks

NULLS = ("auto", "table", "permutation")
_BLOCK = 20
_MOST_BYTES = 2 << 30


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

    def pvalue(self, observed: Floats) -> Floats:
        """Return (count + 1)/(R + 1) for values whose last axis is the order."""
        below = [
            draws.searchsorted(values - 1e-12 * np.abs(values))
            for draws, values in zip(self.ordered.T, observed.T, strict=True)
        ]
        pvalues: Floats = (len(self.ordered) + 1 - np.array(below).T) * self.floor
        return pvalues


@dataclass(frozen=True)
class Nulls:
    """The user's choices about the null, which all methods of one call share."""

    null: str = "auto"
    replicates: int | None = None
    rng: Seed = DEFAULT_SEED
    tables: Tables = None

    def __post_init__(self) -> None:
        choice("null", self.null, NULLS)
        if self.replicates is not None:
            count("replicates", self.replicates, 19)

    @cached_property
    def seed(self) -> int:
        """The seed of every simulation, drawn once if ``rng`` is a Generator."""
        return entropy(self.rng)

    def permutes(self, sample: Sample) -> bool:
        """Whether the sample gets the permutation null."""
        if self.null == "table":
            sample.require_pearson()
        if self.null == "auto" and not sample.is_pearson and sample.known_scores is None:
            raise NotApplicableError(
                f"The tables describe Pearson correlations, and the null of "
                f"{sample.about.correlation} ones needs the raw data. From the matrix alone, "
                "minimum_average_partial and hull_method(index='caf', max_factors=...) apply."
            )
        return self.null == "permutation" or not sample.is_pearson

    def tabled(self, statistic: str, n: int, p: int, alpha: float = 0.5) -> NullDistribution:
        """Return the normal null, which is simulated only if no table covers it."""
        request = Request.of(statistic, "auto", self.tables, self.replicates, self.seed)
        return request.null(n, p, min(alpha, 1 - alpha))

    def count(self, usual: int, alpha: float) -> int:
        """Return the replicates to draw: as asked, or ``usual`` unless alpha needs more."""
        return int(self.replicates or max(usual, math.ceil(5 / alpha) - 1))

    def permuted(
        self, sample: Sample, name: str, statistic: Callable[[Spectra], Floats], replicates: int
    ) -> Draws:
        """Return the statistic's rows for each permutation; ``name`` identifies it for reuse."""
        scores, seed = sample.scores, self.seed
        key = "permuted", name, replicates, seed
        if key not in sample.shared:

            def block(rng: np.random.Generator) -> list[Floats]:
                return [statistic(Spectra.of(scores.permuted(rng))) for _ in range(_BLOCK)]

            at_once = _MOST_BYTES // (3 * scores.values.nbytes)
            blocks = in_blocks(block, math.ceil(replicates / _BLOCK), seed, at_once)
            rows = [row for rows in blocks for row in rows][:replicates]
            sample.shared[key] = Draws.of(np.vstack(rows))
        draws: Draws = sample.shared[key]
        return draws

    def settings(self, replicates: int) -> dict[str, object]:
        """Return what it takes to repeat a simulation."""
        return {"replicates": replicates, "seed": self.seed}


@lru_cache(maxsize=64)
def landmarks(null: NullDistribution, alpha: float | None) -> tuple[Floats, Floats, Floats]:
    """Return the threshold (the mean, for no alpha), the median and the standard deviation."""
    median = null.threshold(0.5)
    reference = null.mean if alpha is None else null.threshold(alpha)
    return reference, median, (null.threshold(0.16) - null.threshold(0.84)) / 2
