"""The numbers that were read from a file or an object, and what was learnt on the way."""

from dataclasses import dataclass

from dimtables.arguments import Floats


@dataclass(frozen=True, eq=False)
class Table:
    """Numeric columns, before any statistics.

    Attributes
    ----------
    values
        Rows by columns, NaN where a value is missing; one-dimensional for a plain series.
    names
        A name for each column.
    is_matrix
        Whether the values are a full, symmetric correlation or covariance matrix.
    excluded
        The name of each column that was left out, with the reason.
    notes
        Sentences on what was assumed or skipped while reading.
    origin
        The file's name, or an empty string for an object in memory.
    """

    values: Floats
    names: tuple[str, ...]
    is_matrix: bool = False
    excluded: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()
    origin: str = ""
