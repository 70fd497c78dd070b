"""Which blocks are analysed, and what kind of column each of the others is."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from dimtables.reading.items.associations import are_totals, hang_together, related
from dimtables.reading.items.blocks import (
    FEWEST_ITEMS,
    Block,
    find_blocks,
    items_of,
)
from dimtables.reading.items.joining import is_as_answered, join_neighbours, pairs
from dimtables.reading.items.profiles import Profile, usual_levels

# The reasons for leaving a column out, as `Table.excluded` gives them.
BACKGROUND = "background or single questions"
TICK_BOXES = "tick boxes"
RANKING = "a ranking"
FOLLOW_UP = "questions that only some people were asked"
TOTAL = "totals of items"
TIMER = "timers"
MEASUREMENT = "measurements that are no ratings"
LEFT_OUT = frozenset({BACKGROUND, TICK_BOXES, RANKING, FOLLOW_UP, TOTAL, MEASUREMENT, TIMER})

# A block of follow-ups has fewer answers than this share of what the usual item has.
_ASKED_SHARE = 0.5
# Within a block an item stays down to this share, as people skip a poor one.
_HARDLY_ANSWERED = 0.2
# Two blocks were put to the same people if this share of those of the smaller answered both.
_OVERLAP = 0.25
# Fewer people than this give no correlation.
_FEWEST_TOGETHER = 10
# Some people rank carelessly, or give a rank twice.
_RANKED_SHARE = 0.9
# Unless a survey platform wrote it, a questionnaire has so many items for each measurement.
_ITEMS_PER_MEASUREMENT = 2
# From one measurement for so many items on, they may be meant as variables too.
_ITEMS_PER_DOUBT = 4
# Counts start at 0 in this share of their columns, and end at so many different values.
_STARTING_AT_ZERO = 0.75
_RANGES_OF_COUNTS = 7


class Choice(NamedTuple):
    """The blocks; why each other column is left out, by its place; and which may belong."""

    blocks: list[Block]
    reasons: dict[int, str]
    doubtful: list[int]


def choose_items(profiles: Sequence[Profile], *, is_export: bool) -> Choice | None:
    """Choose among the columns that vary. Return None if they are no questionnaire's."""
    candidates = [each for each in profiles if each.levels]
    found = find_blocks(candidates, is_export=is_export)
    reasons = dict(_not_items(found, is_export))
    blocks = _without(found, reasons)
    if not blocks:
        return None
    candidates = [each for each in candidates if each.place not in reasons]
    blocks += pairs(blocks, candidates)
    blocks.sort(key=lambda block: block[0].place)
    join_neighbours(blocks, candidates, is_export)
    # In a file that somebody has put together, forms that never meet are a design, and an error.
    if is_export or any(block[0].is_worded for block in blocks):
        reasons |= dict.fromkeys(_branches(items_of(blocks)), FOLLOW_UP)
        blocks = _without(blocks, reasons)

    items = items_of(blocks)
    placed = reasons.keys() | {each.place for each in items}
    rest = [each for each in profiles if each.place not in placed]
    if not rest:
        return Choice(blocks, reasons, [])
    for each, is_total in zip(rest, are_totals(rest, items), strict=True):
        kind = BACKGROUND if each.is_rating else MEASUREMENT
        reasons[each.place] = TOTAL if is_total else kind
    measurements = [each for each in rest if reasons[each.place] == MEASUREMENT]
    if not is_export and not _is_questionnaire(items, rest, measurements):
        return None

    unexplained = [each for each in rest if reasons[each.place] != TOTAL]
    return Choice(blocks, reasons, _doubtful(unexplained, blocks, is_export))


def _without(blocks: list[Block], places: Collection[int]) -> list[Block]:
    shortened = ([each for each in block if each.place not in places] for block in blocks)
    return list(filter(None, shortened))


