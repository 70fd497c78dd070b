"""The recommendation for every kind of data other than questionnaires."""

from collections.abc import Callable
from dataclasses import replace

from dimtables.errors import InputError, NotApplicableError
from dimtables.rules import v0_1
from dimtables.rules.recommendation import Recommendation
from dimtables.rules.rule import Settings
from dimtables.rules.v0_2 import few_rows
from dimtables.rules.v0_2.counting import Counted, recommendation
from dimtables.rules.v0_2.edge import FEWEST_EIGENVALUES, drops_clearly
from dimtables.rules.v0_2.rule import first_rule_holds
from dimtables.rules.v0_3 import drops, patterns
from dimtables.rules.v0_3.columns import Columns
from dimtables.rules.v0_3.counting import count_components, on_a_log_scale
from dimtables.rules.v0_3.resampling import halves
from dimtables.sample.sample import Sample

_VERSION = "0.3"
# Each half needs enough eigenvalues to show its noise, and one more row for the mean.
_FEWEST_TO_HALVE = 2 * (FEWEST_EIGENVALUES + 1)


def count_measurements(
    sample: Sample,
    domain: str,
    settings: Settings,
    by_network: Callable[[], Recommendation | None],
) -> Recommendation:
    """Count the components of series, spectra, counts, genotypes or general measurements.

    ``by_network`` gives the network's count, or None where that does not apply. It is asked only
    for general measurements in a tall table with even rows.
    """
    if domain == "general":
        if _is_tall_and_even(sample, settings) and (found := by_network()):
            return found
        has_cliff = not sample.leading and drops.rank_at_cliff(sample.spectrum[: sample.rank])
        if not has_cliff and first_rule_holds(sample, settings):
            return _by_first_rule(sample, settings)
    linear = count_components(sample, domain, settings)
    counted = on_a_log_scale(sample, linear) if domain == "counts" else linear
    # The halves are counted on the linear scale, so they cannot confirm a count on another.
    is_linear = counted.levels.kept == linear.levels.kept
    in_halves = _counts_of_halves(sample, domain, settings) if is_linear else []
    confidence = _label(sample, domain, counted, in_halves)
    found = recommendation(sample, counted, confidence, settings, _VERSION)
    return _with_rivals(found, _rivals(counted, linear.levels.kept, in_halves))


def _is_tall_and_even(sample: Sample, settings: Settings) -> bool:
    if sample.matrix is None or sample.p >= sample.n or settings.nulls.null == "flip":
        return False
    if sample.rows is None:
        return True
    columns = Columns(sample.rows.head)
    return columns.values.size == 0 or not patterns.rows_are_uneven(patterns.noise_sizes(columns))


def _by_first_rule(sample: Sample, settings: Settings) -> Recommendation:
    """Return rule 0.1's count, which is high only if both halves of the rows repeat it."""
    found = v0_1.first_rule(sample, settings.nulls, settings.alpha)
    kept = found.result.n_retained
    if found.confidence == "high" and _counts_of_halves(sample, "general", settings) != [kept] * 2:
        found = replace(found, confidence="moderate")
    result = replace(found.result, title=f"The dimtables rule {_VERSION}")
    nearest_first = sorted(found.plausible, key=lambda count: abs(count - kept))
    return _with_rivals(replace(found, result=result), nearest_first)


def _counts_of_halves(sample: Sample, domain: str, settings: Settings) -> list[int]:
    """Return the count in each half of the rows, or nothing if they cannot be counted."""
    if sample.rows is None or sample.n < _FEWEST_TO_HALVE:
        return []
    try:
        both = halves(sample.rows, in_time_order=domain == "series")
        return [count_components(half, domain, settings).levels.kept for half in both]
    except (InputError, NotApplicableError):  # Too few columns vary within a half.
        return []


def _label(sample: Sample, domain: str, counted: Counted, in_halves: list[int]) -> str:
    """Return "high" for one count that both methods and both halves give, at a clear drop."""
    scaled, edge, levels = counted
    kept = levels.kept
    if few_rows.applies(sample, domain):
        return "moderate" if kept else "low"
    if kept and any(finding.code == "log_scale_needed" for finding in levels.findings):
        return "moderate"
    is_clear = drops_clearly(scaled.values, kept)
    is_repeated = in_halves == [kept, kept]
    methods_agree = edge.n_screenot == edge.n_onatski == kept
    if len(scaled.values) < FEWEST_EIGENVALUES:
        return "moderate" if kept and is_clear and is_repeated else "low"
    may_be_one_wild_row = kept and domain == "general" and sample.doubts
    if is_clear and is_repeated and methods_agree and not may_be_one_wild_row:
        return "high" if levels.broad == levels.narrow else "moderate"
    if in_halves and kept not in in_halves and not (is_clear and methods_agree):
        return "low"
    return "moderate" if is_repeated or methods_agree or (kept and is_clear) else "low"


def _rivals(counted: Counted, linear: int, in_halves: list[int]) -> list[int]:
    """Return the counts that some evidence speaks for, those at the steepest drop first."""
    scaled, edge, levels = counted
    falls = drops.drops_of(scaled.values)
    notable = [count for count in range(1, levels.narrow) if falls[count - 1] >= drops.NOTABLE]
    counts = {levels.broad, levels.narrow, edge.n_screenot, edge.n_onatski, linear, *in_halves}

    def drop_after(count: int) -> float:
        return float(falls[count - 1]) if 0 < count <= len(falls) else 1.0

    return sorted(counts.union(notable), key=drop_after, reverse=True)


def _with_rivals(found: Recommendation, counts: list[int]) -> Recommendation:
    kept = found.result.n_retained
    rivals = tuple(count for count in counts if count != kept)
    plausible = tuple(sorted({kept, found.broad, found.narrow, *rivals}))
    settings = {**found.result.settings, "candidates": (plausible[0], plausible[-1])}
    result = replace(found.result, settings=settings)
    return replace(found, result=result, plausible=plausible, rivals=rivals)
