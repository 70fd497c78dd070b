"""Parallel analysis: each eigenvalue against the same order in unrelated variables."""

from dataclasses import replace
from typing import Any, NamedTuple, Unpack

from dimtables.arguments import DEFAULT_SEED, Floats, Seed, choice, positive, probability
from dimtables.checks.null_assumptions import unequal_variances
from dimtables.errors import InputError, NotApplicableError
from dimtables.findings import announce
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare, recorrelated
from dimtables.lookup.catalogue import Tables
from dimtables.lookup.null import NullDistribution
from dimtables.nulls.choice import RESAMPLED, Landmarks, Nulls, landmarks
from dimtables.nulls.draws import Draws
from dimtables.nulls.ratings import ratings_null
from dimtables.nulls.resampled import resampled_eigenvalues
from dimtables.nulls.scaled import ScaledNull, scaled_eigenvalues
from dimtables.results.building import sequential
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.sample import needs
from dimtables.sample.eigenvalues import eigenvalues_of
from dimtables.sample.memo import once
from dimtables.sample.sample import Sample
from dimtables.sampling.statistics import MATRICES

# Any variant may draw its null from the data, and so cite any of these.
WORKS = (
    "Horn, J. L. (1965). A rationale and test for the number of factors in factor analysis. "
    "Psychometrika, 30, 179–185.",
    "Glorfeld, L. W. (1995). An improvement on Horn's parallel analysis methodology for "
    "selecting the correct number of factors to retain. Educational and Psychological "
    "Measurement, 55, 377–393.",
    "Buja, A., & Eyuboglu, N. (1992). Remarks on parallel analysis. Multivariate Behavioral "
    "Research, 27, 509–540.",
    "Hong, D., Sheng, Y., & Dobriban, E. (2020). Selecting the number of components in PCA via "
    "random signflips. arXiv:2012.02985.",
)
_OF_SCHEME = {
    "permutation": "of {} permutations of each column (Buja & Eyuboglu, 1992)",
    "shift": "of the largest in {} circular shifts of each column",
    "flip": "of the largest in {} random sign flips (Hong et al., 2020)",
}
_NAMES = {"spearman": "Spearman", "polychoric": "polychoric"}
_OF_MATRIX = {
    "correlation": "",
    "covariance": " of the covariance matrix",
    "reduced": " with squared multiple correlations on the diagonal",
}


@for_each_part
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
    data : array, data frame, path or Table
        Raw data with observations in rows, a matrix, or its eigenvalues; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    alpha : float
        The upper-tail probability of the thresholds: .05 is Glorfeld's 95th percentile.
    reference : {"quantile", "mean"}
        The mean is Horn's original, which finds a component in half of all pure noise.
    matrix : {"correlation", "covariance", "reduced"}
        Whose eigenvalues to use; the reduced one has squared multiple correlations on its diagonal.
    null : {"auto", "table", "permutation", "shift", "flip"}
        What chance is judged by; see `decide`. For Spearman and polychoric correlations, "auto"
        takes the tables or scaled Wishart draws where these hold their level, and else
        permutations. The result's ``source`` and ``variant`` say which.
    noise : float, optional
        For covariances against the tables, the variance of the null's variables; by default the
        mean variance of the data.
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
        If the data do not give the matrix, or the null, that was asked for.

    References
    ----------
    .. [1] Horn (1965), Psychometrika, 30, 179–185.
    .. [2] Glorfeld (1995), Educational and Psychological Measurement, 55, 377–393.
    .. [3] Buja and Eyuboglu (1992), Multivariate Behavioral Research, 27, 509–540.

    Examples
    --------
    >>> eigenvalues = [4.673, 1.771, 0.481, 0.421, 0.233, 0.187, 0.137, 0.097]
    >>> parallel_analysis(eigenvalues, n=305).n_retained
    2
    """
    alpha, nulls = probability("alpha", alpha), Nulls(null, replicates, rng, tables)
    level = None if choice("reference", reference, ("quantile", "mean")) == "mean" else alpha
    choice("matrix", matrix, MATRICES)
    if noise is not None and (matrix != "covariance" or null in RESAMPLED):
        raise InputError("noise applies only to matrix='covariance' with the tables as the null.")
    variance = None if noise is None else positive("noise", noise)
    sample = prepare(data, n, **options)
    result = parallel(sample, nulls, level, matrix, variance)
    announce(finding for finding in result.findings if finding.code == "unequal_variances")
    return result


class _Null(NamedTuple):
    """What the eigenvalues are held against: its numbers, its name, and the result's facts."""

    marks: Landmarks
    phrase: str
    settings: dict[str, object]
    facts: dict[str, Any]


