"""The null that is valid for a sample: the tables, or permutations of its own columns."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

from dimtables.arguments import DEFAULT_SEED, Floats, Seed, choice, count, entropy
from dimtables.errors import NotApplicableError
from dimtables.lookup.catalogue import BUILT_IN, Tables, open_tables
from dimtables.lookup.null import NullDistribution, Request
from dimtables.nulls.settling import looks
from dimtables.sample import needs
from dimtables.sample.sample import Sample

# The nulls that are drawn from the data themselves.
RESAMPLED = ("permutation", "shift", "flip")
NULLS = ("auto", "table", *RESAMPLED)


@dataclass(frozen=True, eq=False)
class Nulls:
    """The user's choices about the null, which all methods of one call share."""

    null: str = "auto"
    replicates: int | None = None
    rng: Seed = DEFAULT_SEED
    tables: Tables = None
    # Whether to show a bar while drawing; by default only on a terminal.
    progress: bool | None = None
    # Only `in_full` sets this.
    _in_full: bool = False
    # Whether Spearman and polychoric correlations always get permutations, as in older releases.
    permutes_ratings: bool = False

    def __post_init__(self) -> None:
        choice("null", self.null, NULLS)
        if self.replicates is not None:
            count("replicates", self.replicates, 19)

    @cached_property
    def seed(self) -> int:
        """The seed of every simulation, drawn once if ``rng`` is a Generator."""
        return entropy(self.rng)

    @cached_property
    def in_full(self) -> "Nulls":
        """The same choices for rule 0.1, whose draws neither stop early nor are approximated."""
        return self if self._in_full else replace(self, rng=self.seed, _in_full=True)

    @property
    def stops_early(self) -> bool:
        """Whether a simulation may stop once its answer is settled."""
        return not (self._in_full or self.replicates)

    @property
    def approximates(self) -> bool:
        """Whether normal theory may stand in for permutations, where it is known to hold."""
        return self.null == "auto" and not (self._in_full or self.permutes_ratings)

    @property
    def scheme(self) -> str:
        """How the null is drawn from the data, if it is."""
        return self.null if self.null in RESAMPLED else "permutation"

    def resamples(self, sample: Sample) -> bool:
        """Whether the null is drawn from the sample itself, unless `ratings_null` gives one."""
        if self.null == "table":
            needs.pearson(sample)
        if self.null == "auto" and not sample.is_pearson and not sample.in_memory:
            if sample.design:
                needs.columns_to_shuffle(sample)
            raise NotApplicableError(
                f"To know what chance gives with {sample.description.correlation} correlations, "
                "this method needs the raw data. From the matrix alone, use "
                "minimum_average_partial, or hull_method with index='caf' and max_factors."
            )
        return self.null in RESAMPLED or not sample.is_pearson

    def tabled(self, statistic: str, n: int, p: int, alpha: float = 0.5) -> NullDistribution:
        """Return the null of Pearson correlations, simulated only if no table covers it."""
        request = Request.of(statistic, "auto", self.tables, self.replicates, self.seed)
        # A set for other correlations or for gaps answers only through `of_own_noise`.
        if request.noise and (request.noise["correlation"] != "pearson" or request.noise["gaps"]):
            request = replace(request, store=open_tables(BUILT_IN))
        return request.null(n, p, min(alpha, 1 - alpha))

    def of_own_noise(self, sample: Sample, statistic: str, alpha: float) -> NullDistribution | None:
        """Return the null of a table set for other noise, if one was named. It must fit."""
        if self.null in RESAMPLED or not (store := open_tables(self.tables)).noise:
            return None
        from dimtables.nulls.own_noise import rows_in_tables

        request = Request.of(statistic, "auto", self.tables, self.replicates, self.seed)
        return request.null(rows_in_tables(sample, store), sample.p, min(alpha, 1 - alpha))

    def count(self, usual: int, alpha: float) -> int:
        """Return the replicates to draw: as asked, or ``usual`` unless alpha needs more."""
        return int(self.replicates or max(usual, math.ceil(5 / alpha) - 1))

    def looks(self, usual: int, alpha: float | None) -> list[int]:
        """Return the numbers of draws at which to stop if the answer is settled, the most last."""
        most = self.count(usual, alpha or 0.5)
        return looks(most, alpha) if self.stops_early else [most]

    def settings(self, replicates: int) -> dict[str, object]:
        """Return what it takes to repeat a simulation."""
        return {"replicates": replicates, "seed": self.seed}


class Landmarks(NamedTuple):
    """Of each order under the null: what it must exceed, its median and its standard deviation."""

    reference: Floats
    median: Floats
    spread: Floats


@lru_cache(maxsize=64)
def landmarks(null: NullDistribution, alpha: float | None) -> Landmarks:
    """Return those of a tabled null; with no alpha the reference is the mean."""
    median = null.threshold(0.5)
    reference = null.mean if alpha is None else null.threshold(alpha)
    return Landmarks(reference, median, (null.threshold(0.16) - null.threshold(0.84)) / 2)
