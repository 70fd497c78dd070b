"""A list of eigenvalues becomes a sample, also where it holds only the leading ones."""

import re
from dataclasses import replace

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import Caution, InputError
from dimtables.reading.table import Table
from dimtables.sample.remarks import too_few_rows, with_notes
from dimtables.sample.sample import Description, Sample
from dimtables.theory.scale import covariance_scale

_GIVE_P = "Give the number of variables behind them as p (--p)."
_HEADING = re.compile(r"total|.*eigen.*", re.IGNORECASE)


def eigenvalue_column(table: Table) -> Table | None:
    """Return the eigenvalues in a table of variance explained, as statistics programs print it."""
    for name, column in zip(table.names, table.values.T, strict=True):
        if _HEADING.fullmatch(name) and (np.diff(column) <= 0).all():
            note = f"The column {name!r} was read as eigenvalues."
            return replace(table, values=column, excluded=(), notes=(*table.notes, note))
    return None


def of_eigenvalues(
    values: Floats, about: Description, p: int | None, total: float | None, kind: str
) -> Sample:
    """Return the sample; without ``p`` the list must be whole."""
    if len(values) < 2 or not np.isfinite(values).all():
        raise InputError("data must hold at least 2 eigenvalues, none of them missing.")
    if values.min() < -1e-8 * values.max() or values.max() <= 0:
        raise InputError(
            f"data holds the eigenvalue {values.min():g}, so it is not the spectrum of a "
            "correlation or covariance matrix."
        )
    known = np.sort(values)[::-1]
    known[known < 1e-12 * known[0]] = 0
    about = replace(about, names=(), p=p or len(known))
    about = with_notes(about, too_few_rows(about, known))
    if p is None:
        return _taken_as_whole(Sample(about, known), total)
    if p < len(known):
        raise InputError(f"p must be at least the number of eigenvalues, {len(known)}, not {p}.")
    if total is not None and total < 0.99 * known.sum():
        raise InputError(
            f"total_variance must be at least the sum of the eigenvalues, {known.sum():.4g}, not "
            f"{total:g}."
        )
    spectrum, rank = np.pad(known, (0, p - len(known))), min(about.n - 1, p)
    if len(known) >= rank or not known[-1]:
        return Sample(about, spectrum)
    total, notes = (total, []) if total else _total(known, about.n, p, kind)
    spectrum[len(known) : rank] = max(total - known.sum(), 1e-9 * total) / (rank - len(known))
    if spectrum[len(known)] > 1.01 * known[-1]:
        raise InputError(
            f"These cannot be the largest of {p:,} eigenvalues that add up to {total:g}; check p, "
            "kind and total_variance."
        )
    return Sample(with_notes(about, notes), spectrum, leading=len(known))


def _taken_as_whole(sample: Sample, total: float | None) -> Sample:
    """Refuse a list that looks partial, and warn of one that cannot be shown to be whole."""
    n, p, values = sample.n, sample.p, sample.spectrum
    if n - 1 <= p <= n and values[n - 2]:
        raise InputError(
            f"Data of {n} rows give {n - 1} eigenvalues however wide they are. {_GIVE_P}"
        )
    if sample.standardised or not values[-1] or abs((total or 0) / values.sum() - 1) < 0.01:
        return sample
    # Even pure noise spreads its eigenvalues out, and the first few of many lie much closer.
    noise = covariance_scale(n, p, np.array([1, min(p, n - 1)])).value(np.array([-2.0, 2.0]))
    if total or values[0] / values[-1] < noise[0] / noise[1]:
        raise InputError(f"These {p} eigenvalues look like only the first of more. {_GIVE_P}")
    note = Caution(f"These {p} eigenvalues were taken to be all. If they are not: {_GIVE_P}")
    return replace(sample, about=with_notes(sample.about, [note]), assumed_whole=True)


def _total(known: Floats, n: int, p: int, kind: str) -> tuple[float, list[str]]:
    """The total variance: p for correlations, else what it would be if the last one is noise."""
    if kind == "correlation":
        return p, []
    rank, last = min(n - 1, p), len(known)
    noise = covariance_scale(n, p, np.arange(1, last + 1)).value(np.zeros(last))
    implied = known.sum() + known[-1] / noise[-1] * (p - noise.sum())
    # The last few of the list fall as slowly as noise does, or they are still components.
    tail = slice(max(last - 5, last // 2 - 1), last)
    reaches_noise = np.ptp(np.log(known[tail])) < 2.5 * np.ptp(np.log(noise[tail]))
    possible = known.sum() < p and p - known.sum() < known[-1] * (rank - last)
    if kind == "auto" and possible and not (reaches_noise and implied > 1.15 * p):
        note = (
            f"These were taken for the first {last} eigenvalues of a correlation matrix. If they "
            "are of covariances, give their total_variance (--total-variance)."
        )
        return p, [note]
    note = (
        "The total variance was estimated by taking the last eigenvalue for noise. Give "
        "total_variance (--total-variance) if you have it."
    )
    if reaches_noise:
        return float(implied), [note]
    return float(implied), [
        Caution(f"{note} The list still falls steeply, so it may be too short.")
    ]
