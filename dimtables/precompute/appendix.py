"""The appendix of Buja and Eyuboglu (1992), written anew from the dense grid."""

import csv
from itertools import product
from pathlib import Path

import numpy as np

from dimtables.errors import BuildError
from dimtables.lookup.store import Store
from dimtables.report.markdown import markdown_table

_STATISTICS = {"eigenvalue": "correlation", "loading": "loading"}
_INTRODUCTION = """\
# Null quantiles of eigenvalues and loadings

The tables of Buja and Eyuboglu (1992, Multivariate Behavioral Research 27, 509–540), simulated
anew for {label}. Eigenvalues are those of the correlation matrix of n observations of p
independent normal variables; loadings are absolute and unrotated; alpha is the upper-tail
probability. [appendix.csv](appendix.csv) has more digits, standard errors and the published cells.

## Against the published cells

The published cells come from 2,500 replicates and have two decimals.

{comparison}
"""

Cell = tuple[str, float, int, int, int]


def write_appendix(folder: Path, store: Store, published_file: Path) -> None:
    """Write appendix.csv and README.md into ``folder``."""
    if store.noise:
        raise BuildError(f"The appendix is for normal noise, not for {store.label}.")
    with published_file.open(encoding="utf-8", newline="") as file:
        published: dict[Cell, float] = {
            (name, float(alpha), int(n), int(p), int(k)): float(value)
            for name, alpha, n, p, k, value in list(csv.reader(file))[1:]
        }
    cells: dict[Cell, tuple[float, float]] = {}
    sections = []
    for name, statistic in _STATISTICS.items():
        if not store.holds(f"{statistic}/grid"):
            continue
        ns, ps, ks, alphas, threshold, stderr = (
            store.array(f"{statistic}/grid/{array}")
            for array in ("n", "p", "k", "alpha", "threshold", "stderr")
        )
        for level, alpha in reversed(list(enumerate(alphas.tolist()))):
            rows = []
            for (i, n), (j, p) in product(enumerate(ns.tolist()), enumerate(ps.tolist())):
                values = threshold[i, j, :, level]
                rows.append(
                    [n, p, *("" if np.isnan(value) else f"{value:.2f}" for value in values)]
                )
                for order in np.flatnonzero(np.isfinite(values)):
                    pair = float(values[order]), float(stderr[i, j, order, level])
                    cells[name, alpha, n, p, int(ks[order])] = pair
            table = markdown_table(["n", "p", *(f"k = {k}" for k in ks)], rows)
            sections.append(f"## {name.capitalize()}s, alpha = {alpha:g}\n\n{table}\n")

    with (folder / "appendix.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["statistic", "alpha", "n", "p", "k", "value", "stderr", "published"])
        for cell, (value, error) in cells.items():
            writer.writerow([*cell, f"{value:.4f}", f"{error:.4f}", published.get(cell, "")])
    introduction = _INTRODUCTION.format(label=store.label, comparison=_compare(cells, published))
    (folder / "README.md").write_text("\n".join([introduction, *sections]), encoding="utf-8")


def _compare(cells: dict[Cell, tuple[float, float]], published: dict[Cell, float]) -> str:
    gaps: dict[str, list[float]] = {}
    for cell in sorted(cells.keys() & published.keys()):
        kind = "eigenvalues, alpha = .01" if cell[1] < 0.05 else "eigenvalues, alpha ≥ .05"
        gap = abs(cells[cell][0] - published[cell])
        gaps.setdefault("loadings" if cell[0] == "loading" else kind, []).append(gap)
    if not gaps:
        return "This grid has no cell in common with them."
    rows = [
        [kind, len(values), f"{np.quantile(values, 0.95):.3f}", f"{max(values):.3f}"]
        for kind, values in gaps.items()
    ]
    return markdown_table(["cells", "number", "95% are within", "largest difference"], rows)
