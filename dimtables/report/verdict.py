"""A decision on one screen: the answer, how sure it is, and the notes that matter."""

import re
from itertools import groupby

from dimtables.deciding.decision import Decision
from dimtables.deciding.domains.recognise import DOMAINS
from dimtables.deciding.learned.posterior import grade
from dimtables.errors import Caution, Reservation
from dimtables.methods import METHODS
from dimtables.report.parts import parts_sentence, parts_text
from dimtables.report.retention import left_out, software
from dimtables.report.text import chance, number, plural, wrapped
from dimtables.results.retention import NOTHING, Retention
from dimtables.sample.sample import Description

# With the rest, the notes then fit 24 lines.
_NOTE_LINES, _NAMES_SHOWN = 10, 8


def is_learned(decision: Decision) -> bool:
    """Whether the count comes from the network, and so is one of common factors."""
    return "network" in decision.recommended.settings


def is_rescaled(decision: Decision) -> bool:
    """Whether the count comes from the rule of another domain than questionnaires."""
    return "scaling" in decision.recommended.settings


def shown_methods(decision: Decision) -> dict[str, Retention]:
    """Return the results of the methods that suit the data, or were asked for."""
    return {name: result for name, result in decision.methods.items() if is_shown(decision, name)}


def is_shown(decision: Decision, name: str) -> bool:
    """Whether a method suits the data, or was asked for."""
    return name in decision._asked or decision.domain in METHODS[name].domains


def taken_for(decision: Decision) -> str:
    """Return what the data were taken for, and why; rule 0.1 takes all data alike."""
    if decision.rule == "0.1":
        return ""
    return f"Taken for {DOMAINS[decision.domain]}, as {decision.domain_reason} (see --domain)."


def counted(decision: Decision, count: int, kind: str = "") -> str:
    """Return a phrase such as "5 broad factors" or "1 component"."""
    return plural(count, f"{kind} {'factor' if is_learned(decision) else 'component'}".strip())


def headline(decision: Decision) -> str:
    """Return the answer and how sure it is."""
    sure = f"confidence: {decision.confidence}"
    if (odds := decision.probability) is not None:
        plain = grade(odds) == decision.confidence
        sure += f", probability {chance(odds)}" if plain else ", see the notes"
    sure += ", a near tie" * decision.recommended.near_tie
    where = " within clusters" * any(x.startswith("within") for x in decision.data.design)
    where += " for all rows together" * bool(decision.groups)
    return f"Keep {counted(decision, decision.n_retained)}{where} ({sure})"


def explanation(decision: Decision) -> list[str]:
    """Return sentences on the other level, on rival counts, and on parallel analysis."""
    lines = [_no_structure(decision) if not decision.n_retained else _levels(decision)]
    return [line for line in (*lines, _rivals(decision), _classical(decision)) if line]


def _no_structure(decision: Decision) -> str:
    if is_rescaled(decision):
        return "No component stands clear of the noise, so these data show no structure."
    first, limits = decision.eigenvalues[0], decision.recommended.reference
    if limits is None or first > limits[0]:
        return "The correlations are too weak to show a common factor, so there is no structure."
    return (
        f"The first eigenvalue, {number(first)}, is no larger than unrelated variables give by "
        f"chance (up to {number(limits[0])}), so these data show no structure."
    )


def _levels(decision: Decision) -> str:
    broad, narrow, kept = decision.n_broad, decision.n_narrow, decision.n_retained
    if broad == narrow:
        share = f"{decision.recommended.variance_explained:.0%} of the variance"
        held = "The first component holds" if kept == 1 else f"The first {kept} components hold"
        return f"{held} {share}." + " One level of factors is the likeliest." * is_learned(decision)
    if is_rescaled(decision):
        return f"{broad} dominate{'s' * (broad == 1)}, and {narrow} in all stand above the noise."
    other, odds = (
        (narrow, decision.narrow_probabilities)
        if kept == broad
        else (broad, decision.broad_probabilities)
    )
    sure = "" if odds is None else f" (probability {chance(odds[other])})"
    if kept == broad:
        return f"These are broad. They split into {counted(decision, narrow, 'narrow')}{sure}."
    return f"They correlate, and group into {counted(decision, broad, 'broad')}{sure}."


def _rivals(decision: Decision) -> str:
    odds, levels = decision.probabilities, (decision.n_broad, decision.n_narrow)
    others = [count for count in decision.plausible if count not in levels]
    if odds is None:
        named = [str(count) for count in others]
    else:
        named = [f"{k} ({chance(odds[k])})" for k in sorted(others, key=lambda k: -odds[k])]
    more = ", and others" * (len(named) > 5)
    return f"Not ruled out: {', '.join(named[:5])}{more}." if named else ""


