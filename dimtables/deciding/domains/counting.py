"""The recommended count for each kind of data other than questionnaires."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.deciding.domains import few_rows, scaling
from dimtables.deciding.domains.edge import (
    Edge,
    beats_shifts,
    edge_of,
    level_noise,
    steepest_growth,
)
from dimtables.deciding.domains.gradients import gradients
from dimtables.deciding.domains.scaling import FEWEST, Scaled
from dimtables.deciding.recommendation import Recommendation
from dimtables.errors import Caution, NotApplicableError
from dimtables.lookup.null import NullDistribution
from dimtables.methods.onatski import WINDOW, last_wide_gap
from dimtables.nulls.choice import Nulls
from dimtables.results.retention import leading_run, retention
from dimtables.results.search import at_the_bound
from dimtables.sample.sample import Sample

_SCREENOT = "ScreeNOT (Donoho et al., 2023)"
_ONATSKI = "the edge distribution (Onatski, 2010)"
_HORN = "parallel analysis (Horn, 1965)"
_LOG_LINEAR = "the smallest log-linear model that leaves only noise (Townes et al., 2019)"
_GROWTH = "the growth ratio (Ahn & Horenstein, 2013)"
# As shares of the first eigenvalue: a component of a series dominates from the one, and any
# component is negligible, though it is no noise, below the other.
_DOMINANT, _NEGLIGIBLE = 0.01, 0.001
# For high confidence, the last eigenvalue kept is this many times the next.
_CLEAR_DROP = 1.5
# The shifts see no more than this many rows and columns, which bounds their time.
_SHIFTED_ROWS, _SHIFTED_COLUMNS = 1000, 200


class Levels(NamedTuple):
    """The headline, the few that dominate, all that stand above the noise, and what decided."""

    kept: int
    broad: int
    narrow: int
    method: str
    notes: tuple[str, ...] = ()


def _above_noise(sample: Sample, scaled: Scaled, edge: Edge) -> Levels:
    return Levels(edge.screened, edge.screened, edge.screened, _SCREENOT)


def _of_counts(sample: Sample, scaled: Scaled, edge: Edge) -> Levels:
    """Another number of factors of the logarithms may explain all that stands above the noise."""
    levels = _above_noise(sample, scaled, edge)
    if scaled.corner is None or not levels.kept:
        return levels
    whole = scaled.corner.shape == sample.blocks.shape
    blurred = whole and not _drops(scaled.values, levels.kept)
    if (kept := gradients(scaled.corner, levels.kept if whole else None, or_more=blurred)) is None:
        return levels
    if whole and kept > levels.kept:
        note = "Some show only on a log scale, so use a method for counts, such as GLM-PCA."
        return Levels(kept, kept, kept, _LOG_LINEAR, (note,))
    if whole and not kept:  # Deep rows are noisier than Poisson's law has it.
        return Levels(0, 0, 0, _LOG_LINEAR)
    if whole:
        note = (
            f"A log scale needs only {kept} of the {levels.kept} components above the noise. To "
            "get by with so few, use a method made for counts, such as GLM-PCA."
        )
        return Levels(kept, kept, levels.kept, f"{_LOG_LINEAR}, within {_SCREENOT}", (note,))
    note = (
        f"This count may be too high: the first rows and columns need only {kept} on a log scale, "
        "fewer than on this one. To count on a log scale, decide on a part of at most 2,000,000 "
        "values."
    )
    return levels._replace(notes=(Caution(note),)) if 0 < kept < levels.kept else levels


def _of_series(sample: Sample, scaled: Scaled, edge: Edge) -> Levels:
    """Onatski's gaps find weaker factors than ScreeNOT, once shifts show that there are any."""
    narrow, method = edge.screened, _SCREENOT
    if scaled.corner is not None:
        part = scaled.corner[:_SHIFTED_ROWS, :_SHIFTED_COLUMNS]
        # A season survives the shifts, and may hide the factors below it.
        shared = beats_shifts(part) or (narrow > 1 and beats_shifts(part, narrow, _CLEAR_DROP))
        partial = scaled.corner.shape[1] > _SHIFTED_COLUMNS or len(scaled.corner) > _SHIFTED_ROWS
        narrow = max(edge.screened, edge.gapped) if shared else edge.screened * partial
        method = f"the larger count of {_SCREENOT} and {_ONATSKI}, checked by circular shifts"
    if not narrow or scaled.values[narrow - 1] > _NEGLIGIBLE * scaled.values[0]:
        return Levels(narrow, narrow, narrow, method)
    broad = min(narrow, int((sample.spectrum >= _DOMINANT * sample.spectrum[0]).sum()))
    return Levels(broad, broad, narrow, f"the eigenvalues above 1% of the first, within {method}")


