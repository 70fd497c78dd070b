"""Rows that differ in kind from all the others, whatever their labels say and in any language."""

from collections.abc import Mapping

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.errors import caution, listed
from dimtables.reading.cells import Words, is_date

_FEWEST_ROWS, _COMPARED = 20, 40
# So many rows at each end may be additions; statistics are worked out for tables up to this length.
_LONGEST_RUN, _MOST_SUMMED = 8, 50_000
# The label is in one of the first columns, and its usual forms are taken from so many rows.
_LABELS, _PROBED = 3, 1000


def undated_rows(values: Floats, words: Mapping[int, Words], notes: list[str]) -> Integers:
    """Return the rows at the ends that have an odd label, and no date where all others have one."""
    odd = _oddly_labelled(values, words)
    dates = [j for j in words if words[j].are_dates and j < _LABELS] if odd else []
    found = [row for row in odd if any(_lacks_only(words[j], len(values), row, odd) for j in dates)]
    if found:
        labels = listed(odd[row] for row in found)
        notes.append(f"Skipped the rows {labels}, which have no date, unlike all the others.")
    return np.array(found, dtype=np.int64)


def _lacks_only(dates: Words, rows: int, row: int, odd: Mapping[int, str]) -> bool:
    dated = len(np.setdiff1d(dates.places, list(odd))) == rows - len(odd)
    return dated and not any(map(is_date, dates.cells[dates.places == row]))


def unlike_labels(values: Floats, words: Mapping[int, Words]) -> list[str]:
    """Doubt the few rows whose labels have another form than those of all the others."""
    if not (odd := _words_among_codes(values, words) or _oddly_labelled(values, words)):
        return []
    note = (
        f"The rows {listed(dict.fromkeys(odd.values()))} are labelled unlike all the others, but "
        "were used as data. If they hold blanks, limits, totals or other statistics, delete them."
    )
    return [caution(note)]


def unlabelled_end(values: Floats, words: Mapping[int, Words]) -> list[str]:
    """Doubt the last rows if they alone lack a date or a name, as a second table below does."""
    if not words or (j := min(words)) >= _LABELS:
        return []
    own = words[j]
    rest = values[len(own.places) :]
    unbroken = own.places[-1] == len(own.places) - 1 and np.isnan(rest[:, j]).all()
    if not unbroken or len(own.places) < max(_FEWEST_ROWS, len(rest)) or np.isnan(rest).all():
        return []
    first = own.cells[:_PROBED].tolist()
    if len(set(first)) < len(first) / 2:  # Sorting by a group puts the rows without one last.
        return []
    note = (
        f"All rows but the last {len(rest):,} have a {'date or time' if own.are_dates else 'label'}"
        f", such as {str(own.cells[0])[:40]!r}. Every row was used; delete any that belong to "
        "another table or hold statistics."
    )
    return [caution(note)]


def _words_among_codes(values: Floats, words: Mapping[int, Words]) -> dict[int, str]:
    """Where samples have codes of their own, a row with a mere word may be anywhere among them."""
    if not _FEWEST_ROWS <= len(values) <= 5 * _PROBED or not words or min(words) >= _LABELS:
        return {}
    own = words[min(words)]
    filled = set(np.flatnonzero(~np.isnan(values).all(axis=1)).tolist())
    labels = {
        row: x for row, x in zip(own.places.tolist(), own.cells, strict=True) if row in filled
    }
    codes = {label for label in labels.values() if _form(label) == "code"}
    # Random codes are equally long, and by chance a few have no digit.
    length = lengths.pop() if len(lengths := set(map(len, codes))) == 1 else 0
    odd = {row: x for row, x in labels.items() if _form(x) == "word" and not 5 < len(x) == length}
    # The same sites or people may come again in a few rounds, but groups are far fewer.
    return odd if len(codes) > max(9, len(values) / 5) and len(odd) < len(labels) / 6 else {}


