"""Rows that are no answers of their own: one answer throughout, a copy of another, or a test."""

import numpy as np

from dimtables.arguments import Floats
from dimtables.checks.scope import is_raw_data
from dimtables.findings import Finding, caution
from dimtables.reading.choosing import as_ranges
from dimtables.reading.table import Table
from dimtables.sample import row_patterns
from dimtables.text import plural

# In more rows than this, a few more or fewer change no count, and the search takes long.
_MOST_ROWS = 100_000
_FEWEST_ROWS = 20
# Rows that are this share of the items short of one answer throughout show what is natural.
_NEARLY_STRAIGHT = 0.15
# Of the pairs of rows that agree on half of the columns, chance lets few agree on the others too.
_AGREEING_BY_CHANCE = 0.5
# Fewer copies than this share of the rows hardly weigh.
_FEWEST_COPIES = 0.01
_TRIAL_CHANNELS = ("preview", "test")


def straight_lining(table: Table) -> list[Finding]:
    """Find more rows with one answer throughout than rows that come close to it.

    People who really are at one end of every item are surrounded by others who nearly are.
    """
    if not _is_searched(table):
        return []
    answers = row_patterns.uniformity(table.values)
    if answers is None:
        return []
    straight = int(answers.is_straight.sum())
    reach = answers.allowed + max(2, round(_NEARLY_STRAIGHT * answers.items))
    nearly = int((answers.departures <= reach).sum()) - straight
    if straight <= max(1, nearly):
        return []
    text = (
        f"{straight:,} rows give one answer throughout, as people do who do not read the "
        "questions. They were used."
    )
    return [caution("straight_lining", text, exclude_rows=[row_patterns.STRAIGHT_LINING])]


def repeated_rows(table: Table) -> list[Finding]:
    """Find rows that are copies of earlier ones, more often than short answers are by chance."""
    if not _is_searched(table):
        return []
    copies = int(row_patterns.repeats(table.values).sum())
    if copies < max(1, _FEWEST_COPIES * len(table.values)):
        return []
    varied = table.values[np.fmax.reduce(table.values, 1) > np.fmin.reduce(table.values, 1)]
    in_half = max(_equal_pairs(varied[:, ::2]), _equal_pairs(varied[:, 1::2]))
    if _equal_pairs(varied) <= _AGREEING_BY_CHANCE * in_half:
        return []
    text = (
        f"An earlier row is repeated exactly by {plural(copies, 'later one')}, as when a form is "
        "sent twice or a file is pasted twice. All were used."
    )
    return [caution("repeated_rows", text, exclude_rows=[row_patterns.REPEATED])]


def trial_responses(table: Table) -> list[Finding]:
    """Find the rows that Qualtrics marks as previews, or as tests that it filled in at random."""
    marks = table._aside.get("DistributionChannel")
    if marks is None or marks.dtype != object:
        return []
    rows = np.flatnonzero(np.isin(marks.astype(str), _TRIAL_CHANNELS))
    if not 0 < len(rows) < len(marks):
        return []
    text = (
        f"Qualtrics marks {plural(len(rows), 'row')} as previews or generated tests, which are no "
        "answers of participants. All were used."
    )
    return [caution("test_responses", text, exclude_rows=as_ranges(rows))]


def _is_searched(table: Table) -> bool:
    return is_raw_data(table) and _FEWEST_ROWS <= len(table.values) <= _MOST_ROWS


def _equal_pairs(values: Floats) -> int:
    times = np.unique(row_patterns.fingerprints(values), return_counts=True)[1]
    return int((times * (times - 1)).sum()) // 2
