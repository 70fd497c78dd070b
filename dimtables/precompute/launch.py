"""Run the shipped Snakefile behind a progress bar, with Snakemake's own words in a log."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, cast

from tqdm import tqdm

from dimtables.errors import BuildError
from dimtables.precompute.config import Settings, shipped_workflow
from dimtables.precompute.lifeline import lifeline
from dimtables.precompute.lock import locked
from dimtables.precompute.progress import TICKS
from dimtables.precompute.runner import KEPT
from dimtables.precompute.signals import handling_stops

_BAR = "Simulating {percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left"


def launch(
    overrides: Settings, targets: list[str], cores: int, profile: Path | None, cost: float
) -> None:
    """Make the targets in the results folder; ``cost`` is the estimated seconds of their jobs."""
    if not hasattr(os, "killpg"):
        raise BuildError(
            "Tables can be built on Linux and macOS. On Windows, build them under WSL; the "
            "finished store or data package then works everywhere."
        )
    logs = Path(overrides["results"]) / "logs"

    def refuse(holder: str) -> None:
        raise BuildError(
            f"Another build is at work in {logs.parent} ({holder}). Wait for it, or name another "
            "folder with --results."
        )

    with locked(logs / "build.lock", refuse):
        _run(overrides, targets, cores, profile, cost)


def _run(
    overrides: Settings, targets: list[str], cores: int, profile: Path | None, cost: float
) -> None:
    logs = Path(overrides["results"]) / "logs"
    config, record = logs / "build.config.json", logs / "build.txt"
    config.write_text(json.dumps(overrides), encoding="utf-8")
    command = [sys.executable, "-m", "snakemake", *targets, "--cores", str(cores)]
    command += [
        "--snakefile",
        str(shipped_workflow() / "Snakefile"),
        "--directory",
        str(logs.parent),
    ]
    # As in profiles/default. The profile's own settings are in the config file already.
    command += ["--nolock", "--rerun-incomplete", "--profile", str(profile or "none")]
    command += ["--configfile", str(config), "--config"]
    shown = {"mininterval": 0.5 if sys.stderr.isatty() else 60, "maxinterval": 60}
    errors: list[str] = []
    with (
        record.open("w", encoding="utf-8", buffering=1) as log,
        tqdm(total=cost, bar_format=_BAR, smoothing=0, disable=not cost, **shown) as bar,
        subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            env=os.environ | {TICKS: "1", "PYTHONIOENCODING": "utf-8"},
            start_new_session=True,
        ) as run,
        _passing_signals(run.pid) as stopped,
        lifeline(run.pid, cast(IO[str], run.stdout), log),
    ):
        for line in run.stdout or ():
            if line.startswith(TICKS):
                bar.update(min(float(line.split()[1]), cost - bar.n))
                continue
            with suppress(OSError):  # A full disk is reported by the step that meets it.
                log.write(line)
            if line.startswith(("Warning: ", "Waiting: ", "The dashboard is at")):
                bar.write(line.rstrip(), file=sys.stderr)
            elif line.startswith("Error: "):
                errors.append(line.removeprefix("Error: ").rstrip())
    if stopped:
        print(f"Interrupted. {KEPT}", file=sys.stderr)
        raise KeyboardInterrupt
    if run.returncode:
        raise BuildError(errors[0] if errors else f"The build failed; {record} says why. {KEPT}")


@contextmanager
def _passing_signals(group: int) -> Iterator[list[int]]:
    """Interrupt the workflow on any polite signal, and stay until it has cancelled its jobs."""
    stopped: list[int] = []

    def interrupt(number: int = signal.SIGINT, frame: object = None) -> None:
        if not stopped:
            with suppress(ProcessLookupError):
                os.killpg(group, signal.SIGTERM)
        stopped.append(number)

    with handling_stops(interrupt):
        try:
            yield stopped
        except BaseException:
            interrupt()
            raise
