"""How often the intervals of rotated loadings cover the truth, and the test of fit rejects it."""

from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from dimtables.arguments import Floats
from dimtables.deciding.decide import decide
from dimtables.deciding.solution import Solution
from dimtables.models.rotation import SALIENT
from dimtables.report.markdown import markdown_table
from dimtables.report.palette import BLUE, GREY, ORANGE
from dimtables.study.design import Part, Results, Study, percent
from dimtables.synthetic import Population, factor_model, ordinal_model, simple_structure

# For each model: its factors, and the loadings of each factor's items.
_MODELS = {"3 × 4": (3, (0.8, 0.7, 0.6, 0.5)), "5 × 5": (5, (0.7, 0.6, 0.6, 0.5, 0.4))}
_CROSS_LOADING = 0.25
_FACTOR_CORRELATION = 0.3
_SKEWED = (0.45, 0.25, 0.15, 0.1, 0.05)
# For each kind of item: the shares of its categories if it has any, and its correlations.
_ITEMS: dict[str, tuple[tuple[float, ...], str]] = {
    "normal": ((), "pearson"),
    "lognormal": ((), "pearson"),
    "ratings": ((0.1, 0.2, 0.4, 0.2, 0.1), "pearson"),
    "skewed ratings": (_SKEWED, "pearson"),
    "skewed ratings, polychoric": (_SKEWED, "polychoric"),
    "binary, tetrachoric": ((0.65, 0.35), "polychoric"),
}
# The lognormal items' σ, which gives a skewness of 1.8 and an excess kurtosis of 5.9.
_SIGMA = 0.5
_OPTIONS: dict[str, dict[str, Any]] = {
    **{name: {"extraction": name} for name in ("minres", "pca")},
    **{name: {"rotation": name} for name in ("geomin", "promax", "varimax")},
    "normal theory": {"inference": "normal"},
    "bootstrap": {"inference": "bootstrap", "replicates": 199},
}
_GAPS = 0.15
_CLUSTER_SIZE = 10
_OUTCOMES = ("covered", "salient", "width", "withheld", "by_bootstrap", "rejected")
_TARGET = (92, 97)

_TEXT = """\
# The intervals of rotated loadings

Per cent of the 95% intervals that cover the population's rotated loading, ± one standard error.
The models have 3 factors of 4 items, with loadings of .8 to .5, or 5 factors of 5 items, with .7 to
.4. The factors correlate .3, and each has one cross-loading of .25. Under Pearson correlations the
population's loadings are those of the items as they are answered; under polychoric ones, those of
the normal variables that they are cut from.

"Salient" counts only the loadings of .3 or more, and "width" is an interval's mean width.
"Bootstrap" is the share of samples with a Heywood case or a thin factor, which got 99 bootstrap
samples in place of the formulas. "Rejected" is how often the χ² test rejects the true number of
factors at 5%; it is empty where that model does not hold exactly.

## Kinds of item

The default solution: maximum likelihood, oblimin and robust errors. {coverage} samples a row.

{kinds}

## Other options and designs

The first model with normal items and n = 300, and {options} samples a row; {resampled} for the
bootstrap, of 199 draws each. Gaps are 15% of the cells. The weights are uniform from 0.2 to 3. The
30 clusters have 10 rows each, and differ in their means and in their spread.

{others}"""


class Case(NamedTuple):
    model: str
    items: str
    n: int
    option: str = ""


@cache
def _latent(model: str) -> Floats:
    factors, sizes = _MODELS[model]
    pattern = simple_structure(factors, sizes)
    for k in range(factors):
        pattern[(k + 1) * len(sizes) - 2, (k + 1) % factors] = _CROSS_LOADING
    return factor_model(pattern, factor_correlation=_FACTOR_CORRELATION).correlation


@cache
def _rated(model: str, shares: tuple[float, ...]) -> Population:
    return ordinal_model(_latent(model), shares)


@cache
def _truth(model: str, items: str, option: str) -> Floats:
    """Return the rotated loadings of the population's own matrix."""
    matrix = _latent(model)
    shares, correlation = _ITEMS[items]
    if items == "lognormal":
        matrix = np.expm1(_SIGMA**2 * matrix) / np.expm1(_SIGMA**2)
    elif shares and correlation == "pearson":
        matrix = _rated(model, shares).correlation
    population = decide(matrix, n=10_000, methods=[])
    return population.solution(_MODELS[model][0], **_OPTIONS.get(option, {})).loadings


