"""Whether the tables and scaled Wishart draws hold their level for Spearman and polychoric data."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.intake.prepare import prepare
from dimtables.methods.parallel import parallel
from dimtables.nulls.choice import Nulls
from dimtables.nulls.ratings import border_crossed, scaled_null
from dimtables.nulls.scaled import scaled_eigenvalues
from dimtables.report.markdown import markdown_table
from dimtables.report.palette import BLUE, GREY, ORANGE
from dimtables.sample import needs
from dimtables.sample.matrix import Matrix
from dimtables.sample.sample import Sample
from dimtables.study.design import Part, Results, Study, percent
from dimtables.study.ratings_designs import LONG, POLYCHORIC, SPEARMAN, Items, data_of

_ORDERS = (1, 2, 3)
_TESTS = {"five": ("correlation", 0.05), "one": ("correlation", 0.01), "reduced": ("reduced", 0.05)}
_OUTCOMES = tuple(f"{test}{order}" for test in _TESTS for order in _ORDERS)
_DRAWS = 9999
_DRAWS_OF_LONG = 4999
# The levels, in per cent, that count as holding a nominal 5.
_BAND = (3.5, 6.5)

_TEXT = """\
# Ratings without permutations

How often each of the first three eigenvalues of independent items exceeds its threshold, when
Spearman or polychoric parallel analysis takes its null from the tables or from scaled Wishart
draws. [Methods](../../methods.md#the-null-of-ratings) has those nulls and their borders.

Each condition is one data set. Its samples are permutations of each column, correlated in full, so
a rate is the level given those very margins and gaps. A condition has {samples} samples, and a
simulated threshold comes from {draws:,} draws ({long_draws:,} from 60 items on).
So a single rate has a standard error of {errors} points.

The items are normal variables, cut at equal steps between −2.2 and 2.2; 0 categories means uncut.

| margins | the variables before the cut |
| --- | --- |
| like s; one s; two s | All items, one or two have the mean s. |
| spread s; mixed s | The means run from −s to s. Mixed items have from 2 to that many categories. |
| peaked s; U-shaped s | The standard deviation is 1/s, or s. |

Gaps fall at random, or take half of two items (uneven), the later half of the items in 40% of the
rows (dropout), or a different quarter of the items in each of four forms.

## Within the borders

Per cent of samples, pooled, ± one standard error from the samples alone. The range is over
conditions and orders. {verdict}

{summary}

{within}

## Beyond the borders

These get permutations. The rates are those that scaled Wishart draws would have given.

{beyond}"""


@lru_cache(maxsize=2)
def _sample(case: Items) -> Sample:
    return prepare(data_of(case), kind="data", correlation=case.correlation)


@lru_cache(maxsize=len(_TESTS))
def _thresholds(case: Items, matrix: str, alpha: float) -> Floats | None:
    """Those of `parallel_analysis`, or beyond the borders those that it declines to use."""
    sample = _sample(case)
    if matrix == "reduced" and (case in LONG or case.p >= case.n or sample.description.smoothed):
        return None
    nulls = Nulls(replicates=_DRAWS_OF_LONG if case in LONG else _DRAWS, progress=False)
    if border_crossed(sample):
        draws = scaled_eigenvalues(sample, scaled_null(sample), nulls, alpha, matrix)
        return draws.threshold(alpha)
    return parallel(sample, nulls, alpha, matrix).reference


def _rejections(case: Items, rng: np.random.Generator) -> list[float]:
    drawn = Matrix.of(needs.scores(_sample(case)).permuted(rng))
    rejected: list[float] = []
    for matrix, alpha in _TESTS.values():
        if (thresholds := _thresholds(case, matrix, alpha)) is None:
            rejected += [np.nan] * len(_ORDERS)
        else:
            values = drawn.reduced if matrix == "reduced" else drawn.eigenvalues
            rejected += (values > thresholds)[: len(_ORDERS)].tolist()
    return rejected


def _seconds(case: Items) -> float:
    fits = 5e-4 + 1e-7 * (case.p * case.categories) ** 2 * (case.correlation == "polychoric")
    return fits + 2e-8 * case.n * case.p


class _Found(NamedTuple):
    """A condition, its null or the border that it crosses, and each test's (order, sample)."""

    case: Items
    null: str
    border: str | None
    rejected: dict[str, Floats]

    def rates(self, test: str) -> Floats:
        return np.asarray(100 * self.rejected[test].mean(axis=1))


def _found(results: Results, at: int) -> _Found:
    case = Items(*(results[field][at].item() for field in Items._fields))
    sample = _sample(case)
    is_tabled = parallel(sample, Nulls(replicates=19, progress=False), 0.05).source == "table"
    rejected = {test: np.array([results[f"{test}{k}"][at] for k in _ORDERS]) for test in _TESTS}
    return _Found(case, "table" if is_tabled else "Wishart", border_crossed(sample), rejected)


def _conditions(found: list[_Found], last: str) -> str:
    rows = []
    for each in found:
        correlation, n, p, categories, shape, shift, gaps = each.case
        rates = [
            "–" if np.isnan(rates).any() else ", ".join(f"{rate:.1f}" for rate in rates)
            for rates in map(each.rates, ("five", "reduced"))
        ]
        design = [correlation, f"{n:,} × {p:,}", categories, f"{shape} {shift:g}", gaps]
        rows.append([*design, *rates, each.border or each.null])
    header = ["correlation", "n × p", "categories", "margins", "gaps", "orders 1 to 3", "reduced"]
    return markdown_table([*header, last], rows)


def _summary(within: list[_Found]) -> str:
    rows = []
    for correlation in ("spearman", "polychoric"):
        for test, (matrix, alpha) in _TESTS.items():
            found = [x for x in within if x.case.correlation == correlation]
            found = [x for x in found if not np.isnan(x.rates(test)).any()]
            if not found:
                continue
            pooled = np.hstack([each.rejected[test] for each in found])
            rates = np.array([each.rates(test) for each in found])
            orders = [percent(order[None]) for order in pooled]
            extremes = f"{rates.min():.1f} to {rates.max():.1f}"
            rows.append([correlation, matrix, f"{100 * alpha:g}", len(found), *orders, extremes])
    header = ["correlation", "matrix", "nominal", "conditions", "first", "second", "third", "range"]
    return markdown_table(header, rows)


def _verdict(within: list[_Found]) -> str:
    rates = np.array([each.rates(test) for each in within for test in ("five", "reduced")])
    rates = rates[~np.isnan(rates)]
    outside = np.count_nonzero((rates < _BAND[0]) | (rates > _BAND[1]))
    return f"Of {rates.size} rates at a nominal 5, {outside} lie outside {_BAND[0]} to {_BAND[1]}."


def _plot(found: list[_Found], figure: Any) -> None:
    ax = figure.subplots()
    ax.axhspan(*_BAND, color=GREY, alpha=0.2)
    for label, colour, beyond in (("within the borders", BLUE, False), ("beyond", ORANGE, True)):
        chosen = [each for each in found if bool(each.border) == beyond]
        sizes = np.repeat([each.case.n for each in chosen], len(_ORDERS))
        ax.plot(sizes, np.ravel([x.rates("five") for x in chosen]), ".", color=colour, label=label)
    ax.set(xscale="log", xlabel="n", ylabel="level of each of the first three orders, %")
    ax.legend(frameon=False)


def _report(results: dict[str, Results], figure: Any) -> str:
    found = [_found(part, at) for part in results.values() for at in range(len(part["n"]))]
    within = [each for each in found if not each.border]
    _plot(found, figure)
    sizes = sorted(part["five1"].shape[1] for part in results.values())
    least = 100 * np.sqrt(0.05 * 0.95 / sizes[-1])
    most = 100 * np.sqrt(0.05 * 0.95 * (1 / sizes[0] + 1 / _DRAWS_OF_LONG))
    return _TEXT.format(
        samples=f"{sizes[0]:,} to {sizes[-1]:,}",
        draws=_DRAWS,
        long_draws=_DRAWS_OF_LONG,
        errors=f"{least:.1f} to {most:.1f}",
        verdict=_verdict(within),
        summary=_summary(within),
        within=_conditions(within, "null"),
        beyond=_conditions([each for each in found if each.border], "border"),
    )


STUDY = Study(
    (
        Part("polychoric", POLYCHORIC, _OUTCOMES, _rejections, _seconds),
        Part("spearman", SPEARMAN, _OUTCOMES, _rejections, _seconds),
        Part("long", LONG, _OUTCOMES, _rejections, _seconds),
    ),
    _report,
)
