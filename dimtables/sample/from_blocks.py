"""A sparse matrix or a Dask array becomes a sample, and stays where it is."""

from collections.abc import Callable

import numpy as np

from dimtables.errors import InputError
from dimtables.reading.table import Table
from dimtables.sample import usable
from dimtables.sample.blocks import Blocks
from dimtables.sample.description import Description
from dimtables.sample.from_array import TOO_LARGE, filled_by_means
from dimtables.sample.rows import InMemory, StreamedRows
from dimtables.sample.sample import Sample
from dimtables.sample.streamed import Moments, pearson_matrix


def of_blocks(blocks: Blocks, table: Table, load: Callable[[], InMemory]) -> Sample:
    """Return the sample; ``table`` has all but the values, and ``load`` is the last resort."""
    n = blocks.shape[0]
    names = np.array(table.names)
    usable.check_size(n, table.names, ())
    moments = Moments.of(blocks)
    if (infinite := np.isinf(moments.lows) | np.isinf(moments.highs)).any():
        raise InputError(f"The column {str(names[infinite][0])!r} has an infinite value.")
    varies = usable.differ(moments.lows, moments.highs)
    dropped = tuple(
        (str(names[j]), "constant" if moments.counts[j] else "empty")
        for j in np.flatnonzero(~varies)
    )
    usable.warn_of_dropped(dropped)
    if dropped:
        usable.check_size(n, tuple(names[varies]), dropped)
        blocks = Blocks.of(blocks.array[:, np.flatnonzero(varies)])
        moments = moments.of_columns(varies)

    p = blocks.shape[1]
    matrix = pearson_matrix(blocks, moments)
    missing_values = int(n * p - moments.counts.sum())
    findings = table.findings
    if missing_values:
        findings += (filled_by_means(missing_values, n * p, TOO_LARGE),)
    description = Description(
        n=n,
        p=p,
        kind="data",
        names=tuple(names[varies].tolist()),
        missing="mean" if missing_values else "pairwise",
        rows=n,
        missing_values=missing_values,
        excluded=dropped,
        origin=table.origin,
        smoothed=matrix.smoothed,
        findings=findings,
    )
    rows = StreamedRows(blocks, moments, load, table.in_time_order)
    return Sample(description, matrix.eigenvalues, matrix=matrix, rows=rows)
