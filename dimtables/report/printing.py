"""How each kind of result prints. Results call this, so they hold no wording of their own."""

import html
from collections.abc import Callable
from typing import Any

from dimtables.deciding.decision import Decision
from dimtables.deciding.solution import Solution
from dimtables.methods.adequacy import SamplingAdequacy, Sphericity
from dimtables.methods.loadings import Loadings
from dimtables.report import retention, verdict
from dimtables.report.details import details_text
from dimtables.report.references import cited
from dimtables.report.solution import solution_text
from dimtables.report.text import for_console, printable
from dimtables.results.parts import Parted
from dimtables.results.retention import Retention

_TEXTS: dict[type, Callable[[Any], str]] = {
    Decision: verdict.decision_text,
    Solution: solution_text,
    Retention: retention.retention_text,
    Loadings: retention.loadings_text,
    SamplingAdequacy: retention.kmo_text,
    Sphericity: retention.sphericity_text,
}


def text(result: object) -> str:
    """Return a result for a terminal."""
    blocks = [_TEXTS[type(result)](result)]
    if not isinstance(result, Decision):  # A decision has its parts in a table.
        blocks += [f"{printable(name)}:\n{text(part)}" for name, part in _parts(result).items()]
    return for_console("\n\n".join(blocks))


def _parts(result: object) -> dict[str, Parted]:
    if not isinstance(result, Parted):
        return {}
    parts: dict[str, Parted] = {"Between the clusters": result.between} if result.between else {}
    return parts | {f"Group {label}": part for label, part in (result.groups or {}).items()}


def details(decision: Decision) -> str:
    """Return the long form of a decision for a terminal."""
    return for_console(details_text(decision))


def notebook(result: object) -> str:
    """Return a result for a notebook."""
    headline, _, rest = html.escape(text(result)).partition("\n")
    # MathJax leaves <pre> alone, so a name such as $x^$ stays text.
    return f'<pre style="white-space: pre-wrap"><strong>{headline}</strong>\n{rest}</pre>'


def sentence(result: object) -> str:
    """Return what a paper's methods section would say of a `Decision` or a `Retention`."""
    if isinstance(result, Decision):
        return verdict.decision_sentence(result)
    assert isinstance(result, Retention)
    return " ".join([retention.method_sentence(result), *map(sentence, _parts(result).values())])


def references(result: object) -> tuple[str, ...]:
    """Return the works that its sentence cites, and for a `Decision` those of its methods."""
    parts = verdict.shown_methods(result).values() if isinstance(result, Decision) else ()
    return cited(" ".join(map(sentence, (result, *parts))))
