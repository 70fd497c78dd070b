"""Which blocks are analysed, and what kind of column each of the others is."""

from collections.abc import Iterator, Sequence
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
MEASUREMENT = "measurements that are no ratings"
LEFT_OUT = frozenset({BACKGROUND, TICK_BOXES, RANKING, FOLLOW_UP, TOTAL, MEASUREMENT})

# A follow-up has fewer answers than this share of what the usual item has.
_ASKED_SHARE = 1 / 3
# Two blocks were put to the same people if this share of those of the smaller answered both.
_OVERLAP = 0.25
# Unless a survey platform wrote it, a questionnaire has so many items for each measurement.
_ITEMS_PER_MEASUREMENT = 2
# From one measurement for so many items on, they may be meant as variables too.
_ITEMS_PER_DOUBT = 4
# Where everything starts at 0, so many columns that end elsewhere than the blocks mark counts.
_RANGES_OF_COUNTS = 4


class Choice(NamedTuple):
    """The blocks; why each other column is left out, by its place; and which may belong."""

    blocks: list[Block]
    reasons: dict[int, str]
    doubtful: list[int]


def choose_items(profiles: Sequence[Profile], *, is_export: bool) -> Choice | None:
    """Choose among the columns that vary. Return None if they are no questionnaire's."""
    candidates = [each for each in profiles if each.levels]
    found = find_blocks(candidates) if candidates else []
    reasons = dict(_not_items(found, is_export))
    blocks = [[each for each in block if each.place not in reasons] for block in found]
    blocks = list(filter(None, blocks))
    if not blocks:
        return None
    _join_neighbours(blocks, [each for each in candidates if each.place not in reasons])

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

    # A rating may belong if it has the items' scale, and a measurement if they go with it.
    scales = list(map(usual_levels, blocks))
    doubtful = [
        each for each in rest if each.levels in scales and reasons[each.place] == BACKGROUND
    ]
    if not is_export and measurements:
        are_many = _ITEMS_PER_DOUBT * len(measurements) >= len(items)
        goes_along = related(measurements, items)
        doubtful += [x for x, own in zip(measurements, goes_along, strict=True) if own or are_many]
    return Choice(blocks, reasons, sorted(each.place for each in doubtful))


def _not_items(blocks: list[Block], is_export: bool) -> Iterator[tuple[int, str]]:
    """Yield the columns in blocks that a factor analysis of the others cannot use."""
    has_ratings = not all(map(_is_binary, blocks))
    kept = []
    for block in blocks:
        if _is_binary(block) and has_ratings and (is_export or not hang_together(block)):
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
    """Whether everybody's answers add up to the same, as ranks and shares of points do."""
    sums = np.sum([each.answers for each in block], axis=0)
    sums = sums[~np.isnan(sums)]
    return len(sums) > len(block) and bool((sums == sums[0]).all())


def _follow_ups(blocks: list[Block]) -> Iterator[int]:
    """Yield the columns that few people answered, and the blocks that others answered."""
    answers = sorted(each.answered for block in blocks for each in block)
    fewest = _ASKED_SHARE * answers[len(answers) // 2] if answers else 0
    people = [np.isfinite([each.answers for each in block]).any(axis=0) for block in blocks]
    asked: list[int] = []
    for at in sorted(range(len(blocks)), key=lambda at: -people[at].sum()):
        shared = ((people[at] & people[other]).sum() for other in asked)
        if any(count < _OVERLAP * people[at].sum() for count in shared):
            yield from (each.place for each in blocks[at])
        else:
            asked.append(at)
            yield from (each.place for each in blocks[at] if each.answered < fewest)


def _join_neighbours(blocks: list[Block], candidates: list[Profile]) -> None:
    """Add to a block each neighbour that a short scale or a skewed item has kept out of it."""
    home = {each.place: block for block in blocks for each in block}
    outside = [each for each in candidates if each.place not in home]
    if not outside:
        return
    items = [each for block in blocks for each in block]
    fewest = _ASKED_SHARE * min(each.answered for each in items)
    is_related = dict(zip((x.place for x in outside), related(outside, items), strict=True))
    scale_of = {each.stem: all_levels(block) for block in blocks for each in block if each.stem}
    for ordered in (candidates, candidates[::-1]):
        for before, column, after in zip(ordered, ordered[1:], [*ordered[2:], None], strict=False):
            block = home.get(before.place)
            if block is None or column.place in home or column.answered < fewest:
                continue
            scale = usual_levels(block)
            is_enclosed = after is not None and after.place in home and not before.stem
            has_a_stem = column.stem in scale_of and is_on_scale(column, scale_of[column.stem])
            is_rated_alike = are_alike(column.levels, scale) or (
                column.is_worded and len(column.levels) >= FEWEST_ITEMS
            )
            if has_a_stem or (is_rated_alike and (is_enclosed or is_related[column.place])):
                home[column.place] = block
                block.append(column)
    for block in blocks:
        block.sort(key=lambda each: each.place)


def _is_questionnaire(items: Block, rest: Block, measurements: Block) -> bool:
    """Tables of measurements have some ratings too, and rare counts look like ratings."""
    if len(items) < _ITEMS_PER_MEASUREMENT * len(measurements) or len(items) <= len(rest) / 2:
        return False
    if any(np.nanmin(each.answers) for each in items):
        return True
    ends = {np.nanmax(each.answers) for each in rest if np.nanmin(each.answers) == 0}
    return len(ends) < _RANGES_OF_COUNTS
