"""The scaling that suits each kind of data, so that what is left of its noise is fairly even."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError, NotApplicableError
from dimtables.methods.dyson import noise_levels
from dimtables.rules.v0_2 import features, whole_numbers
from dimtables.rules.v0_2.edge import FEWEST_EIGENVALUES
from dimtables.sample import needs
from dimtables.sample.blocks import Blocks, Work
from dimtables.sample.correlations import z_scores
from dimtables.sample.eigenvalues import known_eigenvalues
from dimtables.sample.matrix import Matrix
from dimtables.sample.rows import Rows
from dimtables.sample.sample import Sample
from dimtables.sample.streamed import matrix_of

# Noise whose neighbouring rows correlate more than the one is filtered, and above the other it is
# taken for a random walk.
_PERSISTENT = 0.4
_RANDOM_WALK = 0.85
# The most cells whose noise is equalized by row too. In larger, tall data rows hardly matter.
_MOST_EQUALIZED = 5_000_000
# Counts are fitted whole up to so many cells, and beyond that in a part of so many.
_MOST_FITTED = 2_000_000
_FITTED_PART = 500_000
_SMALLEST_COUNT = 1e-15


class Scaled(NamedTuple):
    """Eigenvalues up to the rank, what they are of, and their matrix if not the sample's own.

    ``head`` has the first rows and columns, as the domain's count needs them.
    """

    values: Floats
    phrase: str
    matrix: Matrix | None = None
    head: Floats | None = None


def standardise(sample: Sample) -> Scaled:
    """Give every variable the same variance; a list of eigenvalues is taken as it is."""
    phrase = "the eigenvalues given" if sample.matrix is None else "the standardised data"
    return Scaled(known_eigenvalues(sample, "correlation"), phrase)


def covariances(sample: Sample) -> Scaled:
    """Spectra have one unit, and standardising would blow up the noise where there is no signal."""
    if sample.matrix is None or sample.matrix.deviations is None or not sample.is_pearson:
        return standardise(sample)
    return Scaled(known_eigenvalues(sample, "covariance"), "the covariances")


def prewhiten(sample: Sample) -> Scaled:
    """Take from each row what the row before foretells of its noise.

    One filter for all columns keeps the number of factors; for random walks it takes differences.
    """
    if (rows := sample.rows) is None:
        return equalize_noise(sample)
    scores = z_scores(rows.head)
    autocorrelation = noise_autocorrelation(scores)
    if autocorrelation < _PERSISTENT:
        return equalize_noise(sample)._replace(head=scores)
    if autocorrelation > _RANDOM_WALK:
        phi = 1.0
        phrase = "the changes from row to row"
    else:
        phi = round(autocorrelation, 2)
        phrase = f"each row less {phi:g} times the one before"
    treat = partial(_less_previous, rows.moments.centred, phi)
    matrix = matrix_of(rows.blocks, treat)
    filtered = Scaled(matrix.eigenvalues[: min(sample.n - 2, sample.p)], phrase, matrix)
    head = z_scores(scores[1:] - phi * scores[:-1])
    return _equalized(sample, filtered, treat)._replace(head=head)


def noise_autocorrelation(scores: Floats) -> float:
    """Return the lag-one autocorrelation φ of the typical column, once the components are out.

    It is found from the changes, whose own is −(1 − φ)/2: in levels, the first components of
    persistent noise are its slowest parts, and taking them out would hide it.
    """
    noise = features.without_first_components(z_scores(np.diff(scores, axis=0)))
    of_changes = (noise[1:] * noise[:-1]).sum(axis=0) / ((noise**2).sum(axis=0) + 1e-300)
    return float(1 + 2 * np.median(of_changes))


def equalize_noise(sample: Sample) -> Scaled:
    """Give every row and column the same noise.

    Standardising is not enough: a variable that hardly shares in strong components is then nearly
    all noise, and looks like a component beside the others.
    """
    if sample.matrix is None:
        return standardise(sample)
    treat = sample.rows.moments.centred if sample.rows and sample.is_pearson else None
    return _equalized(sample, standardise(sample), treat)


def _equalized(sample: Sample, plain: Scaled, treat: Work[Floats] | None) -> Scaled:
    # Columns that others determine have no noise to go by.
    if not plain.values[-1] or sample.p < FEWEST_EIGENVALUES:
        return plain
    if treat and sample.n * sample.p <= _MOST_EQUALIZED:
        try:
            gram = _equalized_by_cell(needs.rows(sample).blocks, treat)
        except NotApplicableError:
            return plain
    elif sample.p < sample.n:
        gram = _equalized_by_column(plain.matrix or needs.matrix(sample))
    else:
        return plain
    values = np.maximum(np.linalg.eigvalsh(gram)[::-1][: len(plain.values)], 0)
    phrase = f"{plain.phrase}, with the noise evened out (Landa & Kluger, 2023)"
    return plain._replace(values=values / np.median(values), phrase=phrase)


def _equalized_by_cell(blocks: Blocks, treat: Work[Floats]) -> Floats:
    data = z_scores(treat(blocks.head(*blocks.shape), slice(None), slice(None)))
    data /= np.outer(*noise_levels(data))
    data -= data.mean(axis=0)
    return data.T @ data if len(data) > data.shape[1] else data @ data.T


def _equalized_by_column(matrix: Matrix) -> Floats:
    """Each column's noise comes from the diagonal of the resolvent at the median eigenvalue."""
    values, vectors = matrix.axes
    ridge = np.median(values)
    noise = 1 / (vectors**2 @ (1 / (values + ridge))) - ridge
    return np.asarray(matrix.correlations / np.sqrt(np.outer(noise, noise)))