def _doubtful(columns: Block, blocks: list[Block], is_export: bool) -> list[int]:
    """Return the left-out columns that have a block's scale.

    In a file that somebody has put together, those that go with the items may be meant too, and so
    may many measurements.
    """
    items = items_of(blocks)
    scales = list(map(usual_levels, blocks))
    columns = [each for each in columns if is_as_answered(each, items)]
    places = {each.place for each in columns if each.levels in scales}
    if columns and not is_export:
        places.update(compress((each.place for each in columns), related(columns, items)))
        measurements = [each.place for each in columns if not each.is_rating]
        if _ITEMS_PER_DOUBT * len(measurements) >= len(items):
            places.update(measurements)
    return sorted(places)


def _not_items(blocks: list[Block], is_export: bool) -> Iterator[tuple[int, str]]:
    """Yield the columns in blocks that a factor analysis of the others cannot use."""
    has_ratings = not all(map(_is_binary, blocks))
    kept = []
    for block in blocks:
        is_form = is_export or block[0].is_worded
        if _is_binary(block) and has_ratings and (is_form or not hang_together(block)):
            yield from ((each.place, TICK_BOXES) for each in block)
        elif len(blocks) > 1 and _is_ranking(block):
            yield from ((each.place, RANKING) for each in block)
        else:
            kept.append(block)
    for place in _follow_ups(kept):
        yield place, FOLLOW_UP


def _is_binary(block: Block) -> bool:
    return len(usual_levels(block)) == 2


def _is_ranking(block: Block) -> bool:
    """Whether nearly everybody's answers add up to the same, as ranks and shares of points do."""
    sums = np.sum([each.answers for each in block], axis=0)
    sums = sums[~np.isnan(sums)]
    commonest = max(Counter(sums.tolist()).values(), default=0)
    return len(sums) > len(block) and commonest >= _RANKED_SHARE * len(sums)


def _follow_ups(blocks: list[Block]) -> Iterator[int]:
    """Yield the columns that few people answered, and the blocks that others answered."""
    usual = _usual_answers(items_of(blocks)) if blocks else 0
    people = [np.isfinite([each.answers for each in block]).any(axis=0) for block in blocks]
    asked: list[int] = []
    for at in sorted(range(len(blocks)), key=lambda at: -people[at].sum()):
        shared = ((people[at] & people[other]).sum() for other in asked)
        went_to_others = any(count < _OVERLAP * people[at].sum() for count in shared)
        if went_to_others or _usual_answers(blocks[at]) < _ASKED_SHARE * usual:
            yield from (each.place for each in blocks[at])
        else:
            asked.append(at)
            yield from (x.place for x in blocks[at] if x.answered < _HARDLY_ANSWERED * usual)


def _branches(items: Block) -> Iterator[int]:
    """Yield the items that hardly anybody answered together with one that more people answered."""
    ordered = sorted(items, key=lambda each: -each.answered)
    answered = np.isfinite([each.answers for each in ordered]).astype(float)
    asked: list[int] = []
    for at, shared in enumerate(answered @ answered.T):
        if (shared[asked] < min(_FEWEST_TOGETHER, _OVERLAP * shared[at])).any():
            yield ordered[at].place
        else:
            asked.append(at)


def _usual_answers(columns: Block) -> int:
    """Return the size of the column in which the middle answer lies. Sparse ones hardly weigh."""
    sizes = np.sort([each.answered for each in columns])
    return int(sizes[np.searchsorted(sizes.cumsum(), sizes.sum() / 2)])


def _is_questionnaire(items: Block, rest: Block, measurements: Block) -> bool:
    """Tables of measurements have some ratings too, and rare counts look like ratings."""
    if sum(each.is_worded for each in items) > FEWEST_ITEMS:
        return True
    if len(items) < _ITEMS_PER_MEASUREMENT * len(measurements) or len(items) <= len(rest) / 2:
        return False
    if np.mean([np.nanmin(each.answers) == 0 for each in items + rest]) < _STARTING_AT_ZERO:
        return True
    ends = {np.nanmax(each.answers) for each in items + rest if np.nanmin(each.answers) == 0}
    return len(ends) < _RANGES_OF_COUNTS
