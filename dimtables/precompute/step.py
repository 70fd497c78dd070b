"""The command line that the workflow's rules call."""

import argparse
import json
import logging
import time
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import TypeAlias

from dimtables.errors import DimtablesError
from dimtables.precompute.config import Settings
from dimtables.precompute.lock import locked
from dimtables.precompute.runner import KEPT, Runner
from dimtables.precompute.signals import on_stop

# A step takes the settings, the runner, and the paths that its rule names.
Step: TypeAlias = Callable[[Settings, Runner, list[Path]], None]
# These write no checkpoints, so they may run beside another step.
_DRAW_NOTHING = ("plan", "appendix", "package")

log = logging.getLogger("dimtables")


def run_step(steps: Mapping[str, Step]) -> int:
    """Run the step that the command line names; report a foreseeable failure in a sentence."""
    parser = argparse.ArgumentParser(description="One step of the workflow; Snakemake calls this.")
    parser.add_argument("step", choices=steps)
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--settings", type=json.loads, default={})
    parser.add_argument("--site", type=json.loads, required=True, help="results and cluster")
    parser.add_argument("--cores", type=int, default=1)
    parser.add_argument("--log", type=Path)
    given = parser.parse_intermixed_args()

    _unwind_on_signals()
    logging.raiseExceptions = False  # A full disk is reported once, by the step that meets it.
    log.setLevel(logging.INFO)
    log.propagate = False
    log.addHandler(logging.StreamHandler())
    runner = Runner(Path(given.site["results"]).absolute(), given.site["cluster"], given.cores)
    try:
        if given.log:
            log.addHandler(logging.FileHandler(given.log, encoding="utf-8"))
        # A step that had to wait finds the other's checkpoints, and repeats none of its work.
        lock = locked(runner.results / "logs" / "step.lock", _announce_wait)
        with nullcontext() if given.step in _DRAW_NOTHING else lock:
            steps[given.step](given.settings, runner, given.paths)
    except DimtablesError as error:
        log.error("Error: %s", error)
    except OSError as error:
        place = error.filename or runner.results
        log.error("Error: %s: %s. %s", place, error.strerror or error, KEPT)
    except KeyboardInterrupt:
        log.error("Interrupted. %s", KEPT)
    else:
        return 0
    return 1


def _announce_wait(holder: str) -> None:
    log.info("Waiting: Another build is at work in this folder (%s).", holder)


def _unwind_on_signals() -> None:
    """Treat every polite kill as Ctrl-C, so that batch jobs are cancelled and keys removed."""
    deaf_until = 0.0

    def interrupt(*_: object) -> None:
        nonlocal deaf_until
        if time.monotonic() >= deaf_until:  # Signals often come in pairs.
            deaf_until = time.monotonic() + 5
            raise KeyboardInterrupt

    on_stop(interrupt)