@once
def parallel(
    sample: Sample,
    nulls: Nulls,
    alpha: float | None,
    matrix: str = "correlation",
    noise: float | None = None,
) -> Retention:
    """Compare with the upper ``alpha`` quantiles, or with the means if it is None."""
    observed = eigenvalues_of(sample, matrix)
    if own := nulls.of_own_noise(sample, matrix, alpha or 0.5):
        null = _tabled(sample, nulls, alpha, matrix, noise, own)
    elif scaled := ratings_null(sample, nulls, alpha):
        null = _of_ratings(sample, nulls, alpha, matrix, scaled)
        # Programs read these two keys of any result for ratings, even where nothing is drawn.
        null = null._replace(settings=nulls.settings(0) | null.settings)
    elif nulls.resamples(sample):
        null = _resampled(sample, nulls, alpha, matrix)
    else:
        null = _tabled(sample, nulls, alpha, matrix, noise)
    # Past the rank both series are 0, a last standardised eigenvalue is fixed by the rest, and a
    # negative one is no factor.
    most = max(1, min(sample.rank - (matrix != "covariance"), int((observed > 0).sum())))
    level = "the mean (Horn, 1965)"
    if alpha is not None:
        level = f"the {percentile(alpha)} (Horn, 1965; Glorfeld, 1995)"
    reference = "mean" if alpha is None else "quantile"
    return sequential(
        sample,
        observed,
        null.marks.reference,
        null.marks.spread,
        most,
        spectrum=observed if matrix == "covariance" else None,
        method=_declared(sample, nulls, alpha, matrix),
        subject="covariances" if matrix == "covariance" else "correlations",
        title="Parallel analysis",
        variant=f"eigenvalues{_OF_MATRIX[matrix]} against {level} {null.phrase}",
        settings={"alpha": alpha, "reference": reference, "matrix": matrix} | null.settings,
        statistic="eigenvalue" if matrix == "correlation" else f"{matrix} eigenvalue",
        null_median=null.marks.median,
        **null.facts,
    )


def _resampled(sample: Sample, nulls: Nulls, alpha: float | None, matrix: str) -> _Null:
    draws = resampled_eigenvalues(sample, nulls, alpha, matrix)
    replicates = len(draws.ordered)
    phrase = _OF_SCHEME[nulls.scheme].format(f"{replicates:,}")
    settings = nulls.settings(replicates)
    if sample.description.correlation == "resistant":
        settings["trim"] = needs.scores(sample).trim
        phrase += f", trimming {needs.scores(sample).trim:.3g} at each end"
    facts = _facts_of(draws, eigenvalues_of(sample, matrix), nulls.scheme)
    return _Null(draws.landmarks(alpha), phrase, settings, facts)


def _facts_of(draws: Draws, observed: Floats, source: str) -> dict[str, Any]:
    return {"pvalues": draws.pvalue(observed), "pvalue_floor": draws.floor, "source": source}


def _of_ratings(
    sample: Sample, nulls: Nulls, alpha: float | None, matrix: str, scaled: ScaledNull
) -> _Null:
    """The tables as they are, the tables stretched about 1, or Wishart draws."""
    observed = eigenvalues_of(sample, matrix)
    correlation = sample.description.correlation
    if correlation == "spearman" and scaled.seen is None:
        return _tabled(sample, nulls, alpha, matrix, None)
    if matrix == "correlation" and (stretch := scaled.stretch(nulls)):
        table = nulls.tabled(matrix, sample.n, sample.p, alpha or 0.5)
        reference, median, spread = landmarks(table, alpha)
        marks = Landmarks(
            1 + stretch * (reference - 1), 1 + stretch * (median - 1), stretch * spread
        )
        phrase = (
            f"for {table.noise}, with its distance from 1 multiplied by {stretch:.3f} for the "
            "larger sampling error of polychoric correlations"
        )
        facts = {
            "pvalues": table.pvalue(1 + (observed - 1) / stretch),
            "pvalue_floor": table.pvalue_limits[0],
            "source": table.source,
            "tables": table.tables,
        }
        return _Null(marks, phrase, {"stretch": stretch}, facts)
    draws = scaled_eigenvalues(sample, scaled, nulls, alpha, matrix)
    replicates = len(draws.ordered)
    gaps = "" if scaled.seen is None else " with the same missing values"
    phrase = (
        f"of {replicates:,} Wishart matrices (independent normal variables{gaps}), scaled to the "
        f"sampling error of these {_NAMES[correlation]} correlations"
    )
    facts = _facts_of(draws, observed, "simulation")
    return _Null(draws.landmarks(alpha), phrase, nulls.settings(replicates), facts)


