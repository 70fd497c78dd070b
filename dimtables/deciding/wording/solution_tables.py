"""A solution as the tables of a paper, which a notebook shows too."""

import re
from collections.abc import Sequence

import numpy as np

from dimtables.arguments import Floats
from dimtables.deciding.solution import SALIENT, Solution, by_factor, factor_names, method
from dimtables.errors import listed
from dimtables.results.document import Block, Bullets, Paragraph, TextTable, coefficient
from dimtables.results.frozen import Shown, shown
from dimtables.text import p_text, plural

# So many columns of loadings fit across a page beside the items' labels, and so many correlations.
_MOST_FACTORS = 8
_MOST_CORRELATED = 10
# Of more variables than any questionnaire has, each factor shows only its strongest.
_MOST_VARIABLES = 300
_STRONGEST = 10
_MOST_LISTED = 60
# Survey platforms put a block's question before each item, as in "How often do you … - sing?".
_STEM = re.compile(r"(.{25,}?) [-–] (.+)")


def has_components(solution: Solution) -> bool:
    """Whether it has principal components, and not common factors."""
    return solution._estimate.extracted.extraction == "pca"


def unit_of(solution: Solution) -> str:
    """Return "factor" or "component"."""
    return "component" if has_components(solution) else "factor"


def errors_at_hand(solution: Solution) -> Floats | None:
    """Return the standard errors, unless they would take a bootstrap that nobody asked for."""
    return None if solution._figures.awaits_bootstrap else solution.standard_errors


def loadings_table(solution: Solution) -> TextTable:
    """Return the rotated loadings and the communalities, each factor's variables together."""
    count = len(solution.variables)
    places = _places_shown(solution)
    header, rows = _variable_columns(solution, places)
    first = len(header)
    notes = [f"Method: {method(solution)}."]
    if count > 1 and solution.rotation != "varimax":
        notes.append("The loadings are pattern coefficients.")
    if count <= _MOST_FACTORS:
        header += factor_names(solution)
        values = solution.loadings[places]
        for row, loadings in zip(rows, values, strict=True):
            row += map(coefficient, loadings)
        strong = {(i + 1, first + k) for i, k in np.argwhere(np.abs(values) >= SALIENT).tolist()}
    else:
        strong = _add_two_largest(solution, places, header, rows)
        notes.append("Each row has only its two largest loadings.")
    for row, j in zip(rows, places, strict=True):
        row.append(coefficient(solution.communalities[j]))
    notes.append(f"Loadings of {coefficient(SALIENT)} or more in size are bold. h² = communality.")
    if len(places) < len(solution.names):
        notes.append(f"Of {len(solution.names):,} variables, these load most strongly.")
    notes += _without_stems(solution)[1]
    kind = unit_of(solution).capitalize()
    title = f"{kind} Loadings" if count == 1 else f"Rotated {kind} Loadings"
    return TextTable(
        f"{title} and Communalities",
        [[*header, "h²"], *rows],
        range(first),
        " ".join(notes),
        strong,
    )


def errors_table(solution: Solution) -> TextTable | None:
    """Return each variable's largest loading with its interval, if there are standard errors."""
    errors = errors_at_hand(solution)
    if errors is None or solution.intervals is None:
        return None
    places = _places_shown(solution)
    header, rows = _variable_columns(solution, places)
    for row, j in zip(rows, places, strict=True):
        k = int(np.abs(solution.loadings[j]).argmax())
        low, high = map(coefficient, solution.intervals[j, k])
        row += [f"F{k + 1}", coefficient(solution.loadings[j, k]), coefficient(errors[j, k], 3)]
        row.append(f"[{low}, {high}]")
    text = range(len(header))
    header += [unit_of(solution).capitalize(), "Loading", "SE", "95% CI"]
    note = "SE = standard error; CI = confidence interval."
    return TextTable("Precision of Each Variable’s Largest Loading", [header, *rows], text, note)


def factors_table(solution: Solution) -> TextTable:
    """Return each factor's size, reliability and correlations."""
    names = factor_names(solution)
    kind = unit_of(solution).capitalize()
    columns = {
        kind: names,
        "Variables": [str(len(own)) for own in solution.variables],
        "Variance": [f"{share:.1%}" for share in solution.variance],
    }
    subjects = ["Explained Variance"]
    notes = ["Variance is the share of the total variance."]
    if (reliability := solution.reliability) is not None:
        columns["ω"] = list(map(coefficient, reliability.omega))
        columns["α"] = list(map(coefficient, reliability.alpha))
        subjects.append("Reliability")
        notes.append("McDonald’s ω and Cronbach’s α are of each row’s own variables.")
        if reliability.reversed:
            notes.append(f"Reversed for these: {plain_list(reliability.reversed)}.")
        if np.isnan(reliability.omega).any():
            notes.append("A dash stands for too few variables, or no proper fit.")
    if 1 < len(names) <= _MOST_CORRELATED and solution.rotation != "varimax":
        for k, name in enumerate(names[:-1]):
            below = solution.factor_correlations[k + 1 :, k]
            columns[name] = [*[""] * k, "—", *map(coefficient, below)]
        subjects.append("Correlations")
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    title = f"{in_series(subjects)} of the {kind}{'s' if len(names) > 1 else ''}"
    return TextTable(title, rows, note=" ".join(notes))