def _solution(case: Case, rng: np.random.Generator) -> Solution:
    latent = _latent(case.model)
    shares, correlation = _ITEMS[case.items]
    if shares:
        data = _rated(case.model, shares).sample(case.n, rng=rng)
    else:
        data = rng.standard_normal((case.n, len(latent))) @ np.linalg.cholesky(latent).T
    if case.items == "lognormal":
        data = np.exp(_SIGMA * data)
    design: dict[str, Any] = {}
    if case.option.startswith("gaps"):
        data[rng.random(data.shape) < _GAPS] = np.nan
        design["missing"] = case.option.removeprefix("gaps, ")
    elif case.option == "weights":
        design["weights"] = rng.uniform(0.2, 3, case.n)
    elif case.option == "clusters":
        count = case.n // _CLUSTER_SIZE
        clusters = design["cluster"] = np.arange(count).repeat(_CLUSTER_SIZE)
        data *= rng.uniform(0.5, 1.5, (count, 1))[clusters]
        data += rng.standard_normal((count, len(latent)))[clusters]
    # The count is not studied here, so it is found in the quickest way.
    decision = decide(
        data, rule="kaiser", methods=[], null="table", correlation=correlation, **design
    )
    options: dict[str, Any] = {"replicates": 99} | _OPTIONS.get(case.option, {})
    return decision.solution(_MODELS[case.model][0], rng=rng, **options)


def _measure(case: Case, rng: np.random.Generator) -> list[float]:
    found = _solution(case, rng)
    holds = case.items == "normal" or found.correlation == "polychoric"
    rejected = float(found.fit.pvalue < 0.05) if holds and found.fit else np.nan
    if found.intervals is None:
        return [np.nan, np.nan, np.nan, True, False, rejected]
    truth = _truth(case.model, case.items, case.option)
    overlap = found.loadings.T @ truth
    places = linear_sum_assignment(np.abs(overlap), maximize=True)
    truth = truth[:, places[1]] * np.sign(overlap[places])
    lower, upper = np.moveaxis(found.intervals, -1, 0)
    covered = (lower <= truth) & (truth <= upper)
    salient = covered[np.abs(truth) >= SALIENT]
    by_bootstrap = found.inference == "bootstrap"
    return [covered.mean(), salient.mean(), (upper - lower).mean(), False, by_bootstrap, rejected]


def _known(values: Floats) -> Floats:
    return values[None, ~np.isnan(values)]


def _rows(found: Results, titles: tuple[str, ...]) -> list[list[str]]:
    rows = []
    for at in range(len(found["n"])):
        covered, salient, width, withheld, by_bootstrap, rejected = (
            _known(found[name][at]) for name in _OUTCOMES
        )
        rows.append(
            [
                *(str(found[title][at]) for title in titles),
                percent(covered),
                percent(salient),
                f"{width.mean():.2f}" if width.size else "–",
                f"{100 * withheld.mean():.0f}",
                f"{100 * by_bootstrap.mean():.0f}",
                percent(rejected),
            ]
        )
    return rows


def _report(results: dict[str, Results], figure: Any) -> str:
    found = results["coverage"]
    ax = figure.subplots()
    ax.axvspan(*_TARGET, color=GREY, alpha=0.15)
    ax.axvline(95, color=GREY)
    for n, colour in zip(_SIZES, (ORANGE, BLUE), strict=True):
        chosen = np.flatnonzero(found["n"] == n)
        rates = [100 * _known(found["covered"][at]).mean() for at in chosen]
        places = [list(_ITEMS).index(found["items"][at]) for at in chosen]
        ax.plot(rates, places, "o", color=colour, label=f"n = {n:,}")
    ax.set_yticks(range(len(_ITEMS)), _ITEMS)
    ax.set(xlabel="95% intervals that cover, %; a dot for each model", ylim=(len(_ITEMS), -1))
    ax.legend(frameon=False)
    header = ["covered", "salient", "width", "withheld", "bootstrap", "rejected"]
    kinds = ("items", "model", "n")
    others = [row for part in ("options", "resampled") for row in _rows(results[part], ("option",))]
    return _TEXT.format(
        **{part: f"{each['covered'].shape[1]:,}" for part, each in results.items()},
        kinds=markdown_table([*kinds, *header], _rows(found, kinds)),
        others=markdown_table(["option", *header], others),
    )


_SIZES = (300, 1000)
_OTHERS = [
    *(name for name in _OPTIONS if name != "bootstrap"),
    *("gaps, pairwise", "gaps, fiml", "weights", "clusters"),
]
STUDY = Study(
    (
        Part(
            "coverage",
            [Case(model, items, n) for items, model, n in product(_ITEMS, _MODELS, _SIZES)],
            _OUTCOMES,
            _measure,
            lambda case: 0.02 * _MODELS[case.model][0],
        ),
        Part(
            "options",
            [Case("3 × 4", "normal", 300, option) for option in _OTHERS],
            _OUTCOMES,
            _measure,
            lambda case: 0.04,
        ),
        Part(
            "resampled",
            [Case("3 × 4", "normal", 300, "bootstrap")],
            _OUTCOMES,
            _measure,
            lambda case: 0.5,
        ),
    ),
    _report,
)
