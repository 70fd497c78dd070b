"""The columns beside a matrix, such as means and reliabilities, told by the header above them."""

from dimtables.reading.cells import Row, any_number
from dimtables.reading.printed.lines import NUMBERING

# So many titles and remarks may surround a matrix, and as many columns.
SPARE_ROWS = 15


def without_other_columns(rows: list[Row]) -> list[Row]:
    """Where cells line up under a header, drop those that stand under no variable."""
    for at, head in enumerate(rows[:SPARE_ROWS]):
        below = rows[at + 1 :]
        if (other := _beside_numbers(head)) is None and not (other := _before_names(head, below)):
            continue
        aligned = all(len(row.cells) <= len(head.cells) for row in below)
        # Without empty cells, only a first row that ends under its own name shows that they do.
        ends_there = below and head.cells[len(below[0].cells) - 1 :][:1] == below[0].cells[:1]
        if not aligned or not (ends_there or any("" in row.cells[1:] for row in below)):
            break
        kept = (
            Row(r.number, [c for j, c in enumerate(r.cells) if j not in other]) for r in rows[at:]
        )
        return rows[:at] + [row for row in kept if any(row.cells)]
    return rows


def with_labels_first(rows: list[Row]) -> list[Row]:
    """Move the labels to the front, where they end the rows and repeat the header's names."""
    # Raw data with a last column of text have no such header, which spares parsing their cells.
    if not _in_headers({row.cells[-1] for row in rows}, rows):
        return rows
    last = {row.cells[-1] for row in rows if _ends_in_its_label(row)}
    if len(last) < 3 or last != _in_headers(last, rows):
        return rows
    return [
        Row(row.number, [row.cells[-1], *row.cells[:-1]]) if _ends_in_its_label(row) else row
        for row in rows
    ]


def _in_headers(names: set[str], rows: list[Row]) -> set[str]:
    """Those of the names that stand in a row with nothing but such names."""
    heads = (row.cells for row in rows if all(cell in names for cell in row.cells if cell))
    return {name for cells in heads for name in cells if name}


def _ends_in_its_label(row: Row) -> bool:
    *entries, label = row.cells
    if not label or any_number(label) is not None:
        return False
    return any(entries) and all(any_number(cell) is not None for cell in entries if cell)


def _beside_numbers(head: Row) -> set[int] | None:
    """The columns that a numbered header gives a word."""
    numbers = [j for j, cell in enumerate(head.cells) if NUMBERING.fullmatch(cell)]
    if len(numbers) < 2 or numbers[0] < 1 or head.cells[numbers[0]].strip("(.)") not in ("1", "2"):
        return None
    # The labels may be in the second column, after their numbers.
    first = 1 if head.cells[0] and not head.cells[0].startswith(("#", "No")) else 2
    return {j for j, cell in enumerate(head.cells) if j >= first and cell} - {*numbers}


def _before_names(head: Row, below: list[Row]) -> set[int]:
    """The columns before the rows' own names, if each row has an entry under its name.

    One such column alone may be the first variable of a triangle that does not print its row.
    """
    first = head.cells.index(below[0].cells[0]) if below and below[0].cells[0] in head.cells else 0
    names = head.cells[first:]
    if first < 3 or len(names) < 3 or [row.cells[0] for row in below[: len(names)]] != names:
        return set()
    diagonal = (row.cells[j : j + 1] for j, row in enumerate(below[: len(names)], first))
    return set(range(1, first)) if all(map(any, diagonal)) else set()
