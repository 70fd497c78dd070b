"""A decision in full: the eigenvalues, every method's count, and every note."""

from dimtables.deciding.facts import Facts
from dimtables.deciding.wording.data import taken_for, what_was_read
from dimtables.deciding.wording.parts import parts_text
from dimtables.deciding.wording.verdict import (
    explanation,
    headline,
    is_rescaled,
    is_shown,
    main_notes,
    not_ruled_out,
    shown_methods,
)
from dimtables.methods.registry import all_methods
from dimtables.results.building import NOTHING
from dimtables.results.retention import mark
from dimtables.results.wording import software
from dimtables.text import aligned, number, p_text, wrapped

_MOST_ROWS = 30
_ROLES = {"vote": [], "for comparison": ["for comparison only"], "check": ["repeats pa_mean"]}


def agreeing(decision: Facts) -> tuple[list[str], list[str]]:
    """Return the methods that agree, and the others with their counts."""
    counts = {
        name: result.n_retained
        for name, result in shown_methods(decision).items()
        if all_methods()[name].role != "check"
    }
    same = [name for name, count in counts.items() if count == decision.n_retained]
    return same, [f"{name} {count}" for name, count in counts.items() if name not in same]


def adequacy(decision: Facts) -> str:
    """Return the KMO, the sphericity test and the detection limit in a line."""
    if is_rescaled(decision):  # These all assume independent rows and even noise.
        return ""
    parts = [str(each) for each in (decision.kmo, decision.sphericity) if each]
    limit = f"At this size, a true eigenvalue below {decision.detection_limit:.2f} cannot be seen."
    return ". ".join([*parts, limit])


def all_notes(decision: Facts) -> list[str]:
    """Return the notes on the data, then those of single methods, each once."""
    notes = main_notes(decision)
    told = {NOTHING.code, *(finding.code for finding in decision.data.findings)}
    by_note: dict[str, list[str]] = {}
    for name, result in shown_methods(decision).items():
        for finding in (*result.findings, *result.data.findings):
            if finding.code not in told and finding.text not in notes:
                by_note.setdefault(finding.text, []).append(name)
    return notes + [f"{', '.join(by)}: {note}" for note, by in by_note.items()]


def skipped_lines(decision: Facts) -> list[str]:
    """Return each reason for which methods did not run, with those methods."""
    by_reason: dict[str, list[str]] = {}
    for name, reason in decision.skipped.items():
        if is_shown(decision, name):
            by_reason.setdefault(reason, []).append(name)
    return [f"{', '.join(names)}: {reason}" for reason, names in by_reason.items()]


def eigenvalue_rows(decision: Facts) -> list[list[str]]:
    """Return a header and the eigenvalues around the cut, beside those of noise."""
    rescaled = is_rescaled(decision)
    horn = None if rescaled else decision.parallel
    values = decision.recommended.observed if rescaled else decision.eigenvalues
    last = min(max(decision.n_narrow + 3, 5), len(values), decision.n - 1)
    borderline = horn.borderline if horn else ()
    columns = {
        "k": [str(k + 1) for k in range(last)],
        "eigenvalue": list(map(number, values[:last])),
    }
    if horn:
        assert horn.reference is not None
        assert horn.pvalues is not None
        assert decision.null_mean is not None
        level = f"noise {100 * (1 - horn.settings['alpha']):.10g}%"
        columns["noise mean"] = list(map(number, decision.null_mean[:last]))
        columns[level] = list(map(number, horn.reference[:last]))
        floor = horn.pvalue_floor or 0
        columns["p"] = [p_text(each, floor).removeprefix("= ") for each in horn.pvalues[:last]]
    is_whole = decision.data.kind != "eigenvalues" or len(values) >= min(decision.p, decision.n - 1)
    # This is the components' share, which a reader of factors would take for theirs.
    if is_whole and decision.recommended._unit == "component":
        shares = values[:last].cumsum() / values.sum()
        columns["cumulative"] = [f"{share:.1%}" for share in shares]
    columns[""] = [mark(k, decision.n_retained, borderline) for k in range(1, last + 1)]
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    if last > _MOST_ROWS:
        rows[10:-10] = [["…", *[""] * (len(columns) - 1)]]
    return [list(columns), *rows]


def method_rows(decision: Facts) -> list[list[str]]:
    """Return a header and each method's count."""
    rows = [["method", "keeps", "", ""]]
    for name, result in shown_methods(decision).items():
        remarks = ["near tie"] if result.near_tie else []
        remarks += _ROLES[all_methods()[name].role]
        rows.append([name, str(result.n_retained), all_methods()[name].title, ", ".join(remarks)])
    return rows


def provenance(decision: Facts) -> str:
    """Return the versions, and where the null came from."""
    versions = f"Rule {decision.rule}; {software(decision.recommended.tables)}."
    horn = decision.parallel
    if horn is None or horn.source in ("table", "asymptotic"):
        return versions
    replicates, seed = horn.settings["replicates"], horn.settings["seed"]
    return f"{versions} Chance was judged by {replicates:,} {horn.source}s, seed {seed}."


def details_text(decision: Facts) -> str:
    """Return the long form of a `Decision`."""
    lead = [*explanation(decision), not_ruled_out(decision)]
    for word, names in zip(("Agree", "Differ"), agreeing(decision), strict=True):
        if names:
            lead.append(f"{word}: {', '.join(names)}.")
    read = [
        what_was_read(decision.data),
        taken_for(decision),
        *(f"Note: {note}" for note in all_notes(decision)),
    ]
    close = [*(f"Not run, {line}" for line in skipped_lines(decision)), adequacy(decision)]
    values = eigenvalue_rows(decision)
    blocks = [
        f"{headline(decision)}\n{wrapped(lead)}",
        parts_text(decision),
        wrapped(read),
        aligned(values, left=[len(values[0]) - 1]),
        aligned(method_rows(decision), left=[0, 2, 3]) if shown_methods(decision) else "",
        wrapped([*close, provenance(decision)]),
    ]
    return "\n\n".join(filter(None, blocks))
