"""The part of the report that shows the probabilities, and what the factors are."""

from contextlib import suppress

from dimtables.deciding.decision import Decision
from dimtables.deciding.solution import Solution, correlation_rows, members, method
from dimtables.deciding.wording.verdict import counted, is_rescaled
from dimtables.errors import InputError
from dimtables.report import factor_plots as plots
from dimtables.report.markup import bullets, figure, small, table, tag
from dimtables.text import chance

# More than this many take long to rotate, and cannot be read in a plot.
_MOST_FACTORS, _MOST_VARIABLES = 36, 2000


def factor_sections(decision: Decision) -> list[str]:
    """Return the probabilities, the solutions worth a look, and how two levels nest."""
    if is_rescaled(decision):  # Rotation to simple structure is for items.
        shown = decision.n_retained and decision.data.kind != "eigenvalues"
        return [figure(plots.plot_profiles, decision, "The loadings", 4.5)] if shown else []
    parts = []
    if decision.probabilities is not None:
        parts.append(figure(plots.plot_probabilities, decision, "How likely each count is", 2.8))
    solutions: dict[int, Solution] = {}
    for count, role in _worth_showing(decision).items():
        with suppress(InputError):  # Only eigenvalues were given, or the data hold fewer factors.
            solutions[count] = decision.solution(count)
            parts += _section(f"{role}: {counted(decision, count)}", solutions[count])
    narrow, broad = solutions.get(decision.n_narrow), solutions.get(decision.n_broad)
    if narrow and broad and narrow is not broad:
        about = "Which narrow factor belongs to which broad one"
        parts += [
            tag("h2", "How the two levels fit together"),
            figure(plots.plot_levels, (narrow, broad), about, plots.levels_height(narrow)),
            small("Each number is a narrow factor's loading on its broad one. Red is negative."),
        ]
    return parts


def _worth_showing(decision: Decision) -> dict[int, str]:
    kept, odds = decision.n_retained, decision.probabilities
    roles = {decision.n_broad: "The broad level", decision.n_narrow: "The narrow level"}
    shown = {kept: ""} | roles | {kept: "Recommended"}
    for rival in decision.shortlist:
        sure = "" if odds is None else f" (probability {chance(odds[rival])})"
        shown.setdefault(rival, f"Also on the shortlist{sure}")
    most = _MOST_FACTORS * (decision.p <= _MOST_VARIABLES)
    return {count: role for count, role in shown.items() if 0 < count <= most}


def _section(title: str, solution: Solution) -> list[str]:
    related = correlation_rows(solution)
    return [
        tag("h2", title),
        figure(plots.plot_solution, solution, "Rotated loadings", plots.solution_height(solution)),
        small(" ".join([f"By {method(solution)}.", *solution.notes])),
        bullets(members(solution)),
        *([tag("h3", "Factor correlations"), table(related, text=[0])] if related else ()),
    ]
