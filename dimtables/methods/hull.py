"""The Hull method: the elbow of fit against degrees of freedom."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import Floats, choice, count
from dimtables.errors import InputError, NotApplicableError
from dimtables.findings import info
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.lookup.catalogue import Tables
from dimtables.methods.adequacy import off_diagonal_squares
from dimtables.methods.parallel import noise_check, parallel
from dimtables.models.factor_fit import FactorFit, degrees_of_freedom, testable
from dimtables.models.fitted import EXTRACTIONS, chi_square, fit_findings, fitted
from dimtables.nulls.choice import Nulls
from dimtables.results.building import retention
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.sample import needs
from dimtables.sample.memo import once
from dimtables.sample.sample import Sample

_INDICES = {"cfi": "CFI", "caf": "CAF", "rmsea": "1 − RMSEA"}
_FLOORED = ", modified so that no gain in fit counts as smaller than chance gives"


@for_each_part
def hull_method(
    data: Any,
    *,
    n: int | None = None,
    index: str = "cfi",
    extraction: str = "ml",
    max_factors: int | None = None,
    tables: Tables = None,
    **options: Unpack[DataOptions],
) -> Retention:
    """Keep the factor model at the sharpest bend of the convex hull of fit.

    This departs from [1]_ in two ways. A bend is never at 0, so the answer is 0 if the first
    eigenvalue is within the 95th percentile of noise. And with the CFI or the RMSEA, the slope
    after a bend counts as at least what chance gains, since a perfect fit would make any earlier
    gain the sharpest bend.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, or a correlation or covariance matrix; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    index : {"cfi", "rmsea", "caf"}
        The measure of fit; the CAF is 1 − the KMO of the residual correlations.
    extraction : {"ml", "paf"}
        Maximum likelihood, or principal axes, which go with "caf" alone.
    max_factors : int, optional
        The largest model. By default one more than Horn's parallel analysis keeps, and at least 3.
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
        If there are fewer than 4 variables, or the matrix has no trustworthy inverse.

    References
    ----------
    .. [1] Lorenzo-Seva, Timmerman and Kiers (2011), Multivariate Behavioral Research, 46, 340–364.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> hull_method(data).n_retained
    2
    """
    choice("index", index, _INDICES)
    if choice("extraction", extraction, EXTRACTIONS) == "paf" and index != "caf":
        raise InputError(f"index {index!r} comes from the likelihood, so extraction must be 'ml'.")
    most = None if max_factors is None else count("max_factors", max_factors, 2)
    return hull(prepare(data, n, **options), Nulls(tables=tables), index, extraction, most)


@once
def hull(
    sample: Sample,
    nulls: Nulls,
    index: str = "cfi",
    extraction: str = "ml",
    most: int | None = None,
) -> Retention:
    """Run the method on a prepared sample."""
    METHOD.check(sample)
    if index != "caf":
        needs.pearson(sample)
    if not testable(sample.p):
        raise NotApplicableError("This method needs at least 4 variables.")
    horn = None if most else parallel(sample, nulls, None)
    most = min(max(horn.n_retained + 1, 3) if horn else most or 0, testable(sample.p))
    fits = [fitted(sample, factors, extraction) for factors in range(most + 1)]
    freedom = np.array([degrees_of_freedom(sample.p, factors) for factors in range(most + 1)])
    if index == "caf":
        goodness = np.array([_common_part(needs.matrix(sample).correlations, fit) for fit in fits])
        least_slope = 1e-100
    else:
        statistics = np.array([chi_square(sample, factors) for factors in range(most + 1)])
        goodness, least_slope = _goodness(statistics, freedom, sample.n, sample.p, index)

    saturated = (0.5 if index == "caf" else 1.0) if most == testable(sample.p) else None
    kept, bends = _sharpest_bend(goodness, freedom, saturated, least_slope)
    findings = fit_findings(sample, fits)
    noise, check = noise_check(sample, nulls)
    if noise:
        kept = 0
    elif not bends.size:
        text = "The fit improves evenly, with no elbow, so the best-fitting model was kept."
        findings.append(info("no_elbow", text))
    return retention(
        sample,
        kept,
        method=METHOD,
        title="The Hull method",
        variant=(
            f"the {index.upper()} of up to {most} factors by {EXTRACTIONS[extraction]} "
            f"(Lorenzo-Seva et al., 2011){_FLOORED * (index != 'caf')}{check}"
        ),
        settings={"index": index, "extraction": extraction, "max_factors": most},
        statistic=_INDICES[index],
        k=np.arange(most + 1),
        observed=goodness,
        margin=float(np.abs(np.diff(goodness))[max(kept - 1, 0)]),
        near_tie=bool(kept and bends.size > 1 and np.sort(bends)[-2] > bends.max() / 1.1),
        tables=horn.tables if horn else None,
        findings=findings,
    )


def _sharpest_bend(
    goodness: Floats, freedom: Any, saturated: float | None, least_slope: float
) -> tuple[int, Floats]:
    """The model at which the hull bends most, and the ratio of the slopes at each of its bends.

    ``saturated`` is the fit of the saturated model, which lets the last one be a bend too.
    """
    last = len(goodness) - 1
    if saturated is not None:
        freedom, goodness = np.append(freedom, 0), np.append(goodness, saturated)
    viable = _upper_hull(-freedom, goodness)
    slopes = np.diff(goodness[viable]) / -np.diff(freedom[viable])
    bends = slopes[:-1] / np.maximum(slopes[1:], least_slope)
    return viable[int(bends.argmax()) + 1] if bends.size else min(viable[-1], last), bends


def _goodness(statistics: Floats, freedom: Any, n: int, p: int, index: str) -> tuple[Floats, float]:
    """The CFI or 1 − RMSEA of 0, 1, … factors, and the slope that one unit of χ² would give.

    Both indices stop at a perfect fit. Against a slope of 0, any tiny gain before it would be the
    sharpest bend, and one factor in five would become two. So no slope counts as less than what
    chance alone gains for each degree of freedom. This floor is ours, not the published method's.
    """
    misfit = np.maximum(statistics - freedom, 0)
    if index == "cfi":
        worst = np.maximum(np.maximum(misfit, misfit[0]), 1e-300)
        return 1 - misfit / worst, 1 / max(misfit[0], 1)
    return 1 - np.sqrt(misfit / (freedom * (n - 1))), (float(freedom[0]) * p * n) ** -0.5


def _common_part(matrix: Floats, fit: FactorFit) -> float:
    left = matrix - fit.loadings @ fit.loadings.T
    np.fill_diagonal(left, 1)
    plain, partial = (each.sum() for each in off_diagonal_squares(left, np.linalg.pinv(left)))
    return float(partial / (plain + partial)) if plain > 1e-20 else 0.5


def _upper_hull(complexity: Any, goodness: Floats) -> list[int]:
    """The models that fit as well as all simpler ones and lie above their neighbours' chord."""
    viable = [0]
    for model in range(1, len(goodness)):
        # A model that fits equally well stays: a CFI of 1 that is reached and held is a bend.
        if goodness[model] < goodness[viable[-1]]:
            continue
        while len(viable) > 1:
            ends = [viable[-2], model]
            if goodness[viable[-1]] > np.interp(
                complexity[viable[-1]], complexity[ends], goodness[ends]
            ):
                break
            viable.pop()
        viable.append(model)
    return viable


METHOD = Method(
    name="hull",
    always=True,
    title="Hull method",
    run=lambda sample, nulls, alpha: hull(sample, nulls),
    needs=(needs.inverse,),
    counts="factor",
    most_variables=150,
    place=8,
    references=(
        "Lorenzo-Seva, U., Timmerman, M. E., & Kiers, H. A. L. (2011). The Hull method for "
        "selecting the number of common factors. Multivariate Behavioral Research, 46, 340–364.",
    ),
)
