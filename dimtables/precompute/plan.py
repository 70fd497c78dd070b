"""What a build will cost, before it starts."""

from itertools import chain
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

from dimtables.lookup.levels import SCORES
from dimtables.precompute.checkpoints import PACK_BYTES, Checkpoints, Job
from dimtables.precompute.clusters.batch import exposure, job_script
from dimtables.precompute.clusters.queues import QUEUES
from dimtables.precompute.config import Settings
from dimtables.precompute.layout import stretches, table_series, validation_series
from dimtables.precompute.noise_draws import NoiseSampler
from dimtables.precompute.tasks import bundles, longest_task, stages
from dimtables.report.markdown import markdown_table
from dimtables.sampling import batched
from dimtables.sampling.shape import duration

# Measured on the standard store: a compressed residual with its error, and the fixed parts.
_BYTES_PER_CELL, _FIXED_BYTES = 1.5, 500_000
# The same for other noise, whose errors keep more digits.
_BYTES_PER_FINE_CELL = 3.0


class Plan(NamedTuple):
    """A build in words, and the core-seconds of its jobs that have no checkpoint yet."""

    text: str
    seconds_left: float


def plan_of(settings: Settings, checkpoints: Checkpoints, cores: int, kind: str) -> Plan:
    """Return the tasks, core-hours and sizes of a build, and how much of it is left to do."""
    everything = table_series(settings) + validation_series(settings)
    parts: dict[str, list[list[Job]]] = {}
    if laws := stretches(settings):
        parts["Tracy–Widom"] = [list(laws)]
    for series in everything:
        parts.setdefault(series.first.purpose, []).append(list(series.blocks()))

    rows: list[tuple[Any, ...]] = []
    seconds, longest, used = settings["blocks"]["seconds"], 0.0, 0
    for name, groups in parts.items():
        jobs = list(chain.from_iterable(groups))
        left = [job for job in jobs if not checkpoints.lists(job)]
        used += len(jobs) - len(left)
        count = sum(len(stages(some[0], seconds)) or 1 for some in bundles(jobs, seconds, inf, 1))
        longest = max(longest, *(longest_task(group[0], seconds) for group in groups))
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
    if grid.get("lookup"):
        own = (series.shape.rank for series in everything if series.first.purpose == "grid")
        cells += sum(own) * len(SCORES)
    room = sum(series.checkpoint_bytes for series in everything)
    sampler = NoiseSampler.of(settings)
    subject = f", for {sampler.noise.description}" if sampler else ""
    size = cells * _BYTES_PER_FINE_CELL if sampler else cells * _BYTES_PER_CELL + _FIXED_BYTES
    lines = [
        f"Plan for the table set {settings['name']}{subject}\n\n{table}\n",
        f"Time left on {cores:,} cores ({kind}): about {duration(rows[-1][3] / cores)}, in tasks "
        f"of up to {max(longest, seconds):.3g} s.",
        f"Store: about {size / 1e6:.1f} MB. Checkpoints: about "
        f"{room / 1e6:,.0f} MB, in files of {PACK_BYTES / 1e6:.0f} MB.",
    ]
    if held := len(checkpoints):
        lines.append(f"It reuses {used:,} of the {held:,} checkpoints in {checkpoints.folder}.")
    if used < held:
        lines.append(
            "The others belong to studies or training, or to other settings: a checkpoint serves "
            "only the same seed, shape and size of block."
        )
    if not (sampler or batched.available()):
        lines.append(
            "Numba is not installed. With it, the same tables take a fraction of the time."
        )
    return Plan("\n".join(lines), rows[-1][3])


def queue_plan(cluster: Settings, results: Path) -> list[str]:
    """Return the script of a worker's job, and any warning; nothing unless a queue is used."""
    if cluster["kind"] not in QUEUES:
        return []
    lines = ["", "Each worker's job script:", "", job_script(cluster, results.absolute()).rstrip()]
    return [*lines, "", warning] if (warning := exposure(cluster)) else lines
