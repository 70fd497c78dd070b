"""A printout's lines, sorted into the blocks in which a matrix is wrapped.

Rows of p-values, counts and intervals are told from the variables' own rows by their labels, which
are missing, repeat for every variable, or name a statistic. Such rows are called companions here.
"""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from dimtables.reading.cells import Row
from dimtables.reading.printed.labels import (
    header_names,
    with_numbers_as_labels,
    with_variable_names,
)
from dimtables.reading.printed.lines import MARK, MOST_STRAY_NUMBERS, STATISTIC, Line

# A title has up to so many lines, each of at least so many words.
_MOST_TITLE_LINES = 2
_FEWEST_TITLE_WORDS = 3
# A line that starts with this number or more has the year at the head of a journal's page.
_EARLIEST_YEAR = 1000
# It takes so many variables to show that a label comes with each.
_FEWEST_VARIABLES = 3


class Block(NamedTuple):
    """The rows of some variables, under their header if there is one."""

    head: Line | None
    lines: list[Line]


def blocks_of(lines: list[Line]) -> list[Block]:
    """Return the blocks. A new one starts at a header, a title, or a label that has come before."""
    lines = with_numbers_as_labels(lines)
    names = header_names(lines)
    lines = with_variable_names(lines)
    labels = [line.label for line in lines if _is_labelled_row(line, names)]
    companions = _repeated_companions(labels, names)
    companions |= _descriptions([label for label in labels if label not in companions], names)
    if len(set(labels) - companions) > 1:
        blocks = _split_by_labels([line for line in lines if line.label not in companions], names)
    else:
        blocks = _split_at_words(lines)
    blocks = [block for block in blocks if block.lines]
    if len(blocks) > 1 and blocks[1].head and _is_title(blocks[0]):
        return blocks[1:]
    return blocks


def _split_by_labels(lines: list[Line], names: set[str]) -> list[Block]:
    """Collect the labelled rows, with a new block at each header and each repeated label."""
    blocks = [Block(None, [])]
    seen: set[str] = set()
    for line in lines:
        if line.is_head:
            blocks.append(Block(line, []))
            seen.clear()
        elif line.label and _has_entries(line, names):
            if line.label in seen:
                blocks.append(Block(None, []))
                seen.clear()
            blocks[-1].lines.append(line)
            seen.add(line.label)
    return blocks


def _split_at_words(lines: list[Line]) -> list[Block]:
    """Collect the rows of bare numbers, with a new block at each line that is anything else."""
    blocks = [Block(None, [])]
    for line in lines:
        if line.is_head:
            blocks.append(Block(line, []))
        elif line.label or not line.values:
            blocks.append(Block(None, []))
        else:
            blocks[-1].lines.append(line)
    return blocks


def _is_title(block: Block) -> bool:
    """Whether a block is only a title, which may hold numbers such as a range of years."""
    is_wordy = all(len(line.label.split()) >= _FEWEST_TITLE_WORDS for line in block.lines)
    return not block.head and len(block.lines) <= _MOST_TITLE_LINES and is_wordy


def _is_labelled_row(line: Line, names: set[str]) -> bool:
    return bool(line.label) and not line.is_head and _has_entries(line, names)


def _has_entries(line: Line, names: set[str]) -> bool:
    """Whether a labelled line is a row of the matrix, and no title such as "Table 1"."""
    if line.is_remark:
        return False
    if not line.values:  # Without a diagonal, the first variable has only its label.
        return line.numbering == 1
    if line.has_fractions or MARK in line.values or len(line.values) > MOST_STRAY_NUMBERS:
        return True
    is_numbered = line.numbering is not None and line.numbering < _EARLIEST_YEAR
    is_decimal_one = line.values == [1] and line.cells[-1] != "1"
    return line.label in names or is_numbered or is_decimal_one


def _repeated_companions(labels: list[str], names: set[str]) -> set[str]:
    """Return the labels that name a statistic, or come about once for each variable."""
    times = Counter(labels)
    companions = set(filter(STATISTIC.fullmatch, times))
    most = max(times.values(), default=0)
    variables = sum(count < most - 1 for count in times.values())
    if variables >= _FEWEST_VARIABLES:
        companions.update(label for label, count in times.items() if count >= variables - 1)
    return companions - names


def _descriptions(labels: list[str], names: set[str]) -> set[str]:
    """Return the labels under each variable's row, where SAS describes it and gives p-values."""
    is_name = [label in names for label in labels]
    if sum(is_name) < _FEWEST_VARIABLES:
        return set()
    take_turns = is_name[0] and not is_name[-1] and (True, True) not in pairwise(is_name)
    return set(labels) - names if take_turns else set()


def join_blocks(left: Block, right: Block) -> Block:
    """Put a block to the right of another: by its labels, or else at their lower edge."""
    if right.lines[0].label:
        lines = _join_by_label(left.lines, right.lines)
    else:
        top = max(0, len(left.lines) - len(right.lines))
        pairs = zip(left.lines[top:], right.lines, strict=False)
        lines = left.lines[:top] + [_extended(line, more) for line, more in pairs]
    head = left.head
    if head and right.head:
        added = [cell for cell in right.head.cells if cell not in head.cells]
        row = Row(head.row.number, [*head.row.cells, *added])
        head = Line(head.label, head.values + right.head.values, row)
    return Block(head, lines)


def _join_by_label(left: list[Line], right: list[Line]) -> list[Line]:
    rows = {line.label: line for line in left}
    for line in right:
        rows[line.label] = _extended(rows[line.label], line) if line.label in rows else line
    return list(rows.values())


def _extended(line: Line, more: Line) -> Line:
    return line._replace(values=line.values + more.values)
