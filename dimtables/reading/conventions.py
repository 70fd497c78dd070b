"""Cells that are read as written, but may mean something else by a convention of the field."""

from collections.abc import Sequence

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import Caution, Reservation, caution, listed, warn

_ROWS, _COLUMNS = 2000, 300
# How many standard errors make it sure, and the fewest cells that can.
_SURE, _FEWEST = 5, 15
# The least correlation of related items, and the largest share of answers that a code may have.
_RELATED, _COMMONEST = 0.25, 0.15
# From this share on, such a code may well change the count.
_HARMFUL = 0.02


def codes_at_the_ends(values: Floats, names: Sequence[str]) -> list[str]:
    """Note an end of a rating scale that is no rating, as 0 for no answer or 6 for "don't know".

    Those who give the lowest rating are lower on related items than those who give the next.
    """
    first = values[:_ROWS, :_COLUMNS]
    rated = np.flatnonzero((np.isin(first, range(11)) | np.isnan(first)).all(axis=0))
    if len(first) < 50 or len(rated) < 5:
        return []
    items, notes = first[:, rated], list[str]()
    for side in (-1, 1):
        ends = side * np.fmax.reduce(side * items)
        seen, counts = np.unique(ends[ends == ends], return_counts=True)
        code = seen[counts.argmax()] if seen.size else np.nan
        if (ends == code).sum() >= 5 and _is_no_rating(side * items[:, ends == code]):
            own = np.array(names)[rated[ends == code]]
            note = (
                f"In {listed(own, 4)}, those who answer {code:g} are not at that end of related "
                f"items. It was used as a rating; if it means no answer, declare it with na "
                f"(--na={code:g})."
            )
            warn(note)
            notes.append(Caution(note) if np.mean(items == code) > _HARMFUL else Reservation(note))
    return notes


def _is_no_rating(items: Floats) -> bool:
    """Whether the largest value, which every column has, goes with nothing that high ones do."""
    top = np.nanmax(items)
    at_top, below = items == top, items == top - 1
    if at_top.mean() > _COMMONEST or len(np.unique(items[items == items])) < 5:
        return False
    # The top counts as a rating here, so that any bias is against the note.
    unit = np.nan_to_num(items - np.nanmean(items, axis=0))
    unit /= np.maximum(np.linalg.norm(unit, axis=0), 1e-9)
    related = unit.T @ unit
    related[np.abs(related) < max(_RELATED, 4 / len(items) ** 0.5)] = 0
    np.fill_diagonal(related, 0)
    foretold, telling = unit @ related, related.any(axis=0)
    ours, theirs = foretold[at_top & telling], foretold[below & telling]
    if min(len(ours), len(theirs)) < _FEWEST:
        return False
    error = np.sqrt(ours.var() / len(ours) + theirs.var() / len(theirs))
    return bool(theirs.mean() - ours.mean() > max(_SURE * error, 0.5 * abs(theirs.mean())))


def blanks_for_zeros(values: Floats) -> list[str]:
    """Note counts that have many gaps and many ones, but not one 0."""
    first = values[:_ROWS, :_COLUMNS]
    gaps = np.isnan(first)
    if min(first.shape) < 5 or gaps.mean() < 0.05 or (first < 1).any():
        return []
    tops, known = np.fmax.reduce(first), first[~gaps]
    if (known % 1).any() or np.mean(known == 1) < 0.03 or len(np.unique(tops[tops > 10])) < 4:
        return []
    # The rarer a species, the more blanks it has; a skipped question has no such tie.
    logs = np.log(np.where(gaps, 1, first)).sum(axis=0) / np.maximum((~gaps).sum(axis=0), 1)
    shares = gaps.mean(axis=0)
    if not (np.ptp(shares) and np.ptp(logs)) or np.corrcoef(shares, logs)[0, 1] > -0.5:
        return []
    note = (
        "These seem to be counts, with many blanks and no 0. The blanks were taken as missing; if "
        "they mean none, write 0 in them."
    )
    return [caution(note)]
