"""One method's result in words: how it prints, and its sentence for a paper."""

import math

from dimtables.errors import listed
from dimtables.methods import METHODS
from dimtables.methods.adequacy import SamplingAdequacy, Sphericity
from dimtables.methods.loadings import Loadings
from dimtables.report.text import aligned, number, p_text, plural, printable
from dimtables.results.retention import Retention
from dimtables.sample.sample import Description
from dimtables.version import __version__

_CORRELATIONS = {
    "pearson": "Pearson correlations",
    "spearman": "Spearman correlations",
    "resistant": "resistant correlations (Gnanadesikan & Kettenring, 1972)",
    "polychoric": "polychoric correlations (Olsson, 1979)",
}
_GAPS = {
    "pairwise": "pairwise deletion",
    "listwise": "listwise deletion",
    "mean": "missing values replaced by the means",
    "fiml": "full-information maximum likelihood by the EM algorithm (Dempster et al., 1977)",
}
_MOST_VARIABLES = 60


def analysed(data: Description) -> str:
    """Return a phrase such as "the Pearson correlations of 8 variables (n = 305)"."""
    size = f"n = {data.n:,}"
    if data.design or (data.missing_values and data.missing == "fiml"):
        gaps = [_GAPS[data.missing or ""]] if data.missing_values else []
        size = "; ".join([*data.design, *gaps, f"effective {size}"])
    elif data.missing_values and data.missing == "pairwise":
        size = f"pairwise deletion; {size}, the harmonic mean over pairs"
    elif data.missing == "mean":
        size += f"; {_GAPS['mean']}"
    elif data.missing_values:
        size = f"listwise deletion; {size} of {data.rows:,}"
    size += "; smoothed to be positive definite" * data.smoothed
    return f"the {_CORRELATIONS[data.correlation]} of {data.p:,} variables ({size})"


def software(tables: str | None) -> str:
    """Return the versions that a result depends on."""
    return f"dimtables {__version__}" + (f" with the table set {tables}" if tables else "")


def method_sentence(result: Retention) -> str:
    """Return the sentence of a `Retention`."""
    subject = analysed(result.data)
    if "scaling" in result.settings or result.method == "dyson":  # The variant says what was used.
        subject = subject.partition(" of ")[2]
    elif "covariance" in result.statistic:
        subject = subject.replace(_CORRELATIONS["pearson"], "covariances")
    seed = result.settings.get("seed")
    return (
        f"{result.title}, using {result.variant}, retained {_kept(result)} from {subject}; "
        f"computed by {software(result.tables)}{'' if seed is None else f' and the seed {seed}'}."
    )


def series_rows(result: Retention) -> list[list[str]]:
    """Return a header and the entries of a `Retention` up to a few past its count."""
    columns = {"k": [str(k) for k in result.k[result.k <= max(result.n_retained + 3, 5)]]}
    shown = len(columns["k"])
    columns[result.statistic] = [number(value) for value in result.observed[:shown]]
    if result.reference is not None:
        columns["threshold"] = [number(value) for value in result.reference[:shown]]
    if result.pvalues is not None:
        columns["p"] = [
            "" if math.isnan(value) else p_text(value, result.pvalue_floor or 0).removeprefix("= ")
            for value in result.pvalues[:shown]
        ]
    columns[""] = [
        "keep" if 0 < k <= result.n_retained else "borderline" if k in result.borderline else ""
        for k in result.k[:shown].tolist()
    ]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def retention_text(result: Retention) -> str:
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


def left_out(data: Description, most: int = _MOST_VARIABLES) -> list[str]:
    """Return a sentence for each reason for which columns were left out."""
    by_reason: dict[str, list[str]] = {}
    for name, reason in data.excluded:
        by_reason.setdefault(reason, []).append(name)
    return [f"Left out as {reason}: {listed(names, most)}." for reason, names in by_reason.items()]


def loadings_text(result: Loadings) -> str:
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
        f"Unrotated loadings; * is larger than chance gives at alpha = {result.alpha:g} "
        f"({result.source})\n\n"
        + aligned(rows, left=[0])
        + (f"\n({more:,} more variables are not shown.)" if more > 0 else "")
        + "".join(f"\nNote: {printable(note)}" for note in (*result.data.notes, *result.notes))
    )


def kmo_text(result: SamplingAdequacy) -> str:
    """Return how the KMO prints."""
    return f"KMO = {result.overall:.3f}"


def sphericity_text(result: Sphericity) -> str:
    """Return how Bartlett's test of sphericity prints."""
    test = f"χ²({result.df}) = {result.statistic:.2f}"
    return f"Bartlett's sphericity {test}, p {p_text(result.pvalue)}"


def _kept(result: Retention) -> str:
    method = METHODS.get(result.method)
    return plural(
        result.n_retained,
        method.counts if method else "factor" if "network" in result.settings else "component",
    )
