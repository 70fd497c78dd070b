"""A matrix as a paper or a program prints it, whatever surrounds it."""

import re
from collections.abc import Callable, Iterator
from itertools import takewhile

import numpy as np

from dimtables.errors import InputError, listed
from dimtables.reading.cells import Row, decimal_votes, number
from dimtables.reading.columns import Columns
from dimtables.reading.printed import loose, signs
from dimtables.reading.printed.accounting import unused_numbers
from dimtables.reading.printed.blocks import (
    Block,
    blocks_of,
    by_name,
    joined,
    with_numbered_labels,
    with_whole_labels,
    without_sections,
)
from dimtables.reading.printed.lines import STATISTIC, Line, line_of
from dimtables.reading.printed.margins import SPARE_ROWS, with_labels_first, without_other_columns
from dimtables.reading.printed.shapes import matrix_of
from dimtables.reading.square import AS_DATA

# So many rows, or in a squarish table so many cells, are tried without any sign of a matrix.
_FEW_ROWS, _FEW_CELLS = 120, 20_000
_ENTRY = re.compile(r"[-−]?0?[.,]\d+\b")
_ON_DIAGONAL = re.compile(
    r"(deviations?|\bSDs?\b|\bAVE\b|reliabilit|alpha).*diagonal|diagonal.*(deviation|\bSD|AVE|reliab|alpha)",
    re.I,
)
_CORRELATIONS = re.compile(r"\d\*|correlation|reliabilit", re.I)


def published_matrix(
    head: list[Row], count: int, rows: Callable[[], list[Row]], kind: str, decimal: str | None
) -> Columns | None:
    """Return the full matrix if there is one, given the first of about ``count`` rows."""
    if kind == "data":
        return None
    corner = [Row(row.number, row.cells[:24]) for row in with_labels_first(head)]
    cells = [cell.partition(" (")[0].rstrip("*") for row in corner[:80] for cell in row.cells]
    decimal = decimal or max(".,", key=decimal_votes(cells).__getitem__)
    if loose.names_pairs(corner) and (found := loose.paired(rows(), decimal)):
        return found
    widest = max(len(row.cells) for row in head)
    squarish = count <= 6 * widest + SPARE_ROWS
    small = len(head) <= _FEW_ROWS or squarish
    small = small and len(head) * widest <= _FEW_CELLS
    if not small and not _shows_signs(corner, decimal, plain_square=abs(count - widest) <= 4):
        return None
    every_row = with_labels_first(rows())
    lines = with_whole_labels([line_of(row, decimal) for row in without_other_columns(every_row)])
    found = _found(lines, kind)
    if not found and (relabelled := with_numbered_labels(lines)) != lines:
        found = _found(relabelled, kind)
        lines = relabelled if found else lines
    if found and np.isnan(np.fmax(found.values, found.values.T)).any():
        found = _found([line_of(x.row, decimal, accounting=True) for x in lines], kind) or found
    if found:
        _refuse_a_part(found, lines)
        found.notes += unused_numbers(found, lines, every_row)
        return _with_unit_diagonal(found, lines) if kind == "auto" else found
    begun = [block for block in blocks_of(lines) if signs.begins_as_matrix(block.lines)]
    # A full square with a fault is left to the reader of tables, which names the cell.
    if begun and (abs(len(lines) - widest) > 4 or signs.is_staircase(begun[0].lines)):
        raise InputError(
            "This begins like a matrix, but its rows do not add up to a whole one. Look for lost "
            f"rows or cells, and delete whatever else the file holds. {AS_DATA}"
        )
    if squarish:
        signs.refuse_broken_triangle([line for line in lines if line.values and not line.is_head])
    return None


