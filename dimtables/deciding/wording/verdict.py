"""A decision on one screen: the answer, how sure it is, and the notes that matter."""

from dimtables.deciding.facts import Facts
from dimtables.deciding.wording.data import has_only_blocks, taken_for, what_was_read
from dimtables.deciding.wording.differences import difference
from dimtables.deciding.wording.parts import parts_text
from dimtables.findings import SEVERITIES
from dimtables.methods.registry import all_methods
from dimtables.models.extraction import extract, feasible
from dimtables.results.building import NOTHING
from dimtables.results.retention import Retention
from dimtables.results.wording import MOST_NAMES, left_out
from dimtables.rules.recommendation import Basis, grade
from dimtables.sampling.threads import ONE_BLAS_THREAD
from dimtables.text import chance, correlation_name, number, plural, wrapped

_SCREEN_LINES = 24
_NAMES_SHOWN = 8
_MOST_RIVALS = 5


def is_rescaled(decision: Facts) -> bool:
    """Whether the count comes from the rule of another domain than questionnaires."""
    return decision._basis is Basis.NOISE_EDGE


def shown_methods(decision: Facts) -> dict[str, Retention]:
    """Return the results of the methods that suit the data, or were asked for."""
    return {name: result for name, result in decision.methods.items() if is_shown(decision, name)}


def is_shown(decision: Facts, name: str) -> bool:
    """Whether a method suits the data, or was asked for."""
    return name in decision._diagnostics.asked or decision.domain in all_methods()[name].domains


def counted(decision: Facts, count: int, kind: str = "") -> str:
    """Return a phrase such as "5 broad factors" or "1 component"."""
    return plural(count, f"{kind} {decision.recommended._unit}".strip())


def level_name(decision: Facts, count: int) -> str:
    """Return a phrase such as "5 broad factors" or "8 components above the noise"."""
    is_broad = count == decision.n_broad
    if not is_rescaled(decision):
        return counted(decision, count, "broad" if is_broad else "narrow")
    if is_broad:
        return counted(decision, count, "dominant")
    return f"{counted(decision, count)} above the noise"


def headline(decision: Facts) -> str:
    """Return the answer and how sure it is."""
    clauses = [f"confidence: {decision.confidence}"]
    if (probability := decision.probability) is not None:
        was_lowered = grade(probability) != decision.confidence
        clauses.append("see the notes" if was_lowered else f"probability {chance(probability)}")
    if decision.recommended.near_tie:
        clauses.append("a near tie")
    answer = f"Keep {counted(decision, decision.n_retained)}"
    if decision.data._within_clusters:
        answer += " within clusters"
    if decision.groups:
        answer += " for all rows together"
    return f"{answer} ({', '.join(clauses)})"


def explanation(decision: Facts) -> list[str]:
    """Return sentences on other readings, the other level, rival counts and parallel analysis."""
    readings = [alternative.text for alternative in decision.alternatives]
    levels = _levels(decision) if decision.n_retained else _no_structure(decision)
    return [x for x in (*readings, levels, *_rivals(decision), _classical(decision)) if x]


def _no_structure(decision: Facts) -> str:
    if is_rescaled(decision):
        return "No component stands clear of the noise, so these data show no structure."
    first = decision.eigenvalues[0]
    if decision._basis is Basis.METHOD:
        return "This method finds no structure in these data."
    limits = decision.recommended.reference
    if limits is None or first > limits[0]:
        return "The correlations are too weak to show a common factor, so there is no structure."
    return (
        f"The first eigenvalue, {number(first)}, is no larger than unrelated variables give by "
        f"chance (up to {number(limits[0])}), so these data show no structure."
    )


def _levels(decision: Facts) -> str:
    broad, narrow, kept = decision.n_broad, decision.n_narrow, decision.n_retained
    if broad == narrow:
        return _variance(decision)
    if is_rescaled(decision):
        are = "is" if broad == 1 else "are"
        return f"{broad} {are} dominant, and {narrow} in all stand above the noise."
    if kept == broad:
        lead = "It is broad, and splits" if broad == 1 else "These are broad. They split"
        text = f"{lead} into {counted(decision, narrow, 'narrow')}"
        other, chances = narrow, decision.narrow_probabilities
    else:
        text = f"They correlate, and group into {counted(decision, broad, 'broad')}"
        other, chances = broad, decision.broad_probabilities
    return f"{text}." if chances is None else f"{text} (probability {chance(chances[other])})."


