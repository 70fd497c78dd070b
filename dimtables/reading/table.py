"""The numbers that were read from a file or an object, and what was learnt on the way."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from dimtables.arguments import Floats, choice
from dimtables.errors import InputError

KINDS = ("auto", "data", "correlation", "covariance")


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
    n, p, total_variance
        What lies behind a list of eigenvalues, where their source says so.
    in_time_order
        Whether the source says that its rows are points in time.
    """

    values: Floats
    names: tuple[str, ...]
    is_matrix: bool = False
    excluded: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()
    origin: str = ""
    n: int | None = None
    p: int | None = None
    total_variance: float | None = None
    in_time_order: bool = False


class Selection(NamedTuple):
    """What the user says of a table, wherever it comes from."""

    kind: str = "auto"
    columns: tuple[str | int, ...] = ()
    exclude: tuple[str | int, ...] = ()
    na: tuple[str, ...] = ()

    @classmethod
    def of(cls, kind: object, columns: Any, exclude: Any, na: Any) -> "Selection":
        """Check the options; each but ``kind`` is one item or several."""
        codes = tuple(str(code).strip() for code in _items("na", na))
        return cls(
            choice("kind", kind, KINDS),
            _items("columns", columns),
            _items("exclude", exclude),
            codes,
        )


def _items(name: str, value: Any) -> tuple[Any, ...]:
    if value is None:
        return ()
    items = tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)
    if name == "columns" and not items:
        raise InputError("columns must name at least two columns, but is empty.")
    return items


@lru_cache(maxsize=8)
def numbered(count: int) -> tuple[str, ...]:
    """Return names for columns that have none."""
    return tuple(f"V{number}" for number in range(1, count + 1))
