"""Parallel analysis: each eigenvalue against the same order in unrelated variables."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Floats, Seed, choice, positive, probability
from dimtables.criteria.nulls import Draws, Nulls, landmarks
from dimtables.criteria.result import Retention, sequential
from dimtables.criteria.variances import unequal_variances
from dimtables.errors import InputError, NotApplicableError, warn
from dimtables.inputs.prepare import DataOptions, prepare
from dimtables.inputs.sample import Sample
from dimtables.inputs.spectra import Spectra
from dimtables.lookup.catalogue import Tables
from dimtables.sampling.shape import MATRICES

_PERMUTATIONS = {"pearson": 999, "spearman": 999, "polychoric": 499, "resistant": 199}
_OF_MATRIX = {
    "correlation": "",
    "covariance": " of the covariance matrix",
    "reduced": " with squared multiple correlations on the diagonal",
}


def parallel_analysis(
    data: Any,
    *,
    n: int | None = None,
    alpha: float = 0.05,
    reference: str = "quantile",
    matrix: str = "correlation",
    null: str = "auto",
    noise: float | None = None,
    replicates: int | None = None,
    rng: Seed = DEFAULT_SEED,
    tables: Tables = None,
    **options: Unpack[DataOptions],
) -> Retention:
    """Keep the leading eigenvalues that exceed those of unrelated variables.

    Parameters
    ----------
    data, n, null, replicates, rng, tables, **options
        As for `decide`.
    alpha
        The upper-tail probability of the thresholds: .05 is Glorfeld's 95th percentile.
    reference
        "quantile", or "mean" for Horn's original, which finds a component in half of all noise.
    matrix
        "correlation", "covariance", or "reduced" (squared multiple correlations on the diagonal).
    noise
        For covariances against the tables, the variance of the null's variables; by default the
        mean variance of the data.

    Examples
    --------
    >>> eigenvalues = [4.673, 1.771, 0.481, 0.421, 0.233, 0.187, 0.137, 0.097]
    >>> result = parallel_analysis(eigenvalues, n=305)
    >>> result.n_retained, result.source
    (2, 'table')
    """
    alpha, nulls = probability("alpha", alpha), Nulls(null, replicates, rng, tables)
    level = None if choice("reference", reference, ("quantile", "mean")) == "mean" else alpha
    choice("matrix", matrix, MATRICES)
    if noise is not None and (matrix != "covariance" or null == "permutation"):
        raise InputError("noise applies only to matrix='covariance' with the tables as the null.")
    variance = None if noise is None else positive("noise", noise)
    sample = prepare(data, n, **options)
    result = parallel(sample, nulls, level, matrix, variance)
    for note in set(result.notes) & set(
        unequal_variances(sample) if matrix == "covariance" else ()
    ):
        warn(note)
    return result


def parallel(
    sample: Sample,
    nulls: Nulls,
    alpha: float | None,
    matrix: str = "correlation",
    noise: float | None = None,
) -> Retention:
    """Compare with the upper ``alpha`` quantiles, or with the means if it is None."""
    observed = sample.eigenvalues(matrix)
    settings: dict[str, object] = {
        "alpha": alpha,
        "reference": "mean" if alpha is None else "quantile",
        "matrix": matrix,
    }
    name = "pa_reduced" if matrix == "reduced" else "pa_mean" if alpha is None else "pa"
    against = (
        "the mean (Horn, 1965)"
        if alpha is None
        else f"the {percentile(alpha)} (Horn, 1965; Glorfeld, 1995)"
    )
    notes: tuple[str, ...] = ()
    if nulls.permutes(sample):
        draws = permuted_eigenvalues(sample, nulls, alpha or 0.5, matrix)
        replicates = len(draws.ordered)
        threshold = draws.ordered.mean(axis=0) if alpha is None else draws.threshold(alpha)
        median, spread = np.median(draws.ordered, axis=0), draws.ordered.std(axis=0)
        pvalues, floor, source, tables = draws.pvalue(observed), draws.floor, "permutation", None
        settings |= nulls.settings(replicates)
        against += f" of {replicates:,} permutations of each column (Buja & Eyuboglu, 1992)"
        if sample.about.correlation == "resistant":
            settings["trim"] = sample.scores.trim
            against += f", trimming {sample.scores.trim:.3g} at each end"
            name = "pa_resistant" if name == "pa" else name
        elif name == "pa" and nulls.null == "permutation":
            name = "pa_permutation"
    else:
        null = nulls.tabled(matrix, sample.n, sample.p, alpha or 0.5)
        threshold, median, spread = landmarks(null, alpha)
        unit = 1.0
        if matrix == "covariance":
            if noise is None:
                sample.require_unstandardised()
            unit = settings["noise"] = noise or float(observed.mean())
            threshold, median, spread = threshold * unit, median * unit, spread * unit
            notes = unequal_variances(sample) if noise is None else ()
        pvalues, floor = null.pvalue(observed / unit), null.pvalue_limits[0]
        source, tables = null.source, null.tables
        against += " for independent normal variables"
        if null.replicates:
            settings |= nulls.settings(null.replicates)
            against += f", from {null.replicates:,} simulated data sets"
    # Past the rank both series are 0, a last standardised eigenvalue is fixed by the rest, and a
    # negative one is no factor.
    most = max(1, min(sample.rank - (matrix != "covariance"), int((observed > 0).sum())))
    return sequential(
        sample,
        observed,
        threshold,
        spread,
        most,
        spectrum=observed if matrix == "covariance" else None,
        method=name,
        title="Parallel analysis",
        variant=f"eigenvalues{_OF_MATRIX[matrix]} against {against}",
        settings=settings,
        statistic="eigenvalue" if matrix == "correlation" else f"{matrix} eigenvalue",
        pvalues=pvalues,
        pvalue_floor=floor,
        null_median=median,
        source=source,
        tables=tables,
        notes=notes,
    )


def permuted_eigenvalues(sample: Sample, nulls: Nulls, alpha: float, matrix: str) -> Draws:
    """Return the eigenvalues of enough permutations for ``alpha``."""
    replicates = nulls.count(_PERMUTATIONS[sample.about.correlation], alpha)
    return nulls.permuted(sample, matrix, lambda of: _spectrum(of, sample, matrix), replicates)


def noise_check(sample: Sample, nulls: Nulls) -> tuple[bool, str]:
    """Return whether even the first eigenvalue is noise, and a clause that says what was done.

    Methods that look for an elbow find one in any data, so they ask this first.
    """
    try:
        noise = parallel(sample, nulls, 0.05).n_retained == 0
    except NotApplicableError:
        return False, ", with no check that the data are more than noise"
    return (
        noise,
        ", overruled as the first eigenvalue is within the 95th percentile of noise" * noise,
    )


def percentile(alpha: float) -> str:
    """Return "95th percentile" for .05."""
    number = f"{100 * (1 - alpha):.10g}"
    plain = "." in number or number[-2:-1] == "1"
    ending = "th" if plain else {"1": "st", "2": "nd", "3": "rd"}.get(number[-1], "th")
    return f"{number}{ending} percentile"


def _spectrum(spectra: Spectra, sample: Sample, matrix: str) -> Floats:
    if matrix == "covariance":
        assert sample.deviations is not None
        return spectra.covariance(sample.deviations)
    if matrix == "reduced" and spectra.eigenvalues[-1] == 0:
        raise NotApplicableError("Some permutations of these data have a singular matrix.")
    return spectra.reduced if matrix == "reduced" else spectra.eigenvalues
