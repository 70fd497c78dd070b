"""Notes on signs that the data are not what their rule assumes."""

import re

import numpy as np

from dimtables.deciding.domains import signs
from dimtables.deciding.domains.recognise import DOMAINS, Domain, recognise
from dimtables.errors import Caution, Reservation
from dimtables.reading.suspects import ANNOTATION
from dimtables.sample.sample import Sample

_FEATURES = re.compile(
    r"(gene|probe|transcript|protein|peptide|metabolite|snp|marker|otu|asv|taxon|feature"
    r"|item|variable|question|wavelength|wavenumber|ensembl)s?([\W_]?(id|name|symbol|set|nm)s?)*\W*",
    re.IGNORECASE,
)
_TRANSPOSE = "If the variables are in rows, pass transpose=True (--transpose)."
_PERIOD = re.compile(
    r"X?(19\d|20[0-3])\d(|[-./ ]?([MQW]\d\d?)|[-./][01]\d([-./][0-3]\d)?| \[YR\d+\])"
)


def remarks(sample: Sample, used: Domain) -> list[str]:
    """Return the notes for the rule of the domain that was used."""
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
    turned = [*map(Caution, _in_rows(sample, used))] or _on_wide_tables(sample, used)
    return [*map(Caution, notes), *turned, *_on_logarithms(sample, used)]


def _on_wide_tables(sample: Sample, used: Domain) -> list[str]:
    """Named rows may be either samples or substances, and the numbers need not show which."""
    named = [name for name, why in sample.about.excluded if why in ("text", "row names")]
    if used.name != "general" or sample.p <= (sample.about.rows or sample.n) or not named:
        return []
    return [f"Each row, named in {named[0]!r}, was taken as one observation. {_TRANSPOSE}"]


def _on_logarithms(sample: Sample, used: Domain) -> list[str]:
    plain = used.name in ("items", "general") and sample.is_pearson
    if not (plain and signs.are_lognormal(sample.corner)):
        return []
    note = (
        "The values are skewed and their logarithms are not, as with concentrations. The skew "
        "alone can add components, so try the logarithms."
    )
    return [Reservation(note)]


def _in_rows(sample: Sample, used: Domain) -> list[str]:
    labels = [name for name, _ in sample.about.excluded]
    labels += sample.about.names[:1] * (sample.n > sample.p)
    named = [label for label in labels if _FEATURES.fullmatch(label)]
    if named := named or [name for name, why in sample.about.excluded if why == ANNOTATION]:
        return [f"The column {named[0]!r} suggests that each row is a variable. {_TRANSPOSE}"]
    if sample.p >= 12 and all(map(_PERIOD.fullmatch, sample.about.names)):
        return [f"The columns are named after dates, but time should run down. {_TRANSPOSE}"]
    if used.name in ("items", "general", "counts") and signs.levels_lie_in_rows(sample.corner):
        return [f"The rows differ greatly in size and the columns hardly at all. {_TRANSPOSE}"]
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
