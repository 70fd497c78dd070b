"""The count for each kind of data other than questionnaires, without its label."""

from collections.abc import Callable

from dimtables.findings import caution, info
from dimtables.rules.rule import Settings
from dimtables.rules.v0_2 import few_rows, scaling
from dimtables.rules.v0_2.counting import GROWTH, ONATSKI, SCREENOT, Counted, Levels
from dimtables.rules.v0_2.counting import scale_and_count as count_as_before
from dimtables.rules.v0_2.edge import (
    CLEAR_DROP,
    FEWEST_EIGENVALUES,
    Edge,
    beats_shifts,
    drops_clearly,
    edge_of,
    steepest_growth,
)
from dimtables.rules.v0_2.gradients import gradients
from dimtables.rules.v0_2.scaling import Scaled
from dimtables.rules.v0_3 import drops
from dimtables.rules.v0_3.resampling import beats_rotations
from dimtables.sample import needs
from dimtables.sample.sample import Sample

_SCALINGS: dict[str, Callable[[Sample], Scaled]] = {
    "series": scaling.prewhiten,
    "spectra": scaling.covariances,
    "counts": scaling.pearson_residuals,
    "genotypes": scaling.standardise,
    "general": scaling.equalize_noise,
}
_LOG_LINEAR = "the smallest log-linear model that leaves only noise (Townes et al., 2019)"
# The shifts see no more than this many rows and columns, which bounds their time.
_SHIFTED_ROWS = 1000
_SHIFTED_COLUMNS = 200


def count_components(sample: Sample, domain: str, settings: Settings) -> Counted:
    """Scale the data as suits their domain, find where the noise ends, and choose the headline."""
    if sample.leading:
        return count_as_before(sample, domain, settings)
    if few_rows.applies(sample, domain):
        scaled, edge, levels = count_as_before(sample, domain, settings)
        return Counted(scaled, edge, _without_tail(domain, scaled, edge, levels))
    scaled = _SCALINGS[domain](sample)
    longer = max(sample.n - 1, sample.p)
    edge = edge_of(scaled.values, longer)
    # Filtering a series and evening out the noise both flatten a cliff.
    plain = sample.spectrum[: sample.rank] if domain in ("series", "general") else scaled.values
    rank = drops.rank_at_cliff(plain)
    if rank and edge.n_screenot <= rank < len(scaled.values):
        is_noisy = drops.rank_holds_noise(plain, rank, longer, may_be_resampled=domain == "spectra")
        if is_noisy or _rows_repeat(sample, rank):
            return _within_the_rank(sample, domain, scaled, rank)
        return _all_of_the_rank(scaled, edge, rank)
    if sample.p < min(FEWEST_EIGENVALUES, sample.n) and domain not in ("spectra", "counts"):
        return count_as_before(sample, domain, settings)
    return Counted(scaled, edge, _levels(sample, domain, scaled, edge))


def _rows_repeat(sample: Sample, rank: int) -> bool:
    """Whether the rank is merely that of so many distinct rows, and enough to show their noise."""
    if sample.rows is None or rank < FEWEST_EIGENVALUES:
        return False
    return len({row.tobytes() for row in sample.rows.head}) <= rank + 1


def _within_the_rank(sample: Sample, domain: str, scaled: Scaled, rank: int) -> Counted:
    scaled = scaled._replace(values=scaled.values[:rank])
    edge = edge_of(scaled.values, max(sample.n - 1, sample.p))
    text = (
        f"The data have only {rank} independent dimensions, as happens when values are "
        "interpolated, repeated or summed. The noise was judged within those."
    )
    levels = _levels(sample, domain, scaled, edge)
    return Counted(scaled, edge, levels._replace(findings=(info("noise_within_rank", text),)))


def _all_of_the_rank(scaled: Scaled, edge: Edge, rank: int) -> Counted:
    values = scaled.values
    threshold = edge.threshold if edge.n_screenot == rank else values[rank - 1 : rank + 1].mean()
    method = "the rank, after which the eigenvalues fall at least a hundredfold,"
    levels = Levels(rank, drops.dominant(values, rank), rank, method)
    return Counted(scaled, Edge(rank, rank, float(threshold), len(values)), levels)


