"""Results in words: how they print, and the sentence for a paper."""

import html
import math
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from dimtables.errors import listed
from dimtables.inputs.sample import Description
from dimtables.version import __version__

_CORRELATIONS = {
    "pearson": "Pearson correlations",
    "spearman": "Spearman correlations",
    "resistant": "resistant correlations (Gnanadesikan & Kettenring, 1972)",
    "polychoric": "polychoric correlations (Olsson, 1979)",
}
_FACTOR_METHODS = {"pa_reduced", "residual", "hull", "smt", "revised_pa", "nest", "cd"}
_MOST_VARIABLES = 60


def printable(text: str) -> str:
    """Spell out the characters that would steer a terminal or reorder a line."""
    return "".join(
        repr(char)[1:-1]
        if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp")
        or unicodedata.bidirectional(char) in ("LRO", "RLO", "LRE", "RLE", "LRI", "RLI", "FSI")
        else char
        for char in text
    )


def plural(count: int, noun: str) -> str:
    """Return "1 row" or "2 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def p_text(pvalue: float, floor: float = 0.0) -> str:
    """Return "= .032" or a bound such as "≤ .001": never 0."""
    if pvalue < 0.001 * (1 - 1e-9):
        return "< .001"
    if pvalue >= 0.999:
        return "≥ .999"
    return f"{'≤' if pvalue <= floor * (1 + 1e-9) else '='} {f'{pvalue:.3f}'.removeprefix('0')}"


def number(value: float) -> str:
    """Return three decimals, or four digits for what that would hide."""
    return f"{value:z.3f}" if value == 0 or 0.01 <= abs(value) < 1e6 else f"{value:.4g}"


def aligned(rows: Iterable[Sequence[str]], left: Sequence[int] = ()) -> str:
    """Return a plain table; the columns at ``left`` are text, the others numbers."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        padded = (
            cell + gap if place in left else gap + cell
            for place, (cell, gap) in enumerate(zip(row, gaps, strict=True))
        )
        lines.append("  ".join(padded).rstrip())
    return "\n".join(lines)


def analysed(data: Description) -> str:
    """Return a phrase such as "the Pearson correlations of 8 variables (n = 305)"."""
    size = f"n = {data.n:,}"
    if data.missing_values and data.missing == "pairwise":
        size = f"pairwise deletion; {size}, the harmonic mean over pairs"
    elif data.missing_values:
        size = f"listwise deletion; {size} of {data.rows:,}"
    size += "; smoothed to be positive definite" * data.smoothed
    return f"the {_CORRELATIONS[data.correlation]} of {data.p:,} variables ({size})"


def software(tables: str | None) -> str:
    """Return the versions that a result depends on."""
    return f"dimtables {__version__}" + (f" with the table set {tables}" if tables else "")


def method_sentence(result: Any) -> str:
    """Return the sentence of a `Retention`."""
    subject = analysed(result.data)
    if "covariance" in result.statistic:
        subject = subject.replace(_CORRELATIONS["pearson"], "covariances")
    seed = result.settings.get("seed")
    return (
        f"{result.title}, using {result.variant}, retained {_kept(result)} from {subject}; "
        f"computed by {software(result.tables)}{'' if seed is None else f' and the seed {seed}'}."
    )


def series_rows(result: Any) -> list[list[str]]:
    """Return a header and the entries of a `Retention` up to a few past its count."""
    columns = {"k": [str(k) for k in result.k[result.k <= max(result.n_retained + 3, 5)]]}
    shown = len(columns["k"])
    columns[result.statistic] = [number(value) for value in result.observed[:shown]]
    if result.reference is not None:
        columns["threshold"] = [number(value) for value in result.reference[:shown]]
    if result.pvalues is not None:
        columns["p"] = [
            "" if math.isnan(value) else p_text(value, result.pvalue_floor).removeprefix("= ")
            for value in result.pvalues[:shown]
        ]
    columns[""] = [
        "keep" if 0 < k <= result.n_retained else "borderline" if k in result.borderline else ""
        for k in result.k[:shown].tolist()
    ]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def retention_text(result: Any) -> str:
    """Return how a `Retention` prints."""
    rows = series_rows(result)
    lines = [
        f"{result.title}: {_kept(result)} ({result.variance_explained:.0%} of the variance)"
        + (", a near tie" if result.near_tie else ""),
        f"Using {result.variant}.",
        f"Data: {analysed(result.data)}.",
        "",
        aligned(rows, left=[len(rows[0]) - 1]),
        "",
        *(f"Note: {printable(note)}" for note in (*left_out(result.data), *result.data.notes)),
        *(f"Note: {printable(note)}" for note in result.notes),
        f"Source: {result.source}; {printable(software(result.tables))}.",
    ]
    return "\n".join(lines)


def left_out(data: Description) -> list[str]:
    """Return a sentence for each reason for which columns were left out."""
    by_reason: dict[str, list[str]] = {}
    for name, reason in data.excluded:
        by_reason.setdefault(reason, []).append(name)
    return [
        f"Left out as {reason}: {listed(names, _MOST_VARIABLES)}."
        for reason, names in by_reason.items()
    ]


def loadings_text(result: Any) -> str:
    """Return how `Loadings` print."""
    if not len(result.thresholds):
        return "No component was kept, so there are no loadings to test."
    rows = [["", *(f"PC{k + 1} " for k in range(len(result.thresholds)))]]
    for name, values, marks in zip(
        result.data.names[:_MOST_VARIABLES], result.loadings, result.significant, strict=False
    ):
        rows.append(
            [name, *(f"{v:z.2f}{'*' if m else ' '}" for v, m in zip(values, marks, strict=True))]
        )
    rows.append(["threshold", *(f"{value:.2f} " for value in result.thresholds)])
    more = result.data.p - _MOST_VARIABLES
    return (
        f"Unrotated loadings; * is beyond noise at alpha = {result.alpha:g} ({result.source})\n\n"
        + aligned(rows, left=[0])
        + (f"\n({more:,} more variables are not shown.)" if more > 0 else "")
        + "".join(f"\nNote: {printable(note)}" for note in (*result.data.notes, *result.notes))
    )


def as_html(text: str) -> str:
    """Return printed text for a notebook."""
    headline, _, rest = html.escape(text).partition("\n")
    # MathJax leaves <pre> alone, so a name such as $x^$ stays text.
    return f'<pre style="white-space: pre-wrap"><strong>{headline}</strong>\n{rest}</pre>'


def as_plain(value: Any) -> Any:
    """Return a value as JSON has it."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if is_dataclass(value):
        return {each.name: as_plain(getattr(value, each.name)) for each in fields(value)}
    if isinstance(value, Mapping):
        return {key: as_plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist() if np.isfinite(value).all() else as_plain(value.tolist())
    if isinstance(value, list | tuple):
        return [as_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _kept(result: Any) -> str:
    return plural(result.n_retained, "factor" if result.method in _FACTOR_METHODS else "component")


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in text)
    return len(text) + wide - sum(bool(unicodedata.combining(char)) for char in text)
