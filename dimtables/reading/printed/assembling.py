"""A printout's lines become one matrix: from one block, from several, or from a stream."""

from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError, listed
from dimtables.findings import info
from dimtables.reading.columns import Columns
from dimtables.reading.printed import loose
from dimtables.reading.printed.blocks import Block, blocks_of, join_blocks
from dimtables.reading.printed.labels import with_variable_names, without_sections
from dimtables.reading.printed.lines import MOST_STRAY_NUMBERS, STATISTIC, Line
from dimtables.reading.printed.margins import SPARE_ROWS
from dimtables.reading.printed.shapes import matrix_of

# The search ends after so many blocks that start no matrix.
_MOST_FAILURES = 4
# Two matrices are the same if their correlations differ by no more than this rounding.
_SAME_CORRELATION = 0.02


def assemble_matrix(lines: list[Line], kind: str) -> Columns | None:
    """Return the matrix that these lines hold, if they hold one."""
    lines = without_sections(lines)
    blocks = blocks_of(lines)
    lines = with_variable_names(lines)
    if len(blocks) < 2:
        found = _from_one_block(lines, kind) or _from_wrapped_blocks(blocks, kind)
    else:
        found = _from_wrapped_blocks(blocks, kind) or _from_one_block(lines, kind)
    return found or _from_bare_numbers(lines)


def _from_bare_numbers(lines: list[Line]) -> Columns | None:
    """Read the numbers as a stream, if they have neither labels nor a header."""
    numeric = [line for line in lines if line.values]
    if not numeric or any(line.label for line in numeric):
        return None
    if any(line.is_head and len(line.cells) == len(numeric[0].values) for line in lines):
        return None
    return loose.from_stream(np.concatenate([line.values for line in numeric]))


def _from_one_block(lines: list[Line], kind: str) -> Columns | None:
    """Read one block, with perhaps titles above it and summary statistics or remarks below."""
    headings = {cell for line in lines[:SPARE_ROWS] if not line.values for cell in line.cells[1:]}
    summaries = [line for line in lines if _is_summary(line, headings)]
    if summaries:
        skipped = {line.row.number for line in summaries}
        others = [line for line in lines if line.row.number not in skipped]
        if found := _under_any_header(others, kind):
            labels = listed(dict.fromkeys(line.label for line in summaries))
            text = f"Skipped as summary statistics: {labels}."
            found.findings.append(info("skipped_statistics", text))
            return found
    # Failing that, such a row may after all be a variable called N or M.
    return _under_any_header(lines, kind)


def _is_summary(line: Line, headings: set[str]) -> bool:
    """Whether a line is named like a statistic, and nothing shows it to be a variable."""
    if not STATISTIC.fullmatch(line.label):
        return False
    is_variable = line.label in headings or line.numbering or line.values[-1:] == [1]
    # Stars and fractional counts show a variable that only has such a name, as nitrogen has.
    is_starred = any(cell.endswith("*") for cell in line.cells[1:])
    is_no_count = line.label.lower() in ("n", "df") and line.has_fractions
    return not (is_variable or is_starred or is_no_count)


def _under_any_header(lines: list[Line], kind: str) -> Columns | None:
    """Try each possible header, from the one nearest to the entries upwards, and then none."""
    titles = takewhile(
        lambda line: not line.has_fractions or len(line.values) < 2, lines[:SPARE_ROWS]
    )
    places = [at for at, line in enumerate(titles) if line.is_head]
    for at in reversed(places):
        if found := _from_first_run(lines[at], lines[at + 1 :], kind):
            return found
    return _from_first_run(None, lines, kind)


