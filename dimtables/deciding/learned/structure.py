"""The part of the evidence that comes from rotated solutions with 1, 2, … factors."""

import cmath

import numpy as np

from dimtables.arguments import Floats, Integers


def describe_solutions(
    matrix: Floats, loadings: Floats, n: int, attenuation: Floats
) -> tuple[Floats, Floats]:
    """Return a row on each solution's structure, and from 0 factors on, one on its misfit."""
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
    rotated, last = np.zeros((most, most, p)), np.zeros((0, p))
    for at, added in enumerate(loadings.T):
        last = _varimax(np.vstack([last, added]) / lengths[at]) * lengths[at]
        rotated[at, : at + 1] = last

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
    for _ in range(3 if count > 2 else 0):
        squares = factors * factors
        u, _, vt = np.linalg.svd((factors * (squares - squares @ average)) @ factors.T)
        factors = u @ vt @ factors
    return factors


def _structure(
    patterns: Floats, correlations: Floats, orthogonal: Floats, owners: Integers
) -> Floats:
    """How well the worst factors are marked, how simple each pattern is, and how factors relate."""
    most, _, p = patterns.shape
    at, real = np.arange(most), np.tri(most, dtype=bool)
    counts, middle, absent = at + 1, (at + 1) // 2, np.where(real, 0, 1e6)
    sizes = np.abs(patterns)
    main, owned = sizes.max(axis=1), owners[:, None] == at[:, None]
    members, strengths, marked = np.moveaxis(
        owned @ np.stack([np.ones_like(main), main * main, main > 0.3], axis=2), 2, 0
    )
    weakest = at, (strengths + absent).argmin(axis=1)
    ranked, plain = np.sort(strengths + absent) + 0.05, np.sort(orthogonal + absent) + 0.02
    markers = np.sort(sizes)[..., np.maximum(p - 1 - np.arange(5), 0)] + absent[..., None]
    totals = (sizes * sizes).sum(axis=2)
    purity, logs = strengths / (totals + 1e-9), np.log1p(members)
    crossed = (totals - strengths).sum(axis=1) / (p * np.maximum(at, 1))
    related = np.abs(correlations - np.eye(most))
    nearest = related.max(axis=1)
    second = np.linalg.eigvalsh(correlations * real[:, None])[:, ::-1]
    columns = [
        *np.log([ranked[:, 0], ranked[at, np.minimum(at, 1)], ranked[at, middle], ranked[at, at]]),
        *markers.min(axis=1).T,
        (logs + absent).min(axis=1),
        np.log1p((marked + absent).min(axis=1)),
        logs.std(axis=1, where=real),
        np.sqrt((real & (marked < 3)).sum(axis=1)),
        strengths[weakest] / np.maximum(members[weakest], 1),
        (purity + absent).min(axis=1),
        purity[weakest],
        purity.sum(axis=1) / counts,
        np.log(np.maximum(crossed, 0) + 1e-4),
        main.mean(axis=1),
        main.std(axis=1),
        (main < 0.3).mean(axis=1),
        related.sum(axis=(1, 2)) / np.maximum(counts * at, 1),
        nearest.max(axis=1),
        nearest.sum(axis=1) / counts,
        nearest[weakest],
        np.log(np.maximum(second[at, at], 1e-3)),
        second[:, 0] / counts,
        second[at, np.minimum(at, 1)],
        np.log(plain[:, 0]),
        np.log(plain[:, 0] / plain[at, middle]),
    ]
    return np.transpose(columns)


def _misfits(matrix: Floats, loadings: Floats, owners: Integers, n: int) -> Floats:
    """The residual correlations of 0, 1, … factors: their size, and where they lie.

    Those of near-duplicate items lie in pairs, those of facets within the factors, and those of
    minor factors everywhere.
    """
    p, left, sums = len(matrix), matrix.copy(), []
    for loading, owner in zip([np.zeros(p), *loadings.T], [np.zeros(p), *owners], strict=True):
        left -= loading * loading[:, None]
        weights = 1 / np.maximum(left.diagonal(), 0.02)
        squares = left * left * weights * weights[:, None]
        squares.flat[:: p + 1] = 0
        together, peaks = owner == owner[:, None], squares.max(axis=0)
        inside = np.vdot(squares, together), np.count_nonzero(together) - p
        sums.append((squares.sum(), np.vdot(squares, squares), peaks.sum(), peaks.max(), *inside))
    total, fourth, peak_sum, peak, within, shared = np.transpose(sums)
    counts, pairs = np.arange(len(sums)), p * (p - 1)
    freedom, mean = np.maximum((p - counts) ** 2 - p - counts, 1), total / pairs + 1e-12
    excess = n * total / freedom
    between = (np.maximum(total - within, 0) + mean) / (pairs - shared + 1)
    columns = [
        np.log(excess + 0.05),
        np.arcsinh((excess - 1) * freedom**0.5 / 4),
        np.log(np.maximum(excess - 1, 0) / n + 1e-4),
        np.log(fourth / pairs / mean**2 + 0.5),
        np.log(peak_sum / p / mean + 0.5),
        np.log(peak / mean + 0.5),
        np.log((within + mean) / (shared + 1) / between),
    ]
    return np.transpose(columns)
