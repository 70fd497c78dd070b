"""A decision in words: the answer first, then the evidence."""

import textwrap
from typing import Any

from dimtables.criteria.prose import (
    aligned,
    left_out,
    number,
    p_text,
    plural,
    printable,
    software,
)
from dimtables.inputs.sample import Description

LABELS = {
    "pa": "parallel analysis",
    "pa_mean": "Horn's parallel analysis (mean)",
    "pa_reduced": "parallel analysis of common factors",
    "pa_permutation": "permutation parallel analysis",
    "pa_resistant": "resistant parallel analysis",
    "tw": "Tracy–Widom test",
    "residual": "residual test",
    "map": "minimum average partial",
    "ekc": "empirical Kaiser criterion",
    "hull": "Hull method",
    "smt": "sequential χ² model tests",
    "revised_pa": "revised parallel analysis",
    "nest": "next eigenvalue sufficiency test",
    "cd": "comparison data",
    "agreement": "agreement rule",
    "kaiser": "Kaiser's rule",
    "bartlett": "Bartlett's test",
    "scree": "scree test",
}
FOR_COMPARISON = frozenset({"kaiser", "bartlett", "scree"})
_WIDTH = 88
_MOST_ROWS = 30


def headline(decision: Any) -> str:
    """Return the answer and how sure it is."""
    tie = ", a near tie" if decision.recommended.near_tie else ""
    return (
        f"Keep {plural(decision.n_retained, 'component')} (confidence: {decision.confidence}{tie})"
    )


def explanation(decision: Any) -> str:
    """Return why the count is what it is."""
    kept, values = decision.n_retained, decision.eigenvalues
    if not kept:
        return (
            f"The first eigenvalue, {number(values[0])}, is within what unrelated variables reach "
            f"({number(decision.recommended.reference[0])}), so these data show no structure."
        )
    least, most = decision.recommended.settings["candidates"]
    share = f"{decision.recommended.variance_explained:.0%} of the variance"
    text = f"{'It holds' if kept == 1 else 'They hold'} {share}."
    if most > least:
        text += f" From {least} to {most} are arguable; the eigenvalues fall most after {kept}."
    return text


def agreeing(decision: Any) -> tuple[list[str], list[str]]:
    """Return the methods that agree, and the others with their counts."""
    counts = {name: result.n_retained for name, result in decision.methods.items()}
    same = [name for name, count in counts.items() if count == decision.n_retained]
    return same, [f"{name} {count}" for name, count in counts.items() if name not in same]


def what_was_read(data: Description) -> str:
    """Return the size of the input, and what became of its missing values."""
    source = f" from {data.origin}" if data.origin else ""
    if data.kind == "eigenvalues":
        return f"Read {data.p:,} eigenvalues{source}; n = {data.n:,}."
    if data.kind != "data":
        return f"Read a {data.kind} matrix of {data.p:,} variables{source}; n = {data.n:,}."
    text = f"Read {plural(data.rows or 0, 'row')} and {data.p:,} columns{source}, with "
    if not data.missing_values:
        text += "no missing values."
    else:
        mean = "harmonic mean " * (data.missing == "pairwise")
        text += f"{plural(data.missing_values, 'missing value')}: {data.missing} deletion, "
        text += f"{mean}n = {data.n:,}."
    return text if data.correlation == "pearson" else f"{text} Correlations are {data.correlation}."


def adequacy(decision: Any) -> str:
    """Return the KMO, the sphericity test and the detection limit in a line."""
    parts = [str(each) for each in (decision.kmo, decision.sphericity) if each]
    return ". ".join([*parts, f"Detection limit {decision.detection_limit:.2f}."])


def all_notes(decision: Any) -> list[str]:
    """Return the notes on the data, then those of single methods, each once."""
    notes = [*left_out(decision.data), *decision.data.notes]
    known = {*notes, *decision.recommended.notes}
    notes += decision.recommended.notes if decision.n_retained else decision.recommended.notes[:-1]
    by_note: dict[str, list[str]] = {}
    for name, result in decision.methods.items():
        own = result.notes if result.n_retained else result.notes[:-1]  # The last one says "none".
        for note in (*own, *result.data.notes):
            by_note.setdefault(note, []).append(name)
    return notes + [f"{', '.join(by)}: {note}" for note, by in by_note.items() if note not in known]


