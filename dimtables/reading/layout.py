"""A header and rows of data that all have the same number of cells."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dimtables.errors import InputError, quoted
from dimtables.reading.cells import Row

# Titles, header rows and footers are looked for over so many rows, and as many show what is usual.
PROBED_ROWS = 60
# The layout rests on so many rows at each end, whatever lies between.
HEAD_ROWS = 5 * PROBED_ROWS
TAIL_ROWS = 2 * PROBED_ROWS


class LayoutError(InputError):
    """The rows do not make one table."""


class UnevenError(LayoutError):
    """A row has another number of cells than the table."""


class Layout(NamedTuple):
    """A label for each column, empty where there is none, and the rows of data."""

    labels: list[str]
    body: list[Row]
    questions: Sequence[str] = ()


def usual_width(rows: Iterable[Row]) -> int:
    """Return the commonest number of cells in a row."""
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0]


def fit_layout(header: Sequence[str] | None, body: list[Row], spaced: bool) -> Layout:
    """Bring the header and every row to one width, or say which row does not fit."""
    if not body:
        raise InputError("The file has a header but no rows of data.")
    width = usual_width(body)
    if header is None:
        labels = [""] * width
    else:
        labels = [cell.replace("\n", " ") for cell in _uncommented(header, width)]
        if labels and len(labels) == width - 1 and _starts_with_row_names(body):
            labels.insert(0, "")  # R's write.table has no cell above the row names.
    return Layout(labels, pad_rows(body, len(labels), spaced))


def _uncommented(header: Sequence[str], width: int) -> Sequence[str]:
    """Return a header without the "#" that NumPy and others put before it."""
    if not header or not header[0].startswith("#"):
        return header
    if header[0] != "#":
        return [header[0].lstrip("# "), *header[1:]]
    return header[1:] if len(header) == width + 1 else header


def _starts_with_row_names(body: list[Row]) -> bool:
    """Whether the first cells all differ, and the last are more than a trailing separator."""
    if not any(row.cells[-1] for row in body[:PROBED_ROWS]):
        return False
    return len({row.cells[0] for row in body}) == len(body)


def pad_rows(rows: list[Row], width: int, spaced: bool) -> list[Row]:
    """Return rows of this width. Where spaces separate the cells, none may be lacking."""
    padded = []
    for row in rows:
        if len(row.cells) == width:
            padded.append(row)
        elif spaced or any(row.cells[width:]):
            raise UnevenError(
                f"Row {row.number} has {len(row.cells)} cells where {width} are expected "
                f"({quoted(' '.join(row.cells))}). Correct or delete it, or check the separator "
                "(--sep), the decimal mark (--decimal) and --skip."
            )
        else:
            blanks = [""] * (width - len(row.cells))
            padded.append(Row(row.number, [*row.cells[:width], *blanks]))
    return padded