def _refuse_a_part(found: Columns, lines: list[Line]) -> None:
    """The rows' own numbers may show that the matrix goes on, or a row that ends in a word."""
    for line in lines:
        entries = 0 if line.values else sum(map(bool, map(_ENTRY.match, line.cells)))
        if entries >= max(len(found.labels), 3) and entries > len(line.cells) / 2:
            raise InputError(
                f"Row {line.row.number} looks like a row of the matrix, but ends in "
                f"{line.cells[-1][:40]!r}. Delete that, or the whole row."
            )
    rows = (x for x in lines if len(x.values) >= len(found.labels) and x.has_fractions)
    numbers = {x.numbering for x in rows if not STATISTIC.fullmatch(x.label)}
    if len(found.labels) + 1 in numbers:
        raise InputError(
            f"This matrix has more than {len(found.labels)} numbered rows, but no more fit "
            "together. Delete the remarks between its rows, and look for lost cells."
        )


def _shows_signs(corner: list[Row], decimal: str, *, plain_square: bool) -> bool:
    """Whether a long file is worth parsing as a printout, which is slow."""
    if not any(decimal in cell for row in corner for cell in row.cells):
        return False
    if plain_square and all(
        number(cell, decimal) is not None for row in corner[1:20] for cell in row.cells[1:]
    ):
        return False  # The reader of tables gets this right, and sooner.
    lines = [line_of(row, decimal) for row in corner]
    stream = np.array([value for line in lines[:28] if not line.label for value in line.values])
    return loose.lower_triangle(stream[:28]) is not None or any(
        signs.begins_as_matrix(block.lines) or signs.is_staircase(block.lines)
        for block in blocks_of(lines)
    )


def _found(lines: list[Line], kind: str) -> Columns | None:
    lines = without_sections(lines)
    lines, blocks = by_name(lines), blocks_of(lines)
    found = _single(lines, kind) if len(blocks) < 2 else None
    found = found or _chosen(list(_layers(blocks, kind))) or _single(lines, kind)
    if found or any(line.label for line in lines if line.values):
        return found
    numbers = [line.values for line in lines if line.values]
    headed = any(line.is_head and len(line.cells) == len(numbers[0]) for line in lines if numbers)
    return None if headed or not numbers else loose.streamed(np.concatenate(numbers))


def _single(lines: list[Line], kind: str) -> Columns | None:
    """One block, with perhaps titles above it and summary statistics or remarks below."""
    headings = {cell for line in lines[:SPARE_ROWS] if not line.values for cell in line.cells[1:]}
    summaries = [line for line in lines if _is_summary(line, headings)]
    # Failing that, such a row may after all be a variable called N or M.
    for skipped in (summaries, [])[not summaries :]:
        rows = {line.row.number for line in skipped}
        chosen = [line for line in lines if line.row.number not in rows]
        titles = takewhile(lambda x: not x.has_fractions or len(x.values) < 2, chosen[:SPARE_ROWS])
        for at in (*[at for at, line in enumerate(titles) if line.is_head][::-1], -1):
            if found := _first_run(chosen[at] if at >= 0 else None, chosen[at + 1 :], kind):
                labels = listed(dict.fromkeys(line.label for line in skipped))
                found.notes += [f"Skipped as summary statistics: {labels}."] * bool(skipped)
                return found
    return None


def _is_summary(line: Line, headings: set[str]) -> bool:
    is_variable = line.label in headings or line.numbering or line.values[-1:] == [1]
    # Stars and fractional counts show a variable that only has such a name, as nitrogen has.
    starred = any(cell.endswith("*") for cell in line.cells[1:])
    uncounted = line.label.lower() in ("n", "df") and line.has_fractions
    return bool(STATISTIC.fullmatch(line.label)) and not (is_variable or starred or uncounted)


