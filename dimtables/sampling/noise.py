"""Noise other than independent normal variables, and draws of the null statistics from it.

Data are (replicate, variable, row), with NaN for a gap. Any change to the numbers that a seed gives
must raise ``NOISE_VERSION``, which keys the checkpoints of such noise.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError, NotApplicableError
from dimtables.sampling.correlations import correlations, statistic_of, trimmed, varies
from dimtables.sampling.shape import Shape

NOISE_VERSION = 1
# An analysis leaves out a constant column, so the null is that of columns that vary. Noise that
# still has a constant one after so many new draws hardly ever describes data that can be analysed.
MOST_REDRAWS = 200
# Likewise noise of which fewer than one matrix in so many can be inverted.
_MOST_TRIES_FOR_ONE = 20
# Seconds on the core of `Shape.seconds`, for each value of each column and of each pair.
_VALUE_SECONDS = {"pearson": 2e-8, "spearman": 7e-8, "resistant": 3e-8, "polychoric": 5e-8}
_PAIR_SECONDS = {"pearson": 0.0, "spearman": 0.0, "resistant": 1e-8, "polychoric": 1e-8}
_POLYCHORIC_SECONDS = 2e-3

# Gives so many data sets of one shape.
DataSource: TypeAlias = Callable[[Shape, int, np.random.Generator], Floats]


@dataclass(frozen=True)
class Noise:
    """How data without components arise, and how they are correlated.

    Attributes
    ----------
    function
        The name of a user's function that draws the values. Only a build ever calls it.
    margins
        The shares of the categories, for each variable in turn; none for normal variables.
    missing
        The chance that a value is missing, completely at random. Deletion is pairwise.
    correlation, trim
        As in an analysis.
    """

    function: str | None = None
    margins: tuple[tuple[float, ...], ...] = ()
    missing: float = 0.0
    correlation: str = "pearson"
    trim: float = 0.05

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Noise":
        """Read the section ``noise`` of a config or a manifest."""
        known = {each.name: given[each.name] for each in fields(cls) if each.name in given}
        known["margins"] = tuple(map(tuple, given.get("margins", ())))
        return cls(**known)

    @property
    def description(self) -> str:
        """A phrase that can follow "the null for"."""
        if self.function:
            text = f"noise from the function {self.function}"
        elif len(self.margins) > 1:
            text = f"independent ratings with {len(self.margins)} different margins"
        elif self.margins:
            shares = "/".join(f"{100 * share:.3g}" for share in self.margins[0])
            text = f"independent ratings with shares of {shares}%"
        else:
            text = "independent normal variables"
        if self.missing:
            text += f", {100 * self.missing:.3g}% missing"
        if self.correlation == "resistant":
            return f"{text}, by resistant correlations that trim {self.trim:.3g}"
        if self.correlation == "pearson":
            return text
        name = "Spearman" if self.correlation == "spearman" else self.correlation
        return f"{text}, by {name} correlations"

    @property
    def is_linear(self) -> bool:
        """Whether the matrix is a product of scores, and so has the rank of normal noise."""
        return not self.missing and self.correlation in ("pearson", "spearman")

    @property
    def why_not_simulated(self) -> str | None:
        """Why a look-up cannot draw this noise itself, if it cannot."""
        if self.function:
            return "A look-up never runs a function"
        if self.correlation == "polychoric":
            return "Only a build simulates polychoric correlations"
        return None

    @property
    def rows_per_cut(self) -> float:
        """After how many more rows a resistant correlation trims one more from each end."""
        if self.correlation != "resistant" or not self.trim:
            return math.inf
        return 1 / (self.trim * (1 - self.missing) ** 2)

    def cut(self, n: int) -> int:
        """Return how many rows a typical pair loses at each end. The null jumps where that does."""
        return int(trimmed(n, 1 / self.rows_per_cut))

    def first_with_cut(self, cut: int) -> int:
        """Return the smallest n that loses so many rows."""
        return math.ceil((cut - 1e-9) * self.rows_per_cut)

    def seconds(self, shape: Shape) -> float:
        """Return the time of one replicate of `draws`, without that of a user's function."""
        values = shape.n * shape.p
        each = _VALUE_SECONDS[self.correlation] + _PAIR_SECONDS[self.correlation] * shape.p / 2
        fit = _POLYCHORIC_SECONDS if self.correlation == "polychoric" else 0
        return shape.raw_seconds + values * each * (2 if self.missing else 1) + fit

    def data(self, shape: Shape, count: int, rng: np.random.Generator) -> Floats:
        """Draw data sets of described noise. Ratings have mean 0 and variance 1."""
        kinds = np.tile(np.arange(shape.p) % max(len(self.margins), 1), count)
        columns = self._columns(kinds, shape.n, rng)
        is_continuous = not (self.margins or self.missing)
        for _ in range(MOST_REDRAWS):
            if is_continuous or not (flat := ~self.varies(columns)).any():
                return columns.reshape(count, shape.p, shape.n)
            columns[flat] = self._columns(kinds[flat], shape.n, rng)
        raise InputError(
            f"At n = {shape.n}, some of the {self.description} hardly ever vary. Use more rows, "
            "or less extreme margins or trimming."
        )

    def varies(self, data: Floats) -> Any:
        """Return whether each column has a correlation of this kind."""
        return varies(data, self.trim if self.correlation == "resistant" else 0)

    def with_gaps(self, data: Floats, rng: np.random.Generator) -> Floats:
        """Remove values at random, in place."""
        if self.missing:
            data[rng.random(data.shape) < self.missing] = np.nan
        return data

    def draws(
        self,
        shape: Shape,
        replicates: int,
        rng: np.random.Generator,
        source: DataSource | None = None,
    ) -> Iterator[Floats]:
        """Yield what `Shape.draws` does, for this noise; ``source`` stands for its function."""
        assert source or not self.function

        def batch(count: int) -> Floats:
            data = (source or self.data)(shape, count, rng)
            return statistic_of(shape, correlations(data, self.correlation, self.trim), data)

        return in_batches(batch, shape, replicates, rng)

    def _columns(self, kinds: Any, n: int, rng: np.random.Generator) -> Floats:
        if not self.margins:
            return self.with_gaps(rng.standard_normal((len(kinds), n)), rng)
        columns = rng.random((len(kinds), n))
        for kind, shares in enumerate(map(np.array, self.margins)):
            scores = np.arange(len(shares)) - shares @ np.arange(len(shares))
            scores /= np.sqrt(shares @ scores**2)
            own = kinds == kind
            columns[own] = scores[shares.cumsum()[:-1].searchsorted(columns[own], "right")]
        return self.with_gaps(columns, rng)


def in_batches(
    batch: Callable[[int], Floats], shape: Shape, replicates: int, rng: np.random.Generator
) -> Iterator[Floats]:
    """Yield whole batches of a statistic, from a function that leaves out draws which have none."""
    for start in range(0, replicates, shape.raw_batch):
        count = min(shape.raw_batch, replicates - start)
        found, tried = batch(count), count
        while (lacking := count - len(found)) > 0:
            if tried > MOST_REDRAWS + _MOST_TRIES_FOR_ONE * len(found):
                raise NotApplicableError(
                    f"At n = {shape.n} and p = {shape.p}, this noise nearly always gives a matrix "
                    "that cannot be inverted, and so no reduced eigenvalues. In a build, raise the "
                    "least noise.n or take reduced out of statistics."
                )
            found, tried = np.concatenate([found, batch(lacking)]), tried + lacking
        if found.shape[1] > shape.pooled:  # The variables may differ, so a random few are pooled.
            found = found[:, rng.choice(shape.p, shape.pooled, replace=False)]
        yield found
