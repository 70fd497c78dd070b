"""The ways to cut a block's rows down to the entries of a matrix, without means and the like."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

import numpy as np

from dimtables.reading.printed.lines import MARK, NUMBERING, STATISTIC, Line, counts_up

# So many columns of statistics may follow the entries.
_MOST_TRAILING = 6
# So many whole numbers may end a label, as in "Time 2".
_MOST_IN_LABEL = 2
# It takes so many rows to see a pattern in them.
_FEWEST_ROWS = 3
# A diagonal is all ones or all dashes.
_DIAGONALS = ({1}, {MARK})


def trimmed_blocks(head: Line | None, run: list[Line]) -> Iterator[list[Line]]:
    """Yield each reading of the rows, first as their diagonal shows and then as the header does."""
    yield from _along_the_diagonal(_with_last_diagonal_entry(run))
    yield from _without_statistics(head, run)


def _with_last_diagonal_entry(run: list[Line]) -> list[Line]:
    """Complete a lower triangle that lacks its last column, which has only a 1 or a dash."""
    if len(run) < _FEWEST_ROWS:
        return run
    *above, last = run
    diagonal = {line.values[-1] for line in above if line.values}
    lacks_entry = diagonal in _DIAGONALS and diagonal.isdisjoint(last.values[-1:])
    stops_growing = len(above[-2].values) < len(above[-1].values) == len(last.values)
    if lacks_entry and stops_growing:
        return [*above, last._replace(values=[*last.values, *diagonal])]
    return run


def _along_the_diagonal(run: list[Line]) -> Iterator[list[Line]]:
    """Yield the block as its diagonal of ones or dashes shows it, without other columns."""
    side = len(run)
    # Each shape is the number of entries in each row, and the place of the diagonal among them.
    lower = range(1, side + 1), range(side)
    square = [side] * side, range(side)
    upper = range(side, 0, -1), [0] * side
    for trailing in range(_MOST_TRAILING + 1):
        for sizes, places in (lower, square, upper):
            block = _cut_to_shape(run, sizes, places, trailing)
            if block and _are_correlations(block):
                yield block


def _cut_to_shape(
    run: list[Line], sizes: Sequence[int], places: Sequence[int], trailing: int
) -> list[Line] | None:
    """Return the entries before so many trailing columns, if that puts a diagonal in its place."""
    starts = [len(line.values) - trailing - size for line, size in zip(run, sizes, strict=True)]
    leading = min(starts)
    if leading < 0:
        return None
    diagonal = {
        line.values[start + at] for line, start, at in zip(run, starts, places, strict=True)
    }
    if diagonal not in _DIAGONALS:
        return None
    block = []
    for line, start, size in zip(run, starts, sizes, strict=True):
        # A row may have more numbers than the others only if they end its label.
        extra = line.cells[-len(line.values) :][: start - leading]
        ends_label = line.label and len(extra) <= _MOST_IN_LABEL and "".join(extra).isdigit()
        if extra and not ends_label:
            return None
        label = " ".join([line.label, *extra])
        block.append(Line(label, line.values[start : start + size], line.row))
    return block


def _are_correlations(block: list[Line]) -> bool:
    """Whether there are fractions, and nothing is above 1 except perhaps a diagonal of dashes."""
    sizes = np.abs(np.concatenate([line.values for line in block]))
    has_fractions = ((sizes > 0) & (sizes < 1)).any()
    return bool(has_fractions and (sizes > 1).sum() in (0, len(block)))


def _without_statistics(head: Line | None, block: list[Line]) -> Iterator[list[Line]]:
    """Yield the block without its rows' numbers, and without columns such as M and SD."""
    labels = {line.label for line in block}
    cells = head.cells if head else []
    first_number = next((at for at, cell in enumerate(cells) if NUMBERING.fullmatch(cell)), None)
    is_statistic = []
    if any(labels) or first_number is not None:
        is_statistic = [bool(STATISTIC.fullmatch(cell)) and cell not in labels for cell in cells]
    trailing = len(list(takewhile(bool, reversed(is_statistic))))

    leading_counts = []
    if head and first_number:
        # In a numbered header every word after the corner's may be a statistic, known or not.
        has_corner = head.row.cells[0] and not is_statistic[0]
        leading_counts.append(first_number - 1 if has_corner else first_number)
    leading_counts.append(sum(is_statistic) - trailing)

    skipped = 1 if _starts_with_row_numbers(head, block) else 0
    for leading in leading_counts:
        yield [
            line._replace(values=line.values[skipped + leading : len(line.values) - trailing])
            for line in block
        ]


def _starts_with_row_numbers(head: Line | None, block: list[Line]) -> bool:
    """Whether unlabelled rows count up from 0 or 1; or from 2, if a header has the first."""
    if len(block) < _FEWEST_ROWS or any(line.label for line in block):
        return False
    starts = [line.values[0] if line.values else MARK for line in block]
    firsts = (0, 1) if head is None else (0, 1, 2)
    return starts[0] in firsts and counts_up(starts)
