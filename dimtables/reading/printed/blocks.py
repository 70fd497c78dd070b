"""A printout's lines, sorted into the blocks in which a matrix is wrapped.

Rows of p-values, counts and intervals are told from the variables' own rows by their labels, which
are missing, repeat for every variable, or name a statistic.
"""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from dimtables.reading.cells import Row
from dimtables.reading.printed.lines import MARK, STATISTIC, Line, counts_up


class Block(NamedTuple):
    """The rows of some variables, under their header if there is one."""

    head: Line | None
    lines: list[Line]


def blocks_of(lines: list[Line]) -> list[Block]:
    """Return the blocks. A new one starts at a header, a title, or a label that has come before."""
    lines = _labelled_by_number(lines)
    lines, names = by_name(lines), _names(lines)
    own = [x for x in lines if x.label and not x.is_head and _has_entries(x, names)]
    companions = _companions(Counter(line.label for line in own), names)
    companions |= _described([line.label for line in own if line.label not in companions], names)
    labelled = len({line.label for line in own} - companions) > 1
    blocks, seen = [Block(None, [])], set[str]()
    for line in lines:
        if labelled and (line.label in companions or not (line.label or line.is_head)):
            continue
        is_entry = not line.is_head and (_has_entries(line, names) if line.label else line.values)
        if not is_entry or (line.label and not labelled):
            if line.is_head or not labelled:
                blocks, seen = [*blocks, Block(line if line.is_head else None, [])], set()
            continue
        if line.label and line.label in seen:
            blocks, seen = [*blocks, Block(None, [])], set()
        blocks[-1].lines.append(line)
        seen.add(line.label)
    blocks = [block for block in blocks if block.lines]
    return blocks[1:] if len(blocks) > 1 and blocks[1].head and _is_title(blocks[0]) else blocks


def _is_title(block: Block) -> bool:
    """A title or two above the first header may hold numbers, such as a range of years."""
    wordy = all(len(line.label.split()) > 2 for line in block.lines)
    return not block.head and len(block.lines) < 3 and wordy


def without_sections(lines: list[Line]) -> list[Line]:
    """Where the rows' numbers or lengths show one matrix, drop the headings between its rows.

    Such sections, as for two points in time, may repeat their labels, which then get the heading.
    """
    rows = [x for x in lines if x.numbering is not None and not x.is_head]
    if len(rows) < 3 or [x.numbering for x in rows] != list(range(1, len(rows) + 1)):
        rows = [x for x in lines if x.label and x.has_fractions and not x.is_remark]
        if len(rows) < 4 or not counts_up([len(x.values) for x in rows]):
            return lines
    own = {x.row.number for x in rows}
    between = set(range(min(own), max(own))) - own
    inside = (x for x in lines if x.row.number in between)
    if any(x.has_fractions or x.is_head or len(x.values) > 1 or not x.label for x in inside):
        return lines
    kept, seen, section = [], set[str](), ""
    for line in lines:
        if line.row.number in between:
            section = " ".join(line.cells)
        elif line.row.number in own and line.label in seen and section:
            kept.append(line._replace(label=f"{line.label} ({section})"))
        else:
            kept.append(line)
            seen.add(line.label)
    return kept


def by_name(lines: list[Line]) -> list[Line]:
    """Keep only the variable of a label such as "anx1 Pearson Correlation"."""
    names, named = _names(lines), []
    waiting = ""  # A variable whose first row has its counts, so that its entries are yet to come.
    for line in lines:
        name = line.label if line.is_head or line.is_remark else _name_in(line, names)
        statistic = line.label.replace(name, "", 1).strip()
        if STATISTIC.fullmatch(statistic):
            name, waiting = statistic, name
        elif waiting and line.values and not STATISTIC.fullmatch(name):
            name, waiting = waiting, ""
        named.append(line._replace(label=name))
    return named


def _names(lines: list[Line]) -> set[str]:
    heads = (a for a, b in pairwise(lines) if not (a.values or a.numbering or b.is_head))
    return {cell for head in heads if head.label for cell in head.cells}


