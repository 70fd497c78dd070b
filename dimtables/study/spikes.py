"""Saccenti and Timmerman's comparison of parallel analysis with the Tracy–Widom test."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from dimtables.intake.prepare import prepare
from dimtables.lookup.thresholds import eigenvalue_threshold
from dimtables.lookup.tracy_widom import tracy_widom
from dimtables.methods.parallel import parallel_analysis
from dimtables.methods.tracy_widom import johnstone, tracy_widom_test
from dimtables.report.markdown import markdown_table
from dimtables.report.palette import BLUE, GREY, ORANGE
from dimtables.study.design import Part, Results, Study, estimate, percent
from dimtables.synthetic import normal_model, simple_structure

_SIZES = ((300, 300), (300, 100), (100, 300))
_SPIKES = [
    *((first, 1, 1) for first in (1, 3, 5, 7, 9, 11, 13, 15, 17, 20)),
    *((first, first - 1, 1) for first in (3, 5, 7, 9, 11)),
    *((first, first - 1, first - 2) for first in (5, 7, 9, 11, 13)),
]
# The number of spikes, the order tested, and what the text on Figures 3 and 4 gives for PA and TW.
_TESTS = (
    (0, 1, "6.1", "5.9"),
    (1, 1, "rising to 100", "rising to 100"),
    (1, 2, "up to about 50", "about 5"),
    (2, 2, "above TW", "rising to 100"),
    (3, 3, "above TW", "rising to 100"),
    (3, 4, "up to 100", "about 5"),
)
_MINOR_SIZES = (50, 100, 500, 1000)
# Mean counts from their Table 3, by (minor share, major factors): PA and then TW at each n.
_PUBLISHED = {
    (0.1, 1): ((1.0, 1.0, 1.0, 1.0), (1.0, 1.1, 1.7, 1.6)),
    (0.1, 5): ((4.8, 5.0, 5.0, 5.0), (5.1, 5.1, 6.1, 6.4)),
    (0.1, 10): ((8.6, 10.0, 10.0, 10.0), (10.1, 10.0, 11.5, 12.4)),
    (0.35, 1): ((1.0, 1.1, 1.3, 1.4), (1.2, 1.6, 2.0, 2.0)),
    (0.35, 5): ((4.8, 5.4, 6.3, 6.7), (5.4, 6.2, 8.1, 8.5)),
    (0.35, 10): ((7.4, 9.9, 12.3, 12.8), (9.2, 11.2, 15.0, 16.2)),
}

_TEXT = """\
# Parallel analysis against the Tracy–Widom test

A reproduction of Saccenti and Timmerman (2017). Every ± is one standard error.

## Rejection rates in spiked models (their Figures 3 and 4)

Per cent of samples in which an order of the covariance matrix exceeds its threshold at alpha = .05,
the noise variance being known. Each row pools its spike sizes, with {spiked} samples of each. The
published rates are those that the paper's text gives for 300 × 300.

{rates}

## Minor factors (their Table 3)

The mean count of {minor} samples, with the published one in brackets. PA is on the correlation
matrix. The weights are the printed square roots of the shares, and each variable's minor loadings
are scaled to length 1. The paper does not mention that scaling; the last column is without it.

