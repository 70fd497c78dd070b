"""Sequences of χ² tests: of equal eigenvalues, and of factor models."""

from typing import Any, Unpack

import numpy as np
from scipy.special import chdtrc, chdtri

from dimtables.arguments import Floats, probability
from dimtables.criteria.factor_fit import (
    bartlett_multiplier,
    degrees_of_freedom,
    fit_notes,
    fitted,
    testable,
)
from dimtables.criteria.residual import OUT_OF_FREEDOM
from dimtables.criteria.result import Retention, sequential
from dimtables.inputs.prepare import DataOptions, prepare
from dimtables.inputs.sample import Sample

PVALUE_FLOOR = 1e-300


def bartlett_test(
    data: Any, *, n: int | None = None, alpha: float = 0.05, **options: Unpack[DataOptions]
) -> Retention:
    """Keep components until the remaining eigenvalues could be equal.

    For comparison only: it keeps too many. The arguments are as for `decide`.
    """
    alpha, sample = probability("alpha", alpha), prepare(data, n, **options)
    sample.require_pearson()
    sample.require_full_rank()
    rising, size = sample.eigenvalues()[::-1], np.arange(1.0, sample.p + 1)
    inequality = (size * np.log(rising.cumsum() / size) - np.log(rising).cumsum())[:0:-1]
    multipliers = [bartlett_multiplier(sample, kept) for kept in range(sample.p - 1)]
    return _tests(
        sample,
        np.maximum(inequality, 0) * multipliers,
        (size * (size - 1) / 2)[:0:-1],
        alpha,
        method="bartlett",
        title="Bartlett's test",
        variant=f"equality of the remaining eigenvalues at alpha = {alpha:g} (Bartlett, 1950)",
    )


def sequential_model_tests(
    data: Any, *, n: int | None = None, alpha: float = 0.05, **options: Unpack[DataOptions]
) -> Retention:
    """Add maximum-likelihood factors until the χ² test no longer rejects the model.

    The arguments are as for `decide`.
    """
    alpha, sample = probability("alpha", alpha), prepare(data, n, **options)
    sample.require_pearson()
    fits, steps = [], []
    for factors in range(testable(sample.p) + 1):
        fits.append(fitted(sample, factors))
        statistic = fits[-1].discrepancy * bartlett_multiplier(sample, factors)
        steps.append((max(statistic, 0), degrees_of_freedom(sample.p, factors)))
        if accepted := statistic <= chdtri(steps[-1][1], alpha):
            break
    statistics, freedom = np.array(steps, dtype=float).T
    return _tests(
        sample,
        statistics,
        freedom,
        alpha,
        method="smt",
        title="Sequential model tests",
        variant=(
            f"χ² tests of maximum-likelihood factor models at alpha = {alpha:g}, with the "
            "correction of Bartlett (1950)"
        ),
        notes=fit_notes(sample, fits) + (() if accepted else (OUT_OF_FREEDOM,)),
    )


def _tests(
    sample: Sample, statistics: Floats, freedom: Floats, alpha: float, **facts: Any
) -> Retention:
    """Entry k tests whether k − 1 components or factors are enough."""
    return sequential(
        sample,
        statistics,
        chdtri(freedom, alpha),
        np.sqrt(2 * freedom),
        len(statistics),
        settings={"alpha": alpha},
        statistic="χ²",
        pvalues=np.maximum(chdtrc(freedom, statistics), PVALUE_FLOOR),
        pvalue_floor=PVALUE_FLOOR,
        **facts,
    )
