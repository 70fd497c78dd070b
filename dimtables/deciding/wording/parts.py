"""Groups and the level between clusters, side by side."""

from itertools import combinations

from dimtables.deciding.facts import Facts
from dimtables.text import aligned, chance, wrapped

CONGRUENCE = (
    "Tucker's congruence of the groups' factors: from .95 on they can be taken as the same, and "
    "from .85 on as similar (Lorenzo-Seva & ten Berge, 2006)."
)
_MOST_PAIRS = 10


def parts_of(decision: Facts) -> dict[str, Facts]:
    """Return every group and level under a name for it, or nothing if there is only the whole."""
    wholes = {"all rows": decision}
    wholes |= {f"group {label}": each for label, each in (decision.groups or {}).items()}
    parts: dict[str, Facts] = {}
    for name, each in wholes.items():
        if each.between:
            prefix = f"{name}, " if decision.groups else ""
            parts |= {f"{prefix}within": each, f"{prefix}between": each.between}
        else:
            parts[name] = each
    return parts if len(parts) > 1 else {}


def part_rows(decision: Facts) -> list[list[str]]:
    """Return a header and the answer of each part."""
    rows = [["", "n", "keep", "confidence", "probability", "broad", "narrow", "parallel"]]
    for name, each in parts_of(decision).items():
        odds = "–" if each.probability is None else chance(each.probability)
        classical = str(each.parallel.n_retained) if each.parallel else "–"
        counts = [str(count) for count in (each.n_retained, each.n_broad, each.n_narrow)]
        rows.append([name, f"{each.n:,}", counts[0], each.confidence, odds, *counts[1:], classical])
    return rows


def congruence_rows(decision: Facts) -> list[list[str]]:
    """Return a header and the pairs of groups, the least alike first; or nothing."""
    if not (found := decision.congruence):
        return []
    pairs = sorted(combinations(found, 2), key=lambda pair: min(found[pair[0]][pair[1]]))
    rows = [[f"{a} and {b}", *(f"{x:z.2f}" for x in found[a][b])] for a, b in pairs[:_MOST_PAIRS]]
    title = "groups" if len(pairs) == len(rows) else "the least alike"
    return [[title, *(f"F{k}" for k in range(1, len(rows[0])))], *rows]


def part_notes(decision: Facts) -> list[str]:
    """Return the notes that only some part has."""
    by_note: dict[str, list[str]] = {}
    for name, each in parts_of(decision).items():
        for note in each.notes:
            if note not in decision.notes:
                by_note.setdefault(note, []).append(name)
    return [f"For {' and '.join(names)}: {note}" for note, names in by_note.items()]


def parts_text(decision: Facts) -> str:
    """Return the tables and notes for a terminal, or nothing."""
    if not parts_of(decision):
        return ""
    blocks = [aligned(part_rows(decision), left=[0, 3])]
    if pairs := congruence_rows(decision):
        blocks.append(f"{wrapped([CONGRUENCE])}\n{aligned(pairs, left=[0])}")
    return "\n\n".join(filter(None, [*blocks, wrapped(part_notes(decision))]))


def parts_sentence(decision: Facts) -> str:
    """Return what a methods section would add, or nothing."""
    others = list(parts_of(decision).items())[1:]
    counts = [f"{name}, {each.n_retained} (n = {each.n:,})" for name, each in others]
    return f" The counts of the other parts were: {'; '.join(counts)}." if counts else ""