def _oddly_labelled(values: Floats, words: Mapping[int, Words]) -> dict[int, str]:
    if len(values) < _FEWEST_ROWS or not words or (j := min(words)) >= _LABELS:
        return {}
    rows, own = len(values), words[j]
    most = min(_LONGEST_RUN, rows // 4)

    def label(row: int) -> str:
        at = own.places.searchsorted(row)
        if at < len(own.places) and own.places[at] == row:
            return str(own.cells[at])
        return "" if np.isnan(values[row, j]) else "0"

    usual = [_form(label(row)) for row in range(most, rows - most, 1 + rows // _PROBED)]
    if usual.count("") > len(usual) / 20:
        return {}
    odd, known = {}, {"", "date", "number", *usual, *["code"] * ("word" in usual)}
    for run in (range(most), range(rows - 1, rows - 1 - most, -1)):
        for row in run:
            if _form(label(row)) in known:
                break
            odd[row] = label(row)
    # A label that comes again is the name of a group.
    return dict(sorted(odd.items())) if len(set(odd.values())) == len(odd) else {}


def _form(label: str) -> str:
    if not label or label.isdecimal():
        return label and "number"
    if is_date(label):
        return "date"
    return (
        "marked" if not label[0].isalnum() else "code" if any(map(str.isdigit, label)) else "word"
    )


@np.errstate(all="ignore")  # An infinite value is named later, with its column.
def unlike_numbers(values: Floats) -> list[str]:
    """Doubt the rows that are no observations by their numbers alone, labelled or not."""
    part = values[:, :: 1 + values.shape[1] // _COMPARED]
    if len(part) < _FEWEST_ROWS or part.shape[1] < 3:
        return []
    rows = _fractions_among_whole_numbers(part) or _statistics_at_the_ends(part)
    if not rows:
        return []
    places = ", ".join(f"{row + 1:,}" for row in rows[:8]) + ", …" * (len(rows) > 8)
    return [
        caution(
            f"Among the {len(part):,} rows of data, number {places} may hold means, totals or "
            "other statistics. Every row was used; delete any that is no observation."
        )
    ]


def _fractions_among_whole_numbers(values: Floats) -> list[int]:
    sample = values[:: 1 + len(values) // 200]
    whole = np.flatnonzero(4 * (sample % 1 > 0).sum(axis=0) < (np.abs(sample) > 0).sum(axis=0))
    if len(whole) < 3:
        return []
    # A few columns show which rows are worth a look, which spares a tall table the rest.
    first = values[:, whole[:3]]
    rows = np.flatnonzero((first > np.floor(first)).any(axis=1))
    return [int(row) for row in rows[(values[np.ix_(rows, whole)] % 1 > 0).mean(axis=1) > 0.7]]


def _statistics_at_the_ends(values: Floats) -> list[int]:
    """The rows of a run at either end that hold the means, sums or deviations of the others."""
    if len(values) > _MOST_SUMMED:
        return []
    centre = np.nan_to_num(values[len(values) // 2])
    seen, moved = values == values, np.nan_to_num(values - centre)
    totals = np.array([seen.sum(axis=0), moved.sum(axis=0), (moved**2).sum(axis=0)])
    ends = np.arange(min(_LONGEST_RUN, len(values) // 4))
    for rows in (len(values) - 1 - ends, ends):
        # These are runs × columns: each run is one row longer than the one before.
        own = np.array([seen[rows], moved[rows], moved[rows] ** 2])
        count, sums, squares = totals[:, None] - own.cumsum(axis=1)
        spread = np.sqrt((squares - sums**2 / count) / (count - 1))
        known = np.array([centre + sums / count, count * centre + sums, spread])
        shown = values[rows, None, None]
        near = np.abs(shown - known) < np.minimum(_rounding(shown), 0.012 * spread)
        fits = near.sum(axis=3) >= max(4, 0.8 * values.shape[1])
        if (found := np.triu(fits.any(axis=1)).any(axis=1)).any():
            return sorted(rows[found].tolist())
    return []


def _rounding(rows: Floats) -> Floats:
    """How far each row may be from what it was rounded from, going by its decimals."""
    digits = sum((np.abs(rows - rows.round(at)) > 1e-9).any(-1, keepdims=True) for at in range(6))
    return np.asarray(0.51 * 0.1**digits)
