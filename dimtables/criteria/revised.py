"""Each eigenvalue against draws from the model with the factors that were kept before it."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Seed, choice, generator, probability
from dimtables.criteria.factor_fit import EXTRACTIONS, fit_notes, fitted, testable
from dimtables.criteria.nulls import Draws, Nulls
from dimtables.criteria.parallel import percentile
from dimtables.criteria.residual import OUT_OF_FREEDOM
from dimtables.criteria.result import Retention, sequential
from dimtables.inputs.prepare import DataOptions, prepare
from dimtables.inputs.sample import Sample
from dimtables.sampling.wishart import correlation_draws

_METHODS = {
    "reduced": ("revised_pa", "Revised parallel analysis", "Green et al., 2012"),
    "correlation": ("nest", "The next eigenvalue sufficiency test", "Achim, 2017"),
}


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

    ``extraction`` is "ml" or "paf", and ``replicates`` is 999 for each k by default. The other
    arguments are as for `decide`.
    """
    nulls = Nulls(replicates=replicates, rng=rng)
    return against_models(prepare(data, n, **options), nulls, alpha, "reduced", extraction)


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
    """Run NEST: `revised_parallel_analysis` on the eigenvalues of the whole correlation matrix."""
    nulls = Nulls(replicates=replicates, rng=rng)
    return against_models(prepare(data, n, **options), nulls, alpha, "correlation", extraction)


def against_models(
    sample: Sample, nulls: Nulls, alpha: float, matrix: str, extraction: str = "ml"
) -> Retention:
    """Run either test on a prepared sample."""
    alpha, rng = probability("alpha", alpha), generator(nulls.seed)
    choice("extraction", extraction, EXTRACTIONS)
    sample.require_pearson()
    values, replicates = sample.eigenvalues(matrix), nulls.count(999, alpha)
    diagonal = np.arange(sample.p)
    fits, columns = [], []
    for factors in range(testable(sample.p) + 1):
        fits.append(fitted(sample, factors, extraction))
        drawn = []
        for batch in correlation_draws(fits[-1].implied, sample.n, replicates, rng):
            if matrix == "reduced":
                batch[:, diagonal, diagonal] -= 1 / np.linalg.inv(batch)[:, diagonal, diagonal]
            drawn.append(np.linalg.eigvalsh(batch)[:, -1 - factors])
        columns.append(np.concatenate(drawn))
        if values[factors] <= Draws.of(columns[-1][:, None]).threshold(alpha)[0]:
            break
    draws, observed = Draws.of(np.transpose(columns)), values[: len(columns)]
    reference = draws.threshold(alpha)
    name, title, authors = _METHODS[matrix]
    return sequential(
        sample,
        observed,
        reference,
        draws.ordered.std(axis=0),
        len(columns),
        method=name,
        title=title,
        variant=(
            f"the {percentile(alpha)} of {replicates:,} data sets from each model fitted by "
            f"{EXTRACTIONS[extraction]} ({authors})"
        ),
        settings={"alpha": alpha, "extraction": extraction} | nulls.settings(replicates),
        statistic="reduced eigenvalue" if matrix == "reduced" else "eigenvalue",
        pvalues=draws.pvalue(observed),
        pvalue_floor=draws.floor,
        null_median=np.median(draws.ordered, axis=0),
        source="simulation",
        notes=fit_notes(sample, fits) + ((OUT_OF_FREEDOM,) if observed[-1] > reference[-1] else ()),
    )
