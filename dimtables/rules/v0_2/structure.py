"""The part of the evidence that comes from rotated solutions with 1, 2, … factors."""

import cmath
from typing import TypeAlias

import numpy as np

from dimtables.arguments import Floats, Integers

# Inputs of the network by name, each with a value for every order.
Features: TypeAlias = dict[str, Floats]

_SALIENT = 0.3
# Each factor is judged by so many of its largest loadings.
_MARKERS = 5
_VARIMAX_STEPS = 3


def describe_solutions(
    matrix: Floats, loadings: Floats, n: int, attenuation: Floats
) -> tuple[Features, Features]:
    """Describe each solution's structure, and from 0 factors on, its misfit."""
    # Loadings get their true size back on average; in full, the noisiest would count the most.
    restored = loadings / np.sqrt(attenuation * attenuation.mean())[:, None]
    patterns, correlations, orthogonal = _solutions(restored)
    owners = np.abs(patterns).argmax(axis=1)
    structure = _structure(patterns, correlations, orthogonal, owners)
    return structure, _misfits(matrix, loadings, owners, n)


def _solutions(loadings: Floats) -> tuple[Floats, Floats, Floats]:
    """Rotate the first 1, 2, … axes: patterns, factor correlations and orthogonal sums of squares.

    All solutions are padded to one size, (solution, factor, variable), and handled at once. The
    rotation is a quick one, as only its broad features are used.
    """
    p, most = loadings.shape
    # Kaiser's normalisation, short of blowing up variables that hardly load at all.
    lengths = np.sqrt((loadings * loadings).cumsum(axis=1).T + 0.05)
    rotated = np.zeros((most, most, p))
    last = np.zeros((0, p))
    for at, added in enumerate(loadings.T):
        last = _varimax(np.vstack([last, added]) / lengths[at]) * lengths[at]
        rotated[at, : at + 1] = last

    # The oblique step fits each factor to its loadings with the smaller ones damped, as in promax.
    squares = rotated * rotated
    share = squares / (squares.sum(axis=1, keepdims=True) + 0.02)
    padding = np.eye(most) * (1e-6 + ~np.tri(most, dtype=bool)[:, None])
    turns = np.linalg.solve(rotated @ rotated.mT + padding, rotated @ (rotated * share * share).mT)
    turns /= np.sqrt((turns * turns).sum(axis=1, keepdims=True)) + 1e-12
    covariances = np.linalg.inv(turns.mT @ turns + padding)
    deviations = np.sqrt(covariances.diagonal(axis1=1, axis2=2))[:, None]
    correlations = covariances / (deviations * deviations.mT)
    return (turns * deviations).mT @ rotated, correlations, squares.sum(axis=2)


def _varimax(factors: Floats) -> Floats:
    """Fit a new last factor in among others that are already rotated."""
    count, p = factors.shape
    if count == 1:
        return factors
    # Between two equally large clusters the unrotated axes are a saddle, so one exact turn of the
    # new axis with its best partner comes first (Kaiser, 1958).
    pairs = factors[:-1] + 1j * factors[-1]
    doubled = pairs * pairs
    spins = (doubled * doubled).sum(axis=1) - doubled.sum(axis=1) ** 2 / p
    partner = (np.abs(spins) - spins.real).argmax()
    turned = pairs[partner] * cmath.exp(-0.25j * cmath.phase(spins[partner]))
    factors[partner], factors[-1] = turned.real, turned.imag
    average = np.full((p, 1), 1 / p)
    for _ in range(_VARIMAX_STEPS if count > 2 else 0):
        squares = factors * factors
        u, _, vt = np.linalg.svd((factors * (squares - squares @ average)) @ factors.T)
        factors = u @ vt @ factors
    return factors


