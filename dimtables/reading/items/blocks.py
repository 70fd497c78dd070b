"""Runs of neighbouring columns that share a response scale."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import TypeAlias

import numpy as np

from dimtables.reading.items.associations import hang_together, related
from dimtables.reading.items.profiles import SLIDER, SLIDER_ENDS, Profile, usual_levels

Block: TypeAlias = list[Profile]

FEWEST_ITEMS = 3
# So many columns on one scale are no accident, whether or not they correlate.
_LONG_RUN = 6
# Two sets of levels are alike if they share this much of their union, as 1–3 and 1–5 do.
_SHARED_LEVELS = 0.6
# No response scale is longer than 0 to 10 with one more for "don't know". Test scores are.
_LONGEST_SCALE = 12
# Platforms may code a rating as 47, but not as a year.
_YEARS = 1900
# In at least this share of the items of a block, somebody has chosen the same highest answer.
_REACHING_SHARE = 0.25
# An export has many background questions, so a few single ones must show that more clearly.
_SURELY_REACHING_SHARE = 0.66
# An item may have so many levels that its neighbours lack: a rare end, and "does not apply".
_SPARE_LEVELS = 2
# A column is on a scale if this share of its answers are.
_ON_SCALE = 0.9


def find_blocks(candidates: Sequence[Profile], *, is_export: bool) -> list[Block]:
    """Return the blocks among the columns that could be ratings, in their order."""
    blocks = []
    for is_named, stretch in _stretches(candidates):
        for piece in _between_misfits(stretch) if is_named else [stretch]:
            if is_named and len(piece) >= FEWEST_ITEMS and _is_one_scale(piece):
                blocks.append(piece)
            else:
                runs = map(_trimmed, _runs(piece))
                blocks += [run for run in runs if len(run) >= FEWEST_ITEMS and _is_battery(run)]
    return [block for block in blocks if _has_response_scale(block, is_export)]


def items_of(blocks: Iterable[Block]) -> Block:
    """Return the columns of all blocks."""
    return [each for block in blocks for each in block]


def are_alike(levels: frozenset[float], others: frozenset[float]) -> bool:
    """Whether two sets of levels could come from one scale, of which each skips some steps."""
    return len(levels & others) >= _SHARED_LEVELS * len(levels | others)


def is_on_scale(column: Profile, scale: frozenset[float]) -> bool:
    """Whether a column's answers are levels of a scale, however few of them it uses."""
    if column.levels <= scale:
        return True
    return bool(np.isin(column.answers, list(scale)).sum() >= _ON_SCALE * column.answered)


def _stretches(candidates: Sequence[Profile]) -> Iterator[tuple[bool, Block]]:
    """Yield the neighbours that share a stem, and between them those in words or in numbers."""
    groups = [list(group) for _, group in groupby(candidates, lambda each: each.stem)]
    for is_named, alike in groupby(groups, lambda x: bool(x[0].stem) and len(x) >= FEWEST_ITEMS):
        if is_named:
            yield from ((True, group) for group in alike)
        else:
            unnamed = (each for group in alike for each in group)
            yield from ((False, list(run)) for _, run in groupby(unnamed, lambda x: x.is_worded))


def _between_misfits(stretch: Block) -> list[Block]:
    """Cut columns of one stem at each that goes far beyond the scale of the others."""
    scale = usual_levels(stretch)
    pieces = groupby(stretch, lambda x: x.is_grid_row or len(x.levels - scale) <= _SPARE_LEVELS)
    return [list(piece) for _, piece in pieces]


def _is_one_scale(stretch: Block) -> bool:
    """Whether columns of one stem are items as a whole, unlike "demo1" to "demo4"."""
    scale = usual_levels(stretch)
    if all(each.is_grid_row for each in stretch) or all(each.levels == scale for each in stretch):
        return True
    if 3 * sum(are_alike(each.levels, scale) for each in stretch) >= 2 * len(stretch):
        return _is_battery(stretch)
    # Tasks with partial credit have different numbers of levels.
    return len(stretch) >= _LONG_RUN and hang_together(stretch)


def _runs(stretch: Block) -> Iterator[Block]:
    """Cut where the scale changes. One item with few levels does not end a run."""
    run: Block = []
    for at, column in enumerate(stretch):
        ahead = stretch[at : at + 2] if _is_within(column, run) else [column]
        if run and not any(are_alike(x.levels, y.levels) for x in ahead for y in run[-2:]):
            yield run
            run = []
        run.append(column)
    yield run


def _is_within(column: Profile, run: Block) -> bool:
    """Yes and no, or sex, fit any scale, and so show nothing."""
    return len(column.levels) > 2 and any(column.levels <= each.levels for each in run[-2:])


def _trimmed(run: Block) -> Block:
    """Take off the ends that have another range than the rest, and nothing to do with them."""
    scale = usual_levels(run)
    belongs = [each.levels == scale or each.is_worded or each.is_grid_row for each in run]
    if not (belongs[0] and belongs[-1]):
        belongs = np.logical_or(belongs, related(run, run)).tolist()
    inner = np.flatnonzero(belongs)
    return run[inner[0] : inner[-1] + 1] if inner.size else []


def _is_battery(run: Block) -> bool:
    return len(run) >= _LONG_RUN or all(each.is_worded for each in run) or hang_together(run)


def _has_response_scale(block: Block, is_export: bool) -> bool:
    """Test scores, counts and percentages are alike too, but have no end that they all reach."""
    scale = usual_levels(block)
    end, reached_by = Counter(np.nanmax(each.answers) for each in block).most_common(1)[0]
    is_question = all(each.is_grid_row or each.is_worded for each in block)
    may_be_background = is_export and len(block) < _LONG_RUN and not is_question
    share = _SURELY_REACHING_SHARE if may_be_background else _REACHING_SHARE
    if reached_by < max(2, share * len(block)):
        return False
    if scale == SLIDER:
        return end in SLIDER_ENDS
    return 1 < len(scale) <= _LONGEST_SCALE and min(scale) < _YEARS