def _tabled(
    sample: Sample,
    nulls: Nulls,
    alpha: float | None,
    matrix: str,
    noise: float | None,
    own: NullDistribution | None = None,
) -> _Null:
    observed, null = (
        eigenvalues_of(sample, matrix),
        own or nulls.tabled(matrix, sample.n, sample.p, alpha or 0.5),
    )
    unit, phrase, settings = 1.0, f"for {null.noise}", dict[str, object]()
    estimated = matrix == "covariance" and noise is None
    if estimated:
        needs.unstandardised(sample)
    if matrix == "covariance":  # The tables are for variables of unit variance.
        unit = settings["noise"] = noise or float(observed.mean())
    if null.replicates:
        settings |= nulls.settings(null.replicates)
        phrase += f", from {null.replicates:,} simulated data sets"
    facts = {
        "pvalues": null.pvalue(observed / unit),
        "pvalue_floor": null.pvalue_limits[0],
        "source": null.source,
        "tables": null.tables,
        "findings": unequal_variances(sample) if estimated else (),
    }
    marks = Landmarks(*(each * unit for each in landmarks(null, alpha)))
    return _Null(marks, phrase, settings, facts)


def _declared(sample: Sample, nulls: Nulls, alpha: float | None, matrix: str) -> Method:
    if matrix == "reduced":
        return REDUCED
    if alpha is None:
        return MEAN
    if sample.description.correlation == "resistant":
        return RESISTANT
    return {"permutation": PERMUTATION, "shift": SHIFT, "flip": FLIP}.get(nulls.null, QUANTILE)


def noise_check(sample: Sample, nulls: Nulls) -> tuple[bool, str]:
    """Return whether even the first eigenvalue is noise, and a clause that says what was done.

    Methods that look for an elbow find one in any data, so they ask this first.
    """
    try:
        noise = parallel(sample, nulls, 0.05).n_retained == 0
    except NotApplicableError:
        return False, ", with no check that the data are more than noise"
    if noise:
        return True, ", overruled as the first eigenvalue is within the 95th percentile of noise"
    return False, ""


def percentile(alpha: float) -> str:
    """Return "95th percentile" for .05."""
    number = f"{100 * (1 - alpha):.10g}"
    plain = "." in number or number[-2:-1] == "1"
    ending = "th" if plain else {"1": "st", "2": "nd", "3": "rd"}.get(number[-1], "th")
    return f"{number}{ending} percentile"


def _drawing(scheme: str, nulls: Nulls) -> Nulls:
    return replace(nulls, null=scheme, rng=nulls.seed)


QUANTILE = Method(
    name="pa",
    domains=("items", "general"),
    always=True,
    title="parallel analysis",
    run=parallel,
    place=1,
    references=WORKS,
)
MEAN = Method(
    name="pa_mean",
    always=True,
    title="Horn's parallel analysis (mean)",
    run=lambda sample, nulls, alpha: parallel(sample, nulls, None),
    place=2,
    references=WORKS,
)
REDUCED = Method(
    name="pa_reduced",
    always=True,
    title="parallel analysis of common factors",
    run=lambda sample, nulls, alpha: parallel(sample, nulls, alpha, "reduced"),
    needs=(needs.inverse,),
    counts="factor",
    place=3,
    references=WORKS,
)
PERMUTATION = Method(
    name="pa_permutation",
    domains=("items", "general"),
    title="permutation parallel analysis",
    run=lambda sample, nulls, alpha: parallel(sample, _drawing("permutation", nulls), alpha),
    needs=(needs.columns_to_shuffle,),
    simulates=True,
    place=101,
    references=WORKS,
)
RESISTANT = Method(
    name="pa_resistant",
    domains=("items", "general"),
    title="resistant parallel analysis",
    run=lambda sample, nulls, alpha: parallel(
        recorrelated(sample, "resistant"), _drawing("permutation", nulls), alpha
    ),
    needs=(needs.rows,),
    simulates=True,
    most_variables=100,
    place=102,
    references=WORKS,
)
SHIFT = Method(
    name="pa_shift",
    title="parallel analysis by circular shifts",
    run=lambda sample, nulls, alpha: parallel(sample, _drawing("shift", nulls), alpha),
    needs=(needs.rows,),
    domains=("series",),
    simulates=True,
    place=106,
    references=WORKS,
)
FLIP = replace(
    SHIFT,
    name="pa_flip",
    title="parallel analysis by sign flips",
    run=lambda sample, nulls, alpha: parallel(sample, _drawing("flip", nulls), alpha),
    domains=("counts", "general"),
    place=107,
    references=WORKS,
)
