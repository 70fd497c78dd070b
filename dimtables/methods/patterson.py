"""Patterson's test of population structure, as in EIGENSOFT's twstats."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import Floats, probability
from dimtables.errors import NotApplicableError
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.lookup.catalogue import Tables, open_tables
from dimtables.lookup.tracy_widom import tracy_widom
from dimtables.results.building import PVALUE_FLOOR, sequential
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.sample import needs
from dimtables.sample.eigenvalues import known_eigenvalues
from dimtables.sample.sample import Sample

_FEWEST = 10


@for_each_part
def patterson_test(
    data: Any,
    *,
    n: int | None = None,
    alpha: float = 0.05,
    tables: Tables = None,
    **options: Unpack[DataOptions],
) -> Retention:
    """Test each eigenvalue of genotype data for population structure, as twstats does.

    Genotypes coded 0, 1 and 2 are scaled by their allele frequencies, and other data are
    standardised. With linkage or relatives the test keeps too many.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, a matrix, or its eigenvalues; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    alpha : float
        The level of the tests.
    tables : str or path, optional
        The table set to use; see `null_eigenvalues`.
    **options
        How to read and correlate the data; see `decide`.

    Returns
    -------
    Retention
        The count, with the evidence for it.

    Raises
    ------
    InputError
        If the data or an argument cannot be used; the message says why.
    NotApplicableError
        If fewer than 10 eigenvalues, or only the leading ones, are known.

    References
    ----------
    .. [1] Patterson, Price and Reich (2006), PLoS Genetics, 2, e190.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> genotypes = rng.binomial(2, rng.uniform(0.3, 0.7, (3, 500)).repeat(20, axis=0))
    >>> patterson_test(genotypes, alpha=0.01).n_retained
    2
    """
    alpha, sample = probability("alpha", alpha), prepare(data, n, **options)
    METHOD.check(sample)
    values = _eigenvalues(sample)
    if len(values) < _FEWEST:
        raise NotApplicableError(f"This method needs at least {_FEWEST} eigenvalues above 0.")
    (scores, markers), law = _statistics(values), tracy_widom(tables=tables)
    return sequential(
        sample,
        scores,
        np.full(len(scores), law.isf(alpha)),
        law.std(),
        len(scores),
        spectrum=values,
        method=METHOD,
        title="Patterson's test",
        variant=(
            f"the Tracy–Widom law at alpha = {alpha:g}, with the effective number of markers "
            "estimated from the eigenvalues (Patterson et al., 2006)"
        ),
        settings={"alpha": alpha, "effective_markers": tuple(markers.tolist())},
        statistic="Tracy–Widom statistic",
        pvalues=np.maximum(law.sf(scores), PVALUE_FLOOR),
        pvalue_floor=PVALUE_FLOOR,
        source="asymptotic",
        tables=open_tables(tables).label,
    )


def _eigenvalues(sample: Sample) -> Floats:
    """Genotypes are divided by √(f(1 − f)), for the allele frequency f; other data standardised."""
    values = known_eigenvalues(sample, "correlation")
    matrix = sample.matrix
    if sample.rows and matrix and matrix.deviations is not None:
        moments = sample.rows.moments
        if moments.lows.min() >= 0 and moments.highs.max() == 2:
            frequency = moments.means / 2
            scale = matrix.deviations / np.sqrt(frequency * (1 - frequency))
            values = matrix.covariance_eigenvalues(scale)[: sample.rank]
    return np.asarray(values[values > 1e-6 * values.mean()])


def _statistics(values: Floats) -> tuple[Floats, Floats]:
    """Each eigenvalue as the largest of those left, and the effective number of markers."""
    tested = len(values) - _FEWEST + 1
    sums, squares = (each[::-1].cumsum()[::-1][:tested] for each in (values, values**2))
    m = len(values) - np.arange(tested)
    markers = (m + 2) * sums**2 / np.maximum(m * squares - sums**2, 1e-12 * sums**2)
    longer, shorter = np.maximum(markers, m), np.minimum(markers, m)
    a, b = np.sqrt(longer - 1), np.sqrt(shorter)
    width = (a + b) * (1 / a + 1 / b) ** (1 / 3)
    return (markers * m * values[:tested] / sums - (a + b) ** 2) / width, markers


METHOD = Method(
    name="patterson",
    title="Patterson's test",
    run=lambda sample, nulls, alpha: patterson_test(sample, alpha=alpha, tables=nulls.tables),
    needs=(needs.all_eigenvalues,),
    domains=("genotypes",),
    place=26,
    references=(
        "Patterson, N., Price, A. L., & Reich, D. (2006). Population structure and eigenanalysis. "
        "PLoS Genetics, 2, e190.",
    ),
)
