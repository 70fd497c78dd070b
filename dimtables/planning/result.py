"""What a plan says."""

from dataclasses import dataclass

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.results.document import Block, Bullets, Paragraph, TextTable
from dimtables.results.frozen import Frozen, Shown, shown
from dimtables.results.wording import software
from dimtables.text import aligned, plural, wrapped

_BAR_WIDTH = 30


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan(Frozen):
    """The sample size at which a design's number of factors is found.

    Attributes
    ----------
    n
        The number of complete rows that gives the wanted power; None if 20,000 do not.
    interval
        A 95% interval of ``n``, for the error of the simulation alone; None if ``n`` is.
    power
        The wanted share of studies that find exactly ``factors``.
    sizes, powers, replicates, usual_counts
        The power curve: rising sizes, and at each the share of the studies that found the count,
        their number, and the count that they found most often.
    factors, loadings, factor_correlations
        The model: the number of factors, items by factors, and factors by factors.
    categories
        The share of the answers in each category; None for continuous items.
    rule, seed
        The rule that counted, and the seed of the simulation.
    notes
        What to keep in mind.
    """

    n: int | None
    interval: tuple[int, int] | None
    power: float
    sizes: Integers
    powers: Floats
    replicates: Integers
    usual_counts: tuple[int | None, ...]
    factors: int
    loadings: Floats
    factor_correlations: Floats
    categories: Floats | None
    rule: str
    seed: int
    notes: tuple[str, ...]

    def _text(self) -> str:
        bars = ["", *("#" * round(_BAR_WIDTH * power) for power in self.powers)]
        rows = [[*row, bar] for row, bar in zip(_curve_rows(self), bars, strict=True)]
        return "\n\n".join(
            [
                f"{_headline(self)}\n{wrapped(_lead(self))}",
                aligned(rows, left=[len(rows[0]) - 1]),
                wrapped(_close(self)),
            ]
        )


@shown.register
def _shown(plan: Plan) -> Shown:
    curve = TextTable("The power curve", _curve_rows(plan), text=())
    blocks: list[Block] = [Paragraph(" ".join(_lead(plan))), curve, Bullets(_close(plan))]
    return Shown(_headline(plan), blocks)


def _headline(plan: Plan) -> str:
    aim = f"{plural(plan.factors, 'factor')} in {100 * plan.power:.10g}% of studies"
    if plan.n is None:
        return f"No sample size up to {plan.sizes[-1]:,} finds {aim}"
    return f"Plan for n = {plan.n:,} to find {aim}"


def _lead(plan: Plan) -> list[str]:
    sentences = [_design(plan)]
    if plan.interval and plan.interval[0] < plan.interval[1]:
        low, high = plan.interval
        sentences.append(f"The simulation puts n between {low:,} and {high:,} (95%).")
    return sentences


def _design(plan: Plan) -> str:
    kind = "continuous items"
    if plan.categories is not None:
        kind = f"items with {len(plan.categories)} categories"
    text = f"{len(plan.loadings)} {kind} load {_span(np.abs(plan.loadings).max(axis=1))}"
    if plan.factors == 1:
        return f"{text}."
    related = plan.factor_correlations[np.triu_indices(plan.factors, 1)]
    return f"{text}, and the factors correlate {_span(related)}."


def _span(values: Floats) -> str:
    return " to ".join(dict.fromkeys(f"{x:z.2f}" for x in (values.min(), values.max())))


def _curve_rows(plan: Plan) -> list[list[str]]:
    points = zip(plan.sizes, plan.replicates, plan.usual_counts, plan.powers, strict=True)
    return [
        ["n", "studies", "usual count", "power"],
        *(
            [f"{n:,}", f"{studies:,}", "none" if usual is None else str(usual), f"{power:.0%}"]
            for n, studies, usual, power in points
        ),
    ]


def _close(plan: Plan) -> list[str]:
    versions = f"Rule {plan.rule}; {software(None)}; seed {plan.seed}."
    return [*(f"Note: {note}" for note in plan.notes), versions]
