"""The recommended count for each kind of data other than questionnaires."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dimtables.errors import NotApplicableError
from dimtables.findings import Finding, caution, info
from dimtables.lookup.null import NullDistribution
from dimtables.methods import ahn_horenstein, dyson, onatski, parallel, screenot
from dimtables.results.building import leading_run, retention
from dimtables.results.retention import Retention
from dimtables.results.search import at_the_bound
from dimtables.rules.recommendation import Basis, Recommendation, Recommended
from dimtables.rules.rule import Settings
from dimtables.rules.v0_1 import is_doubted
from dimtables.rules.v0_2 import few_rows, scaling
from dimtables.rules.v0_2.edge import (
    CLEAR_DROP,
    FEWEST_EIGENVALUES,
    Edge,
    beats_shifts,
    drops_clearly,
    edge_of,
    is_within_edge,
    steepest_growth,
)
from dimtables.rules.v0_2.gradients import gradients
from dimtables.rules.v0_2.scaling import Scaled
from dimtables.sample import needs
from dimtables.sample.sample import Sample

SCREENOT = "ScreeNOT (Donoho et al., 2023)"
ONATSKI = "the edge distribution (Onatski, 2010)"
GROWTH = "the growth ratio (Ahn & Horenstein, 2013)"
_HORN = "parallel analysis (Horn, 1965)"
_LOG_LINEAR = "the smallest log-linear model that leaves only noise (Townes et al., 2019)"
_WORKS = (
    *(each for x in (ahn_horenstein, dyson, onatski, screenot) for each in x.METHOD.references),
    *parallel.WORKS,
    "Townes, F. W., Hicks, S. C., Aryee, M. J., & Irizarry, R. A. (2019). Feature selection and "
    "dimension reduction for single-cell RNA-Seq based on a multinomial model. Genome Biology, 20, "
    "295.",
)
# As shares of the first eigenvalue: a component of a series dominates from the one, and any
# component is negligible, though it is no noise, below the other.
_DOMINANT = 0.01
_NEGLIGIBLE = 0.001
# The shifts see no more than this many rows and columns, which bounds their time.
_SHIFTED_ROWS = 1000
_SHIFTED_COLUMNS = 200
# An eigenvalue within this share of the threshold is a near tie.
_NEAR_TIE = 0.02


class Levels(NamedTuple):
    """The headline, the few that dominate, all that stand above the noise, and what decided."""

    kept: int
    broad: int
    narrow: int
    method: str
    findings: tuple[Finding, ...] = ()

    @classmethod
    def one(cls, kept: int, method: str, *findings: Finding) -> "Levels":
        """Return a count that is the same at both levels."""
        return cls(kept, kept, kept, method, findings)


class Counted(NamedTuple):
    """Data as they were scaled, where their noise ends, and what is kept."""

    scaled: Scaled
    edge: Edge
    levels: Levels


def _above_noise(sample: Sample, scaled: Scaled, edge: Edge) -> Levels:
    return Levels.one(edge.n_screenot, SCREENOT)


def _of_counts(sample: Sample, scaled: Scaled, edge: Edge) -> Levels:
    """Another number of factors of the logarithms may explain all that stands above the noise."""
    components = edge.n_screenot
    levels = Levels.one(components, SCREENOT)
    if scaled.head is None or not components:
        return levels
    if scaled.head.shape != needs.rows(sample).blocks.shape:
        return levels._replace(findings=_part_needs_fewer(gradients(scaled.head, None), components))
    kept = gradients(scaled.head, components, or_more=not drops_clearly(scaled.values, components))
    if kept is None:
        return levels
    if kept > components:
        text = "Some show only on a log scale, so use a method for counts, such as GLM-PCA."
        return Levels.one(kept, _LOG_LINEAR, info("log_scale_needed", text))
    if not kept:  # Deep rows are noisier than Poisson's law has it.
        return Levels.one(0, _LOG_LINEAR)
    text = (
        f"A log scale needs only {kept} of the {components} components above the noise. To get by "
        "with so few, use a method made for counts, such as GLM-PCA."
    )
    method = f"{_LOG_LINEAR}, within {SCREENOT}"
    return Levels(kept, kept, components, method, (info("log_scale_needed", text),))


def _part_needs_fewer(in_part: int | None, components: int) -> tuple[Finding, ...]:
    if not in_part or in_part >= components:
        return ()
    text = (
        f"This count may be too high: the first rows and columns need only {in_part} on a log "
        "scale, fewer than on this one. To count on a log scale, decide on a part of at most "
        "2,000,000 values."
    )
    return (caution("count_from_part", text),)


def _of_series(sample: Sample, scaled: Scaled, edge: Edge) -> Levels:
    """Onatski's gaps find weaker factors than ScreeNOT, once shifts show that there are any."""
    narrow = edge.n_screenot
    method = SCREENOT
    if scaled.head is not None:
        method = f"the larger count of {SCREENOT} and {ONATSKI}, checked by circular shifts"
        part = scaled.head[:_SHIFTED_ROWS, :_SHIFTED_COLUMNS]
        # A season survives the shifts, and may hide the factors below it.
        if beats_shifts(part) or (narrow > 1 and beats_shifts(part, narrow, CLEAR_DROP)):
            narrow = max(edge.n_screenot, edge.n_onatski)
        elif part.shape == scaled.head.shape:
            narrow = 0
    if not narrow or scaled.values[narrow - 1] > _NEGLIGIBLE * scaled.values[0]:
        return Levels.one(narrow, method)
    broad = min(narrow, int((sample.spectrum >= _DOMINANT * sample.spectrum[0]).sum()))
    return Levels(broad, broad, narrow, f"the eigenvalues above 1% of the first, within {method}")


