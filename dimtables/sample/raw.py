"""Raw data become a sample: checked, cleared of constant columns, and correlated."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import Caution, InputError, NotApplicableError, listed, warn
from dimtables.reading.columns import check_side
from dimtables.reading.table import Table
from dimtables.sample.blocks import Blocks
from dimtables.sample.correlations import Mask, Scores, pair_counts, scores_of, standardised
from dimtables.sample.doubts import heavy_tails, sparse_pairs, uneven_counts
from dimtables.sample.overlap import pairwise_n
from dimtables.sample.remarks import noted, with_notes
from dimtables.sample.sample import Description, Sample
from dimtables.sample.spectra import Spectra
from dimtables.sample.streamed import Moments, plain_spectra

_MOST_PAIRWISE = 5_000
_TOO_LARGE = "These data are too large for pairwise deletion"
# From so many columns on, nobody can be asked to leave out the awkward ones one at a time.
_MANY = 100
# Means in place of more than this share of the values weaken the correlations too much.
_MOST_FILLED = 0.1


def of_data(table: Table, correlation: str, missing: str, trim: float) -> Sample:
    """Return the sample of an array."""
    values, names, excluded = table.values, table.names, table.excluded
    rows = len(values)
    check_size(rows, names, excluded)
    complete = check_finite(values, names)
    values, names, dropped = varying(values, names, "constant")
    seen = None if complete else ~np.isnan(values)
    gaps = 0 if seen is None else int(seen.size - np.count_nonzero(seen))
    if seen is not None and gaps and missing == "listwise":
        values = values[seen.all(axis=1)]
        if len(values) < 3:
            raise InputError(
                f"Listwise deletion leaves {len(values)} of {rows:,} rows, and n must be at "
                "least 3; use pairwise deletion or leave out the emptiest columns."
            )
        values, names, more = varying(values, names, "constant after listwise deletion")
        dropped += more
    if not gaps or missing == "listwise":
        seen = None
    warn_of(dropped)
    check_size(len(values), names, excluded + dropped)

    (n, p), given = values.shape, values
    if seen is not None and correlation == "pearson" and (why := _unpairable(values, seen)):
        values, seen = np.where(seen, values, np.nanmean(values, axis=0)), None
        table, missing = replace(table, notes=(*table.notes, _filled(gaps, n * p, why))), "mean"
    if p > _MOST_PAIRWISE and (seen is not None or correlation in ("resistant", "polychoric")):
        raise InputError(
            f"Pairwise deletion, resistant and polychoric correlations need a p × p matrix, which "
            f"is limited to p = {_MOST_PAIRWISE:,}, but p = {p:,}. Use Pearson correlations of "
            "complete or imputed data."
        )
    doubts, deviations = [], None
    if seen is not None:
        counts = pair_counts(seen)
        n = pairwise_n(counts, names)
        doubts += [uneven_counts(counts), sparse_pairs(counts, n)]
    if correlation == "pearson":
        unit, deviations = standardised(values, seen)
        scores = Scores(correlation, unit, seen, trim)
        doubts.append(heavy_tails(unit, seen, names))
    else:
        scores, doubts = scores_of(values, seen, names, correlation, trim), []
    spectra = Spectra.of(scores) if scores.linear else Spectra(defined(scores.matrix(), names))

    about = Description(
        n, p, "data", names, correlation, missing, rows, gaps, excluded + dropped, table.notes,
        table.origin,
    )  # fmt: skip
    if scores.margins and not scores.margins.ordinal.all():
        continuous = listed(np.array(names)[~scores.margins.ordinal])
        about = with_notes(about, [f"As continuous, {continuous} got polyserial correlations."])
    about = noted(about, spectra, values, gaps=seen is not None)
    found = tuple(map(Caution, filter(None, doubts)))
    return Sample(
        about,
        spectra.eigenvalues,
        spectra,
        deviations,
        scores,
        given,
        found,
        in_time_order=table.in_time_order,
    )


def check_finite(values: Floats, names: tuple[str, ...]) -> bool:
    """Refuse an infinite value, and return whether there is no gap either."""
    with np.errstate(invalid="ignore", over="ignore"):
        complete = bool(np.isfinite(values.sum()))
    if not complete and (infinite := np.isinf(values)).any():
        row, column = np.argwhere(infinite)[0]
        raise InputError(f"The column {names[column]!r} has an infinite value in row {row + 1}.")
    return complete


def of_blocks(blocks: Blocks, table: Table, load: Callable[[], Sample]) -> Sample:
    """Return the sample of data that stay where they are; ``table`` has all but their values."""
    (n, _), names = blocks.shape, np.array(table.names)
    check_size(n, table.names, ())
    moments = Moments.of(blocks)
    if (infinite := np.isinf(moments.lows) | np.isinf(moments.highs)).any():
        raise InputError(f"The column {str(names[infinite][0])!r} has an infinite value.")
    varies = _apart(moments.lows, moments.highs)
    dropped = tuple(
        (str(names[j]), "constant" if moments.counts[j] else "empty")
        for j in np.flatnonzero(~varies)
    )
    warn_of(dropped)
    if dropped:
        check_size(n, tuple(names[varies]), dropped)
        blocks, moments = Blocks.of(blocks.array[:, np.flatnonzero(varies)]), moments.taken(varies)
    p, spectra = blocks.shape[1], plain_spectra(blocks, moments)
    gaps = int(n * p - moments.counts.sum())
    about = Description(
        n, p, "data", tuple(names[varies].tolist()), "pearson", "mean" if gaps else "pairwise", n,
        gaps, dropped, (*table.notes, *[_filled(gaps, n * p)] * bool(gaps)), table.origin,
    )  # fmt: skip
    return Sample(
        noted(about, spectra),
        spectra.eigenvalues,
        spectra,
        np.sqrt(moments.squares / (n - 1)),
        streamed=(blocks, moments, load),
        in_time_order=table.in_time_order,
    )


def _unpairable(values: Floats, seen: Mask) -> str:
    """Why pairwise deletion will not do, if so. Among many markers some have a single carrier."""
    if (p := values.shape[1]) > _MOST_PAIRWISE:
        return _TOO_LARGE
    if p < _MANY:
        return ""
    most_lacking = len(seen) - np.count_nonzero(seen, axis=0).min()
    for end in (np.fmin.reduce(values), np.fmax.reduce(values)):
        differs = seen & (values != end)
        rare = differs[:, np.count_nonzero(differs, axis=0) <= most_lacking]
        if (rare.T.astype(np.float32) @ seen.astype(np.float32) == 0).any():
            return "Some columns vary only in rows where others have gaps"
    return ""


def _filled(gaps: int, cells: int, why: str = _TOO_LARGE) -> str:
    note = (
        f"{why}, so each missing value "
        f"({gaps / cells:.2%} of all) was replaced by its column's mean."
    )
    return Caution(note) if gaps > _MOST_FILLED * cells else note


def warn_of(dropped: tuple[tuple[str, str], ...]) -> None:
    """Name the columns that were dropped, by their reason."""
    for reason in dict.fromkeys(reason for _, reason in dropped):
        warn(f"Left out as {reason}: {listed(name for name, why in dropped if why == reason)}.")


def _apart(low: Floats, high: Floats) -> Mask:
    """Whether values differ by more than rounding."""
    return high - low > 1e-14 * np.maximum(high, -low)


def recorrelated(sample: Sample, correlation: str) -> Sample:
    """Return the same raw data with another kind of correlation."""
    trim, about = sample.scores.trim, sample.about
    values = sample.in_memory.values
    assert values is not None
    table = Table(values, about.names, origin=about.origin)
    try:
        other = of_data(table, correlation, "pairwise", trim)
    except InputError as error:
        raise NotApplicableError(str(error)) from None
    notes = tuple(dict.fromkeys(about.notes + other.about.notes))
    return replace(
        other,
        about=replace(about, correlation=correlation, notes=notes, smoothed=other.about.smoothed),
    )


def check_size(rows: int, names: tuple[str, ...], excluded: tuple[tuple[str, str], ...]) -> None:
    """Refuse too few rows or columns, or too many."""
    if rows < 3:
        raise InputError(f"n must be at least 3, but the data have {rows} rows.")
    if len(names) < 2:
        reasons = "; ".join(f"{name!r} is {reason}" for name, reason in excluded[:8])
        raise InputError(
            f"p must be at least 2, but the data have {len(names)} usable columns"
            + (f" ({reasons})." if reasons else ".")
        )
    check_side(rows, len(names))


def varying(
    values: Floats, names: tuple[str, ...], reason: str
) -> tuple[Floats, tuple[str, ...], tuple[tuple[str, str], ...]]:
    """Drop the columns that are empty, or differ by rounding at most."""
    # The first rows settle nearly every column, without a pass over all the data.
    varies: Mask = np.zeros(len(names), dtype=bool)
    for part in (values[:16], values):
        low, high = np.fmin.reduce(part), np.fmax.reduce(part)
        varies = _apart(low, high)
        if varies.all():
            return values, names, ()
    flat = np.flatnonzero(~varies)
    dropped = tuple((names[j], "empty" if np.isnan(low[j]) else reason) for j in flat)
    return values[:, varies], tuple(names[j] for j in np.flatnonzero(varies)), dropped


def defined(matrix: Floats, names: tuple[str, ...]) -> Floats:
    """Return the matrix, if every pair has a correlation."""
    if np.isnan(matrix).any():
        i, j = np.argwhere(np.isnan(matrix))[0]
        raise InputError(
            f"One of {names[i]!r} and {names[j]!r} is constant in the rows where both were "
            "observed, so they have no correlation; leave one of them out."
        )
    return matrix
