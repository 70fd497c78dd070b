"""Auerswald and Moshagen's Table 2, and their agreement rule."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dimtables.intake.prepare import prepare
from dimtables.methods.comparison_data import compare
from dimtables.methods.empirical_kaiser import empirical_kaiser
from dimtables.methods.hull import hull
from dimtables.methods.parallel import parallel
from dimtables.methods.revised import against_models
from dimtables.nulls.choice import Nulls
from dimtables.report.markdown import markdown_table
from dimtables.report.palette import BLUE, GREY
from dimtables.study.design import Part, Results, Study, estimate, percent
from dimtables.study.factor_designs import DESIGNS, Design, population

# Each column of the published table: its title, and the part and outcome that reproduce it.
_COLUMNS = {
    "Horn's PA": ("instant", "pa_mean"),
    "revised PA": ("revised", "revised_pa"),
    "Hull": ("instant", "hull"),
    "CD": ("comparison", "cd"),
    "EKC": ("instant", "ekc_references"),
}
# Per cent correct, from Table 2 of Auerswald and Moshagen in Auerswald (2017).
_PUBLISHED: dict[tuple[str, Any], tuple[int, ...]] = {
    ("factors", 1): (99, 92, 100, 81, 100),
    ("factors", 3): (93, 71, 85, 85, 84),
    ("factors", 5): (85, 68, 73, 68, 70),
    ("n", 100): (81, 71, 71, 61, 67),
    ("n", 200): (92, 76, 83, 77, 82),
    ("n", 500): (97, 80, 93, 86, 93),
    ("n", 1000): (99, 82, 97, 87, 97),
    ("items", 4): (85, 50, 76, 64, 71),
    ("items", 8): (95, 91, 89, 82, 89),
    ("items", 12): (97, 91, 93, 88, 94),
    ("shape", "normal"): (92, 73, 84, 82, 82),
    ("shape", "latent"): (91, 77, 85, 74, 84),
    ("shape", "error"): (94, 82, 89, 78, 88),
    ("rho", 0.0): (97, 78, 95, 79, 93),
    ("rho", 0.25): (95, 70, 88, 80, 84),
    ("rho", 0.5): (75, 60, 55, 71, 54),
    ("loading", 0.5): (90, 70, 82, 75, 81),
    ("loading", 0.65): (95, 84, 90, 80, 89),
    ("all", ""): (92, 77, 86, 78, 85),
}
# From their Table 4: per cent of samples in which a pair agrees, and per cent correct among those.
_PUBLISHED_PAIRS = {"hull": (87, 98), "ekc_references": (86, 98)}

_TEXT = """\
# Retention methods on 648 factor models

Per cent of samples in which a method found the true number of factors, ± one standard error, with
Table 2 of Auerswald and Moshagen (in Auerswald, 2017) in brackets. They drew 500 samples a
condition; this run has {conditions} conditions, with {instant} samples each for Horn's PA,
Hull and the EKC, {revised} for revised PA and {comparison} for CD.
One-factor models count under rho = 0.

{table}

The EKC here subtracts the earlier references, as theirs does; the original form is right in
{original}%. `shape` says whether the factors or the errors are non-normal: their mean kurtosis is
{latent:.1f} and {error:.1f}, where the paper aims at 12.

## The agreement rule

{pairs}"""


def _instant(design: Design, rng: np.random.Generator) -> list[float]:
    sample, nulls = prepare(design.sample(rng), kind="data"), Nulls()
    results = (
        parallel(sample, nulls, None),
        hull(sample, nulls, "cfi"),
        empirical_kaiser(sample, variant="references"),
        empirical_kaiser(sample),
    )
    return [*(result.n_retained for result in results), population(design._replace(n=0))[1]]


def _revised(design: Design, rng: np.random.Generator) -> list[float]:
    sample = prepare(design.sample(rng), kind="data")
    return [against_models(sample, Nulls(replicates=99, rng=rng), 0.05, "reduced").n_retained]


def _comparison(design: Design, rng: np.random.Generator) -> list[float]:
    return [compare(prepare(design.sample(rng), kind="data"), Nulls(rng=rng)).n_retained]


def _hits(results: dict[str, Results], factor: str, level: Any) -> Iterator[Any]:
    for part, outcome in _COLUMNS.values():
        found = results[part]
        levels = found | {"rho": found["rho"] * (found["factors"] > 1)}
        chosen = levels[factor] == level if factor in levels else slice(None)
        yield (found[outcome] == found["factors"][:, None])[chosen]


def _report(results: dict[str, Results], figure: Any) -> str:
    rows, axes = [], figure.subplots(1, len(_COLUMNS), sharey=True)
    for (factor, level), published in _PUBLISHED.items():
        row = [f"{factor} {level}".strip()]
        for ax, hits, theirs in zip(axes, _hits(results, factor, level), published, strict=True):
            row.append(f"{percent(hits)} ({theirs})")
            mean, error = estimate(hits)
            ax.errorbar(theirs, 100 * mean, 200 * error, fmt="o", color=BLUE, markersize=3)
        rows.append(row)
    for ax, title in zip(axes, _COLUMNS, strict=True):
        ax.axline((50, 50), slope=1, color=GREY, linewidth=0.8)
        ax.set(title=title, xlabel="published, %", xlim=(45, 102), ylim=(45, 102))
    axes[0].set_ylabel("here, % ± 2 standard errors")

    found = results["instant"]
    truth, pairs = found["factors"][:, None], []
    for other, (share, right) in _PUBLISHED_PAIRS.items():
        agree = found["pa_mean"] == found[other]
        hits = (found["pa_mean"] == truth)[agree][None]
        name = "Hull" if other == "hull" else "the EKC"
        pairs.append([name, f"{percent(agree)} ({share})", f"{percent(hits)} ({right})"])
    return _TEXT.format(
        conditions=len(truth),
        **{part: results[part][outcome].shape[1] for part, outcome in _COLUMNS.values()},
        table=markdown_table(["condition", *_COLUMNS], rows),
        original=percent(found["ekc"] == truth),
        **{s: estimate(found["kurtosis"][found["shape"] == s])[0] for s in ("latent", "error")},
        pairs=markdown_table(["Horn's PA with", "agree, %", "then right, %"], pairs),
    )


STUDY = Study(
    (
        Part(
            "instant",
            DESIGNS,
            ("pa_mean", "hull", "ekc_references", "ekc", "kurtosis"),
            _instant,
            lambda design: 0.004 + 0.0003 * design.p,
        ),
        Part("revised", DESIGNS, ("revised_pa",), _revised, lambda d: 0.005 + 6e-5 * d.p**2),
        Part("comparison", DESIGNS, ("cd",), _comparison, lambda d: 0.008 * (d.factors + 2) * d.p),
    ),
    _report,
)