{counts}"""


class Spiked(NamedTuple):
    n: int
    p: int
    first: int
    second: int
    third: int


class Minor(NamedTuple):
    share: float
    factors: int
    n: int


def _rejections(case: Spiked, rng: np.random.Generator) -> list[float]:
    n, p = case.n, case.p
    data = rng.standard_normal((n, p))
    data[:, :3] *= np.sqrt(case[2:])
    data -= data.mean(axis=0)
    values = np.linalg.eigvalsh(data.T @ data if p <= n else data @ data.T)[:-5:-1] / (n - 1)
    by_pa = eigenvalue_threshold(n, p, matrix="covariance")[:4]
    centre, width = np.transpose([johnstone(n - 1, p - earlier) for earlier in range(4)])
    return [*(values > by_pa), *(tracy_widom().sf((values - centre) / width) < 0.05)]


def _counts(case: Minor, rng: np.random.Generator) -> list[float]:
    major = simple_structure(case.factors, np.ones(5))
    minor = rng.uniform(-1, 1, (len(major), 3 * case.factors))
    rest = (0.85 - case.share) ** 0.5 * major @ major.T + 0.15**0.5 * np.eye(len(major))
    scaled, unscaled = (
        prepare(
            normal_model(rest + case.share**0.5 * each @ each.T).sample(case.n, rng), kind="data"
        )
        for each in (minor / np.linalg.norm(minor, axis=1, keepdims=True), minor)
    )
    return [
        parallel_analysis(scaled).n_retained,
        tracy_widom_test(scaled, noise=1).n_retained,
        tracy_widom_test(scaled, noise="trace").n_retained,
        tracy_widom_test(unscaled, noise=1).n_retained,
    ]


def _report(results: dict[str, Results], figure: Any) -> str:
    found, minor = results["spiked"], results["minor"]
    spikes = sum((found[name] > 1).astype(int) for name in ("first", "second", "third"))
    axes, rates = figure.subplots(3, len(_TESTS) - 1, sharey=True), []
    figure.set_size_inches(10, 6)
    for (row, (n, p)), (column, (count, order, *theirs)) in product(
        enumerate(_SIZES), enumerate(_TESTS)
    ):
        size = (found["n"] == n) & (found["p"] == p)
        cells = [
            percent(found[f"{test}{order}"][size & (spikes == count)]) for test in ("pa", "tw")
        ]
        rates.append([f"{n} × {p}", count, order, *cells, "; ".join(theirs) if n == p else ""])
        if column:
            ax, chosen = axes[row, column - 1], size & (np.maximum(spikes, 1) == count)
            for test, colour, marker in (("pa", ORANGE, "s-"), ("tw", BLUE, "o-")):
                rate = found[f"{test}{order}"][chosen].mean(axis=1)
                ax.plot(
                    found["first"][chosen], rate, marker, color=colour, ms=3, label=test.upper()
                )
            ax.axhline(0.05, color=GREY, linewidth=0.8)
            ax.set_title(f"{n} × {p}, {count} spikes, order {order}", fontsize="small")
    figure.supxlabel("first population eigenvalue")
    figure.supylabel("rejection rate")
    axes[0, 0].legend(frameon=False)

    counts = []
    for ((share, factors), published), (at, n) in product(
        _PUBLISHED.items(), enumerate(_MINOR_SIZES)
    ):
        chosen = (minor["share"] == share) & (minor["factors"] == factors) & (minor["n"] == n)
        if chosen.any():
            means = ["{:.1f} ± {:.2f}".format(*estimate(minor[name][chosen])) for name in _COUNTS]
            beside = [
                f"{mean} ({theirs[at]})" for mean, theirs in zip(means, published, strict=False)
            ]
            counts.append([share, factors, n, *beside, *means[2:]])
    return _TEXT.format(
        spiked=found["pa1"].shape[1],
        minor=minor["pa"].shape[1],
        rates=markdown_table(["n × p", "spikes", "order", "PA", "TW", "published PA; TW"], rates),
        counts=markdown_table(["minor share", "factors", "n", *_COUNTS.values()], counts),
    )


_COUNTS = {"pa": "PA", "tw": "TW, noise 1", "tw_trace": "TW, eq. 10", "tw_unscaled": "TW, unscaled"}
STUDY = Study(
    (
        Part(
            "spiked",
            [Spiked(*size, *spikes) for size, spikes in product(_SIZES, _SPIKES)],
            tuple(f"{test}{order}" for test in ("pa", "tw") for order in range(1, 5)),
            _rejections,
            lambda case: 0.008 if case.n == case.p else 0.0015,
        ),
        Part(
            "minor",
            [Minor(*levels) for levels in product((0.1, 0.35), range(1, 11), _MINOR_SIZES)],
            tuple(_COUNTS),
            _counts,
            lambda case: 0.004,
        ),
    ),
    _report,
)
