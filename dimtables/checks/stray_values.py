"""Values that lie apart from the rest of their column: codes for missing, and typing errors."""

from collections.abc import Sequence

import numpy as np

from dimtables.arguments import Floats
from dimtables.checks.codes import CODES, missing_codes, plain_number
from dimtables.checks.scope import is_raw_data
from dimtables.errors import listed
from dimtables.findings import Finding, caution
from dimtables.reading.table import Table

# Wider tables hold counts or the like, in which many a column has a lone top by chance.
_MOST_COLUMNS = 300
# The bulk of a column is judged from about so many rows, and holds at least this share of them.
_PROBED_ROWS = 2000
_FEWEST_ROWS = 10
_BULK = 0.6
# A rating scale has at most so many steps. A code is two beyond it, and any other value three.
_MOST_STEPS = 11
_CODE_GAP = 2
_STRAY_GAP = 3
# Elsewhere a code lies as far beyond the bulk as that is wide, and any other value so many times.
_STRAY_SPANS = 2
# A value between is part of the scale if so many columns have it.
_SHARED = 2
# More different values than this are a long tail, and no errors.
_MOST_STRAYS = 6
_MOST_NAMED = 3


def values_apart(table: Table) -> list[Finding]:
    """Find the codes for missing, and the other values that lie apart."""
    if not is_raw_data(table) or len(table.values) < _FEWEST_ROWS or not table.names:
        return []
    if len(table.names) > _MOST_COLUMNS:
        return missing_codes(table)
    found = _columns_by_value(table.values)
    codes = {value: places for value, places in found.items() if value in CODES}
    strays = {value: places for value, places in found.items() if value not in CODES}
    findings = [_codes(codes, table.names)] if codes else []
    if 0 < len(strays) <= _MOST_STRAYS:
        findings.append(_strays(strays, table))
    return findings


def _columns_by_value(values: Floats) -> dict[float, list[int]]:
    """Return each value that lies apart, with the columns in which it does."""
    probed = values
    if len(values) > _PROBED_ROWS:
        spread = values[:: len(values) // _PROBED_ROWS]
        probed = np.vstack([spread, np.fmin.reduce(values), np.fmax.reduce(values)])
    if np.isinf(probed).any():
        probed = np.where(np.isinf(probed), np.nan, probed)
    rising = np.sort(probed, axis=0)
    widest = np.fmax.reduce(np.diff(rising, axis=0))
    spans = np.fmax.reduce(rising) - rising[0]
    are_whole = ~(rising > np.floor(rising)).any(axis=0)
    # This spares nearly every column a closer look.
    suspect = np.where(are_whole, widest >= _CODE_GAP, 3 * widest > spans)
    found: dict[float, list[int]] = {}
    for j in np.flatnonzero(suspect).tolist():
        for value, edge in _apart(rising[:, j][~np.isnan(rising[:, j])]):
            if not _is_bridged(edge, value, rising):
                found.setdefault(value, []).append(j)
    return found


def _apart(rising: Floats) -> list[tuple[float, float]]:
    """Return the values beyond a gap at either end, each with the end of the bulk before it."""
    found = []
    for side in (-1, 1, -1):  # Codes at one end can hide those at the other.
        outwards = np.sort(side * rising)
        if (edge := _edge(outwards, side)) is not None:
            beyond = np.unique(outwards[outwards > edge]).tolist()
            found += [(side * value, side * edge) for value in beyond]
            rising = side * outwards[outwards <= edge]
    return found


def _edge(outwards: Floats, side: int) -> float | None:
    """Return the last value of the bulk, if a gap follows it."""
    distinct = np.unique(outwards)
    gaps = np.diff(distinct)
    spans = distinct[:-1] - distinct[0]
    is_code = np.array([side * value in CODES for value in distinct[1:].tolist()], dtype=bool)
    is_scale = (spans == np.arange(len(spans))) & (spans < _MOST_STEPS)
    beyond_scale = is_scale & (gaps >= np.where(is_code, _CODE_GAP, _STRAY_GAP))
    beyond_bulk = gaps > spans * np.where(is_code, 1, _STRAY_SPANS)
    has_bulk = (spans > 0) & (distinct[:-1] >= outwards[int(_BULK * (len(outwards) - 1))])
    edges = distinct[:-1][has_bulk & (beyond_scale | beyond_bulk)]
    return float(edges[0]) if edges.size else None


def _is_bridged(edge: float, value: float, columns: Floats) -> bool:
    """Whether other columns use the steps in between, so that the value is on their scale."""
    if abs(value - edge) > _MOST_STEPS or value % 1 or edge % 1:
        return False
    between = np.arange(min(edge, value) + 1, max(edge, value))
    users = [np.count_nonzero((columns == step).any(axis=0)) for step in between]
    return bool(np.mean(np.greater_equal(users, _SHARED)) >= 0.5) if users else True


def _codes(found: dict[float, list[int]], names: Sequence[str]) -> Finding:
    codes = [plain_number(code) for code in sorted(found)]
    holding = [names[j] for j in sorted({j for places in found.values() for j in places})]
    text = (
        f"In {listed(holding, 4)}, {', '.join(map(str, codes))} lies apart from the other values, "
        "as a code for no answer does. It was used as a number."
    )
    return caution("missing_codes", text, na=codes)


def _strays(found: dict[float, list[int]], table: Table) -> Finding:
    cells = [
        f"{plain_number(value)} in {table.names[j]!r} (row {row + 1:,} of the data)"
        for value, places in sorted(found.items())
        for j in places
        for row in np.flatnonzero(table.values[:, j] == value)[: _MOST_NAMED + 1].tolist()
    ]
    named = ", ".join(cells[:_MOST_NAMED]) + (" and others" if cells[_MOST_NAMED:] else "")
    text = f"The value {named} lies far from the others, and may be a typing error. It was used."
    return caution("stray_values", text, na=[plain_number(value) for value in sorted(found)])
