"""One validated sample: a description and a spectrum, and the other parts that the input had."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from dimtables.arguments import Floats
from dimtables.findings import Finding
from dimtables.sample.description import Description
from dimtables.sample.matrix import Matrix
from dimtables.sample.rows import Design, InMemory, Rows


class EigenvalueList(NamedTuple):
    """The eigenvalues that were given in place of a matrix.

    ``is_partial`` says that they are only the leading ones. ``assumed_whole`` says that p is merely
    their number, and nothing shows that they are all.
    """

    values: Floats
    is_partial: bool = False
    assumed_whole: bool = False


@dataclass(frozen=True, eq=False)
class Sample:
    """What the methods and rules work on. `needs` gives a part, or says why there is none.

    Attributes
    ----------
    spectrum
        The correlation eigenvalues if they are known, else those of the covariance matrix. After
        a partial list, the others only make up the total.
    eigenvalue_list, matrix
        A sample has exactly one of them.
    rows, design
        Raw data have one of them: ``design`` if the rows are not independent and equal.
    doubts
        Why the tables' null may not hold for these data.
    groups, between
        The sample of each group, and that of the clusters' means.
    """

    description: Description
    spectrum: Floats
    eigenvalue_list: EigenvalueList | None = None
    matrix: Matrix | None = None
    rows: Rows | None = None
    design: Design | None = None
    doubts: tuple[Finding, ...] = ()
    groups: Mapping[str, "Sample"] | None = None
    between: "Sample | None" = None

    @property
    def n(self) -> int:
        """The number of observations."""
        return self.description.n

    @property
    def p(self) -> int:
        """The number of variables."""
        return self.description.p

    @property
    def rank(self) -> int:
        """How many eigenvalues noise of this size has."""
        return min(self.n - 1, self.p)

    @property
    def is_pearson(self) -> bool:
        """Whether the correlations are those that the tables describe."""
        return self.description.correlation == "pearson"

    @property
    def leading(self) -> int | None:
        """How many eigenvalues are known, if not all."""
        given = self.eigenvalue_list
        return len(given.values) if given and given.is_partial else None

    @property
    def in_memory(self) -> InMemory | None:
        """The raw data of either kind, unless they are too large to hold as an array."""
        observed = self.rows or self.design
        return observed.in_memory if observed else None

    @cached_property
    def standardised(self) -> bool:
        """Whether `spectrum` is that of a correlation matrix, to the rounding of a paper."""
        rounding = 0.01 + 0.005 * self.p**0.5 + 0.002 * self.p
        return bool(abs(self.spectrum.sum() - self.p) <= rounding)
