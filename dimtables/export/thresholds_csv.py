"""The plain grid as a gzipped CSV file."""

import gzip

from dimtables.export.grid import ALPHAS, UNIT, Block, PlainGrid


def thresholds_csv(grid: PlainGrid) -> bytes:
    """Return a row for each matrix, p, n and order. Each names its table set, and any doubt."""
    levels = ",".join(f"q{round(100 * (1 - alpha))}" for alpha in ALPHAS)
    label = f"{grid.store.label} {grid.caution}".strip().replace('"', '""')
    parts = [f"matrix,p,n,k,mean,{levels},tables\n"]
    parts += [_rows(block, label) for block in grid.blocks]
    return gzip.compress("".join(parts).encode(), compresslevel=6, mtime=0)


def _rows(block: Block, label: str) -> str:
    numbers = ",".join(["%.4f"] * block.values.shape[1])
    by_order = (block.values / UNIT).transpose(0, 2, 1).tolist()
    return "".join(
        f'{block.matrix},{block.p},{n},{k},{numbers % tuple(levels)},"{label}"\n'
        for n, orders in zip(block.n.tolist(), by_order, strict=True)
        for k, levels in enumerate(orders, start=1)
    )
