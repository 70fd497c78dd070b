"""Whether columns go together, as the items of a scale do and background questions do not."""

from collections.abc import Sequence

import numpy as np

from dimtables.arguments import Floats
from dimtables.reading.items.profiles import Profile

# Two columns are related from this correlation on, which background questions seldom reach.
_RELATED = 0.25
# It must also be so many standard errors, which chance gives once in 370 pairs.
_STANDARD_ERRORS = 3.0
# Items explain at least this share of the variance of their total, even with gaps and rounding.
_EXPLAINED = 0.9
# That is tried only with so many more rows than items.
_SPARE_ROWS = 20


def _scores(profiles: Sequence[Profile]) -> Floats:
    """Return centred columns, with NaN for gaps and for a rating's codes."""
    columns = np.column_stack([each.answers for each in profiles])
    for column, each in zip(columns.T, profiles, strict=True):
        if each.is_rating:
            column[(column < min(each.levels)) | (column > max(each.levels))] = np.nan
    columns[np.isinf(columns)] = np.nan
    return np.asarray(columns - np.nanmean(columns, axis=0))


@np.errstate(all="ignore")
def related(some: Sequence[Profile], others: Sequence[Profile]) -> list[bool]:
    """Return whether each of some columns clearly correlates with any other than itself."""
    left = _scores(some)
    right = _scores(others)
    in_left = np.isfinite(left).astype(float)
    in_right = np.isfinite(right).astype(float)
    left = np.nan_to_num(left)
    right = np.nan_to_num(right)
    correlations = left.T @ right / np.sqrt(((left**2).T @ in_right) * (in_left.T @ right**2))
    bar = np.maximum(_RELATED, _STANDARD_ERRORS / np.sqrt(in_left.T @ in_right))
    is_other = np.not_equal.outer([x.place for x in some], [x.place for x in others])
    return list(((np.abs(correlations) >= bar) & is_other).any(axis=1))


def hang_together(run: Sequence[Profile]) -> bool:
    """Whether more than half of these columns are related to another of them."""
    return 2 * sum(related(run, run)) > len(run)


@np.errstate(all="ignore")
def are_totals(columns: Sequence[Profile], items: Sequence[Profile]) -> list[bool]:
    """Return whether each column is a sum or a mean of some items, reversed or not."""
    spare = len(items[0].answers) - len(items)
    if spare < _SPARE_ROWS:
        return [False] * len(columns)
    answers = np.nan_to_num(_scores(items))
    totals = np.nan_to_num(_scores(columns))
    residuals = totals - answers @ np.linalg.lstsq(answers, totals)[0]
    return list((residuals**2).sum(axis=0) / spare < (1 - _EXPLAINED) * totals.var(axis=0))