def fit_table(solutions: Sequence[Solution], chosen: Solution) -> TextTable | None:
    """Return the fit of each solution that has one, if the chosen one has."""
    if chosen.fit is None:
        return None
    rows = [["Factors", "χ²", "df", "p", "RMSEA", "90% CI", "CFI", "TLI", "SRMR", "BIC"]]
    strong: set[tuple[int, int]] = set()
    for solution in sorted(solutions, key=lambda each: len(each.variables)):
        if (fit := solution.fit) is None:
            continue
        if solution is chosen and len(solutions) > 1:
            strong = {(len(rows), 0)}
        rmsea, low, high = (coefficient(x, 3) for x in (fit.rmsea, *fit.rmsea_interval))
        rows.append(
            [
                str(len(solution.variables)),
                f"{fit.chi_square:,.1f}",
                f"{fit.df:,}",
                p_text(fit.pvalue).removeprefix("= "),
                rmsea,
                f"[{low}, {high}]",
                *(coefficient(index, 3) for index in (fit.cfi, fit.tli, fit.srmr)),
                f"{fit.bic:z,.1f}".replace("-", "−"),
            ]
        )
    notes = ["The number of the reported solution is bold."] if strong else []
    if chosen.fit.scaling != 1:
        notes.append("χ² is scaled.")
    notes.append(
        "RMSEA = root mean square error of approximation; CI = its confidence interval; CFI = "
        "comparative fit index; TLI = Tucker–Lewis index; SRMR = standardised root mean square "
        "residual; BIC = Bayesian information criterion."
    )
    return TextTable("Fit of the Factor Model", rows, note=" ".join(notes), strong=strong)


def remarks(solution: Solution) -> list[str]:
    """Return what the analyst should look at: doubts, flagged items, and what was withheld."""
    from dimtables.deciding import figures_text  # It loads SciPy.

    figures = solution._figures
    lines = [*solution.notes, *figures_text.flag_lines(solution.flags)]
    lines.append(figures_text.recovery_line(solution.scale_recovery))
    if errors_at_hand(solution) is None:
        lines.append(figures_text.errors_line(figures, solution._estimate))
    if solution.fit is None:
        lines.append(figures_text.fit_line(figures))
    if solution.reliability is None:
        lines.append(f"No reliabilities. {figures.reasons['reliability']}")
    return list(filter(None, lines))


def in_series(parts: Sequence[str]) -> str:
    """Return "a", "a and b" or "a, b, and c"."""
    return " and ".join(parts) if len(parts) < 3 else f"{', '.join(parts[:-1])}, and {parts[-1]}"


def plain_list(names: Sequence[str]) -> str:
    """Return names as a paper lists them, and in quotes only if they would run together."""
    if len(names) > _MOST_LISTED or any("," in name or " " in name for name in names):
        return listed(names, _MOST_LISTED)
    return in_series(names)


@shown.register
def _shown(solution: Solution) -> Shown:
    count = len(solution.variables)
    if not count:
        return Shown(str(solution), [])
    share = f"Explained: {solution.variance_explained:.0%} of the variance."
    tables = loadings_table(solution), factors_table(solution), fit_table([solution], solution)
    blocks: list[Block] = [Paragraph(share), *filter(None, tables), Bullets(remarks(solution))]
    return Shown(f"{plural(count, unit_of(solution))} by {method(solution)}", blocks)


def _places_shown(solution: Solution) -> list[int]:
    order: list[int] = by_factor(solution).tolist()
    if len(order) <= _MOST_VARIABLES:
        return order
    strongest = {name for own in solution.variables for name in own[:_STRONGEST]}
    return [j for j in order if solution.names[j] in strongest]


def _variable_columns(solution: Solution, places: list[int]) -> tuple[list[str], list[list[str]]]:
    """Return a header, and a row that begins with each variable's name and any label."""
    names = [solution.names[j] for j in places]
    if not solution.labels:
        return ["Variable"], [[name] for name in names]
    labels = _without_stems(solution)[0]
    return ["Variable", "Label"], [[name, labels.get(name, "")] for name in names]


def _without_stems(solution: Solution) -> tuple[dict[str, str], list[str]]:
    """Return the labels without a question that several begin with, and a note on each such."""
    items: dict[str, dict[str, str]] = {}
    for name, label in solution.labels.items():
        if parts := _STEM.fullmatch(label):
            items.setdefault(parts[1], {})[name] = parts[2]
    labels, notes = dict(solution.labels), []
    for stem, own in items.items():
        if len(own) > 1:
            labels |= own
            which = "all items" if len(own) == len(solution.names) else plain_list(list(own))
            notes.append(f"The question before {which} was: “{stem}”")
    return labels, notes


def _add_two_largest(
    solution: Solution, places: list[int], header: list[str], rows: list[list[str]]
) -> set[tuple[int, int]]:
    """Add the columns, and return the cells that are bold."""
    header += [unit_of(solution).capitalize(), "Loading", "Next", "Loading"]
    strong = set()
    for number, (row, j) in enumerate(zip(rows, places, strict=True), 1):
        for k in np.argsort(-np.abs(solution.loadings[j]), kind="stable")[:2]:
            row += [f"F{k + 1}", coefficient(solution.loadings[j, k])]
            if abs(solution.loadings[j, k]) >= SALIENT:
                strong.add((number, len(row) - 1))
    return strong
