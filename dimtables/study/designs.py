"""Whether parallel analysis keeps its level on pure noise under each study design."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from dimtables.arguments import Floats
from dimtables.methods.parallel import parallel_analysis
from dimtables.report.markdown import markdown_table
from dimtables.report.palette import BLUE, GREY, ORANGE
from dimtables.sample.designs.fiml import covariances
from dimtables.study.design import Part, Results, Study, estimate, percent

# Matching an n to weights takes a simulation, so this many data sets share one set of weights.
_BATCH = 10
_SIZES = ((200, 10), (600, 24))
_TEXT = """\
# Weights, clusters, imputations and gaps

Per cent of pure-noise samples in which parallel analysis finds a component at alpha = .05, ± one
standard error, from {samples:,} samples a condition. "Ignored" is the same data with no option.

{table}

Clusters have 2 to 18 rows. Imputations are five draws from the normal model, each fitted to a
bootstrap sample. Values are missing at random: where it says "by a column", more often when the
first column is high."""


class Case(NamedTuple):
    """A design and its size."""

    design: str
    n: int
    p: int


# Takes the case, a stream for the design and one for the data; gives the data and their options.
Draw = Callable[[Case, Generator, Generator], tuple[Floats, dict[str, Any]]]


def _noise(case: Case, rng: Generator, missing: float = 0.0) -> Floats:
    data = rng.standard_normal((case.n, case.p))
    data[rng.random(data.shape) < missing] = np.nan
    return data


def _weighted(spread: float, missing: float = 0.0) -> Draw:
    return lambda case, fixed, rng: (
        _noise(case, rng, missing),
        {"weights": fixed.lognormal(0, spread, case.n)},
    )


def _strata(case: Case, fixed: Generator, rng: Generator) -> tuple[Floats, dict[str, Any]]:
    return _noise(case, rng), {"weights": np.where(np.arange(case.n) % 10, 0.5, 5.0)}


def _clustered(intraclass: float, missing: float = 0.0) -> Draw:
    def draw(case: Case, fixed: Generator, rng: Generator) -> tuple[Floats, dict[str, Any]]:
        clusters = np.arange(case.n).repeat(fixed.integers(2, 19, case.n))[: case.n]
        means = rng.standard_normal((case.n, case.p)) * (intraclass / (1 - intraclass)) ** 0.5
        return _noise(case, rng, missing) + means[clusters], {"cluster": clusters}

    return draw


def _grouped(case: Case, fixed: Generator, rng: Generator) -> tuple[Floats, dict[str, Any]]:
    second = np.arange(case.n) % 3 == 0
    return _noise(case, rng) + second[:, None] * rng.normal(0, 0.7, case.p), {"by": second}


def _with_gaps(missing: str) -> Draw:
    return lambda case, fixed, rng: (_noise(case, rng, 0.3), {"missing": missing})


def _by_a_column(case: Case, fixed: Generator, rng: Generator) -> tuple[Floats, dict[str, Any]]:
    data = _noise(case, rng)
    data[:, 1:][rng.random((case.n, case.p - 1)) < np.where(data[:, :1] > 0, 0.4, 0.2)] = np.nan
    return data, {"missing": "fiml"}


def _three_forms(case: Case, fixed: Generator, rng: Generator) -> tuple[Floats, dict[str, Any]]:
    skipped = np.arange(case.n)[:, None] % 3 == np.arange(case.p) % 4
    return np.where(skipped, np.nan, _noise(case, rng)), {"missing": "fiml"}


def _imputed(case: Case, fixed: Generator, rng: Generator) -> tuple[Floats, dict[str, Any]]:
    data = _noise(case, rng, 0.3)
    seen, copies = ~np.isnan(data), []
    for _ in range(5):
        weights = rng.exponential(size=case.n)
        means = weights @ np.nan_to_num(data) / (weights @ seen)
        centred = np.nan_to_num(data - means)
        matrix = covariances(centred, seen, weights)
        # A free draw, moved to agree with what was observed, is a draw given that.
        free = rng.standard_normal(data.shape) @ np.linalg.cholesky(matrix).T
        known = np.where(seen[:, :, None] & seen[:, None], matrix, np.eye(case.p))
        pull = np.linalg.solve(known, ((centred - free) * seen)[..., None])[..., 0]
        copies.append(means + free + pull @ matrix)
    return np.vstack(copies), {"imputation": np.arange(1, 6).repeat(case.n)}


DESIGNS: dict[str, Draw] = {
    "lognormal weights, σ = 0.5": _weighted(0.5),
    "lognormal weights, σ = 1": _weighted(1.0),
    "a tenth weighs ten times": _strata,
    "weights, σ = 0.5, 10% missing": _weighted(0.5, 0.1),
    "clusters, ICC .1": _clustered(0.1),
    "clusters, ICC .5": _clustered(0.5),
    "clusters, ICC .3, 10% missing": _clustered(0.3, 0.1),
    "the smaller of two groups": _grouped,
    "imputations, 30% missing": _imputed,
    "FIML, 30% missing": _with_gaps("fiml"),
    "FIML, 30% missing by a column": _by_a_column,
    "FIML, three forms": _three_forms,
    "pairwise, 30% missing": _with_gaps("pairwise"),
}


def _alarms(case: Case, rng: Generator) -> list[float]:
    seed, found = rng.integers(1 << 62), []
    for _ in range(_BATCH):
        data, options = DESIGNS[case.design](case, np.random.default_rng(seed), rng)
        result = parallel_analysis(data, kind="data", **options)
        result = result.groups["True"] if result.groups else result
        between = result.between.n_retained > 0 if result.between else np.nan
        found.append([result.n_retained > 0, between, parallel_analysis(data).n_retained > 0])
    return [float(rate) for rate in np.mean(found, axis=0)]


def _report(results: dict[str, Results], figure: Any) -> str:
    found, ax, rows = results["designs"], figure.subplots(), []
    for at, name in enumerate(found["design"]):
        rates = [percent(found[each][at : at + 1]) for each in ("found", "between", "ignored")]
        rows.append([name, f"{found['n'][at]} × {found['p'][at]}", *rates])
        colour = BLUE if found["n"][at] == _SIZES[0][0] else ORANGE
        ax.plot(100 * estimate(found["found"][at : at + 1])[0], name, "o", color=colour)
    ax.axvspan(3, 7, color=GREY, alpha=0.2, linewidth=0)
    ax.set(xlabel="noise with a component, %; blue is the smaller size", xlim=(0, 10))
    header = ["design", "size", "found", "between clusters", "ignored"]
    return _TEXT.format(
        samples=_BATCH * found["found"].shape[1], table=markdown_table(header, rows)
    )


def _seconds(case: Case) -> float:
    return _BATCH * 1e-6 * case.n * case.p * (15 if "imput" in case.design else 2)


STUDY = Study(
    (
        Part(
            "designs",
            [Case(name, *size) for name in DESIGNS for size in _SIZES],
            ("found", "between", "ignored"),
            _alarms,
            _seconds,
        ),
    ),
    _report,
)
