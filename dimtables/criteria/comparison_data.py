"""Comparison data: add factors while populations with more of them match the eigenvalues better."""

from typing import Any, Unpack

import numpy as np
from scipy.special import ndtr

from dimtables.arguments import DEFAULT_SEED, Floats, Integers, Seed, count, generator, probability
from dimtables.criteria.chi_square import PVALUE_FLOOR
from dimtables.criteria.factor_fit import degrees_of_freedom, leading_axes, testable
from dimtables.criteria.nulls import Nulls
from dimtables.criteria.parallel import noise_check
from dimtables.criteria.result import Retention, retention
from dimtables.errors import NotApplicableError
from dimtables.inputs.prepare import DataOptions, prepare
from dimtables.inputs.sample import Sample
from dimtables.lookup.catalogue import Tables

POPULATION = 10_000
# The search for a population ends after this many tries without a better one.
_PATIENCE = 5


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
    data, n, rng, tables, **options
        As for `decide`; raw data only.
    alpha
        The level of the one-sided Mann–Whitney test that one more factor matches better.
    population, replicates
        The rows of each population, which has the data's margins, and the samples from it (500).
    """
    alpha, rows = probability("alpha", alpha), count("population", population, 100)
    nulls = Nulls(replicates=replicates, rng=rng, tables=tables)
    return compare(prepare(data, n, **options), nulls, alpha, rows)


def compare(sample: Sample, nulls: Nulls, alpha: float = 0.30, rows: int = POPULATION) -> Retention:
    """Run the method on a prepared sample."""
    sample.require_pearson()
    if sample.values is None:
        raise NotApplicableError("This needs the raw data.")
    sample.require_full_rank(smoothed_too=True)
    rng, replicates = generator(nulls.seed), nulls.replicates or 500
    margins = np.sort([rng.choice(each[~np.isnan(each)], rows) for each in sample.values.T])
    margins -= margins.mean(axis=1, keepdims=True)
    margins /= np.maximum(np.linalg.norm(margins, axis=1, keepdims=True), 1e-300)

    noise, check = noise_check(sample, nulls)
    errors, pvalues = [], [np.nan]
    # Beyond the last identified model, any population fits exactly and chance alone decides.
    most = max(1, testable(sample.p) + (degrees_of_freedom(sample.p, testable(sample.p) + 1) == 0))
    for factors in range(1, 2 if noise else most + 1):
        people = _population(sample.spectra.matrix, margins, factors, rng)
        errors.append(_errors(people, sample, replicates, rng))
        if factors > 1:
            pvalues.append(_mann_whitney(errors[-1], errors[-2]))
            if pvalues[-1] >= alpha:
                break
    kept = 0 if noise else len(errors) - int(pvalues[-1] >= alpha)
    means = np.mean(errors, axis=1)
    return retention(
        sample,
        kept,
        method="cd",
        title="Comparison data",
        variant=(
            f"{replicates:,} samples from populations of {rows:,} rows, compared at alpha = "
            f"{alpha:g} (Ruscio & Roche, 2012){check}"
        ),
        settings={"alpha": alpha, "population": rows} | nulls.settings(replicates),
        statistic="RMSE of the eigenvalues",
        observed=means,
        pvalues=np.maximum(pvalues, PVALUE_FLOOR),
        pvalue_floor=PVALUE_FLOOR,
        margin=float(np.abs(np.diff(means)).min()) if len(means) > 1 else np.nan,
        near_tie=any(alpha / 10 < pvalue < 1 - (1 - alpha) / 10 for pvalue in pvalues[1:]),
        source="simulation",
        notes=(f"{sample.p} variables identify no more factors than this.",) * (kept == most),
    )


def _population(target: Floats, margins: Floats, factors: int, rng: np.random.Generator) -> Floats:
    """Ruscio and Kaczetow (2008): adjust a normal factor model for what the margins distort."""
    p, rows = margins.shape
    common, unique = rng.standard_normal((factors, rows)), rng.standard_normal((p, rows))
    aim, communality = target, np.ones(p)
    best, failures = (np.inf, target, target, margins), 0
    for _ in range(50):
        for _ in range(50):
            loadings = leading_axes(aim - np.diag(1 - communality), factors)
            previous, communality = communality, np.minimum((loadings**2).sum(axis=1), 1)
            if np.abs(communality - previous).max() < 1e-3:
                break
        loadings *= np.where(loadings[0] < 0, -1, 1)
        normal = loadings @ common + np.sqrt(1 - communality)[:, None] * unique
        people = np.empty_like(margins)
        for variable, order, margin in zip(people, _rank_order(normal), margins, strict=True):
            variable[order] = margin
        gap = target - people @ people.T
        np.fill_diagonal(gap, 0)
        if (error := float(np.linalg.norm(gap))) < best[0]:
            best, failures = (error, aim, gap, people), 0
        elif (failures := failures + 1) == _PATIENCE:
            break
        aim = best[1] + best[2] * 0.5**failures
    return best[3].T


def _rank_order(normal: Floats) -> Integers:
    """As ``argsort`` along rows, but several times faster: each key carries its own index."""
    rows = normal.shape[1]
    keys = (normal * 2.0**24).astype(np.int64) << rows.bit_length() | np.arange(rows)
    keys.sort(axis=1)
    return np.asarray(keys & ((1 << rows.bit_length()) - 1))


def _errors(people: Floats, sample: Sample, replicates: int, rng: np.random.Generator) -> Floats:
    """The root mean square distance of each sample's eigenvalues from the observed ones."""
    # Single precision is far finer than the sampling error. The ones give the column sums.
    rows = np.column_stack([people, np.ones(len(people))]).astype(np.float32, order="C")
    errors = np.empty(replicates)
    for batch in np.array_split(np.arange(replicates), 1 + replicates * sample.p**2 // 2**18):
        moments = np.empty((len(batch), sample.p + 1, sample.p + 1))
        for products in moments:
            if sample.n <= 4 * len(rows):
                drawn = rows.take(rng.integers(len(rows), size=sample.n), axis=0)
                products[:] = drawn.T @ drawn
            else:  # Counting how often each row is drawn costs less.
                times = rng.multinomial(sample.n, np.full(len(rows), 1 / len(rows)))
                products[:] = (rows.T * times) @ rows
        sums = moments[:, :-1, -1:]
        centred = moments[:, :-1, :-1] - sums * sums.mT / sample.n
        scale = 1 / np.sqrt(np.maximum(centred.diagonal(axis1=1, axis2=2), 1e-9))[..., None]
        values = np.linalg.eigvalsh(centred * scale * scale.mT)[:, ::-1]
        errors[batch] = np.sqrt(((values - sample.spectrum) ** 2).mean(axis=1))
    return errors


def _mann_whitney(lower: Floats, higher: Floats) -> float:
    """The one-sided p-value, in the normal approximation; scipy.stats takes a second to import."""
    size = len(lower)
    above = np.sort(higher).searchsorted(lower).sum()
    return float(ndtr((above + 0.5 - size**2 / 2) / np.sqrt(size**2 * (2 * size + 1) / 12)))
