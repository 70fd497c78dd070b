"""Signs that the variables are in the rows. A rule asks for those that suit the kind of data."""

import re

import numpy as np

from dimtables.findings import Finding, caution, info
from dimtables.reading import column_roles
from dimtables.sample import needs
from dimtables.sample.ordinal import are_ratings
from dimtables.sample.sample import Sample

_FEATURE = re.compile(
    r"(gene|probe|transcript|protein|peptide|metabolite|snp|marker|otu|asv|taxon|feature"
    r"|item|variable|question|wavelength|wavenumber|ensembl)s?([\W_]?(id|name|symbol|set|nm)s?)*\W*",
    re.IGNORECASE,
)
_PERIOD = re.compile(
    r"X?(19\d|20[0-3])\d(|[-./ ]?([MQW]\d\d?)|[-./][01]\d([-./][0-3]\d)?| \[YR\d+\])"
)
_ADVICE = "If the variables are in rows, pass transpose=True (--transpose)."
_FEWEST_PERIODS = 12
_FEWEST = 10
_PROBED_ROWS = 500
_PROBED_COLUMNS = 100
_MOST_ZEROS = 0.3
# The variance of the rows' mean logarithms must exceed this, and so many times the columns'.
_LEAST_ROW_VARIANCE = 0.4
_ROWS_OVER_COLUMNS = 10
_FAR_MORE_COLUMNS = 3
# Samples of the same genes have so many rows to a column, a first component with this share of the
# variance, and nearly all correlations above this.
_ROWS_TO_A_SAMPLE = 5
_FIRST_SHARE = 0.7
_LEAST_CORRELATION = 0.85


def labelled_as_variables(sample: Sample) -> list[Finding]:
    """Doubt a table whose labels name each row as a gene, an item or the like."""
    description = sample.description
    labels = [name for name, _ in description.excluded]
    if sample.n > sample.p:
        labels.append(description.names[0])
    # The reader has said so of an instrument's axis.
    labels = [name for name in labels if (name, column_roles.AXIS) not in description.excluded]
    named = [label for label in labels if _FEATURE.fullmatch(label)]
    named += [name for name, why in description.excluded if why == column_roles.ANNOTATION]
    if named:
        return _transposed(f"The column {named[0]!r} suggests that each row is a variable.")
    if sample.p >= _FEWEST_PERIODS and all(map(_PERIOD.fullmatch, description.names)):
        return _transposed("The columns are named after dates, but time should run down.")
    return []


def levels_in_rows(sample: Sample) -> list[Finding]:
    """Doubt rows that differ manyfold where columns hardly do, as substances and samples do."""
    data = needs.rows(sample).head[:_PROBED_ROWS, :_PROBED_COLUMNS]
    data = data[(data >= 0).all(axis=1)]
    if min(data.shape) < _FEWEST or np.mean(data == 0) > _MOST_ZEROS or are_ratings(data):
        return []
    logs = np.log(np.maximum(data, data[data > 0].min() / 2))
    of_rows = logs.mean(axis=1).var()
    of_columns = logs.mean(axis=0).var()
    residual = logs.var() - of_rows - of_columns
    if of_rows > max(_LEAST_ROW_VARIANCE, 2 * residual, _ROWS_OVER_COLUMNS * of_columns):
        return _transposed("The rows differ greatly in size and the columns hardly at all.")
    return []


def more_items_than_people(sample: Sample) -> list[Finding]:
    """Doubt ratings that have far more columns than rows."""
    if sample.p < _FAR_MORE_COLUMNS * (sample.description.rows or sample.n):
        return []
    return _transposed("These ratings have far more columns than rows.")


def nearly_equal_columns(sample: Sample) -> list[Finding]:
    """Genes differ far more in their level than samples do, so all samples correlate highly."""
    if sample.p < _FEWEST or sample.n < _ROWS_TO_A_SAMPLE * sample.p:
        return []
    if sample.spectrum[0] <= _FIRST_SHARE * sample.p:
        return []
    if np.quantile(needs.matrix(sample).correlations, 0.05) <= _LEAST_CORRELATION:
        return []
    return _transposed("All columns are nearly the same, as samples of the same genes are.")


def named_rows_of_wide_table(sample: Sample) -> list[Finding]:
    """Named rows may be either samples or substances, and the numbers need not show which."""
    description = sample.description
    reasons = column_roles.TEXT, column_roles.ROW_NAMES
    named = [name for name, why in description.excluded if why in reasons]
    if not named or sample.p <= (description.rows or sample.n):
        return []
    text = f"Each row, named in {named[0]!r}, was taken as one observation. {_ADVICE}"
    return [info("rows_taken_as_observations", text, transpose=True)]


def _transposed(reason: str) -> list[Finding]:
    return [caution("variables_in_rows", f"{reason} {_ADVICE}", transpose=True)]
