"""Items that are in no run of three: short scales, and odd items beside a block."""

from collections import Counter
from itertools import compress, groupby

from dimtables.reading.items.associations import related
from dimtables.reading.items.blocks import FEWEST_ITEMS, Block, are_alike, is_on_scale, items_of
from dimtables.reading.items.profiles import Profile, all_levels, usual_levels

# A column outside the blocks needs this share of the answers of the least answered item.
_AS_ANSWERED = 0.8


def is_as_answered(column: Profile, items: Block) -> bool:
    """Whether about as many people answered a column as did the items."""
    return column.answered >= _AS_ANSWERED * min(each.answered for each in items)


def pairs(blocks: list[Block], candidates: list[Profile]) -> list[Block]:
    """Return the scales of only two items: neighbours of one stem, with the levels of a block."""
    items = items_of(blocks)
    scales = [scale for scale in map(usual_levels, blocks) if len(scale) >= FEWEST_ITEMS]
    placed = {each.place for each in items}
    stems = [list(group) for stem, group in groupby(candidates, lambda x: x.stem) if stem]
    return [
        pair
        for pair in stems
        if len(pair) == 2
        and all_levels(pair) in scales
        and are_alike(pair[0].levels, pair[1].levels)
        and all(x.place not in placed and is_as_answered(x, items) for x in pair)
    ]


def join_neighbours(blocks: list[Block], candidates: list[Profile], is_export: bool) -> None:
    """Add to a block each neighbour that a short scale or a skewed item has kept out of it."""
    home = {each.place: block for block in blocks for each in block}
    items = items_of(blocks)
    outside = [each for each in candidates if each.place not in home]
    if not outside:
        return
    related_places = set(compress((each.place for each in outside), related(outside, items)))
    stems = Counter(each.stem for each in items if each.stem)
    by_stem = {each.stem: block for block in blocks for each in block if stems[each.stem] > 1}
    for ordered in (candidates, candidates[::-1]):
        for before, column, after in zip(ordered, ordered[1:], [*ordered[2:], None], strict=False):
            # A row that was added to a grid later comes at the end of the export.
            grid = by_stem.get(column.stem) if column.is_grid_row else None
            block = home.get(before.place) or grid
            if block is None or column.place in home or not is_as_answered(column, items):
                continue
            is_enclosed = after is not None and after.place in home
            if column.stem in by_stem:
                belongs = is_on_scale(column, all_levels(by_stem[column.stem]))
            elif is_export and before.stem:  # A platform numbers all the rows of a question.
                belongs = (column.is_worded or is_enclosed) and column.levels == usual_levels(block)
            else:
                is_alike = _is_rated_like(column, block)
                signs = is_alike, is_enclosed and not before.stem, column.place in related_places
                belongs = sum(signs) > 1 and (is_alike or is_on_scale(column, usual_levels(block)))
            if belongs:
                home[column.place] = block
                block.append(column)
    for block in blocks:
        block.sort(key=lambda each: each.place)


def _is_rated_like(column: Profile, block: Block) -> bool:
    is_worded_rating = column.is_worded and len(column.levels) >= FEWEST_ITEMS
    return is_worded_rating or are_alike(column.levels, usual_levels(block))
