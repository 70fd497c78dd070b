"""Sequential χ² tests of maximum-likelihood factor models."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import probability
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.methods import bartlett
from dimtables.models.factor_fit import degrees_of_freedom, testable
from dimtables.models.fitted import chi_square, fit_findings, fitted
from dimtables.results.building import chi_square_sequence
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.sample import needs


@for_each_part
def sequential_model_tests(
    data: Any, *, n: int | None = None, alpha: float = 0.05, **options: Unpack[DataOptions]
) -> Retention:
    """Add maximum-likelihood factors until the χ² test no longer rejects the model.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, or a correlation or covariance matrix; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    alpha : float
        The level of the tests.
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
    .. [1] Bartlett (1950), British Journal of Statistical Psychology, 3, 77–85.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> sequential_model_tests(data).n_retained
    2
    """
    from scipy.special import chdtri  # Slow to import, and the count does not need it.

    alpha, sample = probability("alpha", alpha), prepare(data, n, **options)
    METHOD.check(sample)
    fits, steps = [], []
    for factors in range(testable(sample.p) + 1):
        fits.append(fitted(sample, factors))
        statistic = chi_square(sample, factors)
        steps.append((max(statistic, 0), degrees_of_freedom(sample.p, factors)))
        if accepted := statistic <= chdtri(steps[-1][1], alpha):
            break
    statistics, freedom = np.array(steps, dtype=float).T
    return chi_square_sequence(
        sample,
        statistics,
        freedom,
        alpha,
        method=METHOD,
        title="Sequential model tests",
        variant=(
            f"χ² tests of maximum-likelihood factor models at alpha = {alpha:g}, with the "
            "correction of Bartlett (1950)"
        ),
        findings=fit_findings(sample, fits, exhausted=not accepted),
    )


METHOD = Method(
    name="smt",
    always=True,
    title="sequential χ² model tests",
    run=lambda sample, nulls, alpha: sequential_model_tests(sample, alpha=alpha),
    needs=(needs.pearson, needs.inverse),
    counts="factor",
    most_variables=150,
    place=9,
    references=bartlett.METHOD.references,
)