def _of_spectra(sample: Sample, scaled: Scaled, edge: Edge) -> Levels:
    """Baselines and peak shifts add a tail of small components, after the largest drop."""
    values, narrow = scaled.values, edge.screened
    if len(values) < FEWEST or narrow >= (len(values) - 2) // 2:  # The noise cannot be seen.
        kept = steepest_growth(values, len(values) - 1)
        return Levels(kept, kept, max(kept, narrow), _GROWTH)
    broad = steepest_growth(values, narrow) if narrow else 0
    tail = values[broad] < _NEGLIGIBLE * values[0]
    if broad == narrow or (level_noise(values, narrow, max(sample.n - 1, sample.p)) and not tail):
        return Levels(narrow, broad, narrow, _SCREENOT)
    return Levels(broad, broad, narrow, f"{_GROWTH}, within {_SCREENOT}")


_RULES: dict[str, tuple[Callable[[Sample], Scaled], Callable[[Sample, Scaled, Edge], Levels]]] = {
    "series": (scaling.filtered, _of_series),
    "spectra": (scaling.unscaled, _of_spectra),
    "counts": (scaling.residuals, _of_counts),
    "genotypes": (scaling.standardised, _above_noise),
    "general": (scaling.evened, _above_noise),
}


def domain_rule(
    sample: Sample, nulls: Nulls, domain: str, alpha: float, version: str
) -> Recommendation:
    """Scale the data as suits their domain, and count what stands clear of the noise."""
    scale, count = _RULES[domain]
    if few := few_rows.applies(sample, domain):
        scale = scaling.residuals if domain == "counts" else scaling.standardised
    scaled, longer = scale(sample), max(sample.n - 1, sample.p)
    if sample.leading:
        edge = _edge_of_leading(scaled)
        levels = Levels(edge.gapped, edge.gapped, edge.gapped, _ONATSKI)
    elif few:
        scaled, edge = few_rows.by_gaps(sample, scaled)
        note = f"With only {sample.n} rows, a weak component cannot be told from a noisy row."
        levels = Levels(edge.gapped, edge.gapped, edge.gapped, "the last clear gap", (note,))
    elif (
        domain not in ("spectra", "counts")
        and sample.p < min(FEWEST, sample.n)
        and sample.standardised
    ):
        edge = _edge_of_few(scaled, nulls.tabled("correlation", sample.n, sample.p, alpha), alpha)
        levels = Levels(edge.gapped, edge.gapped, edge.gapped, _HORN)
    else:
        edge = edge_of(scaled.values, longer)
        levels = count(sample, scaled, edge)
    counts = (levels.broad, levels.narrow, edge.screened, edge.gapped)
    values, kept = scaled.values, levels.kept
    margin = float(np.abs(values[max(kept - 1, 0) : kept + 1] - edge.threshold).min())
    result = retention(
        sample,
        kept,
        spectrum=sample.spectrum if sample.leading else values,
        method="recommended",
        title=f"The dimtables rule {version}",
        variant=f"{levels.method} on {scaled.phrase}",
        settings={
            "alpha": alpha,
            "candidates": (min(counts), max(counts)),
            "scaling": scaled.phrase,
        },
        statistic="eigenvalue",
        observed=values,
        reference=np.full(len(values), edge.threshold),
        margin=margin,
        near_tie=kept == edge.screened and margin < 0.02 * edge.threshold,
        notes=at_the_bound(kept, edge.most) * (len(values) > 3 or kept > 0) + levels.notes,
    )
    plausible = tuple(sorted(set(counts)))
    label = ("moderate" if kept else "low") if few else _label(scaled, edge, levels)
    if label == "high" and kept and domain == "general" and sample.doubts:
        label = "moderate"  # One wild row can make a component.
    return Recommendation(
        result, label, levels.broad, levels.narrow, plausible, version, spectra=scaled.spectra
    )


def _edge_of_leading(scaled: Scaled) -> Edge:
    """Gaps need neither the later eigenvalues nor their total."""
    values = scaled.values
    if (most := len(values) - WINDOW) < 1:
        raise NotApplicableError(
            f"Give at least {WINDOW + 1} eigenvalues, to show where noise begins."
        )
    kept, least = last_wide_gap(values, most)
    return Edge(kept, kept, float(values[kept] + least), most)


def _edge_of_few(scaled: Scaled, null: NullDistribution, alpha: float) -> Edge:
    """So few eigenvalues do not show where the noise ends, so the tables say it."""
    values, bar = scaled.values[:-1], null.threshold(alpha)
    kept = leading_run(values > bar[: len(values)])
    if kept and scaled.corner is not None and not beats_shifts(scaled.corner[:_SHIFTED_ROWS]):
        return Edge(0, 0, float(values[0]), len(bar))
    return Edge(kept, kept, float(bar[kept]), len(bar))


def _drops(values: Floats, kept: int) -> bool:
    return not kept or kept == len(values) or bool(values[kept - 1] > _CLEAR_DROP * values[kept])


def _label(scaled: Scaled, edge: Edge, levels: Levels) -> str:
    """High needs both methods to give the headline, and a clear drop after it."""
    values, kept = scaled.values, levels.kept
    agreeing = (edge.screened == kept) + (edge.gapped == kept)
    clear = _drops(values, kept)
    if len(values) < FEWEST:
        return "low"
    if agreeing == 2:
        return "high" if clear and levels.broad in (kept, 1) else "moderate"
    return "moderate" if (clear and kept) or levels.notes else "low"