def _first_run(head: Line | None, lines: list[Line], kind: str) -> Columns | None:
    first = next((at for at, line in enumerate(lines) if line.values), len(lines))
    # The block is the first run of rows with numbers; a remark below it may hold one too.
    run = list(takewhile(lambda line: line.values and not line.is_remark, lines[first:]))
    below = lines[first + len(run) :]
    if len(run) < 2 or any(len(x.values) > 2 and not x.is_remark for x in below):
        return None
    # A narrow last block of an upper triangle repeats every label, and adds its own.
    own, later = {x.label for x in run}, {x.label for x in below if x.values and not x.is_remark}
    if own < later and all(own):
        return None
    found = matrix_of(head, run, lines[:first][-1:], below[:1], kind)
    if found and head and len(head.values) > len(found.labels):
        return None  # The header numbers more variables than these rows hold.
    names = head.row.cells[1:] if head and not head.values else []
    if found and set(found.labels) <= set(names):
        others = [x for x in names if x and x not in found.labels and not STATISTIC.fullmatch(x)]
        found.notes += [f"Left out, as they have no row: the columns {listed(others)}."] * bool(
            others
        )
    return found


def _layers(blocks: list[Block], kind: str) -> Iterator[Columns]:
    """Yield each whole matrix, for a program may print counts or p-values in the same form."""
    variables = len({line.label for block in blocks for line in block.lines})
    start = failures = 0
    while start < len(blocks) and failures < 4:
        whole, stop, found = blocks[start], start + 1, None
        while (most := max(len(x.values) for x in whole.lines)) <= len(whole.lines) + SPARE_ROWS:
            if most + 1 >= len(whole.lines) >= max(variables, 2):
                found = matrix_of(whole.head, whole.lines, [], [], kind)
            if found or stop == len(blocks):
                break
            whole, stop = joined(whole, blocks[stop]), stop + 1
        # Without labels, only the count of its rows shows that a block is the first of a matrix.
        if found and len(found.labels) >= max(len(block.lines) for block in blocks):
            yield found
        start, failures = (stop, failures) if found else (start + 1, failures + 1)


def _chosen(layers: list[Columns]) -> Columns | None:
    """Return the one matrix of correlations or covariances."""
    if len(layers) < 2:
        return layers[0] if layers else None
    candidates = []
    for layer in layers:
        matrix = np.where(np.isnan(layer.values), layer.values.T, layer.values)
        own = matrix.diagonal()
        # Counts or shares of the rows that two variables have in common keep within these bounds.
        counts = (matrix <= np.minimum.outer(own, own)) & (
            matrix >= own + own[:, None] - max(own.max(), 1)
        )
        if (own > 0).all() and not counts.all() and (matrix % 1).any():
            candidates.append((layer, matrix / np.sqrt(np.outer(own, own))))
    first = candidates[0][1] if candidates else np.empty(0)
    if any(x.shape != first.shape or np.abs(x - first).max() > 0.02 for _, x in candidates):
        raise InputError(f"The file holds {len(candidates)} different matrices; keep only one.")
    return candidates[0][0] if candidates else None


def _with_unit_diagonal(found: Columns, lines: list[Line]) -> Columns:
    """Under a title of correlations, or beside stars, a diagonal below 1 holds reliabilities."""
    text, diagonal = " ".join(" ".join(x.cells[:12]) for x in lines), found.values.diagonal()
    said = _CORRELATIONS.search(text) and "covarian" not in text.lower()
    if said and diagonal.min() > 0.3 and np.nanmax(np.abs(found.values)) < 1:
        np.fill_diagonal(found.values, 1)
        found.notes.append("The diagonal was taken for reliabilities, and set to 1.")
    elif "covarian" not in text.lower() and (diagonal != 1).any():
        beside = np.abs(found.values[~np.eye(len(diagonal), dtype=bool)])
        remarks = (" ".join(x.cells) for x in lines if not x.has_fractions or x.is_remark)
        if any(_ON_DIAGONAL.search(x[:500]) for x in remarks) and not (beside > 1).any():
            np.fill_diagonal(found.values, 1)
            found.notes.append(
                "The diagonal was set to 1, as a remark says that it has no variances."
            )
    return found