def _of_spectra(sample: Sample, scaled: Scaled, edge: Edge) -> Levels:
    """Baselines and peak shifts add a tail of small components, after the largest drop."""
    values = scaled.values
    narrow = edge.n_screenot
    noise_is_hidden = len(values) < FEWEST_EIGENVALUES or narrow >= (len(values) - 2) // 2
    if noise_is_hidden:
        kept = steepest_growth(values, len(values) - 1)
        return Levels(kept, kept, max(kept, narrow), GROWTH)
    broad = steepest_growth(values, narrow) if narrow else 0
    has_tail = values[broad] < _NEGLIGIBLE * values[0]
    rest_is_white = is_within_edge(values[narrow:], max(sample.n - 1, sample.p))
    if broad == narrow or (rest_is_white and not has_tail):
        return Levels(narrow, broad, narrow, SCREENOT)
    return Levels(broad, broad, narrow, f"{GROWTH}, within {SCREENOT}")


# Each domain's scaling, and its count.
_WAYS: dict[str, tuple[Callable[[Sample], Scaled], Callable[[Sample, Scaled, Edge], Levels]]] = {
    "series": (scaling.prewhiten, _of_series),
    "spectra": (scaling.covariances, _of_spectra),
    "counts": (scaling.pearson_residuals, _of_counts),
    "genotypes": (scaling.standardise, _above_noise),
    "general": (scaling.equalize_noise, _above_noise),
}


def count_above_noise(
    sample: Sample, domain: str, settings: Settings, version: str
) -> Recommendation:
    """Scale the data as suits their domain, and count what stands clear of the noise."""
    counted = scale_and_count(sample, domain, settings)
    return recommendation(sample, counted, label(sample, domain, counted), settings, version)


def scale_and_count(sample: Sample, domain: str, settings: Settings) -> Counted:
    """Choose the way that suits the domain and the number of eigenvalues."""
    scale, count = _WAYS[domain]
    if few_rows.applies(sample, domain):
        scale = scaling.pearson_residuals if domain == "counts" else scaling.standardise
        scaled, edge = few_rows.last_clear_gap(sample, scale(sample))
        text = f"With only {sample.n} rows, a weak component cannot be told from a noisy row."
        levels = Levels.one(edge.n_onatski, "the last clear gap", info("few_rows", text))
        return Counted(scaled, edge, levels)
    scaled = scale(sample)
    if sample.leading:
        edge = _edge_of_leading(scaled)
        return Counted(scaled, edge, Levels.one(edge.n_onatski, ONATSKI))
    has_few_columns = sample.p < min(FEWEST_EIGENVALUES, sample.n)
    if has_few_columns and sample.standardised and domain not in ("spectra", "counts"):
        null = settings.nulls.tabled("correlation", sample.n, sample.p, settings.alpha)
        edge = _edge_from_tables(scaled, null, settings.alpha)
        return Counted(scaled, edge, Levels.one(edge.n_onatski, _HORN))
    edge = edge_of(scaled.values, max(sample.n - 1, sample.p))
    return Counted(scaled, edge, count(sample, scaled, edge))


