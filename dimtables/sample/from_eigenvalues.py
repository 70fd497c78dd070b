"""A list of eigenvalues becomes a sample, also where it holds only the leading ones."""

import re
from dataclasses import replace

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.findings import Finding, caution, info
from dimtables.reading import table as tables
from dimtables.reading.table import Table
from dimtables.sample.description import Description, with_findings
from dimtables.sample.sample import EigenvalueList, Sample
from dimtables.theory.scale import covariance_scale

ASSUMED_WHOLE = "list_assumed_whole"

_GIVE_P = "Give the number of variables behind them as p (--p)."
_HEADING = re.compile(r"total|.*eigen.*", re.IGNORECASE)
# As shares of the first eigenvalue: how far below 0 rounding may take one, and what counts as 0.
_NEGATIVE = 1e-8
_ZERO = 1e-12
# Printed eigenvalues and their total may disagree by this share.
_ROUNDING = 0.01
# The end of a list is noise if it spans no more than this many times what noise spans there.
_NOISE_SPAN = 2.5
# A list is of covariances if its noise implies a total this many times p.
_ABOVE_CORRELATIONS = 1.15


def eigenvalue_column(table: Table) -> Table | None:
    """Return the eigenvalues in a table of variance explained, as statistics programs print it."""
    for name, column in zip(table.names, table.values.T, strict=True):
        if _HEADING.fullmatch(name) and (np.diff(column) <= 0).all():
            finding = info("eigenvalue_column", f"The column {name!r} was read as eigenvalues.")
            return tables.with_findings(replace(table, values=column, excluded=()), [finding])
    return None


def of_eigenvalues(
    values: Floats, description: Description, p: int | None, total: float | None, kind: str
) -> Sample:
    """Return the sample; without ``p`` the list must be whole."""
    known = _descending(values)
    description = replace(description, names=(), p=p or len(known))
    if p is None:
        return _taken_as_whole(Sample(description, known, EigenvalueList(known)), total)
    if p < len(known):
        raise InputError(f"p must be at least the number of eigenvalues, {len(known)}, not {p}.")
    if total is not None and total < (1 - _ROUNDING) * known.sum():
        raise InputError(
            f"total_variance must be at least the sum of the eigenvalues, {known.sum():.4g}, not "
            f"{total:g}."
        )
    spectrum = np.pad(known, (0, p - len(known)))
    rank = min(description.n - 1, p)
    if len(known) >= rank or not known[-1]:
        return Sample(description, spectrum, EigenvalueList(known))

    if not total:
        total, findings = _total_variance(known, description.n, p, kind)
        description = with_findings(description, findings)
    spectrum[len(known) : rank] = max(total - known.sum(), 1e-9 * total) / (rank - len(known))
    if spectrum[len(known)] > (1 + _ROUNDING) * known[-1]:
        raise InputError(
            f"These cannot be the largest of {p:,} eigenvalues that add up to {total:g}; check p, "
            "kind and total_variance."
        )
    return Sample(description, spectrum, EigenvalueList(known, is_partial=True))


def _descending(values: Floats) -> Floats:
    if len(values) < 2 or not np.isfinite(values).all():
        raise InputError("data must hold at least 2 eigenvalues, none of them missing.")
    if values.min() < -_NEGATIVE * values.max() or values.max() <= 0:
        raise InputError(
            f"data holds the eigenvalue {values.min():g}, so it is not the spectrum of a "
            "correlation or covariance matrix."
        )
    known = np.sort(values)[::-1]
    known[known < _ZERO * known[0]] = 0
    return known


def _taken_as_whole(sample: Sample, total: float | None) -> Sample:
    """Refuse a list that looks partial, and note one that cannot be shown to be whole."""
    n, p, values = sample.n, sample.p, sample.spectrum
    if n - 1 <= p <= n and values[n - 2]:
        raise InputError(
            f"Data of {n} rows give {n - 1} eigenvalues however wide they are. {_GIVE_P}"
        )
    adds_up = total is not None and abs(total / values.sum() - 1) < _ROUNDING
    if sample.standardised or not values[-1] or adds_up:
        return sample
    # Even pure noise spreads its eigenvalues out, and the first few of many lie much closer.
    ends = covariance_scale(n, p, np.array([1, min(p, n - 1)]))
    first, last = ends.value(np.array([-2.0, 2.0]))
    if total or values[0] / values[-1] < first / last:
        raise InputError(f"These {p} eigenvalues look like only the first of more. {_GIVE_P}")
    text = f"These {p} eigenvalues were taken to be all. If they are not: {_GIVE_P}"
    description = with_findings(sample.description, [caution(ASSUMED_WHOLE, text)])
    return Sample(description, values, EigenvalueList(values, assumed_whole=True))


def _total_variance(known: Floats, n: int, p: int, kind: str) -> tuple[float, list[Finding]]:
    """Return p for correlations, else what the total would be if the last eigenvalue is noise."""
    if kind == "correlation":
        return p, []
    count = len(known)
    noise = covariance_scale(n, p, np.arange(1, count + 1)).value(np.zeros(count))
    implied = known.sum() + known[-1] / noise[-1] * (p - noise.sum())
    # The last few of the list fall as slowly as noise does, or they are still components.
    tail = slice(max(count - 5, count // 2 - 1), count)
    reaches_noise = np.ptp(np.log(known[tail])) < _NOISE_SPAN * np.ptp(np.log(noise[tail]))
    could_add_up_to_p = 0 < p - known.sum() < known[-1] * (min(n - 1, p) - count)
    shows_covariances = reaches_noise and implied > _ABOVE_CORRELATIONS * p
    if kind == "auto" and could_add_up_to_p and not shows_covariances:
        text = (
            f"These were taken for the first {count} eigenvalues of a correlation matrix. If they "
            "are of covariances, give their total_variance (--total-variance)."
        )
        return p, [info("list_taken_for_correlations", text)]
    text = (
        "The total variance was estimated by taking the last eigenvalue for noise. Give "
        "total_variance (--total-variance) if you have it."
    )
    if reaches_noise:
        return float(implied), [info("total_variance_estimated", text)]
    text += " The list still falls steeply, so it may be too short."
    return float(implied), [caution("list_too_short", text)]
