"""Values whose form alone makes them correlate. A rule asks for the checks that suit the data."""

import numpy as np

from dimtables.arguments import Floats
from dimtables.findings import Finding, caution, reservation
from dimtables.sample import needs
from dimtables.sample.correlations import z_scores
from dimtables.sample.ordinal import Margins, are_ratings
from dimtables.sample.sample import Sample

# The totals of parts of a whole vary by less than these shares of their mean, and of what the
# columns could add up to by chance.
_OF_THE_TOTAL = 0.03
_OF_THE_COLUMNS = 0.02
_PROBED_ROWS = 500
_PROBED_COLUMNS = 100
_FEWEST_ROWS = 20
# The skewness of the typical column from which it is skewed, and below which it is symmetric.
_SKEWED = 0.8
_SYMMETRIC = 0.4


def constant_total(sample: Sample) -> list[Finding]:
    """Doubt columns that are the parts of one whole."""
    data = needs.rows(sample).head
    p = sample.p
    if data.shape[1] < p or not 2 < p < sample.n or not data.min() >= 0:
        return []
    totals = data.sum(axis=1)
    if not np.ptp(totals) < _OF_THE_TOTAL * totals.mean():
        return []
    if not np.ptp(totals) < _OF_THE_COLUMNS * np.median(data.std(axis=0)) * p:
        return []
    text = (
        f"Every row sums to {totals.mean():.3g}, so the columns are parts of one whole, and that "
        "alone makes them correlate. Analyse the logarithms of their ratios instead."
    )
    return [caution("constant_total", text)]


def lognormal(sample: Sample) -> list[Finding]:
    """Doubt data whose typical column is positive and skewed, while its logarithm is not."""
    data = needs.rows(sample).head[:_PROBED_ROWS, :_PROBED_COLUMNS]
    if not sample.is_pearson or len(data) < _FEWEST_ROWS:
        return []
    if not np.nanmin(data, initial=np.inf) > 0 or are_ratings(data):
        return []
    if not (_skewness(data) > _SKEWED and abs(_skewness(np.log(data))) < _SYMMETRIC):
        return []
    text = (
        "The values are skewed and their logarithms are not, as with concentrations. The skew "
        "alone can add components, so try the logarithms."
    )
    return [reservation("lognormal_values", text)]


def pearson_of_skewed_items(sample: Sample) -> list[Finding]:
    """Doubt a count from the Pearson correlations of binary or skewed ratings."""
    observed = sample.rows or sample.design
    if observed is None or not observed.margins.distort_pearson:
        return []
    text = (
        f"{binary_or_skewed(observed.margins)}, and Pearson correlations of such items can add a "
        "factor of how often they are endorsed."
    )
    if sample.design and not sample.design.polychoric:
        return [caution("pearson_of_skewed_items", text)]
    text += " Try --correlation polychoric."
    return [caution("pearson_of_skewed_items", text, correlation="polychoric")]


def binary_or_skewed(margins: Margins) -> str:
    """Return a phrase such as "12 of the 20 items are binary"."""
    flags = {"binary": margins.binary, "skewed": margins.skewed}
    kinds = " or ".join(kind for kind, items in flags.items() if items.any())
    count = np.count_nonzero(margins.binary | margins.skewed)
    p = len(margins.binary)
    return f"{'All' if count == p else f'{count} of the'} {p} items are {kinds}"


def _skewness(data: Floats) -> float:
    scores = z_scores(data)
    return float(np.median((scores * scores * scores).mean(axis=0))) if scores.size else 0.0