def label(sample: Sample, domain: str, counted: Counted) -> str:
    """High needs both methods to give the headline, and a clear drop after it."""
    scaled, edge, levels = counted
    kept = levels.kept
    if few_rows.applies(sample, domain):
        return "moderate" if kept else "low"
    if len(scaled.values) < FEWEST_EIGENVALUES:
        return "low"
    is_clear = drops_clearly(scaled.values, kept)
    if not edge.n_screenot == edge.n_onatski == kept:
        return "moderate" if (is_clear and kept) or levels.findings else "low"
    may_be_one_wild_row = kept and domain == "general" and is_doubted(sample)
    if is_clear and levels.broad in (kept, 1) and not may_be_one_wild_row:
        return "high"
    return "moderate"


def recommendation(
    sample: Sample, counted: Counted, confidence: str, settings: Settings, version: str
) -> Recommendation:
    """Return what was counted as a rule's answer."""
    scaled, edge, levels = counted
    plausible = tuple(sorted({levels.broad, levels.narrow, edge.n_screenot, edge.n_onatski}))
    return Recommendation(
        basis=Basis.NOISE_EDGE,
        result=_result(sample, counted, plausible, settings.alpha, version),
        confidence=confidence,
        broad=levels.broad,
        narrow=levels.narrow,
        plausible=plausible,
        matrix=scaled.matrix,
    )


def _result(
    sample: Sample, counted: Counted, plausible: tuple[int, ...], alpha: float, version: str
) -> Retention:
    scaled, edge, levels = counted
    values = scaled.values
    kept = levels.kept
    margin = float(np.abs(values[max(kept - 1, 0) : kept + 1] - edge.threshold).min())
    # Three eigenvalues leave no room for a search, so a count of 0 has reached no bound.
    bound = at_the_bound(kept, edge.most) if kept or len(values) > 3 else []
    return retention(
        sample,
        kept,
        spectrum=sample.spectrum if sample.leading else values,
        method=Recommended("component", _WORKS),
        subject="rescaled",
        title=f"The dimtables rule {version}",
        variant=f"{levels.method} on {scaled.phrase}",
        settings={
            "alpha": alpha,
            "candidates": (plausible[0], plausible[-1]),
            "scaling": scaled.phrase,
        },
        statistic="eigenvalue",
        observed=values,
        reference=np.full(len(values), edge.threshold),
        margin=margin,
        near_tie=kept == edge.n_screenot and margin < _NEAR_TIE * edge.threshold,
        findings=(*bound, *levels.findings),
    )


def _edge_of_leading(scaled: Scaled) -> Edge:
    """Gaps need neither the later eigenvalues nor their total."""
    values = scaled.values
    if (most := len(values) - onatski.WINDOW) < 1:
        raise NotApplicableError(
            f"Give at least {onatski.WINDOW + 1} eigenvalues, to show where noise begins."
        )
    kept, least_gap = onatski.last_wide_gap(values, most)
    return Edge(kept, kept, float(values[kept] + least_gap), most)


def _edge_from_tables(scaled: Scaled, null: NullDistribution, alpha: float) -> Edge:
    """So few eigenvalues do not show where the noise ends, so the tables say it."""
    values = scaled.values[:-1]
    thresholds = null.threshold(alpha)
    kept = leading_run(values > thresholds[: len(values)])
    if kept and scaled.head is not None and not beats_shifts(scaled.head[:_SHIFTED_ROWS]):
        return Edge(0, 0, float(values[0]), len(thresholds))
    return Edge(kept, kept, float(thresholds[kept]), len(thresholds))
