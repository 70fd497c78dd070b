"""A decision in words: the answer first, then the evidence."""

import textwrap

from dimtables.deciding.decision import Decision
from dimtables.methods import METHODS
from dimtables.report.retention import left_out, software
from dimtables.report.text import aligned, for_console, number, p_text, plural, printable
from dimtables.results.retention import NOTHING
from dimtables.sample.sample import Description

_WIDTH = 88
_MOST_ROWS = 30
_ROLES = {"vote": [], "for comparison": ["for comparison only"], "check": ["repeats pa_mean"]}


def headline(decision: Decision) -> str:
    """Return the answer and how sure it is."""
    tie = ", a near tie" if decision.recommended.near_tie else ""
    return (
        f"Keep {plural(decision.n_retained, 'component')} (confidence: {decision.confidence}{tie})"
    )


def explanation(decision: Decision) -> str:
    """Return why the count is what it is."""
    kept, values = decision.n_retained, decision.eigenvalues
    if not kept:
        assert decision.recommended.reference is not None
        return (
            f"The first eigenvalue, {number(values[0])}, is no larger than unrelated variables "
            f"give by chance (up to {number(decision.recommended.reference[0])}), so these data "
            "show no structure."
        )
    least, most = decision.recommended.settings["candidates"]
    share = f"{decision.recommended.variance_explained:.0%} of the variance"
    text = f"{'It holds' if kept == 1 else 'They hold'} {share}."
    if most > least:
        text += f" From {least} to {most} can be defended; the largest drop comes after {kept}."
    return text


def agreeing(decision: Decision) -> tuple[list[str], list[str]]:
    """Return the methods that agree, and the others with their counts."""
    counts = {
        name: result.n_retained
        for name, result in decision.methods.items()
        if METHODS[name].role != "check"
    }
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


def adequacy(decision: Decision) -> str:
    """Return the KMO, the sphericity test and the detection limit in a line."""
    parts = [str(each) for each in (decision.kmo, decision.sphericity) if each]
    limit = f"At this size, a true eigenvalue below {decision.detection_limit:.2f} cannot be seen."
    return ". ".join([*parts, limit])


def all_notes(decision: Decision) -> list[str]:
    """Return the notes on the data, then those of single methods, each once."""
    notes = [*left_out(decision.data), *decision.data.notes]
    notes += [note for note in decision.recommended.notes if note != NOTHING]
    known = {*notes, NOTHING}
    by_note: dict[str, list[str]] = {}
    for name, result in decision.methods.items():
        for note in (*result.notes, *result.data.notes):
            by_note.setdefault(note, []).append(name)
    return notes + [f"{', '.join(by)}: {note}" for note, by in by_note.items() if note not in known]


def skipped_lines(decision: Decision) -> list[str]:
    """Return each reason for which methods did not run, with those methods."""
    by_reason: dict[str, list[str]] = {}
    for name, reason in decision.skipped.items():
        by_reason.setdefault(reason, []).append(name)
    return [f"{', '.join(names)}: {reason}" for reason, names in by_reason.items()]


def eigenvalue_rows(decision: Decision) -> list[list[str]]:
    """Return a header and the eigenvalues around the cut, beside those of noise."""
    horn, kept = decision.parallel, decision.n_retained
    assert horn.reference is not None
    assert horn.pvalues is not None
    last = min(max(kept + 3, 5), decision.p, decision.n - 1)
    level = f"noise {100 * (1 - horn.settings['alpha']):.10g}%"
    rows = [["k", "eigenvalue", "noise mean", level, "p", "cumulative", ""]]
    shares = decision.eigenvalues.cumsum() / decision.eigenvalues.sum()
    for k in range(last):
        if last > _MOST_ROWS and 10 <= k < last - 10:
            rows += [["…", *[""] * 6]] * (k == 10)
            continue
        rows.append(
            [
                str(k + 1),
                *(number(each[k]) for each in (horn.observed, decision.null_mean, horn.reference)),
                p_text(horn.pvalues[k], horn.pvalue_floor or 0).removeprefix("= "),
                f"{shares[k]:.1%}",
                "keep" if k < kept else "borderline" if k + 1 in horn.borderline else "",
            ]
        )
    return rows


def method_rows(decision: Decision) -> list[list[str]]:
    """Return a header and each method's count."""
    rows = [["method", "keeps", "", ""]]
    for name, result in decision.methods.items():
        remarks = ["near tie"] * result.near_tie + _ROLES[METHODS[name].role]
        rows.append([name, str(result.n_retained), METHODS[name].title, ", ".join(remarks)])
    return rows


def provenance(decision: Decision) -> str:
    """Return where the null came from."""
    result = decision.recommended
    source = {"table": "the tables", "asymptotic": "the tables, extended by theory"}.get(
        result.source
    )
    if source is None:
        source = "{replicates:,} {}s, seed {seed}".format(result.source, **result.settings)
    return f"What noise gives was taken from {source}; {software(result.tables)}."


def decision_sentence(decision: Decision) -> str:
    """Return the sentences of a `Decision`."""
    others = [
        f"{METHODS[name].title}, {result.n_retained}"
        for name, result in decision.methods.items()
        if METHODS[name].role == "vote" and "general" in METHODS[name].domains
    ]
    also = f" Other criteria indicated: {'; '.join(others)}." if others else ""
    return str(decision.recommended.sentence) + also


def decision_text(decision: Decision) -> str:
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
    return "\n".join(wrapper.fill(for_console(printable(paragraph))) for paragraph in paragraphs)
