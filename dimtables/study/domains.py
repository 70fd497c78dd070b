"""How often the count is right in each domain with no hint, and that questionnaires stay such."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from dimtables.deciding.decide import decide
from dimtables.intake.prepare import prepare
from dimtables.nulls.choice import Nulls
from dimtables.precompute.training.prior import FAMILIES as PRIOR
from dimtables.report.markdown import markdown_table
from dimtables.rules.domains import DOMAINS
from dimtables.rules.recommendation import CONFIDENCE
from dimtables.rules.registry import rule_named
from dimtables.rules.v0_1 import first_rule
from dimtables.study.design import Part, Results, Study, estimate, percent
from dimtables.study.families import all_cases, data_of
from dimtables.study.fields import NOISES, Field

_STRENGTHS = {"weak": (0.7,), "middling": (1.2,), "clear": (2.0, 5.0)}
_ORDERS = ("as drawn", "by group", "by total", "by one item")
_QUESTIONNAIRES = [case for case in all_cases() if case.family not in ("wide", "noise")]

_TEXT = """\
# Series, spectra, counts and genotypes

Per cent of samples with the right count, ± one standard error, from {samples} samples a condition
and ranks 1 to 8. `decide` got no hint. The weakest component's singular value is 0.7 (weak), 1.2
(middling), or 2 or 5 (clear) times the largest that the noise has alone; for counts and genotypes
that holds only roughly. The rules were developed on these generators, with other seeds.

{table}

Of the answers labelled "high", {high}% are right where the signal is clear or absent, and
{high_overall}% over all strengths: no label can see a component that is too weak.

## Questionnaires

How many of the simulated questionnaires were taken for another domain. They come from the
[rule study](../rule/README.md) and from the rule's prior, continuous or rated. Groups differ by up
to one standard deviation on each item.

{mistaken}"""


class Sorted(NamedTuple):
    """Where a questionnaire comes from, and the order of its rows."""

    source: str
    order: str


def _measure(case: Field, rng: np.random.Generator) -> list[float]:
    data = NOISES[case.noise].draw(case, rng)
    found = decide(data, kind="data", methods=[])
    first = first_rule(prepare(data, kind="data"), Nulls(), 0.05).result.n_retained
    recognised = found.domain == NOISES[case.noise].domain
    return [found.n_retained, first, CONFIDENCE.index(found.confidence), recognised]


def _questionnaire(case: Sorted, rng: np.random.Generator) -> list[float]:
    if case.source == "rule study":
        data = data_of(_QUESTIONNAIRES[rng.integers(len(_QUESTIONNAIRES))], rng)
    else:
        matrix = PRIOR[case.source].draw(rng).correlation
        rows = len(matrix) + int(rng.integers(60, 1200))
        data = rng.standard_normal((rows, len(matrix))) @ np.linalg.cholesky(matrix).T
        if rng.random() < 0.5:
            data = np.searchsorted([-1.2, -0.4, 0.3, 1.1], data).astype(float)
    if case.order == "by group":
        groups = np.sort(rng.integers(rng.integers(2, 6), size=len(data)))
        moved = data + rng.uniform(-0.5, 0.5, (5, data.shape[1]))[groups] * data.std(axis=0)
        data = moved if (data % 1).any() else moved.round().clip(0, data.max())
    elif case.order != "as drawn":
        data = data[np.argsort(data.sum(axis=1) if case.order == "by total" else data[:, 0])]
    return [list(DOMAINS).index(rule_named("current").recognise(prepare(data, kind="data")).name)]


def _report(results: dict[str, Results], figure: Any) -> str:
    found, ax, rows = results["fields"], figure.subplots(), []
    right, first = (found[name] == found["rank"][:, None] for name in ("recommended", "first_rule"))
    levels = {"rank 0": (0.0,), **_STRENGTHS}
    chosen = {name: np.isin(found["strength"], each) for name, each in levels.items()}
    for name, noise in NOISES.items():
        own = found["noise"] == name
        ours = [percent(right[own & each]) for each in chosen.values()]
        theirs = [percent(first[own & chosen[level]]) for level in ("rank 0", "clear")]
        rows.append([noise.domain, name, *ours, percent(found["recognised"][own]), *theirs])
        rates = [100 * estimate(right[own & each])[0] for each in chosen.values()]
        ax.plot(list(levels), rates, "o-", label=name, markersize=4)
    ax.set(ylabel="right, %", xlabel="signal")
    figure.legend(loc="outside right upper", frameon=False)

    sheets, high = results["questionnaires"], found["confidence"] == 2
    mistaken = [
        [
            order,
            f"{(own := sheets['domain'][sheets['order'] == order]).size:,}",
            np.count_nonzero(own),
        ]
        for order in _ORDERS
    ]
    plain = (chosen["rank 0"] | chosen["clear"])[:, None]
    header = ["domain", "noise", *levels, "recognised", "rule 0.1, rank 0", "rule 0.1, clear"]
    return _TEXT.format(
        samples=right.shape[1],
        table=markdown_table(header, rows),
        high=percent(right[high & plain][None]),
        high_overall=percent(right[high][None]),
        mistaken=markdown_table(["order of the rows", "samples", "mistaken"], mistaken),
    )


def _fields() -> list[Field]:
    signals = list(product(range(1, 9), (each for some in _STRENGTHS.values() for each in some)))
    # Rank 0 has one strength only, so it comes at more sizes.
    return [
        Field(name, rank, strength, n + more, p)
        for name, noise in NOISES.items()
        for n, p in noise.sizes
        for rank, strength, more in [
            *((*each, 0) for each in signals),
            *((0, 0.0, k) for k in range(10)),
        ]
    ]


_SOURCES = ("rule study", "textbook", "scales", "facets", "battery")
STUDY = Study(
    (
        Part(
            "fields",
            _fields(),
            ("recommended", "first_rule", "confidence", "recognised"),
            _measure,
            lambda case: 0.01 + 3e-7 * case.n * case.p,
        ),
        Part(
            "questionnaires",
            [Sorted(*each) for each in product(_SOURCES, _ORDERS)],
            ("domain",),
            _questionnaire,
            lambda case: 0.01,
        ),
    ),
    _report,
)
