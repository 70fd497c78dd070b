"""Each eigenvalue against draws from the model with the factors that were kept before it."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Floats, Seed, choice, generator, probability
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.methods.parallel import percentile
from dimtables.models.factor_fit import testable
from dimtables.models.fitted import EXTRACTIONS, fit_findings, fitted
from dimtables.nulls.choice import Nulls
from dimtables.nulls.draws import Draws
from dimtables.nulls.settling import how_many, progress_bar, settled
from dimtables.results.building import sequential
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.sample import needs
from dimtables.sample.eigenvalues import eigenvalues_of
from dimtables.sample.sample import Sample
from dimtables.sampling.forms import Bartlett
from dimtables.sampling.threads import ONE_BLAS_THREAD, as_drawn
from dimtables.sampling.wishart import bartlett_draws

# The data sets that one thread takes at a time.
_PIECE = 35
_METHODS = {
    "reduced": ("Revised parallel analysis", "Green et al., 2012"),
    "correlation": ("The next eigenvalue sufficiency test", "Achim, 2017"),
}


@for_each_part
def revised_parallel_analysis(
    data: Any,
    *,
    n: int | None = None,
    alpha: float = 0.05,
    extraction: str = "ml",
    replicates: int | None = None,
    rng: Seed = DEFAULT_SEED,
    **options: Unpack[DataOptions],
) -> Retention:
    """Test reduced eigenvalue k + 1 against normal data drawn from the fitted k-factor model.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, or a correlation or covariance matrix; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    alpha : float
        The level of the tests.
    extraction : {"ml", "paf"}
        How the factor models are fitted: by maximum likelihood, or by principal axes.
    replicates : int, optional
        How many data sets to draw from each model. By default 999, or fewer for a model
        whose test is settled before that.
    rng : int or numpy.random.Generator
        The seed of those draws.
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
    .. [1] Green, Levy, Thompson, Lu and Lo (2012), Educational and Psychological Measurement, 72,
       357–374.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> revised_parallel_analysis(data, replicates=199).n_retained
    2
    """
    nulls = Nulls(replicates=replicates, rng=rng)
    return against_models(prepare(data, n, **options), nulls, alpha, "reduced", extraction)


@for_each_part
def next_eigenvalue_test(
    data: Any,
    *,
    n: int | None = None,
    alpha: float = 0.05,
    extraction: str = "ml",
    replicates: int | None = None,
    rng: Seed = DEFAULT_SEED,
    **options: Unpack[DataOptions],
) -> Retention:
    """Run NEST: `revised_parallel_analysis` on the eigenvalues of the whole correlation matrix.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, or a correlation or covariance matrix; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    alpha : float
        The level of the tests.
    extraction : {"ml", "paf"}
        How the factor models are fitted: by maximum likelihood, or by principal axes.
    replicates : int, optional
        How many data sets to draw from each model. By default 999, or fewer for a model
        whose test is settled before that.
    rng : int or numpy.random.Generator
        The seed of those draws.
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
    .. [1] Achim (2017), The Quantitative Methods for Psychology, 13, 64–74.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> next_eigenvalue_test(data, replicates=199).n_retained
    2
    """
    nulls = Nulls(replicates=replicates, rng=rng)
    return against_models(prepare(data, n, **options), nulls, alpha, "correlation", extraction)


def against_models(
    sample: Sample, nulls: Nulls, alpha: float, matrix: str, extraction: str = "ml"
) -> Retention:
    """Run either test on a prepared sample."""
    alpha, rng = probability("alpha", alpha), generator(nulls.seed)
    choice("extraction", extraction, EXTRACTIONS)
    NEST.check(sample)
    values, looks = eigenvalues_of(sample, matrix), nulls.looks(999, alpha)
    fits, tests = [], []
    with ONE_BLAS_THREAD, progress_bar(_METHODS[matrix][0], None, nulls.progress) as bar:
        for factors in range(testable(sample.p) + 1):
            fits.append(fitted(sample, factors, extraction))
            solve = partial(_eigenvalue, np.linalg.cholesky(fits[-1].implied), factors, matrix)
            batches, drawn = (
                _pieces(bartlett_draws(sample.p, sample.n, looks[-1], rng)),
                np.zeros((0, 1)),
            )
            for size in looks:
                for more in as_drawn(solve, _at_least(size - len(drawn), batches)):
                    drawn = np.vstack([drawn, more[:, None]])
                    bar.update(len(more))
                if settled(drawn[:size], values[factors], alpha):
                    break
            # The stream moves on as if all were used, so that the next model's draws stay the same.
            deque(batches, maxlen=0)
            tests.append(Draws.of(drawn[:size]))
            if values[factors] <= tests[-1].threshold(alpha)[0]:
                break

    observed, sizes = values[: len(tests)], [len(test.ordered) for test in tests]
    reference, median, spread = np.hstack([test.landmarks(alpha) for test in tests])
    pvalues = np.hstack([test.pvalue(values[[k]]) for k, test in enumerate(tests)])
    floor = max(test.floor for test in tests)
    title, authors = _METHODS[matrix]
    return sequential(
        sample,
        observed,
        reference,
        spread,
        len(tests),
        method=REVISED if matrix == "reduced" else NEST,
        title=title,
        variant=(
            f"the {percentile(alpha)} of {how_many(sizes)} data sets from each model fitted by "
            f"{EXTRACTIONS[extraction]} ({authors})"
        ),
        settings={"alpha": alpha, "extraction": extraction}
        | nulls.settings(looks[-1])
        | {"drawn": tuple(sizes)},
        statistic="reduced eigenvalue" if matrix == "reduced" else "eigenvalue",
        pvalues=np.maximum(pvalues, floor),
        pvalue_floor=floor,
        null_median=median,
        source="simulation",
        findings=fit_findings(sample, fits, exhausted=observed[-1] > reference[-1]),
    )


def _pieces(batches: Iterator[Bartlett]) -> Iterator[Bartlett]:
    for below, squares in batches:
        for at in range(0, len(squares), _PIECE):
            yield Bartlett(below[at : at + _PIECE], squares[at : at + _PIECE])


def _at_least(count: int, batches: Iterator[Bartlett]) -> Iterator[Bartlett]:
    while count > 0:
        yield (batch := next(batches))
        count -= len(batch.squares)


def _eigenvalue(root: Floats, earlier: int, matrix: str, drawn: Bartlett) -> Floats:
    """The next eigenvalue of each correlation matrix, or of its reduced form."""
    batch = drawn.correlations(root)
    if matrix == "reduced":
        diagonal = np.arange(batch.shape[1])
        batch[:, diagonal, diagonal] -= 1 / np.linalg.inv(batch)[:, diagonal, diagonal]
    return np.linalg.eigvalsh(batch)[:, -1 - earlier]


REVISED = Method(
    name="revised_pa",
    title="revised parallel analysis",
    run=lambda sample, nulls, alpha: against_models(sample, nulls, alpha, "reduced"),
    needs=(needs.pearson, needs.inverse),
    counts="factor",
    simulates=True,
    most_variables=150,
    place=103,
    references=(
        "Green, S. B., Levy, R., Thompson, M. S., Lu, M., & Lo, W.-J. (2012). A proposed solution"
        " to the problem with using completely random data to assess the number of factors with "
        "parallel analysis. Educational and Psychological Measurement, 72, 357–374.",
    ),
)
NEST = replace(
    REVISED,
    name="nest",
    title="next eigenvalue sufficiency test",
    run=lambda sample, nulls, alpha: against_models(sample, nulls, alpha, "correlation"),
    place=104,
    references=(
        "Achim, A. (2017). Testing the number of required dimensions in exploratory factor "
        "analysis. The Quantitative Methods for Psychology, 13, 64–74.",
    ),
)
