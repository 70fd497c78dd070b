"""``dimtables threshold`` and ``dimtables grid``."""

import json
import re
from argparse import Namespace
from typing import Any

from dimtables.arguments import choice, count
from dimtables.errors import InputError
from dimtables.lookup.grid import Grid, fill_grid
from dimtables.lookup.null import Request
from dimtables.report.spreadsheet import csv_text
from dimtables.sampling.statistics import STATISTICS
from dimtables.text import aligned, printable

_MOST_SHOWN, _LONGEST_RANGE = 100, 10**6


def threshold(given: Namespace) -> None:
    """Print the thresholds of one size, as a table unless JSON or CSV is asked for."""
    n, p = count("n", _number("n", given.n), 3), count("p", _number("p", given.p), 2)
    if given.json or given.csv:
        _export(_filled(given, n, p, given.k), given.json)
        return
    cut = given.k is None and p > _MOST_SHOWN
    found = _filled(given, n, p, f"1-{_MOST_SHOWN // 5}" if cut else given.k)
    columns = {"k": [str(k) for k in found.axes["k"]], "mean": _fixed(found.mean[0, 0])}
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    for at, alpha in enumerate(found.axes["alpha"]):
        values, errors = found.threshold[0, 0, :, at], found.stderr[0, 0, :, at]
        cells = [
            (f"alpha = {alpha:g}", "stderr"),
            *zip(_fixed(values), _fixed(errors), strict=True),
        ]
        rows = [[*row, *pair] for row, pair in zip(rows, cells, strict=True)]
    what = STATISTICS[found.statistic].title
    sources = dict.fromkeys(found.source[0, 0].tolist())
    uses_tables = found.noise or set(sources) != {"simulation"}
    tables = f" (table set {printable(found.tables or '')})" if uses_tables else ""
    print(f"Null {what} for n = {n:,}, p = {p:,}\n\n{aligned(rows)}\n")
    if cut:
        print(f"These are the first orders of {p:,}; --k or --csv gives the others.")
    print(f"Source: {', '.join(sources)}{tables}.")


def grid(given: Namespace) -> None:
    """Print the thresholds of many sizes."""
    _export(_filled(given, _numbers("n", given.n), _numbers("p", given.p), given.k), given.json)


def _filled(given: Namespace, n: Any, p: Any, k: str | None) -> Grid:
    statistic = choice("statistic", given.statistic, STATISTICS)
    request = Request.of(statistic, given.source, given.tables, given.replicates, given.seed)
    orders = None if k is None else _numbers("k", k)
    return fill_grid(request, n, p, orders, _numbers("alpha", given.alpha))


def _export(found: Grid, as_json: bool) -> None:
    rows = list(found.rows())
    if as_json:
        print(json.dumps(rows))
    else:
        print(csv_text(rows[0] if rows else (), (row.values() for row in rows)), end="")


def _fixed(values: Any) -> list[str]:
    return [f"{value:.4f}" for value in values]


def _number(name: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{name} must be a number, not {text!r}.") from None


def _numbers(name: str, text: str) -> list[float]:
    """Read a list such as 1,2,5-10."""
    found: list[float] = []
    for part in text.split(","):
        if span := re.fullmatch(r"\s*(\d+)[-:](\d+)\s*", part):
            if not 0 <= int(span[2]) - int(span[1]) <= _LONGEST_RANGE:
                raise InputError(f"{name} has the range {part}, which falls or is too long.")
            found += range(int(span[1]), int(span[2]) + 1)
        else:
            found.append(_number(name, part))
    return found
