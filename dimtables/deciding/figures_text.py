"""A solution's fit, standard errors, reliability and flags in words."""

from collections.abc import Sequence

import numpy as np

from dimtables.deciding.figures import Figures
from dimtables.errors import listed
from dimtables.models.extraction import Estimate
from dimtables.models.item_flags import ItemFlag, ScaleRecovery
from dimtables.text import aligned, p_text, wrapped

# The intervals' coverage was studied from this n on (docs/studies/loadings).
_STUDIED_FROM = 300
_ALPHA = 0.05
_MOST_FLAGS = 12
_MOST_REVERSED = 30
_ERRORS = {
    "robust": "They assume no particular distribution.",
    "normal": "They assume complete, normally distributed data.",
}


def errors_line(figures: Figures, estimate: Estimate) -> str:
    """Say what the standard errors are, or why there are none."""
    if figures.awaits_bootstrap:
        return (
            "Standard errors need a bootstrap here, which takes a little while. To get them, pass "
            "inference='bootstrap' (--inference bootstrap)."
        )
    if figures.errors is None:
        return f"No standard errors. {figures.reasons['standard_errors']}"
    basis = _ERRORS.get(
        figures.errors.inference, f"They are from {estimate.replicates:,} bootstrap samples."
    )
    text = (
        "Standard errors are in brackets; a loading of more than about two of them is unlikely to "
        f"be noise. {basis}"
    )
    if estimate.analysed.data.n < _STUDIED_FROM:
        text += f" With fewer than {_STUDIED_FROM} rows, they are only a rough guide."
    return text


def fit_line(figures: Figures) -> str:
    """Give the fit as a paper has it, or say why there is none."""
    fit = figures.fit
    if fit is None:
        return f"No fit indices. {figures.reasons['fit']}"
    low, high = map(_index, fit.rmsea_interval)
    statistic = "χ²" if fit.scaling == 1 else "scaled χ²"
    parts = [
        f"{statistic}({fit.df:,}) = {fit.chi_square:,.1f}",
        f"p {p_text(fit.pvalue)}",
        f"RMSEA {_index(fit.rmsea)} (90% interval {low} to {high})",
        f"CFI {_index(fit.cfi)}",
        f"TLI {_index(fit.tli)}",
        f"SRMR {_index(fit.srmr)}",
        f"BIC {fit.bic:z,.1f}",
    ]
    text = f"Fit: {', '.join(parts)}."
    if fit.pvalue < _ALPHA and figures.rejects_too_often:
        text += " With so few rows for so many variables, the fit looks worse than it is."
    return text


def reliability_text(
    figures: Figures, factors: Sequence[str], variables: Sequence[Sequence[str]]
) -> str:
    """Return a table of omega and alpha, or why there is none."""
    found = figures.reliability
    if found is None:
        return wrapped([f"No reliabilities. {figures.reasons['reliability']}"])
    rows = [
        ["reliability", *factors],
        ["variables", *(str(len(own)) for own in variables)],
        ["omega", *(_index(value, 2) for value in found.omega)],
        ["alpha", *(_index(value, 2) for value in found.alpha)],
    ]
    remarks = []
    if found.reversed:
        remarks.append(f"Reversed for these: {listed(found.reversed, _MOST_REVERSED)}")
    if np.isnan(found.omega).any():
        remarks.append("Omega needs three or more variables that one factor fits properly.")
    return "\n".join(filter(None, [aligned(rows, left=[0]), wrapped(remarks)]))


def recovery_line(recovery: ScaleRecovery | None) -> str:
    """Say how many items load where they should; nothing if no item has a scale."""
    if recovery is None:
        return ""
    pairs = ", ".join(
        f"{scale!r} has no factor" if k is None else f"{scale!r} is F{k + 1}"
        for scale, k in recovery.factors.items()
    )
    text = f"Scales: {recovery.matched} of {recovery.total} items load where they should ({pairs})."
    if recovery.misplaced:
        text += f" Elsewhere or nowhere: {listed(recovery.misplaced, _MOST_FLAGS)}."
    return text


def flag_lines(flags: Sequence[ItemFlag]) -> list[str]:
    """Return a line for each of the first flags. Weak items are listed above already."""
    lines = [f"Check: {flag.text}" for flag in flags if flag.code != "weak"]
    if (more := len(lines) - _MOST_FLAGS) > 0:
        lines[_MOST_FLAGS:] = [f"({more:,} more are in the solution's flags.)"]
    return lines


def _index(value: float, places: int = 3) -> str:
    if np.isnan(value):
        return "–"
    return f"{value:z.{places}f}".removeprefix("0")
