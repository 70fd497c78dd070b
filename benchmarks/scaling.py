"""Two workers against one, the driver's memory at ten times the replicates, and the hpc plan."""

import json
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from timing import medians, process, show, shown

from dimtables.precompute.config import STORE_KEYS, part, resolve

ROOT = Path(__file__).parents[1]


def build(workers: int, p: int, replicates: int, seconds: float) -> tuple[float, float]:
    """Return the seconds of a build's jobs, once the cluster is up, and the driver's MB."""
    with tempfile.TemporaryDirectory() as folder:
        overrides = {
            "results": folder,
            "statistics": ["correlation"],
            "blocks": {"seconds": seconds, "replicates": 10_000},
            "grid": {"n": [200], "p": [p], "replicates": {"correlation": replicates}},
            "nodes": {"correlation": [{"sizes": [2, 3], "shapes": 2, "replicates": 2000}]},
            "tracy_widom": {"steps": 2},
        }
        settings = resolve(overrides, ROOT / "workflow")
        command = [sys.executable, "-m", "dimtables.precompute", "tables", f"{folder}/t.zarr"]
        command += [
            "--settings",
            part(settings, *STORE_KEYS, "validation"),
            "--cores",
            json.dumps(workers),
        ]
        command += ["--site", part(settings, "results", "cluster")]
        driver, most = psutil.Popen(command, stderr=subprocess.PIPE, text=True), 0
        while driver.poll() is None:
            with suppress(psutil.Error):
                most = max(most, driver.memory_info().rss)
            time.sleep(0.2)
        log = driver.stderr.read()
    if not (found := re.search(r"Did \d+ jobs in ([\d.]+) s", log)):
        raise RuntimeError(log)
    return float(found[1]), most / 1e6


def main() -> None:
    # The smaller run before and after the other, so that a drift of the machine cancels.
    before, one, after = (build(workers, 40, 320_000, 1)[0] for workers in (2, 1, 2))
    show([("a build on 1 worker", one, "on 2 workers", (before + after) / 2)])
    small, large = (build(2, 4, replicates, 0.02)[1] for replicates in (1_000_000, 10_000_000))
    print(
        f"The driver peaks at {small:.0f} MB, and at {large:.0f} MB with ten times the replicates."
    )
    with tempfile.TemporaryDirectory() as folder:
        plan = process(
            *(sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "-d", folder),
            *("-c1", "plan", "--config", "preset=hpc"),
        )
        print(f"The hpc plan takes {shown(*medians(plan, rounds=1, warm=False))}.\n")


if __name__ == "__main__":
    main()