def skipped_lines(decision: Any) -> list[str]:
    """Return each reason for which methods did not run, with those methods."""
    by_reason: dict[str, list[str]] = {}
    for name, reason in decision.skipped.items():
        by_reason.setdefault(reason, []).append(name)
    return [f"{', '.join(names)}: {reason}" for reason, names in by_reason.items()]


def eigenvalue_rows(decision: Any) -> list[list[str]]:
    """Return a header and the eigenvalues around the cut, beside those of noise."""
    horn, kept = decision.parallel, decision.n_retained
    last = min(max(kept + 3, 5), decision.p, decision.n - 1)
    level = f"noise {100 * (1 - horn.settings['alpha']):.10g}%"
    rows = [["k", "eigenvalue", "noise mean", level, "p", "cumulative", ""]]
    shares = decision.eigenvalues.cumsum() / decision.eigenvalues.sum()
    for k in range(last):
        if last > _MOST_ROWS and 10 <= k < last - 10:
            rows += [["…", *[""] * 6]] * (k == 10)
            continue
        borderline = k + 1 in (*horn.borderline, *decision.recommended.borderline)
        rows.append(
            [
                str(k + 1),
                *(number(each[k]) for each in (horn.observed, decision.null_mean, horn.reference)),
                p_text(horn.pvalues[k], horn.pvalue_floor).removeprefix("= "),
                f"{shares[k]:.1%}",
                "keep" if k < kept else "borderline" if borderline else "",
            ]
        )
    return rows


def method_rows(decision: Any) -> list[list[str]]:
    """Return a header and each method's count."""
    rows = [["method", "keeps", "", ""]]
    for name, result in decision.methods.items():
        remarks = ["near tie"] * result.near_tie + ["for comparison only"] * (
            name in FOR_COMPARISON
        )
        rows.append([name, str(result.n_retained), LABELS[name], ", ".join(remarks)])
    return rows


def provenance(decision: Any) -> str:
    """Return where the null came from."""
    result = decision.recommended
    source = {"table": "tables", "asymptotic": "tables, extended by the limit laws"}.get(
        result.source
    )
    if source is None:
        source = "{replicates:,} {}s, seed {seed}".format(result.source, **result.settings)
    return f"Null from {source}; {software(result.tables)}."


def decision_sentence(decision: Any) -> str:
    """Return the sentences of a `Decision`."""
    others = [
        f"{LABELS[name]}, {result.n_retained}"
        for name, result in decision.methods.items()
        if name not in FOR_COMPARISON and name != "tw"  # Its model seldom fits the same data.
    ]
    also = f" Other criteria indicated: {'; '.join(others)}." if others else ""
    return str(decision.recommended.sentence) + also


def decision_text(decision: Any) -> str:
    """Return how a `Decision` prints."""
    same, other = agreeing(decision)
    lead = [explanation(decision)]
    lead += [f"Agree: {', '.join(same)}."] * bool(same) + [f"Differ: {', '.join(other)}."] * bool(
        other
    )
    read = [what_was_read(decision.data), *(f"Note: {note}" for note in all_notes(decision))]
    close = [*(f"Not run, {line}" for line in skipped_lines(decision)), adequacy(decision)]
    blocks = [
        f"{headline(decision)}\n{_wrapped(lead)}",
        _wrapped(read),
        aligned(eigenvalue_rows(decision), left=[6]),
        aligned(method_rows(decision), left=[0, 2, 3]) if decision.methods else "",
        _wrapped([*close, provenance(decision)]),
    ]
    return "\n\n".join(filter(None, blocks))


def _wrapped(paragraphs: list[str]) -> str:
    wrapper = textwrap.TextWrapper(
        _WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(wrapper.fill(printable(paragraph)) for paragraph in paragraphs)
