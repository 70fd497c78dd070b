"""Which blocks are analysed, and what kind of column each of the others is."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import compress, groupby
from typing import NamedTuple

import numpy as np

from dimtables.reading.items.associations import are_totals, hang_together, related
from dimtables.reading.items.blocks import (
    FEWEST_ITEMS,
    Block,
    are_alike,
    find_blocks,
    is_on_scale,
)
from dimtables.reading.items.profiles import Profile, all_levels, usual_levels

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
# A column outside the blocks needs this share of the answers of the least answered item.
_AS_ANSWERED = 0.8
# Two blocks were put to the same people if this share of those of the smaller answered both.
_OVERLAP = 0.25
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
    blocks = [[each for each in block if each.place not in reasons] for block in found]
    blocks = list(filter(None, blocks))
    if not blocks:
        return None
    candidates = [each for each in candidates if each.place not in reasons]
    blocks += _pairs(blocks, candidates)
    blocks.sort(key=lambda block: block[0].place)
    _join_neighbours(blocks, candidates, is_export)

    items = [each for block in blocks for each in block]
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


def _doubtful(columns: Block, blocks: list[Block], is_export: bool) -> list[int]:
    """Return the left-out columns that have a block's scale.

    In a file that somebody has put together, those that go with the items may be meant too, and so
    may many measurements.
    """
    items = [each for block in blocks for each in block]
    scales = list(map(usual_levels, blocks))
    columns = [each for each in columns if _is_as_answered(each, items)]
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
    return len(sums) > len(block) and bool(np.mean(sums == np.median(sums)) >= _RANKED_SHARE)


def _follow_ups(blocks: list[Block]) -> Iterator[int]:
    """Yield the columns that few people answered, and the blocks that others answered."""
    usual = _usual_answers([each for block in blocks for each in block]) if blocks else 0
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


def _usual_answers(columns: Block) -> int:
    """Return the size of the column in which the middle answer lies. Sparse ones hardly weigh."""
    sizes = np.sort([each.answered for each in columns])
    return int(sizes[np.searchsorted(sizes.cumsum(), sizes.sum() / 2)])


def _is_as_answered(column: Profile, items: Block) -> bool:
    return column.answered >= _AS_ANSWERED * min(each.answered for each in items)


def _pairs(blocks: list[Block], candidates: list[Profile]) -> list[Block]:
    """Return the scales of only two items: neighbours of one stem, with the levels of a block."""
    items = [each for block in blocks for each in block]
    scales = [scale for scale in map(usual_levels, blocks) if len(scale) >= FEWEST_ITEMS]
    placed = {each.place for each in items}
    stems = [list(group) for stem, group in groupby(candidates, lambda x: x.stem) if stem]
    return [
        pair
        for pair in stems
        if len(pair) == 2
        and all_levels(pair) in scales
        and are_alike(pair[0].levels, pair[1].levels)
        and all(x.place not in placed and _is_as_answered(x, items) for x in pair)
    ]


def _join_neighbours(blocks: list[Block], candidates: list[Profile], is_export: bool) -> None:
    """Add to a block each neighbour that a short scale or a skewed item has kept out of it."""
    home = {each.place: block for block in blocks for each in block}
    items = [each for block in blocks for each in block]
    stems = Counter(each.stem for each in items if each.stem)
    scale_of = {x.stem: all_levels(block) for block in blocks for x in block if stems[x.stem] > 1}
    for ordered in (candidates, candidates[::-1]):
        for before, column, after in zip(ordered, ordered[1:], [*ordered[2:], None], strict=False):
            block = home.get(before.place)
            if block is None or column.place in home or not _is_as_answered(column, items):
                continue
            if column.stem in scale_of:
                belongs = is_on_scale(column, scale_of[column.stem])
            elif is_export and before.stem:  # A platform numbers all the rows of a question.
                belongs = column.is_worded and column.levels == usual_levels(block)
            else:
                is_enclosed = after is not None and after.place in home and not before.stem
                signs = _is_rated_like(column, block), is_enclosed, related([column], items)[0]
                could_be = signs[0] or is_on_scale(column, usual_levels(block))
                belongs = could_be and sum(signs) > 1
            if belongs:
                home[column.place] = block
                block.append(column)
    for block in blocks:
        block.sort(key=lambda each: each.place)


def _is_rated_like(column: Profile, block: Block) -> bool:
    is_worded_rating = column.is_worded and len(column.levels) >= FEWEST_ITEMS
    return is_worded_rating or are_alike(column.levels, usual_levels(block))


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
