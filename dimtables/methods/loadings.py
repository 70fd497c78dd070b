"""Which unrotated loadings are larger than noise gives (Buja & Eyuboglu, 1992)."""

from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from dimtables.arguments import DEFAULT_SEED, Floats, Seed, count, probability
from dimtables.checks.null_assumptions import announced_doubts
from dimtables.errors import InputError
from dimtables.findings import Finding, texts
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.lookup.catalogue import Tables
from dimtables.methods.parallel import parallel
from dimtables.nulls.choice import RESAMPLED, Nulls
from dimtables.nulls.resampled import resampled_loadings
from dimtables.results.parts import Parted, for_each_part
from dimtables.results.wording import MOST_NAMES
from dimtables.sample import needs
from dimtables.sample.description import Description
from dimtables.sample.sample import Sample
from dimtables.text import aligned, printable, wrapped

MEANING = (
    "These thresholds hardly shrink as n grows, so a loading without * may still be real. To see "
    "whether a loading differs from 0, use the standard errors of decide(data).solution() "
    "(--solution)."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Loadings(Parted):
    """Unrotated component loadings against their two-sided thresholds.

    A threshold is what the loadings of a component of pure noise reach, and hardly shrinks as n
    grows. Whether a loading differs from 0 is told by `Solution.standard_errors` instead.

    Attributes
    ----------
    loadings, pvalues
        Variables by components. A p-value equal to ``pvalue_floor`` means "at most this".
    thresholds
        For each component, the size that one loading of noise exceeds with probability ``alpha``.
        There is no correction for testing many loadings.
    source, tables, notes, findings, data
        As in `Retention`.
    """

    loadings: Floats
    thresholds: Floats
    pvalues: Floats
    pvalue_floor: float
    alpha: float
    source: str
    tables: str | None
    notes: tuple[str, ...]
    findings: tuple[Finding, ...]
    data: Description

    @property
    def significant(self) -> NDArray[np.bool_]:
        """Whether each loading is beyond its threshold, which is no test against 0."""
        return np.abs(self.loadings) > self.thresholds

    def _own_text(self) -> str:
        if not len(self.thresholds):
            return "No component was kept, so there are no loadings to test."
        rows = [["", *(f"PC{k + 1} " for k in range(len(self.thresholds)))]]
        stars = np.where(self.significant, "*", " ")
        for j, name in enumerate(self.data.names[:MOST_NAMES]):
            cells = zip(self.loadings[j], stars[j], strict=True)
            rows.append([name, *(f"{value:z.2f}{star}" for value, star in cells)])
        rows.append(["threshold", *(f"{value:.2f} " for value in self.thresholds)])
        lines = [
            f"Unrotated loadings; * is larger than those of a component of pure noise, at alpha = "
            f"{self.alpha:g} ({self.source})\n",
            aligned(rows, left=[0]),
        ]
        if (more := self.data.p - MOST_NAMES) > 0:
            lines.append(f"({more:,} more variables are not shown.)")
        lines.append(f"\n{wrapped([MEANING])}")
        lines += [f"Note: {printable(note)}" for note in (*self.data.notes, *self.notes)]
        return "\n".join(lines)


@for_each_part
def loading_analysis(
    data: Any,
    *,
    n: int | None = None,
    components: int | None = None,
    alpha: float = 0.05,
    null: str = "auto",
    replicates: int | None = None,
    rng: Seed = DEFAULT_SEED,
    tables: Tables = None,
    **options: Unpack[DataOptions],
) -> Loadings:
    """Compare each absolute loading with those of the same component in unrelated variables.

    The loadings are unrotated. The permutation null pools the variables.

    This asks whether a variable stands out within its component, and not whether its loading
    differs from 0. A component of pure noise has loadings of about 1/√p at any n, so even with
    100,000 rows eight equal loadings may all stay below the threshold. For a test against 0, use
    the standard errors of `Decision.solution`.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, or a correlation or covariance matrix; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    components : int, optional
        How many to test; by default those that `parallel_analysis` keeps.
    alpha : float
        The level of the tests.
    null : {"auto", "table", "permutation", "shift", "flip"}
        What chance is judged by; see `decide`.
    replicates : int, optional
        How many data sets to draw, if any are drawn.
    rng : int or numpy.random.Generator
        The seed of those draws.
    tables : str or path, optional
        The table set to use; see `null_eigenvalues`.
    **options
        How to read and correlate the data; see `decide`.

    Returns
    -------
    Loadings
        The loadings, their thresholds and their p-values.

    Raises
    ------
    InputError
        If the data or an argument cannot be used; the message says why.
    NotApplicableError
        If only eigenvalues are given.

    References
    ----------
    .. [1] Buja and Eyuboglu (1992), Multivariate Behavioral Research, 27, 509–540.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> loading_analysis(data).thresholds.round(1)
    array([0.6, 0.7])
    """
    alpha, nulls = probability("alpha", alpha), Nulls(null, replicates, rng, tables)
    sample = prepare(data, n, **options)
    if components is None:
        components = parallel(sample, nulls, 0.05).n_retained
    if count("components", components, 0) > sample.rank:
        raise InputError(f"components must be at most {sample.rank}, not {components}.")
    return tested_loadings(sample, nulls, int(components), alpha)


def tested_loadings(sample: Sample, nulls: Nulls, components: int, alpha: float) -> Loadings:
    """Test the loadings of a prepared sample."""
    loadings = needs.matrix(sample).loadings(components)
    sizes = np.abs(loadings)
    own = nulls.of_own_noise(sample, "loading", alpha)
    if not own and nulls.resamples(sample):
        thresholds, pvalues, floor, source, tables = sizes[0], sizes, 1.0, nulls.scheme, None
        if components:
            draws = resampled_loadings(sample, nulls, alpha, components)
            thresholds, pvalues, floor = draws.threshold(alpha), draws.pvalue(sizes), draws.floor
    else:
        null = own or nulls.tabled("loading", sample.n, sample.p, alpha)
        thresholds = null.threshold(alpha)[:components]
        pvalues = null.pvalue(sizes) if components else sizes
        floor, source, tables = null.pvalue_limits[0], null.source, null.tables
    doubts = () if source in RESAMPLED else announced_doubts(sample)
    return Loadings(
        loadings=loadings,
        thresholds=thresholds,
        pvalues=pvalues,
        pvalue_floor=floor,
        alpha=alpha,
        source=source,
        tables=tables,
        notes=texts(doubts),
        findings=doubts,
        data=sample.description,
    )