def _classical(decision: Decision) -> str:
    if is_rescaled(decision):
        return f"Judged by {decision.recommended.variant}."
    if (horn := decision.parallel) is None:
        return ""
    level = f"{100 * (1 - horn.settings['alpha']):.10g}%"
    kind = horn.data.correlation
    kind = kind.capitalize() if kind in ("pearson", "spearman") else kind
    return f"Classical parallel analysis ({kind} correlations, {level}) keeps {horn.n_retained}."


def what_was_read(data: Description) -> str:
    """Return the size of the input, and what became of its missing values."""
    source = f" from {data.origin}" if data.origin else ""
    if data.kind == "eigenvalues":
        return f"Read eigenvalues{source}; n = {data.n:,} and p = {data.p:,}."
    if data.kind != "data":
        return f"Read a {data.kind} matrix of {data.p:,} variables{source}; n = {data.n:,}."
    text = f"Read {plural(data.rows or 0, 'row')} and {data.p:,} columns{source}, with "
    if not data.missing_values:
        text += "no missing values."
    elif data.missing == "fiml":
        text += f"{plural(data.missing_values, 'missing value')}: FIML, effective n = {data.n:,}."
    elif data.missing == "mean" or data.design:
        text += f"{plural(data.missing_values, 'missing value')}."
    else:
        mean = "harmonic mean " * (data.missing == "pairwise")
        text += f"{plural(data.missing_values, 'missing value')}: {data.missing} deletion, "
        text += f"{mean}n = {data.n:,}."
    text += f" {_columns_used(data.names)}" * (data.names[0] != "V1")
    text += f" Analysed: {'; '.join(data.design)}; effective n = {data.n:,}." * bool(data.design)
    return text if data.correlation == "pearson" else f"{text} Correlations are {data.correlation}."


def _columns_used(names: tuple[str, ...], most: int = 12) -> str:
    """Name the columns, so that a wrong one is seen. A numbered run shows only its ends."""
    parts: list[str] = []
    for _, alike in groupby(names, lambda name: re.sub(r"\d+", "0", name)):
        run = [repr(name if len(name) < 26 else f"{name[:12]}…{name[-12:]}") for name in alike]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    if len(parts) > most:  # What does not belong is mostly at the ends.
        parts[most // 2 : -most // 2] = ["…"]
    return f"The columns are {', '.join(parts)}."


def main_notes(decision: Decision, most_names: int = 60) -> list[str]:
    """Return the notes on the data and on the count, those that undermine it first."""
    notes = [*decision.notes, *left_out(decision.data, most_names)]
    return sorted(
        (n for n in notes if n != NOTHING),
        key=lambda note: (not isinstance(note, Caution), not isinstance(note, Reservation)),
    )


def provenance(decision: Decision) -> str:
    """Return the versions, and where the null came from."""
    result, used = (
        decision.parallel,
        f"Rule {decision.rule}; {software(decision.recommended.tables)}.",
    )
    if result is None or result.source in ("table", "asymptotic"):
        return used
    return used + " Chance was judged by {replicates:,} {}s, seed {seed}.".format(
        result.source, **result.settings
    )


def decision_sentence(decision: Decision) -> str:
    """Return the sentences of a `Decision`."""
    others = [
        f"{METHODS[name].title}, {result.n_retained}"
        for name, result in shown_methods(decision).items()
        if METHODS[name].role == "vote"
    ]
    also = f" Other criteria indicated: {'; '.join(others)}." if others else ""
    sure = (
        ""
        if decision.probability is None
        else (f" The rule gave this count a probability of {chance(decision.probability)}.")
    )
    if decision.n_broad != decision.n_narrow:
        narrow = counted(decision, decision.n_narrow, "narrow")
        sure += f" It found {narrow} within {counted(decision, decision.n_broad, 'broad')}."
    return decision.recommended.sentence + sure + also + parts_sentence(decision)


def decision_text(decision: Decision) -> str:
    """Return how a `Decision` prints."""
    lead = explanation(decision)
    asked = [
        f"{name} {decision.methods[name].n_retained if name in decision.methods else 'not run'}"
        for name in decision._asked
    ]
    lead += [f"Methods: {', '.join(asked)}."] * bool(asked)
    notes, shown = main_notes(decision, _NAMES_SHOWN), list[str]()
    for note in notes:
        if shown and wrapped([*shown, f"Note: {note}"]).count("\n") >= _NOTE_LINES:
            break
        shown.append(f"Note: {note}")
    more = f"{plural(len(notes) - len(shown), 'more note')}, " if len(shown) < len(notes) else ""
    blocks = [
        f"{headline(decision)}\n{wrapped(lead)}",
        parts_text(decision),
        wrapped([what_was_read(decision.data), taken_for(decision), *shown]),
        wrapped([f"--verbose (in Python, .details) has {more}the eigenvalues and other methods."]),
    ]
    return "\n\n".join(filter(None, blocks))
