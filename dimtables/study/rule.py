"""How often the recommended rule is right, and what its labels and probabilities are worth."""

from typing import Any

import numpy as np

from dimtables.deciding.decide import decide
from dimtables.errors import NotApplicableError
from dimtables.intake.prepare import prepare
from dimtables.methods.parallel import parallel
from dimtables.methods.revised import against_models
from dimtables.nulls.choice import Nulls
from dimtables.report.calibration import tenths, tenths_table
from dimtables.report.markdown import markdown_table
from dimtables.report.palette import BLUE, GREEN, GREY, ORANGE, RED
from dimtables.rules.recommendation import CONFIDENCE
from dimtables.rules.v0_1 import first_rule
from dimtables.study.design import Part, Results, Study, estimate, percent
from dimtables.study.families import FAMILIES, Case, all_cases, data_of

# Each outcome's title and colour.
_RULES = {
    "recommended": ("current rule", BLUE),
    "first_rule": ("rule 0.1", GREEN),
    "pa": ("pa", GREY),
    "pa_mean": ("pa_mean", ORANGE),
    "nest": ("nest", RED),
}
_NEST_REPLICATES = 199

_TEXT = """\
# The recommended rule

Per cent of samples with the right count, ± one standard error, from {samples} samples a condition;
NEST has {nest}, with {replicates} replicates each. No seed here was used to develop a rule. The
designs were known, though, and the prior that the current rule learned from covers them.

{table}

{families}

## The confidence labels

Per cent right, and in brackets the per cent of samples with that label.

{labels}

## The probabilities

All families together, without the {without:.0%} of samples that got no probability.

{tenths}"""


def _measure(case: Case, rng: np.random.Generator) -> list[float]:
    data, nulls = data_of(case, rng), Nulls()
    sample, found = prepare(data, kind="data"), decide(data, kind="data")
    others = (
        first_rule(sample, nulls, 0.05).result,
        parallel(sample, nulls, 0.05),
        parallel(sample, nulls, None),
    )
    counts = [found.n_retained, *(each.n_retained for each in others)]
    return [*counts, CONFIDENCE.index(found.confidence), found.probability or np.nan]


def _nest(case: Case, rng: np.random.Generator) -> list[float]:
    sample = prepare(data_of(case, rng), kind="data")
    try:
        nulls = Nulls(replicates=_NEST_REPLICATES, rng=rng)
        return [against_models(sample, nulls, 0.05, "correlation").n_retained]
    except NotApplicableError:
        return [np.nan]


def _hits(results: dict[str, Results], outcome: str, family: str) -> Any:
    """Whether each sample is right, in the conditions to which the method applies."""
    found = results["nest" if outcome == "nest" else "rule"]
    chosen = (found["family"] == family) & ~np.isnan(found[outcome]).any(axis=1)
    return (found[outcome] == found["factors"][:, None])[chosen]


def _labels(right: Any, grades: Any) -> list[str]:
    each = (grades == grade for grade in (2, 1, 0))
    return [
        f"{percent(right[own][None])} ({100 * own.sum() / max(own.size, 1):.0f})" for own in each
    ]


def _report(results: dict[str, Results], figure: Any) -> str:
    found, ax = results["rule"], figure.subplots()
    right, rows, labels = found["recommended"] == found["factors"][:, None], [], []
    for place, family in enumerate(FAMILIES):
        chosen, hits = found["family"] == family, [_hits(results, each, family) for each in _RULES]
        rows.append([family, chosen.sum(), *map(percent, hits)])
        labels.append([family, *_labels(right[chosen], found["confidence"][chosen])])
        for step, (title, colour) in enumerate(_RULES.values()):
            rate = 100 * estimate(hits[step])[0]
            ax.bar(place + 0.17 * (step - 2), rate, 0.17, color=colour, label="_" * place + title)
    labels.append(["all", *_labels(right, found["confidence"])])
    ax.set_xticks(range(len(FAMILIES)), FAMILIES, rotation=20, ha="right")
    ax.set(ylabel="right, %", ylim=(0, 112), yticks=range(0, 101, 20))
    ax.legend(ncols=len(_RULES), frameon=False, loc="upper center")
    stated = ~np.isnan(found["probability"])
    return _TEXT.format(
        samples=right.shape[1],
        nest=results["nest"]["nest"].shape[1],
        replicates=_NEST_REPLICATES,
        table=markdown_table(
            ["family", "conditions", *(title for title, _ in _RULES.values())], rows
        ),
        families="\n".join(f"- **{name}**: {what}." for name, what in FAMILIES.items()),
        labels=markdown_table(["family", *CONFIDENCE[::-1]], labels),
        without=1 - stated.mean(),
        tenths=tenths_table(tenths(found["probability"][stated], right[stated])),
    )


_OUTCOMES = ("recommended", "first_rule", "pa", "pa_mean", "confidence", "probability")
STUDY = Study(
    (
        Part("rule", all_cases(), _OUTCOMES, _measure, lambda c: 0.006 + 2e-7 * c.n * c.p),
        Part("nest", all_cases(), ("nest",), _nest, lambda c: 0.01 + 1e-4 * min(c.p, 80) ** 2),
    ),
    _report,
)
