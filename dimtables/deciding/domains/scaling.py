"""The scaling that suits each kind of data, so that what is left of its noise is fairly even."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.deciding.domains import signs
from dimtables.errors import InputError, NotApplicableError
from dimtables.methods.dyson import noise_levels
from dimtables.sample.blocks import Blocks, Work
from dimtables.sample.sample import Sample
from dimtables.sample.spectra import Spectra
from dimtables.sample.streamed import spectra_of

# Noise whose neighbouring rows correlate more than this is filtered.
_PERSISTENT = 0.4
# The most cells whose noise is evened out by row too. In larger, tall data rows hardly matter.
_MOST_EVENED = 5_000_000
# Counts are fitted whole up to so many cells, and beyond that in a corner of so many.
_MOST_FITTED, _FITTED_CORNER = 2_000_000, 500_000
# Fewer eigenvalues than this do not show what the noise is like.
FEWEST = 8


class Scaled(NamedTuple):
    """Eigenvalues up to the rank, what they are of, and their spectra if not the sample's own.

    ``corner`` has the first rows and columns, as the domain's rule needs them.
    """

    values: Floats
    phrase: str
    spectra: Spectra | None = None
    corner: Floats | None = None


def standardised(sample: Sample) -> Scaled:
    """Give every variable the same variance; a list of eigenvalues is taken as it is."""
    phrase = "the eigenvalues given" if sample.known_spectra is None else "the standardised data"
    return Scaled(sample.nonzero("correlation"), phrase)


def unscaled(sample: Sample) -> Scaled:
    """Spectra have one unit, and standardising would blow up the noise where there is no signal."""
    if sample.deviations is None or not sample.is_pearson:
        return standardised(sample)
    return Scaled(sample.nonzero("covariance"), "the covariances")


def filtered(sample: Sample) -> Scaled:
    """Take from each row what the row before foretells of its noise.

    One filter for all columns keeps the number of factors; for random walks it takes differences.
    """
    if not sample.has_raw_data:
        return evened(sample)
    unit = signs.unit_columns(sample.corner)
    if (carry := _noise_autocorrelation(unit)) < _PERSISTENT:
        return evened(sample)._replace(corner=unit)
    carry = 1.0 if carry > 0.85 else round(carry, 2)
    treat = partial(_less_previous, sample.moments.centred, carry)
    spectra = spectra_of(sample.blocks, treat)
    phrase = "the changes from row to row"
    if carry < 1:
        phrase = f"each row less {carry:g} times the one before"
    plain = Scaled(spectra.eigenvalues[: min(sample.n - 2, sample.p)], phrase, spectra)
    corner = signs.unit_columns(unit[1:] - carry * unit[:-1])
    return _evened(sample, plain, treat)._replace(corner=corner)


def evened(sample: Sample) -> Scaled:
    """Give every row and column the same noise.

    Standardising is not enough: a variable that hardly shares in strong components is then nearly
    all noise, and looks like a component beside the others.
    """
    if sample.known_spectra is None:
        return standardised(sample)
    treat = sample.moments.centred if sample.has_raw_data and sample.is_pearson else None
    return _evened(sample, standardised(sample), treat)


def _evened(sample: Sample, plain: Scaled, treat: Work[Floats] | None) -> Scaled:
    spectra, rank = plain.spectra or sample.spectra, len(plain.values)
    # Columns that others determine have no noise to go by.
    if not plain.values[-1] or sample.p < FEWEST:
        return plain
    try:
        if treat and sample.n * sample.p <= _MOST_EVENED:
            data = treat(sample.blocks.corner(*sample.blocks.shape), slice(None), slice(None))
            data = signs.unit_columns(data)
            data /= np.outer(*noise_levels(data))
            data -= data.mean(axis=0)
            matrix = data.T @ data if len(data) > data.shape[1] else data @ data.T
        elif sample.p < sample.n:
            values, vectors = spectra.axes
            noise = 1 / (vectors**2 @ (1 / (values + np.median(values)))) - np.median(values)
            matrix = spectra.matrix / np.sqrt(np.outer(noise, noise))
        else:
            return plain
    except NotApplicableError:
        return plain
    values = np.maximum(np.linalg.eigvalsh(matrix)[::-1][:rank], 0)
    phrase = f"{plain.phrase}, with the noise evened out (Landa & Kluger, 2023)"
    return plain._replace(values=values / np.median(values), phrase=phrase)


def residuals(sample: Sample) -> Scaled:
    """Compare each count with what the totals of its row and its column foretell.

    These Pearson residuals lose the rows' depth, and have about the same variance everywhere.
    """
    if not sample.has_raw_data:
        return standardised(sample)
    if sample.moments.lows.min() < 0:
        raise InputError("domain 'counts' is for values of 0 or more, and some here are negative.")
    if not 1e-15 < (largest := sample.moments.highs.max()) < 1e30:
        raise InputError(
            f"Values of up to {largest:.2g} are no counts. Rescale them, or use --domain general."
        )
    blocks, base = sample.blocks, signs.normalised_counts(sample.corner, sample.p)
    counts: Work[Floats] = partial(_filled, sample.moments.means)
    if base is not None:
        least = _by_row(blocks, _least_above_zero, np.min)
        counts = partial(_restored, base, np.expm1(least * base) if base else least)
    sums = blocks.each(partial(_totals, counts))
    depths, sizes = (
        np.sum(parts, axis=0) if blocks.wide == (axis == 0) else np.concatenate(parts)
        for axis, parts in enumerate(zip(*sums, strict=True))
    )
    roots = np.sqrt(np.maximum(depths, 1e-30) / depths.sum()), np.sqrt(np.maximum(sizes, 1e-30))
    spectra = spectra_of(blocks, partial(_pearson_residuals, counts, *roots))
    # The residuals of a row add up to 0, which costs tall data their last eigenvalue.
    values = spectra.eigenvalues[: min(sample.n, sample.p) - 1]
    rows, columns = blocks.shape
    if rows * columns > _MOST_FITTED:
        rows = min(rows, max(math.isqrt(_FITTED_CORNER), _FITTED_CORNER // columns))
        columns = _FITTED_CORNER // rows
    corner = counts(blocks.corner(rows, columns), slice(rows), slice(columns))
    return Scaled(values, "the standardised Pearson residuals of the counts", spectra, corner)


def _noise_autocorrelation(unit: Floats) -> float:
    """That of the typical column, once the first components are out.

    It is found from the changes, whose own is −(1 − φ)/2: in levels, the first components of
    persistent noise are its slowest parts, and taking them out would hide it.
    """
    left = signs.noise_of(signs.unit_columns(np.diff(unit, axis=0)))
    of_changes = (left[1:] * left[:-1]).sum(axis=0) / ((left**2).sum(axis=0) + 1e-300)
    return float(1 + 2 * np.median(of_changes))


def _less_previous(
    centred: Work[Floats], carry: float, block: Floats, rows: slice, columns: slice
) -> Floats:
    block = centred(block, rows, columns)
    return block[1:] - carry * block[:-1]


def _by_row(blocks: Blocks, work: Work[Floats], across: Any) -> Floats:
    parts = blocks.each(work)
    return np.asarray(across(parts, axis=0) if blocks.wide else np.concatenate(parts))


def _least_above_zero(block: Floats, rows: slice, columns: slice) -> Floats:
    return np.asarray(np.where(block > 0, block, np.inf).min(axis=1))


def _filled(means: Floats, block: Floats, rows: slice, columns: slice) -> Floats:
    return np.where(np.isnan(block), means[columns], block) if np.isnan(block.sum()) else block


def _restored(base: float, ones: Floats, block: Floats, rows: slice, columns: slice) -> Floats:
    return np.nan_to_num((np.expm1(block * base) if base else block) / ones[rows, None], copy=False)


def _totals(
    counts: Work[Floats], block: Floats, rows: slice, columns: slice
) -> tuple[Floats, Floats]:
    block = counts(block, rows, columns)
    return block.sum(axis=1), block.sum(axis=0)


def _pearson_residuals(
    counts: Work[Floats],
    of_rows: Floats,
    of_columns: Floats,
    block: Floats,
    rows: slice,
    columns: slice,
) -> Floats:
    """Single precision is ample beside the noise of counts, and halves the work."""
    root = np.outer(of_rows[rows].astype(np.float32), of_columns[columns].astype(np.float32))
    residual = counts(block, rows, columns).astype(np.float32)
    residual /= root
    residual -= root
    return residual
