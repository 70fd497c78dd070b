"""Raw data in memory become a sample: cleared of constant columns, and correlated."""

from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError, listed
from dimtables.findings import Finding, caution, info
from dimtables.reading.table import Table
from dimtables.sample import usable
from dimtables.sample.correlations import Mask, Scores, pair_counts, scores_of, standardised
from dimtables.sample.description import Description
from dimtables.sample.matrix import Matrix
from dimtables.sample.overlap import pairwise_n
from dimtables.sample.rows import ArrayRows, InMemory
from dimtables.sample.sample import Sample

TOO_LARGE = "These data are too large for pairwise deletion"
_MOST_PAIRWISE = 5_000
# From so many columns on, nobody can be asked to leave out the awkward ones one at a time.
_MANY_COLUMNS = 100
# Means in place of more than this share of the values weaken the correlations too much.
_MOST_FILLED = 0.1


class Analysis(NamedTuple):
    """The user's choices of how to correlate raw data."""

    correlation: str
    missing: str
    trim: float


class _Usable(NamedTuple):
    """The rows and columns that are used. ``seen`` is None if they have no gap."""

    values: Floats
    names: tuple[str, ...]
    seen: Mask | None
    missing_values: int
    dropped: usable.Excluded


def of_array(table: Table, analysis: Analysis) -> Sample:
    """Return the sample of independent and equal rows."""
    correlation, missing, _ = analysis
    values, names, seen, missing_values, dropped = _usable(table, missing)
    n, p = values.shape
    findings = list(table.findings)
    filled = values
    if seen is not None and (why := _why_filled(values, seen, analysis)):
        filled = np.where(seen, values, np.nanmean(values, axis=0))
        findings.append(filled_by_means(missing_values, n * p, why))
        seen = None
        missing = "mean"
    elif missing == "mean":
        missing = "pairwise"  # There was nothing to fill.
    if p > _MOST_PAIRWISE and (seen is not None or correlation in ("resistant", "polychoric")):
        raise InputError(
            f"Pairwise deletion, resistant and polychoric correlations need a p × p matrix, which "
            f"is limited to p = {_MOST_PAIRWISE:,}, but p = {p:,}. Use Pearson correlations of "
            "complete or imputed data."
        )
    counts = None if seen is None else pair_counts(seen)
    if counts is not None:
        n = pairwise_n(counts, names)

    scores, matrix = _correlated(filled, seen, names, analysis)
    if scores.margins and not scores.margins.ordinal.all():
        continuous = listed(np.array(names)[~scores.margins.ordinal])
        text = f"As continuous, {continuous} got polyserial correlations."
        findings.append(info("polyserial_used", text))
    description = Description(
        n=n,
        p=p,
        kind="data",
        names=names,
        correlation=correlation,
        missing=missing,
        rows=len(table.values),
        missing_values=missing_values,
        excluded=table.excluded + dropped,
        origin=table.origin,
        labels=table.labels,
        scales=table.scales,
        smoothed=matrix.smoothed,
        findings=tuple(findings),
    )
    rows = ArrayRows(InMemory(values, scores, counts), table.in_time_order)
    return Sample(description, matrix.eigenvalues, matrix=matrix, rows=rows)


def filled_by_means(missing_values: int, cells: int, why: str) -> Finding:
    """Return the finding that the gaps were filled, and why."""
    text = (
        f"{why}, so each missing value ({missing_values / cells:.2%} of all) was replaced by its "
        "column's mean."
    )
    if missing_values > _MOST_FILLED * cells:
        return caution("many_gaps_filled", text)
    return info("gaps_filled", text)


def _usable(table: Table, missing: str) -> _Usable:
    usable.check_size(len(table.values), table.names, table.excluded)
    complete = usable.check_finite(table.values, table.names)
    values, names, dropped = usable.drop_constant(table.values, table.names, "constant")
    seen = None if complete else ~np.isnan(values)
    missing_values = 0 if seen is None else int(seen.size - np.count_nonzero(seen))
    if seen is not None and missing_values and missing == "listwise":
        values = values[seen.all(axis=1)]
        if len(values) < usable.FEWEST_ROWS:
            raise InputError(
                f"Listwise deletion leaves {len(values)} of {len(seen):,} rows, and n must be at "
                "least 3; use pairwise deletion or leave out the emptiest columns."
            )
        reason = "constant after listwise deletion"
        values, names, more = usable.drop_constant(values, names, reason)
        dropped += more
    if not missing_values or missing == "listwise":
        seen = None
    usable.warn_of_dropped(dropped)
    usable.check_size(len(values), names, table.excluded + dropped)
    return _Usable(values, names, seen, missing_values, dropped)


def _correlated(
    values: Floats, seen: Mask | None, names: tuple[str, ...], analysis: Analysis
) -> tuple[Scores, Matrix]:
    deviations = None
    if analysis.correlation == "pearson":
        unit, deviations = standardised(values, seen)
        scores = Scores("pearson", unit, seen, analysis.trim)
    else:
        scores = scores_of(values, seen, names, analysis.correlation, analysis.trim)
    if scores.linear:
        return scores, Matrix.of(scores, deviations)
    return scores, Matrix(usable.check_defined(scores.matrix(), names), deviations)


def _why_filled(values: Floats, seen: Mask, analysis: Analysis) -> str:
    """Say why pairwise deletion will not do, if so. Among many markers some have one carrier."""
    n, p = values.shape
    if analysis.missing == "mean":
        return "There are more variables than rows" if p > n else "You asked for it"
    if analysis.correlation != "pearson":
        return ""
    if p > _MOST_PAIRWISE:
        return TOO_LARGE
    if p < _MANY_COLUMNS:
        return ""
    most_gaps = len(seen) - np.count_nonzero(seen, axis=0).min()
    for end in (np.fmin.reduce(values), np.fmax.reduce(values)):
        differs = seen & (values != end)
        rare = differs[:, np.count_nonzero(differs, axis=0) <= most_gaps]
        if (rare.T.astype(np.float32) @ seen.astype(np.float32) == 0).any():
            return "Some columns vary only in rows where others have gaps"
    return ""
