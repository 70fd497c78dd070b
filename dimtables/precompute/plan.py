"""What a build will cost, before it starts."""

from itertools import chain
from typing import Any

from dimtables.lookup.levels import SCORES
from dimtables.precompute.checkpoints import Checkpoints, Job
from dimtables.precompute.config import Settings
from dimtables.precompute.layout import stretches, table_series, validation_series
from dimtables.precompute.runner import tasks
from dimtables.report.markdown import markdown_table
from dimtables.sampling.shape import duration

# Measured on the standard store: a compressed residual with its error, and the fixed parts.
_BYTES_PER_CELL, _FIXED_BYTES = 1.85, 500_000


def describe(settings: Settings, checkpoints: Checkpoints, cores: int, kind: str) -> str:
    """Return the tasks, core-hours and sizes of a build, and how much of it is left to do."""
    everything = table_series(settings) + validation_series(settings)
    parts: dict[str, list[list[Job]]] = {"Tracy–Widom": [list(stretches(settings))]}
    for series in everything:
        parts.setdefault(series.first.purpose, []).append(list(series.blocks()))

    rows: list[tuple[Any, ...]] = []
    started = checkpoints.folder.exists()
    for name, groups in parts.items():
        jobs = list(chain.from_iterable(groups))
        left = [job for job in jobs if not (started and checkpoints.path(job).exists())]
        count = sum(1 for _ in tasks(jobs, settings["blocks"]["seconds"]))
        rows.append((name, count, *(sum(job.seconds for job in some) for some in (jobs, left))))
    rows.append(("total", *(sum(row[column] for row in rows) for column in (1, 2, 3))))
    table = markdown_table(
        ["part", "tasks", "core-hours", "still to do"],
        [
            [name, f"{count:,}", f"{whole / 3600:,.2f}", f"{left / 3600:,.2f}"]
            for name, count, whole, left in rows
        ],
    )

    grid = settings["grid"]
    cells = sum(
        series.shape.rank * len(SCORES)
        if series.first.purpose == "nodes"
        else 2 * len(grid["k"]) * len(grid["alpha"])
        for series in table_series(settings)
    )
    return (
        f"Plan for the table set {settings['name']}\n\n{table}\n\n"
        f"Time left on {cores} cores ({kind}): about {duration(rows[-1][3] / cores)}.\n"
        f"Store: about {(cells * _BYTES_PER_CELL + _FIXED_BYTES) / 1e6:.1f} MB. Checkpoints: about "
        f"{sum(series.checkpoint_bytes for series in everything) / 1e6:,.0f} MB "
        f"in {sum(series.length for series in everything):,} files."
    )