def _structure(
    patterns: Floats, correlations: Floats, orthogonal: Floats, owners: Integers
) -> Features:
    """Describe how well the worst factors are marked, how simple a pattern is, and how they relate.

    Each variable belongs to the factor on which it loads most, its owner.
    """
    most, _, p = patterns.shape
    at = np.arange(most)
    counts = at + 1
    middle = counts // 2
    second = np.minimum(at, 1)
    # Adding this keeps the padding of the smaller solutions out of every minimum.
    real = np.tri(most, dtype=bool)
    padding = np.where(real, 0, 1e6)

    sizes = np.abs(patterns)
    main = sizes.max(axis=1)
    owned = owners[:, None] == at[:, None]
    sums = owned @ np.stack([np.ones_like(main), main * main, main > _SALIENT], axis=2)
    members, strengths, salient = np.moveaxis(sums, 2, 0)
    log_members = np.log1p(members)
    weakest = at, (strengths + padding).argmin(axis=1)
    log_strengths = np.log(np.sort(strengths + padding) + 0.05)
    variances = np.sort(orthogonal + padding) + 0.02
    markers = np.sort(sizes)[..., np.maximum(p - 1 - np.arange(_MARKERS), 0)] + padding[..., None]
    totals = (sizes * sizes).sum(axis=2)
    purity = strengths / (totals + 1e-9)
    cross_loadings = (totals - strengths).sum(axis=1) / (p * np.maximum(at, 1))

    related = np.abs(correlations - np.eye(most))
    nearest = related.max(axis=1)
    second_order = np.linalg.eigvalsh(correlations * real[:, None])[:, ::-1]
    return {
        "weakest_strength": log_strengths[:, 0],
        "second_weakest_strength": log_strengths[at, second],
        "median_strength": log_strengths[at, middle],
        "greatest_strength": log_strengths[at, at],
        **{f"least_marker_{k}": each for k, each in enumerate(markers.min(axis=1).T, 1)},
        "fewest_members": (log_members + padding).min(axis=1),
        "fewest_salient": np.log1p((salient + padding).min(axis=1)),
        "spread_of_members": log_members.std(axis=1, where=real),
        "thin_factors": np.sqrt((real & (salient < 3)).sum(axis=1)),
        "weakest_mean_square": strengths[weakest] / np.maximum(members[weakest], 1),
        "least_purity": (purity + padding).min(axis=1),
        "weakest_purity": purity[weakest],
        "mean_purity": purity.sum(axis=1) / counts,
        "cross_loadings": np.log(np.maximum(cross_loadings, 0) + 1e-4),
        "mean_main_loading": main.mean(axis=1),
        "spread_of_main_loadings": main.std(axis=1),
        "share_unassigned": (main < _SALIENT).mean(axis=1),
        "mean_factor_correlation": related.sum(axis=(1, 2)) / np.maximum(counts * at, 1),
        "largest_factor_correlation": nearest.max(axis=1),
        "mean_nearest_correlation": nearest.sum(axis=1) / counts,
        "weakest_nearest_correlation": nearest[weakest],
        "last_second_order_eigenvalue": np.log(np.maximum(second_order[at, at], 1e-3)),
        "first_second_order_share": second_order[:, 0] / counts,
        "next_second_order_eigenvalue": second_order[at, second],
        "least_varimax_variance": np.log(variances[:, 0]),
        "least_over_median_variance": np.log(variances[:, 0] / variances[at, middle]),
    }


def _misfits(matrix: Floats, loadings: Floats, owners: Integers, n: int) -> Features:
    """Describe the residual correlations of 0, 1, … factors: their size, and where they lie.

    Those of near-duplicate items lie in pairs, those of facets within the factors, and those of
    minor factors everywhere.
    """
    p = len(matrix)
    residual = matrix.copy()
    sums = []
    for loading, owner in zip([np.zeros(p), *loadings.T], [np.zeros(p), *owners], strict=True):
        residual -= loading * loading[:, None]
        weights = 1 / np.maximum(residual.diagonal(), 0.02)
        squares = residual * residual * weights * weights[:, None]
        squares.flat[:: p + 1] = 0
        together = owner == owner[:, None]
        peaks = squares.max(axis=0)
        inside = np.vdot(squares, together), np.count_nonzero(together) - p
        sums.append((squares.sum(), np.vdot(squares, squares), peaks.sum(), peaks.max(), *inside))
    total, fourth_powers, sum_of_peaks, peak, within, pairs_within = np.transpose(sums)

    counts = np.arange(len(sums))
    pairs = p * (p - 1)  # Each pair counts twice, here and in the degrees of freedom.
    freedom = np.maximum((p - counts) ** 2 - p - counts, 1)
    mean = total / pairs + 1e-12
    chi_square_ratio = n * total / freedom
    between = (np.maximum(total - within, 0) + mean) / (pairs - pairs_within + 1)
    return {
        "chi_square_over_df": np.log(chi_square_ratio + 0.05),
        "chi_square_score": np.arcsinh((chi_square_ratio - 1) * freedom**0.5 / 4),
        "squared_rmsea": np.log(np.maximum(chi_square_ratio - 1, 0) / n + 1e-4),
        "residual_kurtosis": np.log(fourth_powers / pairs / mean**2 + 0.5),
        "mean_peak_residual": np.log(sum_of_peaks / p / mean + 0.5),
        "peak_residual": np.log(peak / mean + 0.5),
        "residuals_within_over_between": np.log((within + mean) / (pairs_within + 1) / between),
    }
