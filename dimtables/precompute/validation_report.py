"""The validation as a page with plots, and as JSON."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from dimtables.lookup.store import Store
from dimtables.precompute.validation import PROMISED_ALPHA, SMALL, Accuracy, Comparison
from dimtables.report.markdown import markdown_table
from dimtables.report.palette import BLUE, GREY, ORANGE

_PAGE = """\
# Validation of {label}

**{verdict}**

{method}
{table}

- **Worth** is alpha(1 − alpha) over the mean squared error of the real tail probability, less the
  fresh draws' own variance, over all orders, each shape counting once. "Unresolved" means that no
  error shows above that variance. **At least** is the one-sided 95% bound, from their scatter.
- **Largest error** of a tail probability includes the fresh draws' noise; **beyond noise** takes
  three of their standard errors off each cell first.
- **Coverage** is the share of thresholds within 1.96 standard errors of the fresh quantile,
  counting `stderr` and that quantile's error together. It is 95% if `stderr` is right.

![Errors of the tail probability at alpha = .05](errors.png)

![Errors in standard errors, against the normal law](stderr.png)
"""
_OF_NORMAL_NOISE = """\
Thresholds are compared with fresh draws, from seeds of their own, at {shapes} shapes: the smallest
n, and random long, wide and nearly square shapes that are no node, up to size {largest}.
**Raw data** share no code with the tables, and so would show a fault in the sampler. The
**sampler** is cheap enough to resolve a high worth; where it ran, it judges the promise of worth.
"""
_OF_OTHER_NOISE = """\
Thresholds are compared with fresh draws, from seeds of their own, at {shapes} shapes: the corners
of the range, and random shapes between the nodes. Each set of **raw data** was correlated by the
code that analyses a user's data.
"""


def write_report(
    folder: Path,
    store: Store,
    comparisons: list[Comparison],
    table: list[Accuracy],
    verdict: dict[str, Any],
) -> None:
    """Write README.md, validation.json and the plots into ``folder``."""
    rows = [
        [
            row.statistic,
            f"≤ {SMALL}" if row.band == "small" else f"> {SMALL}",
            row.reference,
            f"{row.alpha:g}",
            row.shapes,
            *(_worth(value) for value in (row.worth, row.worth_at_least, row.first_worth)),
            _worth(row.first_worth_at_least),
            f"{row.largest_error:.4f}",
            f"{row.error_beyond_noise:.4f}",
            f"{row.coverage:.1%}",
        ]
        for row in table
    ]
    header = [
        "statistic",
        "min(n − 1, p)",
        "against",
        "alpha",
        "shapes",
        "worth",
        "at least",
        "worth at k = 1",
        "at least",
    ]
    method = (_OF_OTHER_NOISE if store.noise else _OF_NORMAL_NOISE).format(
        shapes=len({one.shape for one in comparisons}),
        largest=max(one.shape.rank for one in comparisons),
    )
    label = store.identity
    page = _PAGE.format(
        label=f"{label}, for {store.noise['description']}" if store.noise else label,
        verdict="Passed." if verdict["passed"] else "Failed: " + " ".join(verdict["faults"]),
        method=method,
        table=markdown_table([*header, "largest error", "beyond noise", "coverage"], rows),
    )
    (folder / "README.md").write_text(page, encoding="utf-8")
    summary = {"tables": label, **verdict}
    (folder / "validation.json").write_text(json.dumps(summary, indent=1) + "\n", encoding="utf-8")
    _plot(folder, [one for one in comparisons if one.alpha == PROMISED_ALPHA])


def _worth(value: float) -> str:
    return "unresolved" if value == math.inf else f"{float(f'{value:.2g}'):,.0f}"


def _plot(folder: Path, comparisons: list[Comparison]) -> None:
    statistics = list(dict.fromkeys(one.shape.statistic for one in comparisons))
    errors, spreads = (Figure((3.2 * len(statistics), 3.4), layout="constrained") for _ in range(2))
    panels = (
        figure.subplots(1, len(statistics), sharey=True, squeeze=False)[0]
        for figure in (errors, spreads)
    )
    for statistic, left, right in zip(statistics, *panels, strict=True):
        group = [one for one in comparisons if one.shape.statistic == statistic]
        ranks = [one.shape.rank for one in group]
        left.vlines(
            ranks,
            [one.error.min() for one in group],
            [one.error.max() for one in group],
            color=GREY,
            label="all orders",
        )
        left.plot(ranks, [one.error[0] for one in group], "o", ms=3, color=BLUE, label="first")
        left.plot(ranks, [one.error[-1] for one in group], "x", ms=4, color=ORANGE, label="last")
        left.axhline(0, color="black", linewidth=0.5)
        left.set(title=statistic, xscale="log", xlabel="min(n − 1, p)")

        grid = np.linspace(-5, 5, 51)
        right.hist(np.concatenate([one.distance for one in group]), grid, density=True, color=GREY)
        right.plot(grid, np.exp(-(grid**2) / 2) / math.sqrt(2 * math.pi), color=BLUE)
        right.set(title=statistic, xlabel="error / standard error")
    errors.axes[0].set_ylabel("real tail − .05 (with the draws' noise)")
    errors.axes[0].legend(frameon=False)
    errors.savefig(folder / "errors.png", dpi=90)
    spreads.savefig(folder / "stderr.png", dpi=90)
