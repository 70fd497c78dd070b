"""What kind of data a sample is, and why we think so."""

import numpy as np

from dimtables.arguments import Floats
from dimtables.reading.column_roles import DATES
from dimtables.rules.domains import Domain
from dimtables.rules.v0_2 import features, whole_numbers
from dimtables.sample.correlations import z_scores
from dimtables.sample.memo import once
from dimtables.sample.ordinal import are_ratings
from dimtables.sample.sample import Sample

_SPECTRA = Domain("spectra", "the columns run along a smooth curve")
_NO_MARKS = "they bear the marks of no other kind"
# Fewer smooth columns than this that also follow each other in time are a curve of yields.
_FEWEST_TIMED_WAVELENGTHS = 40
# A row with a larger share of gaps would seem a calm one.
_MOST_GAPS = 0.1


@once
def recognise(sample: Sample) -> Domain:
    """Return the first kind whose marks the data bear."""
    if sample.matrix is None:
        return Domain("general", "only eigenvalues were given")
    if sample.design:
        return _items_unless_wide(sample, "a study's design was given")
    if sample.rows is None:
        return _items_unless_wide(sample, "a matrix shows nothing of the rows behind it")
    head = sample.rows.head
    if whole_numbers.are_genotypes(head, sample.n, sample.p):
        ends = round(np.nanmin(head)), round(np.nanmax(head))
        codes = {(-1, 1): "-1, 0 and 1", (0, 1): "0 and 1"}.get(ends, "0, 1 and 2")
        return Domain("genotypes", f"there are many columns of {codes}")
    if whole_numbers.are_counts(head, sample.p):
        if features.counts_have_bands(head):
            return _SPECTRA
        return Domain("counts", "the values are whole numbers from 0 with no common top")
    if whole_numbers.log_base_of_counts(head, sample.p) is not None:
        reason = "undoing the logarithm or the scaling of each row gives whole numbers"
        return Domain("counts", reason)
    if are_ratings(head):
        return Domain("items", "the columns are ratings")
    if sample.rows.in_time_order:
        return Domain("series", "the rows are labelled with times")
    return _of_measurements(sample, head)


def _of_measurements(sample: Sample, head: Floats) -> Domain:
    # Rows that only repeat the one before, as those of a frequency table do, are no sign of time.
    head = head[np.append(True, (head[1:] != head[:-1]).any(axis=1))]
    scores = z_scores(head)
    if min(scores.shape) < 2:
        return _items_unless_wide(sample, _NO_MARKS)
    in_time = features.rows_are_autocorrelated(scores)
    is_dated = any(reason == DATES for _, reason in sample.description.excluded)
    is_yield_curve = in_time and (is_dated or sample.p < _FEWEST_TIMED_WAVELENGTHS)
    if not is_yield_curve and features.columns_are_smooth(head, scores):
        return _SPECTRA
    if in_time:
        return Domain("series", "each row depends on the one before")
    full_rows = scores[np.isnan(head).mean(axis=1) <= _MOST_GAPS]
    if features.volatility_clusters(full_rows):
        return Domain("series", "calm and wild rows come in runs")
    if features.rows_are_heteroscedastic(full_rows):
        return Domain("general", "some rows are far noisier than others")
    return _items_unless_wide(sample, _NO_MARKS)


def _items_unless_wide(sample: Sample, reason: str) -> Domain:
    if sample.p >= (sample.description.rows or sample.n):
        return Domain("general", "there are no more rows than variables")
    return Domain("items", reason)