def _has_entries(line: Line, names: set[str]) -> bool:
    """Titles such as "Table 1" have a whole number or two, if any."""
    if line.is_remark:
        return False
    unit = line.values == [1] and line.cells[-1] != "1"
    if not line.values:  # Without a diagonal, the first variable has only its label.
        return line.numbering == 1
    # The head of a journal's page starts with a year.
    known = line.label in names or (line.numbering is not None and line.numbering < 1000)
    return known or unit or line.has_fractions or MARK in line.values or len(line.values) > 2


def _companions(times: Counter[str], names: set[str]) -> set[str]:
    """The labels that name a statistic, or come about once for each variable."""
    most = max(times.values(), default=0)
    variables = sum(count < most - 1 for count in times.values())
    repeated = {label for label, count in times.items() if count >= variables - 1 > 1}
    return (repeated | set(filter(STATISTIC.fullmatch, times))) - names


def _described(labels: list[str], names: set[str]) -> set[str]:
    """The labels under each variable's own row, where SAS prints its description and p-values."""
    named = [label in names for label in labels]
    in_turn = sum(named) > 2 and named[0] and not named[-1] and (True, True) not in pairwise(named)
    return set(labels) - names if in_turn else set()


def with_whole_labels(lines: list[Line]) -> list[Line]:
    """Join a numbered label to its rest on the next line, as a narrow column breaks it."""
    whole: list[Line] = []
    for line in lines:
        before = whole[-1] if whole else line
        if before.numbering and not before.values and line.values and _goes_on(line):
            row = Row(line.row.number, [*before.row.cells, *line.row.cells])
            whole[-1] = Line(f"{before.label} {line.label}", line.values, row)
        else:
            whole.append(line)
    return whole


def with_numbered_labels(lines: list[Line]) -> list[Line]:
    """A whole number that follows one label in every block is its end, as in "Time 2"."""
    after: dict[str, list[str]] = {}
    for line in lines:
        if line.label and line.values and not line.is_head:
            after.setdefault(line.label, []).append(line.cells[-len(line.values)])
    ends = {label: cells[0] for label, cells in after.items() if 1 == len(set(cells)) < len(cells)}
    return [
        Line(f"{x.label} {end}", x.values[1:], x.row)
        if (end := ends.get(x.label, "")).isdigit() and int(end) > 1 and len(x.values) > 1
        else x
        for x in lines
    ]


def _goes_on(line: Line) -> bool:
    return line.numbering is None and line.label[:1].islower()


def _name_in(line: Line, names: set[str]) -> str:
    words = line.cells[: len(line.cells) - len(line.values)]
    named = {cell for cell in (*words, *line.label.split()[:1]) if cell in names}
    return named.pop() if len(named) == 1 and line.label not in names else line.label


def _labelled_by_number(lines: list[Line]) -> list[Line]:
    """Where rows are numbered and have no names, as in pandas, their numbers are their labels."""
    rows = [line for line in lines if line.values and not line.is_head and not line.label]
    if len(rows) < 3 or not all(line.cells[0].isdigit() for line in rows):
        return lines
    if not counts_up([line.values[0] for line in rows[:3]]) or not any(x.is_head for x in lines):
        return lines
    return [
        Line(x.cells[0], x.values[1:], x.row) if x.values and not (x.is_head or x.label) else x
        for x in lines
    ]


def joined(whole: Block, more: Block) -> Block:
    """Put a block to the right of the others: by its labels, or else at their lower edge."""
    if more.lines[0].label:
        rows = {line.label: line for line in whole.lines}
        for line in more.lines:
            before = rows.get(line.label, line._replace(values=[]))
            rows[line.label] = before._replace(values=before.values + line.values)
        lines = list(rows.values())
    else:
        top = max(0, len(whole.lines) - len(more.lines))
        pairs = zip(whole.lines[top:], more.lines, strict=False)
        lines = whole.lines[:top] + [a._replace(values=a.values + b.values) for a, b in pairs]
    head = whole.head
    if head and more.head:
        cells = [*head.row.cells, *(cell for cell in more.head.cells if cell not in head.cells)]
        head = Line(head.label, head.values + more.head.values, Row(head.row.number, cells))
    return Block(head, lines)