def _from_first_run(head: Line | None, lines: list[Line], kind: str) -> Columns | None:
    """Read the first run of rows with numbers. A remark below it may hold a number too."""
    first = next((at for at, line in enumerate(lines) if line.values), len(lines))
    run = list(takewhile(lambda line: line.values and not line.is_remark, lines[first:]))
    below = lines[first + len(run) :]
    if len(run) < 2 or _goes_on_below(run, below):
        return None
    found = matrix_of(head, run, lines[:first][-1:], below[:1], kind)
    if found is None or head is None:
        return found
    if len(head.values) > len(found.labels):
        return None  # The header numbers more variables than these rows hold.
    if not head.values and (names := _columns_without_rows(head, found)):
        text = f"Left out, as they have no row: the columns {listed(names)}."
        found.findings.append(info("columns_without_rows", text))
    return found


def _goes_on_below(run: list[Line], below: list[Line]) -> bool:
    """Whether the lines below a run hold more of the matrix."""
    numeric = [line for line in below if line.values and not line.is_remark]
    if any(len(line.values) > MOST_STRAY_NUMBERS for line in numeric):
        return True
    # A narrow last block of an upper triangle repeats every label, and adds its own.
    labels = {line.label for line in run}
    return all(labels) and labels < {line.label for line in numeric}


def _columns_without_rows(head: Line, found: Columns) -> list[str]:
    """Return the further variables of a header that names every row."""
    names = head.row.cells[1:]
    labels = set(found.labels)
    if not labels <= set(names):
        return []
    return [name for name in names if name and name not in labels and not STATISTIC.fullmatch(name)]


def _from_wrapped_blocks(blocks: list[Block], kind: str) -> Columns | None:
    """Return the one matrix of correlations or covariances among all that the blocks make."""
    layers = list(_layers(blocks, kind))
    if len(layers) == 1:
        return layers[0]
    candidates = [(layer, own) for layer in layers if (own := _correlations(layer)) is not None]
    if not candidates:
        return None
    chosen, first = candidates[0]
    for _, other in candidates:
        if other.shape != first.shape or np.abs(other - first).max() > _SAME_CORRELATION:
            raise InputError(f"The file holds {len(candidates)} different matrices; keep only one.")
    return chosen


def _layers(blocks: list[Block], kind: str) -> Iterator[Columns]:
    """Yield each whole matrix, for a program may print counts or p-values in the same form."""
    variables = len({line.label for block in blocks for line in block.lines})
    tallest = max((len(block.lines) for block in blocks), default=0)
    start = 0
    failures = 0
    while start < len(blocks) and failures < _MOST_FAILURES:
        found, used = _first_matrix(blocks[start:], variables, kind)
        if found is None:
            start += 1
            failures += 1
            continue
        # Without labels, only the count of its rows shows that a block is the first of a matrix.
        if len(found.labels) >= tallest:
            yield found
        start += used


def _first_matrix(blocks: list[Block], variables: int, kind: str) -> tuple[Columns | None, int]:
    """Join blocks until they make a matrix. Return it, and how many blocks it took."""
    whole = blocks[0]
    for used, block in enumerate(blocks, 1):
        if used > 1:
            whole = join_blocks(whole, block)
        height = len(whole.lines)
        width = max(len(line.values) for line in whole.lines)
        if width > height + SPARE_ROWS:
            break
        is_complete = max(variables, 2) <= height <= width + 1
        if is_complete and (found := matrix_of(whole.head, whole.lines, [], [], kind)):
            return found, used
    return None, 0


def _correlations(layer: Columns) -> Floats | None:
    """Return a layer scaled to correlations, or None if it holds counts or p-values."""
    matrix = np.where(np.isnan(layer.values), layer.values.T, layer.values)
    diagonal = matrix.diagonal()
    # Counts or shares of the rows that two variables have in common keep within these bounds.
    most = np.minimum.outer(diagonal, diagonal)
    fewest = diagonal + diagonal[:, None] - max(diagonal.max(), 1)
    are_counts = ((fewest <= matrix) & (matrix <= most)).all()
    if are_counts or not (diagonal > 0).all() or not (matrix % 1).any():
        return None
    return np.asarray(matrix / np.sqrt(np.outer(diagonal, diagonal)))
