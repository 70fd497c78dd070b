"""How often the recommended rule is right, and what its confidence labels are worth.

None of these seeds was used to develop the rule, nor any of these sample sizes; the numbers of
factors and items, the correlations and the share of the minor factors differ too.
"""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.deciding.recommended import CONFIDENCE, recommend
from dimtables.methods.parallel import parallel
from dimtables.nulls.choice import Nulls
from dimtables.report.markdown import markdown_table
from dimtables.report.palette import BLUE, GREEN, GREY, ORANGE
from dimtables.sample.prepare import prepare
from dimtables.study.design import Part, Results, Study, estimate, percent
from dimtables.study.factor_designs import DESIGNS, Design
from dimtables.synthetic import factor_model, simple_structure

_FAMILIES = {
    "normal": "Auerswald and Moshagen's normal conditions",
    "non-normal": "their non-normal conditions",
    "ordinal": "the normal conditions cut into five skewed categories",
    "minor": "the normal conditions, with 10% of the variance in 3 minor factors to a major one",
    "many minor": "the normal conditions, with 15% in 50 minor factors",
    "strong minor": "Saccenti and Timmerman's models, with minor factors taking 10% or 35%",
    "wide": "1, 3 or 5 spikes at 3 or 8 times the detection limit's excess, with p = 200 to 2,000",
    "noise": "independent normal variables, where the right answer is 0",
}
_RULES = {"recommended": BLUE, "pa_mean": ORANGE, "baseline": GREEN, "pa": GREY}
_CUTS = (-0.5, 0.3, 0.9, 1.5)

_TEXT = """\
# The recommended rule

Per cent of samples with the right count, ± one standard error, from {samples} samples a condition.
The baseline is the 95th percentile for the first order and the mean after it. The gain is over
`pa_mean`, on the same samples.

{table}

{families}

## The confidence labels

Per cent right, and in brackets the per cent of samples with that label.

{labels}"""


class Case(NamedTuple):
    """``strength`` is the mean loading, the minor factors' share, or the spikes' size."""

    family: str
    factors: int
    n: int
    p: int
    rho: float = 0.0
    strength: float = 0.0
    shape: str = "normal"


def _cases() -> list[Case]:
    cases = []
    for design in DESIGNS:
        normal = design.shape == "normal"
        levels = design.factors, design.n, design.p, design.rho, design.loading, design.shape
        families = ("normal", "ordinal", "minor", "many minor") if normal else ("non-normal",)
        cases += [Case(family, *levels) for family in families]
    sizes = (100, 200, 500, 1000)
    for q, n, share in product((1, 3, 5, 8), sizes, (0.1, 0.35)):
        cases.append(Case("strong minor", q, n, 5 * q, strength=share))
    for q, (n, p), size in product((1, 3, 5), ((50, 200), (100, 500), (50, 2000)), (3.0, 8.0)):
        cases.append(Case("wide", q, n, p, strength=size))
    return cases + [Case("noise", 0, n, p) for n, p in product((50, *sizes), range(4, 64, 4))]


def _data(case: Case, rng: np.random.Generator) -> Floats:
    family, factors, n, p = case[:4]
    if family in ("wide", "noise"):
        axes = np.linalg.qr(rng.standard_normal((p, factors)))[0]
        signal = rng.standard_normal((n, factors)) @ axes.T
        spiked: Floats = (
            rng.standard_normal((n, p)) + (case.strength * (p / n) ** 0.5) ** 0.5 * signal
        )
        return spiked
    if family == "strong minor":
        loadings = simple_structure(factors, [(0.85 - case.strength) ** 0.5] * 5)
        return factor_model(loadings, minor_share=case.strength, rng=rng).sample(n, rng)
    design = Design(case.shape, factors, case.rho, p // factors, case.strength, n)
    if "minor" in family:
        share, many = (0.1, None) if family == "minor" else (0.15, 50)
        return factor_model(
            design.loadings,
            factor_correlation=case.rho,
            minor_share=share,
            minor_factors=many,
            rng=rng,
        ).sample(n, rng)
    data = design.sample(rng)
    return np.searchsorted(_CUTS, data).astype(float) if family == "ordinal" else data


def _measure(case: Case, rng: np.random.Generator) -> list[float]:
    sample, nulls = prepare(_data(case, rng), kind="data"), Nulls()
    glorfeld, horn = parallel(sample, nulls, 0.05), parallel(sample, nulls, None).n_retained
    rule = recommend(sample, nulls, glorfeld)
    baseline = horn if glorfeld.n_retained else 0
    grade = CONFIDENCE.index(rule.confidence)
    return [rule.result.n_retained, horn, baseline, glorfeld.n_retained, grade]


def _report(results: dict[str, Results], figure: Any) -> str:
    found, ax = results["rule"], figure.subplots()
    hits = {name: (found[name] == found["factors"][:, None]).astype(float) for name in _RULES}
    rows, labels = [], []
    for place, family in enumerate(_FAMILIES):
        chosen = found["family"] == family
        right, grades = hits["recommended"][chosen], found["confidence"][chosen]
        gain = percent(right - hits["pa_mean"][chosen])
        rows.append([family, chosen.sum(), *(percent(hits[name][chosen]) for name in _RULES), gain])
        rates = (percent(right[grades == grade][None]) for grade in (2, 1, 0))
        shares = (100 * (grades == grade).sum() / max(grades.size, 1) for grade in (2, 1, 0))
        labels.append([family, *map("{} ({:.0f})".format, rates, shares)])
        for step, (name, colour) in enumerate(_RULES.items()):
            rate = 100 * estimate(hits[name][chosen])[0]
            ax.bar(
                place + 0.2 * step - 0.3, rate, 0.2, color=colour, label="_" * bool(place) + name
            )
    ax.set_xticks(range(len(_FAMILIES)), _FAMILIES)
    ax.set(ylabel="right, %", ylim=(0, 112), yticks=range(0, 101, 20))
    ax.legend(ncols=4, frameon=False, loc="upper center")
    return _TEXT.format(
        samples=found["pa"].shape[1],
        table=markdown_table(["family", "conditions", *_RULES, "gain"], rows),
        families="\n".join(f"- **{name}**: {what}." for name, what in _FAMILIES.items()),
        labels=markdown_table(["family", *CONFIDENCE[::-1]], labels),
    )


STUDY = Study(
    (
        Part(
            "rule", _cases(), (*_RULES, "confidence"), _measure, lambda c: 0.001 + 4e-8 * c.n * c.p
        ),
    ),
    _report,
)