def _variance(decision: Facts) -> str:
    """Factors explain only what variables share, which is less than so many components hold."""
    kept, matrix = decision.n_retained, decision._matrix
    if decision.recommended._unit == "component":
        held = "The first component holds" if kept == 1 else f"The first {kept} components hold"
        return f"{held} {decision.recommended.variance_explained:.0%} of the variance."
    if matrix is None or (extraction := feasible(matrix, kept, "ml")[0]) == "pca":
        return ""
    with ONE_BLAS_THREAD:
        share = (extract(matrix, kept, extraction).loadings ** 2).sum() / decision.p
    return f"{'It explains' if kept == 1 else 'They explain'} {share:.0%} of the variance."


def _rivals(decision: Facts) -> list[str]:
    """Return what tells each other count of the shortlist from the answer."""
    chances = decision.probabilities
    told = {alternative.n_retained for alternative in decision.alternatives}
    lines = []
    for count in decision.shortlist[1:]:
        if count not in told:
            odds = "" if chances is None else f" (probability {chance(chances[count])})"
            lines.append(f"Or {count}{odds}? {difference(decision, count)}")
    return lines


def not_ruled_out(decision: Facts) -> str:
    """Return the plausible counts beyond the shortlist, or nothing."""
    others = [str(count) for count in decision.plausible if count not in decision.shortlist]
    if len(others) > _MOST_RIVALS:
        others[_MOST_RIVALS:] = ["and others"]
    return f"Not ruled out either: {', '.join(others)}." if others else ""


def _classical(decision: Facts) -> str:
    if is_rescaled(decision):
        return f"Judged by {decision.recommended.variant}."
    if decision._basis is Basis.METHOD:
        return f"{decision.recommended.title} decided, using {decision.recommended.variant}."
    if (horn := decision.parallel) is None:
        return ""
    level = f"{100 * (1 - horn.settings['alpha']):.10g}%"
    kind = correlation_name(horn.data.correlation)
    text = f"Classical parallel analysis ({kind} correlations, {level}) keeps {horn.n_retained}"
    is_doubted = any(finding.severity == "caution" for finding in horn.findings)
    return f"{text}, but its tables do not suit these data." if is_doubted else f"{text}."


def main_notes(decision: Facts, most_names: int = MOST_NAMES) -> list[str]:
    """Return the notes on the data and on the count, those that undermine it first."""
    told = {NOTHING.text, *(alternative.text for alternative in decision.alternatives)}
    findings = [finding for finding in decision.findings if finding.text not in told]
    findings.sort(key=lambda finding: SEVERITIES.index(finding.severity))
    return [finding.text for finding in findings] + left_out(decision.data, most_names)


def decision_text(decision: Facts) -> str:
    """Return how a `Decision` prints."""
    lead = explanation(decision)
    if asked := decision._diagnostics.asked:
        results = decision.methods
        counts = [f"{x} {results[x].n_retained if x in results else 'not run'}" for x in asked]
        lead.append(f"Methods: {', '.join(counts)}.")
    # What was read already says which kinds of column stood around the blocks.
    told = left_out(decision.data, _NAMES_SHOWN) if has_only_blocks(decision.data) else []
    notes = [f"Note: {note}" for note in main_notes(decision, _NAMES_SHOWN) if note not in told]
    # The first note is always shown, and as many more as fit the screen beside any table of parts.
    room = _SCREEN_LINES + len(parts_text(decision).splitlines())
    screens = (_screen(decision, lead, notes, shown) for shown in range(len(notes), 1, -1))
    fitting = (text for text in screens if text.count("\n") < room)
    return next(fitting, None) or _screen(decision, lead, notes, 1)


def _screen(decision: Facts, lead: list[str], notes: list[str], shown: int) -> str:
    more = f"{plural(len(notes) - shown, 'more note')}, " if shown < len(notes) else ""
    blocks = [
        f"{headline(decision)}\n{wrapped(lead)}",
        parts_text(decision),
        wrapped([what_was_read(decision.data), taken_for(decision), *notes[:shown]]),
        wrapped([f"--verbose (in Python, .details) has {more}the eigenvalues and other methods."]),
    ]
    return "\n\n".join(filter(None, blocks))
