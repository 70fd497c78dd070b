"""Rearranged rows: their two halves, and spectra that are shifted out of line with each other."""

from collections.abc import Iterator

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Floats
from dimtables.reading.table import Table
from dimtables.reading.unwrapping import is_lazy
from dimtables.sample.blocks import Blocks
from dimtables.sample.from_array import Analysis, of_array
from dimtables.sample.rows import Rows
from dimtables.sample.sample import Sample

# The halves come from a part of at most so many rows and cells, which bounds their time.
_MOST_ROWS = 1000
_MOST_CELLS = 1_000_000
# An eigenvalue that beats so many shifts has a p-value of .025. They see so many rows.
_SHIFTS = 39
_SHIFTED_ROWS = 200


def halves(rows: Rows, *, in_time_order: bool) -> Iterator[Sample]:
    """Yield the earlier and the later rows of a series, and otherwise the odd and the even ones.

    The part is spread over all rows, as they may be sorted, unless that would compute a Dask array.
    """
    blocks = rows.blocks
    if not in_time_order and not is_lazy(blocks.array):
        blocks = Blocks(blocks.array[:: -(-blocks.shape[0] // _MOST_ROWS)])
    height = min(blocks.shape[0], _MOST_ROWS)
    part = _filled(blocks.head(height, _MOST_CELLS // height))
    for half in np.array_split(part, 2) if in_time_order else (part[::2], part[1::2]):
        varying = half[:, np.ptp(half, axis=0) > 0]
        names = tuple(map(str, range(varying.shape[1])))
        yield of_array(Table(varying, names), Analysis("pearson", "pairwise", 0.0))


def beats_rotations(rows: Rows) -> bool:
    """Whether the first eigenvalue is above that of every circular shift of each row.

    Shifts keep how smooth and how large each row's noise is, and break up bands that rows share.
    """
    spectra = _filled(rows.blocks.head(_SHIFTED_ROWS, _MOST_CELLS // _SHIFTED_ROWS))
    spectra -= spectra.mean(axis=0)
    spectra = (spectra / (np.abs(spectra).max() or 1)).astype(np.float32)
    n, p = spectra.shape
    shifts = np.lib.stride_tricks.sliding_window_view(np.hstack([spectra, spectra]), p, axis=1)
    rng = np.random.default_rng(DEFAULT_SEED)
    observed = _first_eigenvalue(spectra)
    return all(
        _first_eigenvalue(shifts[np.arange(n), rng.integers(p, size=n)]) < observed
        for _ in range(_SHIFTS)
    )


def _first_eigenvalue(data: Floats) -> float:
    centred = data - data.mean(axis=0)
    gram = centred @ centred.T if len(data) < data.shape[1] else centred.T @ centred
    return float(np.linalg.eigvalsh(gram)[-1])


def _filled(part: Floats) -> Floats:
    """Return the columns that have values, with their mean for a gap."""
    gaps = np.isnan(part)
    if not gaps.any():
        return part
    part = part[:, ~gaps.all(axis=0)]
    return np.where(np.isnan(part), np.nanmean(part, axis=0), part)
