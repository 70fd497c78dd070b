"""Whether the tables hold for non-normal margins, and whether `decide` notices if not."""

from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.intake.prepare import prepare
from dimtables.lookup.null import null_eigenvalues
from dimtables.lookup.thresholds import eigenvalue_threshold
from dimtables.methods.parallel import parallel_analysis
from dimtables.report.markdown import markdown_table
from dimtables.report.palette import BLUE, GREY, ORANGE
from dimtables.study.design import Part, Results, Study, correlation_eigenvalues, estimate, percent

Draw = Callable[[np.random.Generator, tuple[int, int]], Any]
_ORDERS, _ALPHAS = 10, np.array([0.5, 0.25, 0.1, 0.05])


def _sparse(rng: np.random.Generator, size: tuple[int, int], kept: float, columns: int) -> Floats:
    """Normal data in which the first ``columns`` are observed only now and then."""
    data = rng.standard_normal(size)
    data[4:, :columns][rng.random((size[0] - 4, columns)) > kept] = np.nan
    return data


# The skewed scale's printed shares, .6 .2 .2 and four of .05, sum to 1.2; they are scaled to 1.
_PUBLISHED_MARGINS: dict[str, Draw] = {
    "χ² with 1 df": lambda rng, size: rng.standard_normal(size) ** 2,
    "cubed normal": lambda rng, size: rng.standard_normal(size) ** 3,
    "skewed scale": lambda rng, size: rng.choice(7, size, p=np.array([12, 4, 4, 1, 1, 1, 1]) / 24),
    "peaked scale": lambda rng, size: rng.choice(7, size, p=np.array([1, 1, 2, 12, 2, 1, 1]) / 20),
}
_MARGINS: dict[str, Draw] = {
    "normal": lambda rng, size: rng.standard_normal(size),
    **_PUBLISHED_MARGINS,
    "t with 3 df": lambda rng, size: rng.standard_t(3, size),
    "lognormal": lambda rng, size: rng.lognormal(size=size),
    "Cauchy": lambda rng, size: rng.standard_cauchy(size),
    "binary, 20%": lambda rng, size: rng.random(size) < 0.2,
    "binary, 5%": lambda rng, size: rng.random(size) < 0.05,
    "binary, 1%": lambda rng, size: rng.random(size) < 0.01,
    "20% missing": lambda rng, size: _sparse(rng, size, 0.8, size[1]),
    "40% missing": lambda rng, size: _sparse(rng, size, 0.6, size[1]),
    "one column half missing": lambda rng, size: _sparse(rng, size, 0.5, 1),
    "one column 80% missing": lambda rng, size: _sparse(rng, size, 0.2, 1),
}

_TEXT = """\
# The tables under non-normal margins

## Buja and Eyuboglu's four margins

How far the 50th, 75th, 90th and 95th percentiles of the first ten eigenvalues are from the tables,
at n × p = 20 × 5, 20 × 15, 100 × 10 and 100 × 50, with {quantiles} samples each. Buja and Eyuboglu
(1992) found all but 3 of 1,280 such cells within 0.04, and none beyond 0.07.

{distances}

## False alarms

Per cent of samples of independent variables in which `pa` keeps a component; the nominal rate is 5.
Each row pools n = 50, 200, 1,000 with p = 10, 40, with {alarms} samples each, ± one standard error.
`decide` flags the samples that it doubts and points to the permutation null.

{rates}"""


class Noise(NamedTuple):
    margin: str
    n: int
    p: int


def _data(case: Noise, rng: np.random.Generator) -> Floats:
    """Independent columns, drawn again where one does not vary."""
    draw = _MARGINS[case.margin]
    data = np.asarray(draw(rng, (case.n, case.p)), dtype=float)
    while (flat := np.ptp(data, axis=0) == 0).any():
        data[:, flat] = draw(rng, (case.n, int(flat.sum())))
    return data


def _eigenvalues(case: Noise, rng: np.random.Generator) -> list[float]:
    return [*correlation_eigenvalues(_data(case, rng)), *[np.nan] * _ORDERS][:_ORDERS]


