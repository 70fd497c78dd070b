"""The Hull method: the elbow of fit against degrees of freedom."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import Floats, choice, count
from dimtables.criteria.adequacy import off_diagonal_squares
from dimtables.criteria.factor_fit import (
    EXTRACTIONS,
    FactorFit,
    bartlett_multiplier,
    degrees_of_freedom,
    fit_notes,
    fitted,
    testable,
)
from dimtables.criteria.nulls import Nulls
from dimtables.criteria.parallel import noise_check, parallel
from dimtables.criteria.result import Retention, retention
from dimtables.errors import InputError, NotApplicableError
from dimtables.inputs.prepare import DataOptions, prepare
from dimtables.inputs.sample import Sample
from dimtables.lookup.catalogue import Tables

_INDICES = {"cfi": "CFI", "caf": "CAF", "rmsea": "1 − RMSEA"}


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

    A bend is never at 0, so the answer is 0 if the first eigenvalue is within the 95th percentile
    of noise.

    Parameters
    ----------
    data, n, tables, **options
        As for `decide`.
    index
        "cfi", "rmsea", or "caf": 1 − the KMO of the residual correlations.
    extraction
        "ml", or "paf" for principal axes, which goes with "caf" alone.
    max_factors
        The largest model. By default one more than Horn's parallel analysis keeps, and at least 3.
    """
    choice("index", index, _INDICES)
    if choice("extraction", extraction, EXTRACTIONS) == "paf" and index != "caf":
        raise InputError(f"index {index!r} comes from the likelihood, so extraction must be 'ml'.")
    most = None if max_factors is None else count("max_factors", max_factors, 2)
    return hull(prepare(data, n, **options), Nulls(tables=tables), index, extraction, most)


def hull(
    sample: Sample, nulls: Nulls, index: str, extraction: str = "ml", most: int | None = None
) -> Retention:
    """Run the method on a prepared sample."""
    sample.invertible()
    if index != "caf":
        sample.require_pearson()
    if not testable(sample.p):
        raise NotApplicableError("No factor model of fewer than 4 variables can be tested.")
    horn = None if most else parallel(sample, nulls, None)
    most = min(max(horn.n_retained + 1, 3) if horn else most or 0, testable(sample.p))
    fits = [fitted(sample, factors, extraction) for factors in range(most + 1)]
    freedom = np.array([degrees_of_freedom(sample.p, factors) for factors in range(most + 1)])
    goodness = _goodness(sample, fits, freedom, index)

    points = goodness
    if most == testable(sample.p):  # The saturated model lets the last one be a bend too.
        freedom, points = np.append(freedom, 0), np.append(goodness, 0.5 if index == "caf" else 1)
    viable = _upper_hull(-freedom, points)
    slopes = np.diff(points[viable]) / -np.diff(freedom[viable])
    bends = slopes[:-1] / np.maximum(slopes[1:], _least_slope(sample, fits[0], index))
    kept = viable[int(bends.argmax()) + 1] if bends.size else min(viable[-1], most)
    notes = fit_notes(sample, fits)
    noise, check = noise_check(sample, nulls)
    if noise:
        kept = 0
    elif not bends.size:
        notes += ("The hull has no bend, so its best-fitting model was kept.",)
    return retention(
        sample,
        kept,
        method="hull",
        title="The Hull method",
        variant=(
            f"the {index.upper()} of up to {most} factors by {EXTRACTIONS[extraction]} "
            f"(Lorenzo-Seva et al., 2011){check}"
        ),
        settings={"index": index, "extraction": extraction, "max_factors": most},
        statistic=_INDICES[index],
        k=np.arange(most + 1),
        observed=goodness,
        margin=float(np.abs(np.diff(goodness))[max(kept - 1, 0)]),
        near_tie=bool(kept and bends.size > 1 and np.sort(bends)[-2] > bends.max() / 1.1),
        tables=horn.tables if horn else None,
        notes=notes,
    )


def _goodness(sample: Sample, fits: list[FactorFit], freedom: Any, index: str) -> Floats:
    if index == "caf":
        return np.array([_common_part(sample.spectra.matrix, fit) for fit in fits])
    statistics = [fit.discrepancy * bartlett_multiplier(sample, k) for k, fit in enumerate(fits)]
    misfit: Floats = np.maximum(statistics - freedom, 0)
    if index == "cfi":
        return np.asarray(1 - misfit / np.maximum(np.maximum(misfit, misfit[0]), 1e-300))
    goodness: Floats = 1 - np.sqrt(misfit / (freedom * (sample.n - 1)))
    return goodness


def _least_slope(sample: Sample, independence: FactorFit, index: str) -> float:
    """The gain in fit for each degree of freedom that chance alone gives: one unit of χ².

    CFI and RMSEA stop at a perfect fit. Against a slope of 0, any tiny gain before it would be the
    sharpest bend, and one factor in five would become two.
    """
    freedom = degrees_of_freedom(sample.p, 0)
    if index == "cfi":
        return 1 / max(independence.discrepancy * bartlett_multiplier(sample, 0) - freedom, 1)
    return float((freedom * sample.p * sample.n) ** -0.5) if index == "rmsea" else 1e-100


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
