"""Timings that are taken in turns, so that a noisy machine slows every rival alike."""

import statistics
import subprocess
import time
from collections.abc import Callable

from dimtables.report.markdown import markdown_table


def medians(*rivals: Callable[[], object], rounds: int = 5, warm: bool = True) -> list[float]:
    """Return each rival's median seconds."""
    seconds: list[list[float]] = [[] for _ in rivals]
    for _ in range(rounds + warm):
        for times, rival in zip(seconds, rivals, strict=True):
            start = time.perf_counter()
            rival()
            times.append(time.perf_counter() - start)
    return [statistics.median(times[warm:]) for times in seconds]


def process(*command: object) -> Callable[[], object]:
    """Return a rival that is a whole process."""
    return lambda: subprocess.run([str(part) for part in command], check=True, capture_output=True)


def shown(seconds: float) -> str:
    """Return a time in a handy unit."""
    unit, size = next(
        (u, s) for u, s in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9)) if seconds >= s
    )
    return f"{seconds / size:.3g} {unit}"


def show(rows: list[tuple[str, float, str, float]]) -> None:
    """Print what was timed, each beside its yardstick."""
    cells = [
        [what, shown(ours), other, shown(theirs), f"{ours / theirs:.3g}"]
        for what, ours, other, theirs in rows
    ]
    print(markdown_table(["what", "time", "against", "time", "ratio"], cells), end="\n\n")
