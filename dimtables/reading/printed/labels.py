"""The labels of a printout's lines, mended so that each names a variable or a statistic."""

from itertools import pairwise

from dimtables.reading.cells import Row
from dimtables.reading.printed.lines import STATISTIC, Line, counts_up

# So many rows show one matrix by counting 1, 2, 3, and so many by growing one entry at a time.
_FEWEST_NUMBERED = 3
_FEWEST_GROWING = 4


def header_names(lines: list[Line]) -> set[str]:
    """Return the cells of each line of words that is not just a title above a header."""
    names = set()
    for line, following in pairwise(lines):
        if line.label and not (line.values or line.numbering or following.is_head):
            names.update(line.cells)
    return names


def with_variable_names(lines: list[Line]) -> list[Line]:
    """Keep only the variable of a label such as "anx1 Pearson Correlation"."""
    names = header_names(lines)
    renamed = []
    waiting = ""  # A variable whose first row has its counts, so that its entries are yet to come.
    for line in lines:
        label = line.label if line.is_head or line.is_remark else _name_in(line, names)
        rest = line.label.replace(label, "", 1).strip()
        if STATISTIC.fullmatch(rest):
            waiting = label
            label = rest
        elif waiting and line.values and not STATISTIC.fullmatch(label):
            label = waiting
            waiting = ""
        renamed.append(line._replace(label=label))
    return renamed


def _name_in(line: Line, names: set[str]) -> str:
    """Return the one name of the header that a label holds, or else the whole label."""
    words = line.cells[: len(line.cells) - len(line.values)]
    held = names.intersection([*words, *line.label.split()[:1]])
    return held.pop() if len(held) == 1 and line.label not in names else line.label


def without_sections(lines: list[Line]) -> list[Line]:
    """Where the rows' numbers or lengths show one matrix, drop the headings between its rows.

    Such sections, as for two points in time, may repeat their labels, which then get the heading.
    """
    rows = {line.row.number for line in _rows_of_one_matrix(lines)}
    if not rows:
        return lines
    between = set(range(min(rows), max(rows))) - rows
    if not all(_is_heading(line) for line in lines if line.row.number in between):
        return lines
    kept = []
    seen: set[str] = set()
    section = ""
    for line in lines:
        if line.row.number in between:
            section = " ".join(line.cells)
        elif line.row.number in rows and line.label in seen and section:
            kept.append(line._replace(label=f"{line.label} ({section})"))
        else:
            kept.append(line)
            seen.add(line.label)
    return kept


def _rows_of_one_matrix(lines: list[Line]) -> list[Line]:
    """Return the rows that are numbered from 1, or else those that grow as a triangle's do."""
    numbered = [line for line in lines if line.numbering is not None and not line.is_head]
    counts_from_one = all(line.numbering == at for at, line in enumerate(numbered, 1))
    if len(numbered) >= _FEWEST_NUMBERED and counts_from_one:
        return numbered
    labelled = [line for line in lines if line.label and line.has_fractions and not line.is_remark]
    if len(labelled) >= _FEWEST_GROWING and counts_up([len(line.values) for line in labelled]):
        return labelled
    return []


def _is_heading(line: Line) -> bool:
    """Whether a line is words and at most one whole number, as "Time 2" is."""
    return bool(line.label) and len(line.values) <= 1 and not (line.has_fractions or line.is_head)


def with_whole_labels(lines: list[Line]) -> list[Line]:
    """Join a numbered label to its rest on the next line, as a narrow column breaks it."""
    whole: list[Line] = []
    for line in lines:
        if whole and _is_broken_label(whole[-1], line):
            start = whole.pop()
            row = Row(line.row.number, [*start.row.cells, *line.row.cells])
            whole.append(Line(f"{start.label} {line.label}", line.values, row))
        else:
            whole.append(line)
    return whole


def _is_broken_label(start: Line, rest: Line) -> bool:
    if start.values or not start.numbering:
        return False
    return bool(rest.values) and rest.numbering is None and rest.label[:1].islower()


def with_numbered_labels(lines: list[Line]) -> list[Line]:
    """Take a whole number that follows one label in every block for its end, as in "Time 2"."""
    following: dict[str, list[str]] = {}
    for line in lines:
        if line.label and line.values and not line.is_head:
            following.setdefault(line.label, []).append(line.cells[-len(line.values)])
    endings = {}
    for label, (cell, *others) in following.items():
        if set(others) == {cell} and cell.isdigit() and int(cell) > 1:
            endings[label] = cell
    return [
        Line(f"{line.label} {endings[line.label]}", line.values[1:], line.row)
        if line.label in endings and len(line.values) > 1
        else line
        for line in lines
    ]


def with_numbers_as_labels(lines: list[Line]) -> list[Line]:
    """Where rows are numbered and have no names, as in pandas, take their numbers for labels."""
    rows = list(filter(_is_unlabelled_row, lines))
    if len(rows) < _FEWEST_NUMBERED or not all(line.cells[0].isdigit() for line in rows):
        return lines
    if not counts_up([line.values[0] for line in rows[:_FEWEST_NUMBERED]]):
        return lines
    if not any(line.is_head for line in lines):
        return lines
    return [
        Line(line.cells[0], line.values[1:], line.row) if _is_unlabelled_row(line) else line
        for line in lines
    ]


def _is_unlabelled_row(line: Line) -> bool:
    return bool(line.values) and not line.label and not line.is_head
