"""Which columns of raw data can be correlated, and whether enough of them are left."""

from typing import TypeAlias

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError, listed, warn
from dimtables.reading.columns import check_side
from dimtables.sample.correlations import Mask

# The name of each column that is left out, with the reason.
Excluded: TypeAlias = tuple[tuple[str, str], ...]

FEWEST_ROWS = 3
# So many of the first rows settle nearly every column, without a pass over all the data.
_PROBED_ROWS = 16
_ROUNDING = 1e-14


def check_finite(values: Floats, names: tuple[str, ...]) -> bool:
    """Refuse an infinite value, and return whether there is no gap either."""
    with np.errstate(invalid="ignore", over="ignore"):
        complete = bool(np.isfinite(values.sum()))
    if not complete and (infinite := np.isinf(values)).any():
        row, column = np.argwhere(infinite)[0]
        raise InputError(f"The column {names[column]!r} has an infinite value in row {row + 1}.")
    return complete


def check_size(rows: int, names: tuple[str, ...], excluded: Excluded) -> None:
    """Refuse too few rows or columns, or too many."""
    if rows < FEWEST_ROWS:
        raise InputError(f"n must be at least {FEWEST_ROWS}, but the data have {rows} rows.")
    if len(names) < 2:
        reasons = "; ".join(f"{name!r} is {reason}" for name, reason in excluded[:8])
        raise InputError(
            f"p must be at least 2, but the data have {len(names)} usable columns"
            + (f" ({reasons})." if reasons else ".")
        )
    check_side(rows, len(names))


def differ(low: Floats, high: Floats) -> Mask:
    """Whether values differ by more than rounding."""
    return high - low > _ROUNDING * np.maximum(high, -low)


def drop_constant(
    values: Floats, names: tuple[str, ...], reason: str
) -> tuple[Floats, tuple[str, ...], Excluded]:
    """Drop the columns that are empty, or differ by rounding at most."""
    for part in (values[:_PROBED_ROWS], values):
        low = np.fmin.reduce(part)
        varies = differ(low, np.fmax.reduce(part))
        if varies.all():
            return values, names, ()
    dropped = tuple(
        (names[j], "empty" if np.isnan(low[j]) else reason) for j in np.flatnonzero(~varies)
    )
    return values[:, varies], tuple(names[j] for j in np.flatnonzero(varies)), dropped


def warn_of_dropped(dropped: Excluded) -> None:
    """Name the columns that were dropped, by their reason."""
    for reason in dict.fromkeys(reason for _, reason in dropped):
        warn(f"Left out as {reason}: {listed(name for name, why in dropped if why == reason)}.")


def check_defined(correlations: Floats, names: tuple[str, ...]) -> Floats:
    """Return the matrix, if every pair has a correlation."""
    if np.isnan(correlations).any():
        i, j = np.argwhere(np.isnan(correlations))[0]
        raise InputError(
            f"One of {names[i]!r} and {names[j]!r} is constant in the rows where both were "
            "observed, so they have no correlation; leave one of them out."
        )
    return correlations