def _alarm(case: Noise, rng: np.random.Generator) -> list[float]:
    sample = prepare(_data(case, rng), kind="data")
    return [sample.spectrum[0] > eigenvalue_threshold(sample.n, sample.p)[0], bool(sample.doubts)]


def _permuted(case: Noise, rng: np.random.Generator) -> list[float]:
    options: dict[str, Any] = {"null": "permutation", "replicates": 19, "rng": rng}
    return [parallel_analysis(_data(case, rng), kind="data", **options).n_retained > 0]


def _distances(found: Results, margin: str) -> list[Any]:
    gaps, errors = [], []
    for at in np.flatnonzero(found["margin"] == margin):
        n, p = int(found["n"][at]), int(found["p"][at])
        values = np.array([found[f"eigenvalue{k + 1}"][at] for k in range(min(p, _ORDERS))])
        tabled = null_eigenvalues(n, p).threshold(_ALPHAS)[:, : len(values)]
        gaps += np.abs(np.quantile(values, 1 - _ALPHAS, axis=1) - tabled).ravel().tolist()
        step = np.sqrt(_ALPHAS * (1 - _ALPHAS) / values.shape[1])
        low, high = (
            np.quantile(values, np.minimum(1 - _ALPHAS + s, 1), axis=1) for s in (-step, step)
        )
        errors += ((high - low) / 2).ravel().tolist()
    if not gaps:
        return [margin, 0, "–", "–"]
    worst = int(np.argmax(gaps))
    return [
        margin,
        len(gaps),
        sum(gap > 0.04 for gap in gaps),
        f"{gaps[worst]:.3f} ± {errors[worst]:.3f}",
    ]


def _report(results: dict[str, Results], figure: Any) -> str:
    found, permuted, ax, rates = results["alarms"], results["permuted"], figure.subplots(), []
    for row, margin in enumerate(_MARGINS):
        alarms, flags = (found[name][found["margin"] == margin] for name in ("alarm", "flagged"))
        cells = [
            alarms,
            flags,
            alarms * (1 - flags),
            permuted["alarm"][permuted["margin"] == margin],
        ]
        rates.append([margin, *map(percent, cells)])
        for label, values, colour in (("flagged", alarms, ORANGE), ("not flagged", cells[2], BLUE)):
            ax.barh(row, 100 * estimate(values)[0], color=colour, label="_" * bool(row) + label)
    ax.axvline(5, color=GREY)
    ax.set_yticks(range(len(_MARGINS)), _MARGINS)
    ax.set(xlabel="false alarms with the tables, %", ylim=(len(_MARGINS), -1))
    ax.legend(frameon=False)
    return _TEXT.format(
        quantiles=f"{results['quantiles']['eigenvalue1'].shape[1]:,}",
        alarms=f"{found['alarm'].shape[1]:,}",
        distances=markdown_table(
            ["margin", "cells", "beyond 0.04", "largest ± its standard error"],
            [_distances(results["quantiles"], margin) for margin in _PUBLISHED_MARGINS],
        ),
        rates=markdown_table(
            ["margin", "with the tables", "flagged", "alarm but no flag", "with permutations"],
            rates,
        ),
    )


_STRESSED = [Noise(*levels) for levels in product(_MARGINS, (50, 200, 1000), (10, 40))]
_PUBLISHED_SIZES = ((20, 5), (20, 15), (100, 10), (100, 50))
STUDY = Study(
    (
        Part(
            "quantiles",
            [
                Noise(margin, *size)
                for margin, size in product(_PUBLISHED_MARGINS, _PUBLISHED_SIZES)
            ],
            tuple(f"eigenvalue{k + 1}" for k in range(_ORDERS)),
            _eigenvalues,
            lambda case: 1e-4 + 8e-8 * case.n * case.p,
        ),
        Part("alarms", _STRESSED, ("alarm", "flagged"), _alarm, lambda c: 3e-4 + 3e-8 * c.n * c.p),
        Part("permuted", _STRESSED, ("alarm",), _permuted, lambda c: 0.004 + 5e-7 * c.n * c.p),
    ),
    _report,
)