def _levels(sample: Sample, domain: str, scaled: Scaled, edge: Edge) -> Levels:
    if domain == "spectra" and (levels := _of_unclear_spectra(sample, scaled, edge)):
        return levels
    if domain == "series" and scaled.head is not None:
        method = f"the larger count of {SCREENOT} and {ONATSKI}, checked by circular shifts"
        return _without_tail(domain, scaled, edge, Levels.one(_above_shifts(scaled, edge), method))
    return _without_tail(domain, scaled, edge, Levels.one(edge.n_screenot, SCREENOT))


def _without_tail(domain: str, scaled: Scaled, edge: Edge, above_noise: Levels) -> Levels:
    """Return the levels, with a headline that leaves out a tail of small components."""
    minor = drops.MINOR_IN_SERIES if domain == "series" else drops.MINOR
    kept = drops.headline(scaled.values, edge, above_noise.narrow, minor)
    # Populations nest, so small components of genotypes are as real as the first.
    if kept == above_noise.narrow or domain == "genotypes":
        return above_noise._replace(broad=drops.dominant(scaled.values, above_noise.narrow))
    method = f"the last clear drop, within {above_noise.method}"
    return above_noise._replace(kept=kept, broad=kept, method=method)


def _above_shifts(scaled: Scaled, edge: Edge) -> int:
    """Return the larger of both methods' counts, once shifts show that there are any factors."""
    assert scaled.head is not None
    part = scaled.head[:_SHIFTED_ROWS, :_SHIFTED_COLUMNS]
    narrow = edge.n_screenot
    # A season survives the shifts, and may hide the factors below it.
    if beats_shifts(part) or (narrow > 1 and beats_shifts(part, narrow, CLEAR_DROP)):
        return max(narrow, edge.n_onatski)
    return 0 if part.shape == scaled.head.shape else narrow


def _of_unclear_spectra(sample: Sample, scaled: Scaled, edge: Edge) -> Levels | None:
    """Return the levels where smooth noise passes for compounds, or too few rows show the noise."""
    values = scaled.values
    narrow = edge.n_screenot
    noise_is_hidden = len(values) < FEWEST_EIGENVALUES or narrow >= (len(values) - 2) // 2
    most = len(values) - 1 if noise_is_hidden else narrow
    if most < 1:
        return None
    has_clear_drop = drops.drops_of(values)[:most].max() >= drops.CLEAR
    if not has_clear_drop and sample.rows and not beats_rotations(sample.rows):
        return Levels.one(0, f"{SCREENOT}, checked by circular shifts of each spectrum")
    if not noise_is_hidden:
        return None
    kept = steepest_growth(values, most)
    return Levels(kept, kept, max(kept, narrow), GROWTH)


def on_a_log_scale(sample: Sample, counted: Counted) -> Counted:
    """Return the count of a log-linear model, if it explains all that stands above the noise."""
    scaled, _, levels = counted
    components = levels.narrow
    if scaled.head is None or not components or few_rows.applies(sample, "counts"):
        return counted
    if scaled.head.shape != needs.rows(sample).blocks.shape:
        in_part = gradients(scaled.head, None)
        if not in_part or in_part >= levels.kept:
            return counted
        text = (
            f"This count may be too high: the first rows and columns need only {in_part} on a log "
            "scale, fewer than on this one. To count on a log scale, decide on a part of at most "
            "2,000,000 values."
        )
        findings = (*levels.findings, caution("count_from_part", text))
        return counted._replace(levels=levels._replace(findings=findings))
    kept = gradients(scaled.head, components, or_more=not drops_clearly(scaled.values, components))
    if kept is None or levels.kept <= kept < components:
        return counted
    if not kept:  # Deep rows are noisier than Poisson's law has it.
        return counted._replace(levels=Levels.one(0, _LOG_LINEAR))
    text = (
        f"A log scale needs {kept} components, where {components} stand above the noise on this "
        "one. To work with those, use a method made for counts, such as GLM-PCA."
    )
    findings = (*levels.findings, info("log_scale_needed", text))
    return counted._replace(levels=Levels(kept, kept, max(kept, components), _LOG_LINEAR, findings))
