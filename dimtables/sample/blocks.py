"""A matrix that is worked through a dense block at a time, so that it is never whole in memory.

Tall data are cut into blocks of whole rows, and wide data into blocks of whole columns.
"""

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import Any, TypeAlias, TypeVar

import numpy as np

from dimtables.arguments import Floats
from dimtables.reading.unwrapping import is_lazy, is_sparse

T = TypeVar("T")
# Takes a block, which it may overwrite, and the rows and the columns that it is.
Work: TypeAlias = Callable[[Floats, slice, slice], T]

_CELLS = 1 << 22
_SHORTEST_BLOCK = 256
# A sum over Dask's blocks is taken this many at a time, so that few parts are held at once.
_FAN_IN = 4


@dataclass(frozen=True, eq=False)
class Blocks:
    """A NumPy array, a SciPy sparse matrix or a Dask array. Dask's work runs on its scheduler."""

    array: Any

    @classmethod
    def of(cls, array: Any) -> "Blocks":
        """Arrange an array so that its blocks are cheap to take."""
        wide = array.shape[1] > array.shape[0]
        if is_sparse(array):
            return cls(array.tocsc() if wide else array.tocsr())
        if is_lazy(array):
            along = int(wide)
            across = 1 - along
            step = min(max(array.chunks[along]), _step(array.shape[across]))
            fits = len(array.chunks[across]) == 1 and step * 4 >= max(array.chunks[along])
            return cls(array if fits else array.rechunk({along: step, across: -1}))
        return cls(array)

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return int(self.array.shape[0]), int(self.array.shape[1])

    @property
    def wide(self) -> bool:
        """Whether the blocks are of columns."""
        return self.shape[1] > self.shape[0]

    def head(self, rows: int, columns: int) -> Floats:
        """Return a dense copy of the first rows and columns."""
        part = self.array[:rows, :columns]
        return _dense(part.compute() if is_lazy(part) else part)

    def each(self, work: Work[T]) -> list[T]:
        """Return the result for each block, in order."""
        if not is_lazy(self.array):
            return list(self._in_this_process(work))
        return list(_dask().compute(*self._tasks(work)))

    def total(self, work: Work[Floats]) -> Floats:
        """Return the sum of the blocks' results."""
        if not is_lazy(self.array):
            return np.asarray(reduce(operator.iadd, self._in_this_process(work)))
        parts = self._tasks(work)
        while len(parts) > 1:
            groups = range(0, len(parts), _FAN_IN)
            parts = [_dask().delayed(sum)(parts[at : at + _FAN_IN]) for at in groups]
        return np.asarray(parts[0].compute())

    def _places(self, edges: list[int]) -> Iterator[tuple[slice, slice]]:
        for start, stop in pairwise(edges):
            cut, whole = slice(start, stop), slice(None)
            yield (whole, cut) if self.wide else (cut, whole)

    def _in_this_process(self, work: Work[T]) -> Iterator[T]:
        length = max(self.shape)
        starts = range(0, length, _step(min(self.shape)))
        for rows, columns in self._places([*starts, length]):
            yield _apply(work, self.array[rows, columns], rows, columns)

    def _tasks(self, work: Work[T]) -> list[Any]:
        edges = np.cumsum([0, *self.array.chunks[int(self.wide)]]).tolist()
        # One copy of the work, whose statistics may be large, serves every block.
        shared = _dask().delayed(_Held(work), traverse=False)
        blocks = self.array.to_delayed().ravel()
        return [
            _dask().delayed(_apply)(shared, block, *place)
            for block, place, start, stop in zip(
                blocks, self._places(edges), edges, edges[1:], strict=False
            )
            if stop > start
        ]


class _Held:
    """Hides a function's contents from Dask, which would search and hash them."""

    def __init__(self, work: Work[Any]) -> None:
        self._work = work

    def __call__(self, block: Floats, rows: slice, columns: slice) -> Any:
        return self._work(block, rows, columns)


def _step(width: int) -> int:
    """The length of a block of this width."""
    return max(_SHORTEST_BLOCK, _CELLS // width)


def _dask() -> Any:
    import dask  # Only a Dask array leads here, so it is installed.

    return dask


def _apply(work: Work[T], block: Any, rows: slice, columns: slice) -> T:
    return work(_dense(block), rows, columns)


def _dense(block: Any) -> Floats:
    if is_sparse(block):
        return np.asarray(block.astype(float).toarray())
    return np.array(block, dtype=float)
