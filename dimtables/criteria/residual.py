"""A sequential test for correlation matrices, on what each factor model leaves over."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Seed, probability
from dimtables.criteria.factor_fit import fit_notes, fitted, testable
from dimtables.criteria.nulls import Nulls, landmarks
from dimtables.criteria.result import Retention, sequential
from dimtables.inputs.prepare import DataOptions, prepare
from dimtables.inputs.sample import Sample
from dimtables.lookup.catalogue import Tables

OUT_OF_FREEDOM = (
    "Every model that these few variables can test was rejected, so the count is a lower bound."
)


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

    After k maximum-likelihood factors with uniquenesses Ψ, the next eigenvalue of
    Ψ^(−½) R Ψ^(−½), over the mean of those left, is compared with the first null eigenvalue at
    (n − k, p − k). Unlike parallel analysis, this keeps its level past the first order. Like any
    exact test, it counts minor factors once n is large. The arguments are as for `decide`.
    """
    alpha, nulls = probability("alpha", alpha), Nulls("table", replicates, rng, tables)
    return residual(prepare(data, n, **options), nulls, alpha)


def residual(sample: Sample, nulls: Nulls, alpha: float) -> Retention:
    """Run the test on a prepared sample."""
    sample.require_pearson()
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
    notes = fit_notes(sample, (fitted(sample, factors) for factors in range(len(steps))))
    return sequential(
        sample,
        observed,
        reference,
        spread,
        len(steps),
        method="residual",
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
        notes=notes + ((OUT_OF_FREEDOM,) if observed[-1] > reference[-1] else ()),
    )
