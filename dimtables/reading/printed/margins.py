"""The columns beside a matrix, such as means and reliabilities, told by the header above them."""

from dimtables.reading.cells import Row, any_number
from dimtables.reading.printed.lines import NUMBERING

# So many titles and remarks may surround a matrix, and as many columns.
SPARE_ROWS = 15
# It takes so many names to see that the rows repeat the header.
_FEWEST_NAMES = 3
# One column before the rows' own names may be the first variable of a triangle that does not print
# its row, so it takes two.
_FEWEST_LEADING = 2


def without_other_columns(rows: list[Row]) -> list[Row]:
    """Where cells line up under a header, drop those that stand under no variable."""
    for at, head in enumerate(rows[:SPARE_ROWS]):
        below = rows[at + 1 :]
        other = _columns_beside_numbers(head)
        if other is None:
            other = _columns_before_names(head, below)
        if other is None:
            continue
        if not _line_up(head, below):
            break
        kept = (_without_cells(row, other) for row in rows[at:])
        return rows[:at] + [row for row in kept if any(row.cells)]
    return rows


def _line_up(head: Row, below: list[Row]) -> bool:
    """Whether each cell stands under its own name in the header."""
    if not below or any(len(row.cells) > len(head.cells) for row in below):
        return False
    # Without empty cells, only a first row that ends under its own name shows that they do.
    first = below[0].cells
    return head.cells[len(first) - 1] == first[0] or any("" in row.cells[1:] for row in below)


def _without_cells(row: Row, places: set[int]) -> Row:
    return Row(row.number, [cell for j, cell in enumerate(row.cells) if j not in places])


def with_labels_first(rows: list[Row]) -> list[Row]:
    """Move the labels to the front, where they end the rows and repeat the header's names."""
    # Raw data with a last column of text have no such header, which spares parsing their cells.
    if not _in_headers({row.cells[-1] for row in rows}, rows):
        return rows
    last = {row.cells[-1] for row in rows if _ends_in_its_label(row)}
    if len(last) < _FEWEST_NAMES or last != _in_headers(last, rows):
        return rows
    return [
        Row(row.number, [row.cells[-1], *row.cells[:-1]]) if _ends_in_its_label(row) else row
        for row in rows
    ]


def _in_headers(names: set[str], rows: list[Row]) -> set[str]:
    """Return the names that stand in a row with nothing but such names."""
    heads = (row.cells for row in rows if all(cell in names for cell in row.cells if cell))
    return {name for cells in heads for name in cells if name}


def _ends_in_its_label(row: Row) -> bool:
    *entries, label = row.cells
    if not label or any_number(label) is not None:
        return False
    return any(entries) and all(any_number(cell) is not None for cell in entries if cell)


def _columns_beside_numbers(head: Row) -> set[int] | None:
    """Return the columns that a numbered header gives a word, or None for another row."""
    numbers = [j for j, cell in enumerate(head.cells) if NUMBERING.fullmatch(cell)]
    if len(numbers) < 2 or numbers[0] == 0:
        return None
    if head.cells[numbers[0]].strip("(.)") not in ("1", "2"):
        return None
    # The labels may be in the second column, after their numbers.
    corner = head.cells[0]
    label_columns = 1 if corner and not corner.startswith(("#", "No")) else 2
    return {j for j, cell in enumerate(head.cells) if j >= label_columns and cell} - set(numbers)


def _columns_before_names(head: Row, below: list[Row]) -> set[int] | None:
    """Return the columns before the rows' own names, if each row has an entry under its name."""
    if not below or below[0].cells[0] not in head.cells:
        return None
    first = head.cells.index(below[0].cells[0])
    leading = set(range(1, first))
    names = head.cells[first:]
    if len(leading) < _FEWEST_LEADING or len(names) < _FEWEST_NAMES:
        return None
    rows = below[: len(names)]
    if [row.cells[0] for row in rows] != names:
        return None
    has_diagonal = all(j < len(row.cells) and row.cells[j] for j, row in enumerate(rows, first))
    return leading if has_diagonal else None
