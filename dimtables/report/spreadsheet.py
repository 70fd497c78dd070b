"""CSV in which text stays text when a spreadsheet opens it."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from dimtables.arguments import Floats
from dimtables.deciding.solution import Solution, by_factor, factor_names
from dimtables.errors import InputError

if TYPE_CHECKING:
    from dimtables.deciding.decision import Decision


def csv_text(header: Iterable[str], rows: Iterable[Iterable[Any]]) -> str:
    """Return rows as CSV, with an apostrophe before any text that could start a formula."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_cell, row) for row in (header, *rows))
    return buffer.getvalue()


def tab_separated(text: str) -> str:
    """Return the cells of a CSV with tabs between them."""
    buffer = io.StringIO()
    rows = csv.reader(io.StringIO(text, newline=""))
    csv.writer(buffer, delimiter="\t", lineterminator="\n").writerows(rows)
    return buffer.getvalue()


def loadings_csv(decision: "Decision") -> str:
    """Return a row for each loading of each retained component."""
    found = decision.loadings
    if found is None:
        raise InputError("Loadings need the matrix or the raw data, not only eigenvalues.")
    sizes, pvalues, beyond = found.loadings, found.pvalues, found.significant
    return csv_text(
        ("variable", "component", "loading", "threshold", "pvalue", "significant"),
        (
            (name, k + 1, sizes[j, k], threshold, pvalues[j, k], beyond[j, k])
            for k, threshold in enumerate(found.thresholds)
            for j, name in enumerate(decision.data.names)
        ),
    )


def solution_csv(solution: Solution) -> str:
    """Return a row for each variable, each factor's own together. Withheld figures are empty."""
    factors = factor_names(solution)
    unknown = np.full((*solution.loadings.shape, 2), np.nan)
    errors = unknown[..., 0] if solution.standard_errors is None else solution.standard_errors
    ends = unknown if solution.intervals is None else solution.intervals
    homes = {name: factors[k] for k, own in enumerate(solution.variables) for name in own}
    scales = solution._estimate.analysed.data.scales
    header = ["variable", "label", "scale", "factor", *factors, "communality"]
    header += [f"{factor}_{part}" for part in ("se", "lower", "upper") for factor in factors]
    rows = []
    for j in by_factor(solution):
        name = solution.names[j]
        figures = [solution.loadings[j], [solution.communalities[j]], errors[j], *ends[j].T]
        texts = [each.get(name, "") for each in (solution.labels, scales, homes)]
        flags = " ".join(flag.code for flag in solution.flags if name in flag.variables)
        rows.append([name, *texts, *map(_blank_if_nan, np.concatenate(figures)), flags])
    return csv_text([*header, "flags"], rows)


def scores_csv(
    solution: Solution, scores: Floats, answered: NDArray[Any], identifiers: Mapping[str, list[str]]
) -> str:
    """Return a row for each row of the data, with its number and its identifiers."""
    own = ["row", *factor_names(solution), "answered"]
    titles = [f"{name} (in the data)" if name in own else name for name in identifiers]
    return csv_text(
        [own[0], *titles, *own[1:]],
        (
            [i + 1, *(cells[i] for cells in identifiers.values()), *map(_blank_if_nan, row), count]
            for i, (row, count) in enumerate(zip(scores, answered, strict=True))
        ),
    )


def _blank_if_nan(value: float) -> float | str:
    return "" if np.isnan(value) else float(value)


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.8g}"
    if isinstance(value, str):
        # A spreadsheet that splits at semicolons or tabs would start a new cell inside the text.
        for mark in "=+-@":
            value = value.replace(f";{mark}", f";'{mark}").replace(f"\t{mark}", f"\t'{mark}")
        if value.lstrip().startswith(tuple("=+-@")) or value.startswith(("\t", "\r")):
            return f"'{value}"
    return value
