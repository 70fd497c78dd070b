"""Groups and the level between clusters, side by side."""

from itertools import combinations, cycle
from typing import Any

from dimtables.deciding.decision import Decision
from dimtables.report.canvas import axes_for, short_name
from dimtables.report.palette import BLUE, GREEN, GREY, ORANGE, RED
from dimtables.report.text import aligned, chance, wrapped

CONGRUENCE = (
    "Tucker's congruence of the groups' factors: from .95 on they can be taken as the same, and "
    "from .85 on as similar (Lorenzo-Seva & ten Berge, 2006)."
)
_MOST_PAIRS = 10


def parts_of(decision: Decision) -> dict[str, Decision]:
    """Return every group and level under a name for it, or nothing if there is only the whole."""
    wholes = {"all rows": decision} | {
        f"group {x}": each for x, each in (decision.groups or {}).items()
    }
    parts: dict[str, Decision] = {}
    for name, each in wholes.items():
        prefix = f"{name}, " * bool(decision.groups)
        levels = {f"{prefix}within": each, f"{prefix}between": each.between} if each.between else {}
        parts |= levels or {name: each}
    return parts if len(parts) > 1 else {}


def part_rows(decision: Decision) -> list[list[str]]:
    """Return a header and the answer of each part."""
    rows = [["", "n", "keep", "confidence", "probability", "broad", "narrow", "parallel"]]
    for name, each in parts_of(decision).items():
        odds = "–" if each.probability is None else chance(each.probability)
        classical = str(each.parallel.n_retained) if each.parallel else "–"
        counts = [str(count) for count in (each.n_retained, each.n_broad, each.n_narrow)]
        rows.append([name, f"{each.n:,}", counts[0], each.confidence, odds, *counts[1:], classical])
    return rows


def congruence_rows(decision: Decision) -> list[list[str]]:
    """Return a header and the pairs of groups, the least alike first; or nothing."""
    if not (found := decision.congruence):
        return []
    pairs = sorted(combinations(found, 2), key=lambda pair: min(found[pair[0]][pair[1]]))
    rows = [[f"{a} and {b}", *(f"{x:z.2f}" for x in found[a][b])] for a, b in pairs[:_MOST_PAIRS]]
    title = "groups" if len(pairs) == len(rows) else "the least alike"
    return [[title, *(f"F{k}" for k in range(1, len(rows[0])))], *rows]


def part_notes(decision: Decision) -> list[str]:
    """Return the notes that only some part has."""
    by_note: dict[str, list[str]] = {}
    for name, each in parts_of(decision).items():
        for note in each.notes:
            if note not in decision.notes:
                by_note.setdefault(note, []).append(name)
    return [f"For {' and '.join(names)}: {note}" for note, names in by_note.items()]


def parts_text(decision: Decision) -> str:
    """Return the tables and notes for a terminal, or nothing."""
    if not parts_of(decision):
        return ""
    blocks = [aligned(part_rows(decision), left=[0, 3])]
    if pairs := congruence_rows(decision):
        blocks.append(f"{wrapped([CONGRUENCE])}\n{aligned(pairs, left=[0])}")
    return "\n\n".join(filter(None, [*blocks, wrapped(part_notes(decision))]))


def parts_sentence(decision: Decision) -> str:
    """Return what a methods section would add, or nothing."""
    others = list(parts_of(decision).items())[1:]
    counts = [f"{name}, {each.n_retained} (n = {each.n:,})" for name, each in others]
    return f" The counts of the other parts were: {'; '.join(counts)}." if counts else ""


def plot_parts(parts: dict[str, Decision], *, ax: Any = None) -> Any:
    """Draw the first eigenvalues of each part, with those that it keeps filled."""
    ax, last = axes_for(ax), max(5, 3 + max(each.n_retained for each in parts.values()))
    styles = zip(cycle((GREY, BLUE, ORANGE, GREEN, RED)), cycle("os^Dvp"))
    lines = []
    for each, (colour, marker) in zip(parts.values(), styles, strict=False):
        values, kept = each.recommended.observed[:last], each.n_retained
        orders = range(1, len(values) + 1)
        lines += ax.plot(orders, values, marker=marker, color=colour, markerfacecolor="white")
        ax.plot(orders[:kept], values[:kept], marker, color=colour)
    legend = ax.legend(
        lines, list(map(short_name, parts)), frameon=False, ncols=1 + len(parts) // 11
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    ax.set(xlabel="order (filled: kept)", ylabel="eigenvalue")
    ax.xaxis.get_major_locator().set_params(integer=True)
    return ax
