"""Notes on columns that may be wrongly in the analysis, or wrongly out of it."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from dimtables.arguments import Floats
from dimtables.errors import InputError, Reservation, caution, listed
from dimtables.reading.cells import Words

_MOST_COLUMNS = 1000
# Seven answers and a code for none.
_MOST_DIGITS = 8
_ENDING = re.compile(r"(?<![^\W\d_])([^\W\d_]{2,}|(?<=\d)[A-Z])\W*$")
_TOTAL = re.compile(r"(?<![a-z])(total|sum|summe|gesamt)(?![a-z])", re.I)
# A measurement with a word before it or a unit after it; "Site 12" is only a name.
_HIDDEN = re.compile(
    r".*(\s{2,}[-−]?\d+|[\s=:][-−]?\d*[.,]\d+)|[<>≤≥~]? ?[-−]?\d*[.,]\d+ ?[^\d\s.,/-].*|[<>≤≥] ?\d+"
)


def repeated_names(labels: Sequence[str]) -> list[str]:
    """Note a header that comes twice, as that of two panels of rows side by side does."""
    named = [label for label in labels if label]
    period = len(set(named))
    if not 3 <= period < len(named) or named != named[:period] * (len(named) // period):
        return []
    note = (
        f"The header names the same {period} columns more than once, and each was taken as a "
        "variable of its own. If the panels hold different people, put one below the other."
    )
    return [caution(note)]


def alternating(labels: Sequence[str]) -> list[str]:
    """Note columns that take turns, as each answer and its time or each value and its error do."""
    endings = [found[1] if (found := _ENDING.search(x)) else "" for x in labels[:_MOST_COLUMNS]]
    for ending in dict.fromkeys(filter(None, reversed(endings))):
        places = [j for j, each in enumerate(endings) if each == ending]
        steps = set(np.diff(places).tolist())
        if len(places) > 3 and steps in ({2}, {3}, {4}):
            turn = labels[places[1] - min(steps) + 1 : places[1] + 1]
            return [
                f"The columns take turns, as {listed(turn)} do, and all were analysed. If they are "
                f"of different kinds, keep one (--columns '*{ending}*') or leave it out "
                f"(--exclude '*{ending}*')."
            ]
    return []


def unlike_the_rest(values: Floats, names: Sequence[str]) -> list[str]:
    """Name the few columns that lack what most have in common, as ages, times and totals do."""
    first = values[:200]
    if len(first) < 20 or not 3 < len(names) <= _MOST_COLUMNS:
        return []
    low, high, steps = np.fmin.reduce(first), np.fmax.reduce(first), np.diff(first, axis=0)
    varies = high > low  # A constant is left out later.
    unsuffixed = (re.sub(r" \(\d+\)$", "", name) for name in names)
    traits = {
        "are ratings": (np.isin(first, range(-5, 11)) | np.isnan(first)).mean(axis=0) > 0.8,
        "hold fractions": (first > np.floor(first)).any(axis=0),
        "have more than two values": ((first > low) & (first < high)).any(axis=0),
        "have numbered names": np.array([any(map(str.isdigit, x)) for x in unsuffixed]),
        "go up and down": ~((steps > 0).all(axis=0) | (steps < 0).all(axis=0)),
    }
    notes, left = [], varies
    for trait, shared in traits.items():
        if (odd := left & ~shared).any() and shared[varies].mean() >= 0.6:
            notes.append(
                f"Most columns {trait}, but not {listed(np.array(names)[odd])}. These were "
                "analysed too; leave out any that do not belong (--exclude)."
            )
            left = left & shared
    if notes and _go_together(first[:, varies], left[varies]):
        notes[-1] = Reservation(f"{notes[-1]} They go together, and may be one of the factors.")
    return notes


def _go_together(values: Floats, usual: NDArray[np.bool_]) -> bool:
    """Whether two odd columns correlate strongly, and far more than with any usual one."""
    with np.errstate(all="ignore"):
        centred = np.nan_to_num(values - np.nanmean(values, axis=0))
        unit = centred / np.linalg.norm(centred, axis=0)
        sizes = np.abs(unit[:, ~usual].T @ unit)
    among, beside = sizes[:, ~usual], sizes[:, usual].max(axis=1, initial=0)
    np.fill_diagonal(among, 0)
    return bool((among.max(axis=1) > np.maximum(0.5, 2 * beside)).any())


def totals(values: Floats, names: Sequence[str]) -> list[str]:
    """Name a total of the columns before it, in which a gap counts as 0."""
    first = np.nan_to_num(values[:200])
    for j, name in enumerate(names[:_MOST_COLUMNS]):
        if j > 2 and _TOTAL.search(name) and np.isnan(values[:200, :j]).any():
            sums = first[:, :j][:, ::-1].cumsum(axis=1)[:, 2:]
            if first[:, j].any() and np.isclose(sums, first[:, j, None]).all(axis=0).any():
                note = f"{name!r} is the sum of the columns before it; leave it out (--exclude)."
                return [caution(note)]
    return []


def numbers_in_text(text: Mapping[str, Words]) -> list[str]:
    """Name the columns that were left out as text, although most of their cells hold a number."""
    hiding = {}
    for name, words in text.items():
        cells = [str(cell)[:200] for cell in words.cells[:: 1 + len(words.cells) // 20]]
        if len(found := [*filter(_HIDDEN.fullmatch, cells)]) > max(2, 0.7 * len(cells)):
            hiding[name] = found[0]
    if not hiding:
        return []
    return [
        f"Left out {listed(hiding)}, whose numbers are mixed with text, as in "
        f"{next(iter(hiding.values()))[:40]!r}. To use them, give each a cell of its own."
    ]


def packed(values: Floats, names: Sequence[str]) -> list[str]:
    """Refuse or note columns whose digits are answers of their own, as in fixed-format files."""
    first = values[:200, :_MOST_COLUMNS]
    large = (np.fmax.reduce(first, initial=0) >= 10_000) & ~(first < 0).any(axis=0)
    found = [names[j] for j in np.flatnonzero(large).tolist() if _holds_answers(first[:, j])]
    if not found:
        return []
    problem = (
        f"Each number in {listed(found)} looks like a row of one-digit answers with nothing "
        "between them. Give each answer a column of its own, as pandas' read_fwf and R's read.fwf "
        "do"
    )
    if 2 * len(found) >= len(names):
        raise InputError(f"{problem}; or, if they are plain numbers, name them (--columns).")
    return [caution(f"{problem}, or leave such columns out (--exclude).")]


def _holds_answers(column: Floats) -> bool:
    """Whether every place varies, but among fewer digits than measurements have."""
    known = column[np.isfinite(column)]
    if len(known) < 20 or (known % 1).any() or len(np.unique(known)) < max(12, len(known) / 10):
        return False
    if known.max() < 1e15 and len(np.unique(known % 10)) > _MOST_DIGITS:
        return False
    width = len(f"{known.max():.0f}")
    # A float keeps 15 digits; the 15th may be rounded.
    places = [set(x) for x in zip(*(f"{value:0{width}.0f}"[:14] for value in known), strict=True)]
    constant = sum(len(digits) < 2 for digits in places)
    return len(set().union(*places)) <= _MOST_DIGITS and constant <= len(places) // 8