def pearson_residuals(sample: Sample) -> Scaled:
    """Compare each count with what the totals of its row and its column foretell.

    These residuals lose the rows' depth, and have about the same variance everywhere.
    """
    if (rows := sample.rows) is None:
        return standardise(sample)
    blocks = rows.blocks
    counts = counts_in(rows)
    depths, sizes = _margin_totals(blocks, counts)
    of_rows = np.sqrt(np.maximum(depths, 1e-30) / depths.sum())
    of_columns = np.sqrt(np.maximum(sizes, 1e-30))
    matrix = matrix_of(blocks, partial(_residuals, counts, of_rows, of_columns))
    # The residuals of a row add up to 0, which costs tall data their last eigenvalue.
    values = matrix.eigenvalues[: min(sample.n, sample.p) - 1]
    height, width = blocks.shape
    if height * width > _MOST_FITTED:
        height = min(height, max(math.isqrt(_FITTED_PART), _FITTED_PART // width))
        width = _FITTED_PART // height
    head = counts(blocks.head(height, width), slice(height), slice(width))
    return Scaled(values, "the standardised Pearson residuals of the counts", matrix, head)


def counts_in(rows: Rows) -> Work[Floats]:
    """Return what gives the counts of a block: with gaps filled, or any normalising undone."""
    if rows.moments.lows.min() < 0:
        raise InputError("domain 'counts' is for values of 0 or more, and some here are negative.")
    largest = rows.moments.highs.max()
    if not _SMALLEST_COUNT < largest < whole_numbers.LARGEST_COUNT:
        raise InputError(
            f"Values of up to {largest:.2g} are no counts. Rescale them, or use --domain general."
        )
    log_base = whole_numbers.log_base_of_counts(rows.head, rows.blocks.shape[1])
    if log_base is None:
        return partial(_filled, rows.moments.means)
    parts = rows.blocks.each(_least_above_zero)
    least = np.min(parts, axis=0) if rows.blocks.wide else np.concatenate(parts)
    return partial(_recovered, log_base, np.expm1(least * log_base) if log_base else least)


def _margin_totals(blocks: Blocks, counts: Work[Floats]) -> tuple[Floats, Floats]:
    """Return the total of each row, and of each column."""
    of_rows, of_columns = zip(*blocks.each(partial(_totals, counts)), strict=True)
    if blocks.wide:
        return np.sum(of_rows, axis=0), np.concatenate(of_columns)
    return np.concatenate(of_rows), np.sum(of_columns, axis=0)


def _less_previous(
    centred: Work[Floats], phi: float, block: Floats, rows: slice, columns: slice
) -> Floats:
    block = centred(block, rows, columns)
    return block[1:] - phi * block[:-1]


def _least_above_zero(block: Floats, rows: slice, columns: slice) -> Floats:
    return np.asarray(np.where(block > 0, block, np.inf).min(axis=1))


def _filled(means: Floats, block: Floats, rows: slice, columns: slice) -> Floats:
    return np.where(np.isnan(block), means[columns], block) if np.isnan(block.sum()) else block


def _recovered(log_base: float, ones: Floats, block: Floats, rows: slice, columns: slice) -> Floats:
    scaled = np.expm1(block * log_base) if log_base else block
    return np.nan_to_num(scaled / ones[rows, None], copy=False)


def _totals(
    counts: Work[Floats], block: Floats, rows: slice, columns: slice
) -> tuple[Floats, Floats]:
    block = counts(block, rows, columns)
    return block.sum(axis=1), block.sum(axis=0)


def _residuals(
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
