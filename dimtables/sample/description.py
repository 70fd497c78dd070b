"""The public account of what was analysed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from dimtables.findings import Finding, texts
from dimtables.immutable import FrozenDict


@dataclass(frozen=True)
class Description:
    """What was analysed.

    Attributes
    ----------
    n, p
        The observations and variables used. With pairwise deletion, n is the harmonic mean of
        the pairs' counts, rounded. With a design, it is the number of plain rows whose noise is
        the same.
    kind
        "data", "correlation" or "covariance" (a matrix), or "eigenvalues".
    names
        The names of the p variables.
    correlation
        "pearson", "spearman", "resistant" or "polychoric".
    missing
        "pairwise", "listwise", "fiml", or "mean" where means filled the gaps of very large data;
        None unless raw data were given.
    rows, missing_values
        The rows of raw data, and the missing values in the columns used.
    excluded
        The name of each column that was left out, with the reason.
    notes, findings
        Sentences on what was assumed, changed or found doubtful; and each as a `Finding`.
    origin
        The file's name, if there was one.
    smoothed
        Whether the matrix was not positive definite, and had to be made so.
    design
        A phrase for each part of the study's design that was allowed for.
    labels, scales
        By its name, the label of each variable that has one, such as an item's question; and the
        scale that it is meant to measure, where a dictionary says so.
    """

    n: int
    p: int
    kind: str
    names: tuple[str, ...] = field(repr=False)
    correlation: str = "pearson"
    missing: str | None = None
    rows: int | None = None
    missing_values: int = 0
    excluded: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()
    origin: str = ""
    smoothed: bool = False
    design: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = field(default=(), repr=False)
    labels: Mapping[str, str] = field(
        default_factory=FrozenDict, repr=False, hash=False, kw_only=True
    )
    scales: Mapping[str, str] = field(
        default_factory=FrozenDict, repr=False, hash=False, kw_only=True
    )
    # Whether the correlations are those within clusters.
    _within_clusters: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        if self.findings:
            object.__setattr__(self, "notes", texts(self.findings))
        for name in ("labels", "scales"):
            if given := getattr(self, name):
                used = FrozenDict((each, given[each]) for each in self.names if each in given)
                object.__setattr__(self, name, used)


def with_findings(description: Description, findings: Iterable[Finding]) -> Description:
    """Return the description with further findings after its own."""
    added = tuple(findings)
    if not added:
        return description
    return replace(description, findings=description.findings + added)
