"""How often pairs of columns are observed together, and what to drop if some never are."""

from collections.abc import Sequence

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.errors import InputError, listed
from dimtables.sample.correlations import Mask

_LEAST = 3
_SECONDS = 5


def pairwise_n(counts: Floats, names: Sequence[str]) -> int:
    """Return the harmonic mean of the pairs' counts."""
    rows, columns = np.triu_indices(len(counts), 1)
    pairs = counts[rows, columns]
    if (fewest := int(pairs.min())) < _LEAST:
        i, j = rows[pairs.argmin()], columns[pairs.argmin()]
        times = f"observed together in only {fewest} rows" if fewest else "never observed together"
        dropped = [names[at] for at in fewest_to_drop(counts < _LEAST)]
        raise InputError(
            f"The columns {names[i]!r} and {names[j]!r} are {times}, so they have no correlation. "
            f"The fewest columns to leave out so that every pair has one are "
            f"{listed(dropped, 100)} (--exclude)."
        )
    return round(float(1 / np.mean(1 / pairs)))


def fewest_to_drop(apart: Mask) -> Integers:
    """Return a smallest set of columns that has one of every pair that is ``apart``."""
    from scipy.optimize import LinearConstraint, milp
    from scipy.sparse import coo_array

    # The columns of one form miss the same others, so they stay or go together.
    _, first, form, sizes = np.unique(apart, True, True, True, axis=0)
    pairs = np.argwhere(np.triu(apart[np.ix_(first, first)]))
    places = np.arange(len(pairs)).repeat(2), pairs.ravel()
    ends = coo_array((np.ones(pairs.size), places), shape=(len(pairs), len(first)))
    found = milp(
        sizes,
        integrality=np.ones(len(first)),
        bounds=(0, 1),
        constraints=LinearConstraint(ends, lb=1),
        options={"time_limit": _SECONDS},
    )
    return np.flatnonzero(apart.any(axis=0) if found.x is None else found.x[form.ravel()] > 0.5)
