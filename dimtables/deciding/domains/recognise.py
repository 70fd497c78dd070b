"""What kind of data a sample is, and why we think so."""

import re
from typing import NamedTuple

import numpy as np

from dimtables.deciding.domains import signs
from dimtables.errors import Caution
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
_FEATURES = re.compile(
    r"(gene|probe|transcript|protein|peptide|metabolite|snp|marker|otu|asv|taxon|feature"
    r"|item|variable|question|wavelength|wavenumber|ensembl)s?([\W_]?(id|name|symbol|set|nm))*\W*",
    re.IGNORECASE,
)
_TRANSPOSE = "If the variables are in rows, pass transpose=True (--transpose)."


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
        return Domain("genotypes", "there are many columns of 0, 1 and 2")
    if signs.are_counts(corner, p):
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


def remarks(sample: Sample, used: Domain) -> list[str]:
    """Return notes on signs that the data are not what the rule for ``used`` assumes."""
    if not sample.has_raw_data:
        return []
    found, notes = recognise(sample), list[str]()
    if used.name in ("items", "general") and found.name not in ("items", "general"):
        notes.append(
            f"These data look like {DOMAINS[found.name]}, as {found.reason}. The rule that "
            f"was used then tends to find too many; try --domain {found.name}."
        )
    whole = sample.p == sample.corner.shape[1] and used.name in ("items", "general", "series")
    if whole and sample.p < sample.n and (total := signs.constant_total(sample.corner)):
        notes.append(
            f"Every row sums to {total:.3g}, so the columns are parts of one whole, and that alone "
            "makes them correlate. Analyse the logarithms of their ratios instead."
        )
    return [Caution(note) for note in (*notes, *_in_rows(sample, used))]


def _in_rows(sample: Sample, used: Domain) -> list[str]:
    labels = [name for name, _ in sample.about.excluded]
    labels += sample.about.names[:1] * (sample.n > sample.p)
    if named := [label for label in labels if _FEATURES.fullmatch(label)]:
        return [f"The column {named[0]!r} suggests that each row is a variable. {_TRANSPOSE}"]
    if used.name == "items" and sample.p >= 3 * (sample.about.rows or sample.n):
        return [f"These ratings have far more columns than rows. {_TRANSPOSE}"]
    # Genes differ far more in their level than samples do, so all samples then correlate highly.
    many = used.name == "items" and sample.p >= 10 and sample.n >= 5 * sample.p
    if (
        many
        and sample.spectrum[0] > 0.7 * sample.p
        and np.quantile(sample.spectra.matrix, 0.05) > 0.85
    ):
        return [f"All columns are nearly the same, as samples of the same genes are. {_TRANSPOSE}"]
    return []
