"""Comparison data: add factors while populations with more of them match the eigenvalues better."""

from collections.abc import Iterator
from itertools import islice
from typing import Any, Unpack

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Floats, Integers, Seed, count, generator, probability
from dimtables.findings import info
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.lookup.catalogue import Tables
from dimtables.methods.parallel import noise_check
from dimtables.models.factor_fit import degrees_of_freedom, testable
from dimtables.models.reordering import Reordering
from dimtables.nulls.choice import Nulls
from dimtables.nulls.settling import RISK, how_many, progress_bar
from dimtables.results.building import PVALUE_FLOOR, retention
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.sample import needs
from dimtables.sample.matrix import leading, principal_axes
from dimtables.sample.sample import Sample
from dimtables.sampling.threads import ONE_BLAS_THREAD, as_drawn
from dimtables.theory import normal

POPULATION = 10_000
# The search for a population ends after this many tries without a better one.
_PATIENCE = 5
_USUAL, _FIRST_LOOK = 500, 100
# The samples that one thread takes at a time.
_BATCH = 25


@for_each_part
def comparison_data(
    data: Any,
    *,
    n: int | None = None,
    alpha: float = 0.30,
    population: int = POPULATION,
    replicates: int | None = None,
    rng: Seed = DEFAULT_SEED,
    tables: Tables = None,
    **options: Unpack[DataOptions],
) -> Retention:
    """Compare the eigenvalues with samples from populations of 1, 2, … factors.

    The method starts at one factor, so the answer is 0 if the first eigenvalue is within the 95th
    percentile of noise.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows.
    n : int, optional
        Not needed with raw data.
    alpha : float
        The level of the one-sided Mann–Whitney test that one more factor matches better.
    population : int
        The rows of each population, whose variables are distributed like the data's.
    replicates : int, optional
        How many samples to draw from each population. By default 500, or 100 where these settle
        the comparison.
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
        If the data are not raw, or their matrix is singular or not of Pearson correlations.

    References
    ----------
    .. [1] Ruscio and Roche (2012), Psychological Assessment, 24, 282–292.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> comparison_data(data, replicates=100).n_retained
    2
    """
    alpha, rows = probability("alpha", alpha), count("population", population, 100)
    nulls = Nulls(replicates=replicates, rng=rng, tables=tables)
    return compare(prepare(data, n, **options), nulls, alpha, rows)


def compare(sample: Sample, nulls: Nulls, alpha: float = 0.30, rows: int = POPULATION) -> Retention:
    """Run the method on a prepared sample."""
    METHOD.check(sample)
    values = _columns(sample)
    noise, check = noise_check(sample, nulls)
    rng, replicates = generator(nulls.seed), nulls.replicates or _USUAL
    looks = [_FIRST_LOOK, replicates] if nulls.stops_early and not noise else [replicates]
    margins = _margins(values, rows, rng)
    levels, errors, pvalues = list[tuple[Floats, Iterator[Integers]]](), list[Floats](), [np.nan]
    # Beyond the last identified model, any population fits exactly and chance alone decides.
    most = max(1, testable(sample.p) + (degrees_of_freedom(sample.p, testable(sample.p) + 1) == 0))
    with ONE_BLAS_THREAD, progress_bar("Comparison data", None, nulls.progress) as bar:
        for factors in range(1, 2 if noise else most + 1):
            people = _population(needs.matrix(sample).correlations, margins, factors, rng)
            samples = _samples(len(people), sample.n, replicates, rng)
            # All are drawn even if few are used, so that the next population stays the same.
            levels = [*levels[-1:], (people, iter(list(samples)) if len(looks) > 1 else samples)]
            errors.append(np.zeros(0))
            for size in looks:
                for at, (people, samples) in enumerate(levels, -len(levels)):
                    wanted = islice(samples, max(size - len(errors[at]), 0))
                    more = _errors(people, sample.spectrum, sample.n, wanted)
                    errors[at] = np.append(errors[at], more)
                    bar.update(len(more))
                pvalue = _mann_whitney(errors[-1], errors[-2][:size]) if factors > 1 else 0.0
                if pvalue < RISK * min(alpha, 0.1):
                    break
            pvalues += [pvalue] * (factors > 1)
            if pvalue >= alpha:
                break
    kept = 0 if noise else len(errors) - int(pvalues[-1] >= alpha)
    limit = f"{sample.p} variables cannot support more factors than this."
    means, sizes = np.array([each.mean() for each in errors]), [len(each) for each in errors]
    return retention(
        sample,
        kept,
        method=METHOD,
        title="Comparison data",
        variant=(
            f"{how_many(sizes)} samples from populations of {rows:,} rows, compared at alpha = "
            f"{alpha:g} (Ruscio & Roche, 2012){check}"
        ),
        settings={"alpha": alpha, "population": rows}
        | nulls.settings(replicates)
        | {"drawn": tuple(sizes)},
        statistic="RMSE of the eigenvalues",
        observed=means,
        pvalues=np.maximum(pvalues, PVALUE_FLOOR),
        pvalue_floor=PVALUE_FLOOR,
        margin=float(np.abs(np.diff(means)).min()) if len(means) > 1 else np.nan,
        near_tie=any(alpha / 10 < pvalue < 1 - (1 - alpha) / 10 for pvalue in pvalues[1:]),
        source="simulation",
        findings=[info("out_of_freedom", limit)] if kept == most else [],
    )


