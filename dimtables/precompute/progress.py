"""How far a run has come."""

import logging
import os
import time

from dimtables.precompute.checkpoints import Job
from dimtables.sampling.shape import duration

# Where this variable is set, a line with this word gives the estimated seconds just finished.
# `dimtables build` draws its bar from them.
TICKS = "DIMTABLES_TICKS"
_REPORT_SECONDS = 15

log = logging.getLogger("dimtables")


class Progress:
    """Lines rather than a bar, because most runs are read in a log."""

    def __init__(self) -> None:
        self.jobs = self.jobs_done = 0
        self.cost = self.cost_done = self.spent = self.ticked = 0.0
        self.start = self.reported = time.monotonic()

    def advance(self, job: Job) -> None:
        self.jobs_done += 1
        self.cost_done += job.seconds

    def report(self, threads: int) -> None:
        self._tick()
        now = time.monotonic()
        if now - self.reported < max(_REPORT_SECONDS, (now - self.start) / 50):
            return
        self.reported, share = now, self.cost_done / self.cost
        left = f", about {duration((now - self.start) * (1 / share - 1))} left" if share else ""
        log.info(
            "%3.0f%% done: %d of %d jobs, on %d cores%s.",
            100 * share,
            self.jobs_done,
            self.jobs,
            threads,
            left,
        )

    def _tick(self) -> None:
        if TICKS in os.environ:
            print(TICKS, self.cost_done - self.ticked, flush=True)
            self.ticked = self.cost_done

    def finish(self) -> None:
        self._tick()
        log.info(
            "Did %d jobs in %.1f s, using %.1f core-seconds (%.1f estimated).",
            self.jobs_done,
            time.monotonic() - self.start,
            self.spent,
            self.cost,
        )
