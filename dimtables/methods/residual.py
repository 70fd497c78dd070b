"""A sequential test for correlation matrices, on what each factor model leaves over."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Seed, probability
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.lookup.catalogue import Tables
from dimtables.models.factor_fit import testable
from dimtables.models.fitted import fit_findings, fitted
from dimtables.nulls.choice import Nulls, landmarks
from dimtables.results.building import sequential
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.sample import needs
from dimtables.sample.sample import Sample


@for_each_part
def residual_test(
    data: Any,
    *,
    n: int | None = None,
    alpha: float = 0.05,
    replicates: int | None = None,
    rng: Seed = DEFAULT_SEED,
    tables: Tables = None,
    **options: Unpack[DataOptions],
) -> Retention:
    """Add factors until what is left looks like noise.

    After k maximum-likelihood factors with uniquenesses Ψ, the next eigenvalue of Ψ^(−½) R Ψ^(−½),
    over the mean of those left, is compared with the first null eigenvalue at (n − k, p − k).
    Unlike parallel analysis [1]_, this keeps its level past the first order. Like any exact test,
    it counts minor factors once n is large.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, or a correlation or covariance matrix; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    alpha : float
        The level of the tests.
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
    Retention
        The count, with the evidence for it.

    Raises
    ------
    InputError
        If the data or an argument cannot be used; the message says why.
    NotApplicableError
        If the correlations are not Pearson's, or their matrix has no trustworthy inverse.

    References
    ----------
    .. [1] Saccenti and Timmerman (2017), Psychometrika, 82, 186–209.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> residual_test(data).n_retained
    2
    """
    alpha, nulls = probability("alpha", alpha), Nulls("table", replicates, rng, tables)
    return residual(prepare(data, n, **options), nulls, alpha)


def residual(sample: Sample, nulls: Nulls, alpha: float) -> Retention:
    """Run the test on a prepared sample."""
    METHOD.check(sample)
    steps = []
    for factors in range(testable(sample.p) + 1):
        left = fitted(sample, factors).roots[factors:]
        ratio = float(left[0] / left.mean())
        null = nulls.tabled("correlation", sample.n - factors, sample.p - factors, alpha)
        steps.append(
            (ratio, *(each[0] for each in landmarks(null, alpha)), null.pvalue([ratio])[0])
        )
        if ratio <= steps[-1][1]:
            break
    observed, reference, median, spread, pvalues = np.transpose(steps)
    first = nulls.tabled("correlation", sample.n, sample.p, alpha)
    fits = [fitted(sample, factors) for factors in range(len(steps))]
    return sequential(
        sample,
        observed,
        reference,
        spread,
        len(steps),
        method=METHOD,
        title="The residual test",
        variant=(
            "the largest eigenvalue left by each maximum-likelihood factor model, tested at "
            f"alpha = {alpha:g}"
        ),
        settings={"alpha": alpha} | (nulls.settings(first.replicates) if first.replicates else {}),
        statistic="residual eigenvalue",
        pvalues=pvalues,
        pvalue_floor=first.pvalue_limits[0],
        null_median=median,
        source=first.source,
        tables=first.tables,
        findings=fit_findings(sample, fits, exhausted=observed[-1] > reference[-1]),
    )


METHOD = Method(
    name="residual",
    always=True,
    title="residual test",
    run=residual,
    needs=(needs.pearson, needs.inverse),
    counts="factor",
    most_variables=150,
    assumes_normal=True,
    place=5,
)