def _columns(sample: Sample) -> Floats:
    """Under a design the scores stand in, since only the shape of each column is needed."""
    if not sample.design:
        return needs.rows(sample).loaded().values
    scores = needs.scores(sample)
    return scores.values if scores.seen is None else np.where(scores.seen, scores.values, np.nan)


def _margins(values: Floats, rows: int, rng: np.random.Generator) -> Floats:
    """For each variable, sorted draws from its observed values, centred and of length 1."""
    margins: Floats = np.sort([rng.choice(each[~np.isnan(each)], rows) for each in values.T])
    margins -= margins.mean(axis=1, keepdims=True)
    margins /= np.maximum(np.linalg.norm(margins, axis=1, keepdims=True), 1e-300)
    return margins


def _population(target: Floats, margins: Floats, factors: int, rng: np.random.Generator) -> Floats:
    """Ruscio and Kaczetow (2008): adjust a normal factor model for what the margins distort."""
    p, rows = margins.shape
    common, unique = rng.standard_normal((factors, rows)), rng.standard_normal((p, rows))
    aim, communality, reordering = target, np.ones(p), Reordering(margins)
    best, failures = (np.inf, target, target, margins), 0
    for _ in range(50):
        for _ in range(50):
            loadings = leading(*principal_axes(aim - np.diag(1 - communality)), factors)
            previous, communality = communality, np.minimum((loadings**2).sum(axis=1), 1)
            if np.abs(communality - previous).max() < 1e-3:
                break
        loadings *= np.where(loadings[0] < 0, -1, 1)
        normal = loadings @ common
        normal += np.sqrt(1 - communality)[:, None] * unique
        people = reordering.like(normal)
        gap = target - people @ people.T
        np.fill_diagonal(gap, 0)
        if (error := float(np.linalg.norm(gap))) < best[0]:
            best, failures = (error, aim, gap, people), 0
        elif (failures := failures + 1) == _PATIENCE:
            break
        aim = best[1] + best[2] * 0.5**failures
    return best[3].T


def _counted(rows: int, n: int) -> bool:
    """Whether it costs less to count how often each row is drawn than to list the rows."""
    return n > 4 * rows


def _samples(rows: int, n: int, replicates: int, rng: np.random.Generator) -> Iterator[Integers]:
    """Yield the rows of each sample, or how often it has each."""
    for start in range(0, replicates, _BATCH):
        count = min(_BATCH, replicates - start)
        if _counted(rows, n):
            yield from rng.multinomial(n, np.full(rows, 1 / rows), count)
        else:
            yield from rng.integers(rows, size=(count, n)).astype(np.min_scalar_type(rows))


def _errors(people: Floats, observed: Floats, n: int, samples: Iterator[Integers]) -> Floats:
    """The root mean square distance of each sample's eigenvalues from the observed ones."""
    # Single precision is far finer than the sampling error. The ones give the column sums.
    rows = np.column_stack([people, np.ones(len(people))]).astype(np.float32, order="C")

    def products(drawn: Integers) -> Floats:
        if _counted(len(rows), n):
            return np.asarray((rows.T * drawn) @ rows)
        taken = rows.take(drawn, axis=0)
        return np.asarray(taken.T @ taken)

    def distances(batch: list[Integers]) -> Floats:
        moments = np.array([products(each) for each in batch], float)
        sums = moments[:, :-1, -1:]
        centred = moments[:, :-1, :-1] - sums * sums.mT / n
        scale = 1 / np.sqrt(np.maximum(centred.diagonal(axis1=1, axis2=2), 1e-9))[..., None]
        values = np.linalg.eigvalsh(centred * scale * scale.mT)[:, ::-1]
        return np.asarray(np.sqrt(((values - observed) ** 2).mean(axis=1)))

    batches = iter(lambda: list(islice(samples, _BATCH)), [])
    return np.concatenate([np.zeros(0), *as_drawn(distances, batches)])


def _mann_whitney(lower: Floats, higher: Floats) -> float:
    """The one-sided p-value, in the normal approximation; scipy.stats takes a second to import."""
    size = len(lower)
    above = np.sort(higher).searchsorted(lower).sum()
    return float(normal.cdf((above + 0.5 - size**2 / 2) / np.sqrt(size**2 * (2 * size + 1) / 12)))


METHOD = Method(
    name="cd",
    title="comparison data",
    run=lambda sample, nulls, alpha: compare(sample, nulls),
    needs=(needs.pearson, needs.columns_to_shuffle, needs.nonsingular),
    counts="factor",
    simulates=True,
    most_variables=100,
    place=105,
    references=(
        "Ruscio, J., & Roche, B. (2012). Determining the number of factors to retain in an "
        "exploratory factor analysis using comparison data of known factorial structure. "
        "Psychological Assessment, 24, 282–292.",
    ),
)
