"""Whatever the user gives becomes a sample here, once."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypedDict, Unpack

import numpy as np

from dimtables.arguments import Floats, choice, count, numbers
from dimtables.errors import Caution, InputError, NotApplicableError, listed, warn
from dimtables.reading.objects import table_of
from dimtables.reading.table import Selection, Table
from dimtables.sample.correlations import (
    CORRELATIONS,
    Mask,
    Scores,
    pair_counts,
    scores_of,
    standardised,
)
from dimtables.sample.doubts import heavy_tails, sparse_pairs, uneven_counts
from dimtables.sample.sample import Description, Sample, dependence
from dimtables.sample.spectra import Spectra

MISSING = ("pairwise", "listwise")
DEFAULT_TRIM = 0.05
# The most variables whose p × p matrix is formed, or observations whose n × n matrix is.
MOST_SIDE = 20_000
_MOST_PAIRWISE = 5_000
# Rounding to two decimals stays above this. Polychoric matrices often do not, and mean no harm.
_BADLY_INDEFINITE = -0.03


class DataOptions(TypedDict, total=False):
    """The options that every method takes; `decide` describes them."""

    kind: str
    correlation: str
    missing: str
    trim: float
    columns: str | Sequence[str | int] | None
    exclude: str | Sequence[str | int] | None
    na: str | float | Sequence[str | float] | None


def prepare(data: Any, n: int | None = None, **options: Unpack[DataOptions]) -> Sample:
    """Return the sample of a file, a table, an array, a frame, a matrix or eigenvalues."""
    if unknown := options.keys() - DataOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {listed(sorted(unknown))}")
    if isinstance(data, Sample):
        return data
    correlation = choice("correlation", options.get("correlation", "auto"), ("auto", *CORRELATIONS))
    correlation = "pearson" if correlation == "auto" else correlation
    missing = choice("missing", options.get("missing", "pairwise"), MISSING)
    trim = numbers("trim", options.get("trim", DEFAULT_TRIM))
    if trim.ndim or not 0 <= trim < 0.5:
        raise InputError(f"trim must be one number from 0 to below 0.5, not {trim}.")
    n = None if n is None else count("n", n, 3)
    selection = Selection.of(
        options.get("kind", "auto"),
        options.get("columns"),
        options.get("exclude"),
        options.get("na"),
    )
    if isinstance(data, str | os.PathLike):
        from dimtables.reading.files import read_selection

        table = read_selection(data, selection)
    else:
        table = table_of(data, selection)

    values = table.values
    if values.ndim == 2 and 1 in values.shape and n is not None and selection.kind != "data":
        table = replace(table, values=values.ravel())
    if table.values.ndim == 1 or table.is_matrix:
        what = "correlation or covariance matrix" if table.is_matrix else "list of eigenvalues"
        if n is None:
            raise InputError(
                f"This is a {what}, so n is needed: give the number of observations behind it "
                "(--n on the command line)."
            )
        about = Description(
            n, len(values), "eigenvalues", table.names, correlation, None, None, 0,
            table.excluded, table.notes, table.origin,
        )  # fmt: skip
        return (
            _of_matrix(values, about) if table.is_matrix else _of_eigenvalues(table.values, about)
        )
    if n is not None and n != len(values):
        raise InputError(
            f"n is for a matrix or eigenvalues, but this reads as raw data with {len(values):,} "
            f"rows and {values.shape[1]:,} columns. Leave n out, or pass kind='correlation' "
            "(--kind correlation) to learn why it is no matrix."
        )
    return _of_data(table, correlation, missing, float(trim))


def _of_eigenvalues(values: Floats, about: Description) -> Sample:
    if len(values) < 2 or not np.isfinite(values).all():
        raise InputError("data must hold at least 2 eigenvalues, none of them missing.")
    if values.min() < -1e-8 * values.max() or values.max() <= 0:
        raise InputError(
            f"data holds the eigenvalue {values.min():g}, so it is not the spectrum of a "
            "correlation or covariance matrix."
        )
    spectrum = np.sort(values)[::-1]
    spectrum[spectrum < 1e-12 * spectrum[0]] = 0
    return Sample(_with_notes(replace(about, names=()), _too_few_rows(about, spectrum)), spectrum)


def _of_matrix(matrix: Floats, about: Description) -> Sample:
    names, variances = about.names, matrix.diagonal()
    if len(matrix) < 2:
        raise InputError(f"p must be at least 2, but the matrix has {len(matrix)} variable.")
    if (flat := variances <= 0).any():
        raise InputError(
            f"The variance of {listed(np.array(names)[flat])} is not positive. For correlations, "
            "kind='correlation' (--kind correlation) sets the diagonal to 1."
        )
    deviations = np.sqrt(variances)
    scaled = matrix / deviations / deviations[:, None]
    if np.abs(scaled).max() > 1 + 1e-6:
        i, j = np.unravel_index(np.abs(scaled).argmax(), scaled.shape)
        raise InputError(
            f"The correlation of {names[i]!r} and {names[j]!r} is {scaled[i, j]:.4g}, "
            "outside −1 to 1."
        )
    is_correlation = np.allclose(variances, 1, rtol=0, atol=1e-6)
    about = replace(about, kind="correlation" if is_correlation else "covariance")
    spectra = Spectra(scaled)
    about = _noted(about, spectra)
    return Sample(about, spectra.eigenvalues, spectra, None if is_correlation else deviations)


def _of_data(table: Table, correlation: str, missing: str, trim: float) -> Sample:
    values, names, excluded = table.values, table.names, table.excluded
    rows = len(values)
    _check_size(rows, names, excluded)
    with np.errstate(invalid="ignore", over="ignore"):
        complete = bool(np.isfinite(values.sum()))
    if not complete and (infinite := np.isinf(values)).any():
        row, column = np.argwhere(infinite)[0]
        raise InputError(f"The column {names[column]!r} has an infinite value in row {row + 1}.")

    values, names, dropped = _varying(values, names, "constant")
    seen = None if complete else ~np.isnan(values)
    gaps = 0 if seen is None else int(seen.size - np.count_nonzero(seen))
    if seen is not None and gaps and missing == "listwise":
        values = values[seen.all(axis=1)]
        if len(values) < 3:
            raise InputError(
                f"Listwise deletion leaves {len(values)} of {rows:,} rows, and n must be at "
                "least 3; use pairwise deletion or leave out the emptiest columns."
            )
        values, names, more = _varying(values, names, "constant after listwise deletion")
        dropped += more
    if not gaps or missing == "listwise":
        seen = None
    for reason in dict.fromkeys(reason for _, reason in dropped):
        warn(f"Left out as {reason}: {listed(name for name, why in dropped if why == reason)}.")
    _check_size(len(values), names, excluded + dropped)

    n, p = values.shape
    if p > _MOST_PAIRWISE and (seen is not None or correlation in ("resistant", "polychoric")):
        raise InputError(
            f"Pairwise deletion, resistant and polychoric correlations need a p × p matrix, which "
            f"is limited to p = {_MOST_PAIRWISE:,}, but p = {p:,}. Use Pearson correlations of "
            "complete or imputed data."
        )
    doubts, deviations = [], None
    if seen is not None:
        counts = pair_counts(seen)
        n = _pairwise_n(counts, names)
        doubts += [uneven_counts(counts), sparse_pairs(counts, n)]
    if correlation == "pearson":
        unit, deviations = standardised(values, seen)
        scores = Scores(correlation, unit, seen, trim)
        doubts.append(heavy_tails(unit, seen, names))
    else:
        scores, doubts = scores_of(values, seen, names, correlation, trim), []
    spectra = Spectra.of(scores) if scores.linear else Spectra(_defined(scores.matrix(), names))

    about = Description(
        n, p, "data", names, correlation, missing, rows, gaps, excluded + dropped, table.notes,
        table.origin,
    )  # fmt: skip
    if scores.margins and not scores.margins.ordinal.all():
        continuous = listed(np.array(names)[~scores.margins.ordinal])
        about = _with_notes(about, [f"As continuous, {continuous} got polyserial correlations."])
    about, found = _noted(about, spectra), tuple(map(Caution, filter(None, doubts)))
    return Sample(about, spectra.eigenvalues, spectra, deviations, scores, values, found)


def recorrelated(sample: Sample, correlation: str) -> Sample:
    """Return the same raw data with another kind of correlation."""
    trim, about = sample.scores.trim, sample.about
    assert sample.values is not None
    table = Table(sample.values, about.names, origin=about.origin)
    try:
        other = _of_data(table, correlation, "pairwise", trim)
    except InputError as error:
        raise NotApplicableError(str(error)) from None
    notes = tuple(dict.fromkeys(about.notes + other.about.notes))
    return replace(
        other,
        about=replace(about, correlation=correlation, notes=notes, smoothed=other.about.smoothed),
    )


def _check_size(rows: int, names: tuple[str, ...], excluded: tuple[tuple[str, str], ...]) -> None:
    if rows < 3:
        raise InputError(f"n must be at least 3, but the data have {rows} rows.")
    if len(names) < 2:
        reasons = "; ".join(f"{name!r} is {reason}" for name, reason in excluded[:8])
        raise InputError(
            f"p must be at least 2, but the data have {len(names)} usable columns"
            + (f" ({reasons})." if reasons else ".")
        )
    if min(rows, len(names)) > MOST_SIDE:
        raise InputError(
            f"The smaller of n and p is limited to {MOST_SIDE:,}, but the data are "
            f"{rows:,} × {len(names):,}."
        )


def _varying(
    values: Floats, names: tuple[str, ...], reason: str
) -> tuple[Floats, tuple[str, ...], tuple[tuple[str, str], ...]]:
    """Drop the columns that are empty, or differ by rounding at most."""
    # The first rows settle nearly every column, without a pass over all the data.
    varies: Mask = np.zeros(len(names), dtype=bool)
    for part in (values[:16], values):
        low, high = np.fmin.reduce(part), np.fmax.reduce(part)
        varies = high - low > 1e-14 * np.maximum(high, -low)
        if varies.all():
            return values, names, ()
    flat = np.flatnonzero(~varies)
    dropped = tuple((names[j], "empty" if np.isnan(low[j]) else reason) for j in flat)
    return values[:, varies], tuple(names[j] for j in np.flatnonzero(varies)), dropped


def _pairwise_n(counts: Floats, names: tuple[str, ...]) -> int:
    rows, columns = np.triu_indices(len(counts), 1)
    pairs = counts[rows, columns]
    if (fewest := int(pairs.min())) < 3:
        i, j = rows[pairs.argmin()], columns[pairs.argmin()]
        times = f"observed together in only {fewest} rows" if fewest else "never observed together"
        raise InputError(
            f"The columns {names[i]!r} and {names[j]!r} are {times}, so they have no "
            "correlation; leave one of them out."
        )
    return round(float(1 / np.mean(1 / pairs)))


def _defined(matrix: Floats, names: tuple[str, ...]) -> Floats:
    if np.isnan(matrix).any():
        i, j = np.argwhere(np.isnan(matrix))[0]
        raise InputError(
            f"One of {names[i]!r} and {names[j]!r} is constant in the rows where both were "
            "observed, so they have no correlation; leave one of them out."
        )
    return matrix


def _noted(about: Description, spectra: Spectra) -> Description:
    """Add what the matrix shows to the notes, and warn of what may make an answer wrong."""
    values, negative = spectra.eigenvalues, spectra.negative
    notes = _too_few_rows(about, values) if about.kind != "data" else []
    if negative is not None:
        about = replace(about, smoothed=True)
        notes.append(
            f"The matrix is not positive definite (smallest eigenvalue {negative:.3g}): its "
            "correlations contradict each other. It was smoothed, by raising the negative "
            "eigenvalues to zero."
            + (" Check it for typing errors." if about.kind != "data" else "")
        )
        warn(notes[-1])
        if negative < _BADLY_INDEFINITE and about.correlation != "polychoric":
            notes[-1] = Caution(notes[-1])
    # Rounding or a few missing values leave a total's eigenvalue near 0, and far below the next.
    apart = abs(negative or values[-1]) < min(0.02, values[-2] / 10) and about.n > 2 * about.p > 4
    apart &= about.correlation != "polychoric"  # Noise alone takes such a matrix that low.
    if (exact := values[-1] == 0 and about.p < about.n) or apart:
        note = (
            f"The matrix is {'' if exact else 'nearly '}singular: "
            f"{dependence(spectra, about.names)}. Such a column distorts every method's count; "
            "consider leaving it out."
        )
        if about.kind == "correlation" and about.correlation == "pearson":
            note += " Or, if these correlations are polychoric, say so (--correlation polychoric)."
        notes.append(Caution(note))
    return _with_notes(about, notes)


def _too_few_rows(about: Description, eigenvalues: Floats) -> list[str]:
    rank = int((eigenvalues > 0.01 * eigenvalues.mean()).sum()) if about.n <= about.p else 0
    if rank < about.n:
        return []
    note = f"{rank} eigenvalues are plainly above 0, which n = {about.n} rows cannot give; check n."
    warn(note)
    return [Caution(note)]


def _with_notes(about: Description, notes: list[str]) -> Description:
    return replace(about, notes=(*about.notes, *notes)) if notes else about
