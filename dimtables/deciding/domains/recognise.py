"""What kind of data a sample is, and why we think so."""

from typing import NamedTuple

import numpy as np

from dimtables.deciding.domains import signs
from dimtables.sample.sample import Sample, once

# Each domain as a message names it.
DOMAINS = {
    "items": "questionnaire items or test scores",
    "series": "time series",
    "spectra": "spectra",
    "counts": "counts",
    "genotypes": "genotypes",
    "general": "general measurements",
}


class Domain(NamedTuple):
    """A kind of data, and a clause that says how it was recognised."""

    name: str
    reason: str


@once
def recognise(sample: Sample) -> Domain:
    """Return the first kind whose marks the data bear."""
    if sample.known_spectra is None:
        return Domain("general", "only eigenvalues were given")
    if sample.design:
        return _plain(sample, "a study's design was given")
    if not sample.has_raw_data:
        return _plain(sample, "a matrix shows nothing of the rows behind it")
    corner, n, p = sample.corner, sample.n, sample.p
    if signs.are_genotypes(corner, n, p):
        ends = round(np.nanmin(corner)), round(np.nanmax(corner))
        codes = {(-1, 1): "-1, 0 and 1", (0, 1): "0 and 1"}.get(ends, "0, 1 and 2")
        return Domain("genotypes", f"there are many columns of {codes}")
    if signs.are_counts(corner, p):
        if signs.have_bands(corner):
            return Domain("spectra", "the columns run along a smooth curve")
        return Domain("counts", "the values are whole numbers from 0 with no common top")
    if signs.normalised_counts(corner, p) is not None:
        return Domain(
            "counts", "undoing the logarithm or the scaling of each row gives whole numbers"
        )
    if sample.in_time_order and not signs.are_ratings(corner):
        return Domain("series", "the rows are labelled with times")
    if signs.are_ratings(corner):
        return Domain("items", "the columns are ratings")
    return _of_measurements(sample)


def _of_measurements(sample: Sample) -> Domain:
    # Rows that only repeat the one before, as those of a frequency table do, are no sign of time.
    corner = sample.corner[np.append(True, (sample.corner[1:] != sample.corner[:-1]).any(axis=1))]
    unit = signs.unit_columns(corner)
    if min(unit.shape) < 2:
        return _plain(sample, "they bear the marks of no other kind")
    in_time = signs.follow_each_other(unit)
    dated = any(reason == "dates or times" for _, reason in sample.about.excluded)
    # A few smooth columns that also follow each other in time are a curve of yields or the like.
    if signs.are_spectra(corner, unit) and not (in_time and (dated or sample.p < 40)):
        return Domain("spectra", "the columns run along a smooth curve")
    if in_time:
        return Domain("series", "each row depends on the one before")
    # A row with many gaps would seem a calm one.
    full = unit[np.isnan(corner).mean(axis=1) <= 0.1]
    if signs.volatility_clusters(full):
        return Domain("series", "calm and wild rows come in runs")
    if signs.rows_differ_in_size(full):
        return Domain("general", "some rows are far noisier than others")
    return _plain(sample, "they bear the marks of no other kind")


def _plain(sample: Sample, reason: str) -> Domain:
    if sample.p >= (sample.about.rows or sample.n):
        return Domain("general", "there are no more rows than variables")
    return Domain("items", reason)
