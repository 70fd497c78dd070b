"""What kind of data a sample is, judged by what most of its columns are."""

from dimtables.reading.column_roles import DATES
from dimtables.reading.items.choice import LEFT_OUT
from dimtables.reading.unwrapping import is_sparse
from dimtables.rules.domains import Domain
from dimtables.rules.v0_2.whole_numbers import log_base_of_counts
from dimtables.rules.v0_3 import patterns
from dimtables.rules.v0_3.columns import Columns
from dimtables.sample.memo import once
from dimtables.sample.rows import Rows
from dimtables.sample.sample import Sample

# Standard errors from which the order of the rows is one of time, and from which it may be. The
# first is strict, because a questionnaire that is taken for a series loses its rule.
_SURE = 4.5
_LIKELY = 3.5
# Specimens are listed batch by batch, which makes neighbours mildly alike: twice the usual bar.
_BEYOND_BATCHES = 9
# In a shorter wide table, rows that are like their neighbours are usually replicates.
_FEWEST_WIDE_TIMES = 50
# Yield curves have up to about 30 maturities, and spectrometers more channels.
_MOST_MATURITIES = 40

_SPECTRA = Domain("spectra", "the columns run along a smooth curve")
_MIXED_UNITS = Domain("general", "the columns differ widely in their means or spreads")
_WIDE = Domain("general", "there are no more rows than variables")


@once
def recognise(sample: Sample) -> Domain:
    """Return the kind of data, the reason, and the rival kinds if the call is close."""
    if sample.matrix is None:
        return Domain("general", "only eigenvalues were given")
    if sample.design:
        return _items_unless_wide(sample, "a study's design was given")
    if sample.rows is None:
        return _items_unless_wide(sample, "a matrix shows nothing of the rows behind it")
    if any(why in LEFT_OUT for _, why in sample.description.excluded):
        return Domain("items", "they are the file's blocks of ratings")
    columns = Columns(sample.rows.head)
    if columns.values.shape[1] < 2:
        return _items_unless_wide(sample, "too few columns vary to show another kind")
    if columns.are_genotypes(sample.n, sample.p):
        return Domain("genotypes", "there are very many columns of two or three codes")
    if columns.are_counts(sample.p) and sample.rows.moments.lows.min() >= 0:
        if patterns.columns_follow_a_curve(columns, are_counts=True):
            return _SPECTRA
        return Domain("counts", "the values are whole numbers with no common top")
    if log_base_of_counts(sample.rows.head, sample.p) is not None:
        return Domain("counts", "undoing the scaling of each row gives whole numbers")
    if columns.are_ratings():
        if is_sparse(sample.rows.blocks.array) and sample.rows.moments.lows.min() >= 0:
            return Domain("counts", "they are a large sparse matrix of few different values")
        return Domain("items", "most columns are ratings")
    return _by_order(sample, sample.rows, columns)


def _by_order(sample: Sample, rows: Rows, columns: Columns) -> Domain:
    """Look for an order of wavelength or time. Dates alone only settle a close call."""
    is_dated = rows.in_time_order or any(why == DATES for _, why in sample.description.excluded)
    sizes = patterns.noise_sizes(columns)
    by_scale = _by_scale(sample, columns, patterns.rows_are_uneven(sizes))
    persistence = patterns.autocorrelation(columns.scores, sample.spectrum)
    volatility = patterns.volatility_clustering(sizes)
    if not is_dated and sample.n < min(sample.p, _FEWEST_WIDE_TIMES):
        persistence = 0.0
    may_be_timed = max(persistence, volatility) > _LIKELY
    least_persistence = _BEYOND_BATCHES if by_scale == _MIXED_UNITS else _SURE
    is_timed = may_be_timed and (is_dated or persistence > least_persistence or volatility > _SURE)
    is_yield_curve = is_timed and (is_dated or sample.p < _MOST_MATURITIES)
    if not is_yield_curve and patterns.columns_follow_a_curve(columns):
        return _SPECTRA
    if is_timed and persistence >= volatility:
        return Domain("series", "each row depends on the one before")
    if is_timed:
        return Domain("series", "large changes come in clusters")
    if rows.in_time_order and any(x.code == "flattened_field" for x in sample.description.findings):
        return Domain("series", "they are a field over time")
    return by_scale._replace(rivals=("series",)) if may_be_timed else by_scale


def _by_scale(sample: Sample, columns: Columns, rows_are_uneven: bool) -> Domain:
    if sample.p >= (sample.description.rows or sample.n):
        return _WIDE
    if columns.differ_in_units():
        return _MIXED_UNITS
    if rows_are_uneven and not columns.share_an_end():
        return Domain("general", "some rows are far noisier than others")
    return Domain("items", "most columns are scores on a common scale")


def _items_unless_wide(sample: Sample, reason: str) -> Domain:
    if sample.p >= (sample.description.rows or sample.n):
        return _WIDE
    return Domain("items", reason)
