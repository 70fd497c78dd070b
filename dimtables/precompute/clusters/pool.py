"""Keeps as many worker jobs in a batch queue as there is work for, and leaves none behind.

Dask's own adaptive scaling starts every submission at once, never repeats one that was refused, and
does not notice a job that ends before its worker has connected.
"""

import logging
import math
import re
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any, Self

from dimtables.precompute.clusters.batch import ALIVE, NAME
from dimtables.precompute.clusters.queues import QUEUES, STUCK, RefusedError, is_hopeless, number_of
from dimtables.precompute.config import Settings
from dimtables.precompute.signals import handling_stops

# So many refusals, dead jobs or fruitless lives of each worker in a row are no accident.
_TRIES = 4
# Seconds: the longest pause after a failure, and between two questions to the queue.
_LONGEST_PAUSE, _LISTING = 60, 60
# Seconds that a worker may be away, and between the first questions to the queue.
_ABSENCE, _FIRST_LISTING = 30, 5

log = logging.getLogger("dimtables")


@dataclass
class _Job:
    number: str
    seen: float | None = None
    unlisted: int = 0


class JobPool:
    """A thread that submits, watches and cancels jobs. The driver reads ``failure``."""

    def __init__(self, cluster: Any, settings: Settings, private: Path, logs: Path) -> None:
        self.failure = self.refusal = self.reason = ""
        self._told: set[str] = set()
        self._cluster, self._settings, self._private, self._logs = cluster, settings, private, logs
        self._queue, self._script = QUEUES[settings["kind"]], cluster.job_script()
        if self._queue.tag:
            self._script = self._script.replace("\n", f"\n{self._queue.tag}{private.name}\n", 1)
        self._jobs: dict[str, _Job] = {}
        self._dropped: set[str] = set()
        self._names = (f"worker-{number}" for number in count())
        self._wanted = self._finished = self._refusals = self._deaths = self._fruitless = 0
        self._started = self._next_submission = self._next_listing = time.monotonic()
        self._ever_listed, self._never_listed = False, 0
        self._stop, self._thread = threading.Event(), threading.Thread(target=self._run)

    def update(self, tasks: int, finished: int) -> None:
        """Tell the pool how many tasks are in hand, and how much has been finished."""
        self._wanted = min(self._settings["workers"], math.ceil(tasks / self._settings["cores"]))
        if finished > self._finished:
            self._finished, self._fruitless = finished, 0

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        with handling_stops(lambda *_: None):  # A second Ctrl-C must not cut the cancelling short.
            self._stop.set()
            self._thread.join()
            self._cancel_all()

    def _run(self) -> None:
        try:
            while not self._stop.is_set() and not self.failure:
                self._review()
                until = time.monotonic() + 1
                while time.monotonic() < until and not self._stop.is_set() and not self.failure:
                    wait = self._next_submission - time.monotonic()
                    if len(self._jobs) < self._allowed and wait <= 0:
                        self._submit()
                    else:
                        self._stop.wait(min(wait, 0.1) if wait > 0 else 0.1)
        except Exception as error:
            self.failure = f"The jobs could not be managed ({type(error).__name__}: {error})."

    @property
    def _allowed(self) -> int:
        """While every job dies, one at a time is enough to see whether that goes on."""
        hopeless = self._deaths >= _TRIES and not any(job.seen for job in self._jobs.values())
        return min(self._wanted, 1) if hopeless else self._wanted

    def _submit(self) -> None:
        name, script, start = next(self._names), self._private / "job.sh", time.monotonic()
        script.touch(mode=0o600)
        script.write_text(self._script.replace(NAME, name), encoding="utf-8")
        (mark := self._private / f"{name}{ALIVE}").touch(mode=0o600)
        try:
            self._jobs[name] = _Job(self._queue.submit(script))
        except RefusedError as error:
            mark.unlink(missing_ok=True)
            self._refusals += 1
            if self._refusals >= _TRIES and not error.passing and not self._jobs:
                self.failure = f"The queue refused the workers' jobs ({error})."
            elif str(error) != self.refusal:
                log.warning(
                    "Warning: The queue refused a job, which will be tried again: %s", error
                )
            self.refusal = str(error)
            self._pause(self._refusals)
        else:
            self._refusals, self._next_submission = 0, start + 1 / self._settings["pace"]

    def _pause(self, failures: int) -> None:
        self._next_submission = time.monotonic() + min(2 ** min(failures - 1, 9), _LONGEST_PAUSE)

    def _review(self) -> None:
        busy, now = self._cluster.sync(self._busy), time.monotonic()
        for name in busy.keys() & self._jobs.keys():
            if self._jobs[name].seen is None:
                self._deaths = 0
            self._jobs[name].seen, self._jobs[name].unlisted = now, 0
        ended = self._jobs.keys() - {path.stem for path in self._private.glob(f"*{ALIVE}")}
        gone = ended | (self._lost(now) - busy.keys())
        # A job whose worker is idle goes back to the queue; one that still waits goes first.
        idle = [name for name in self._jobs if not busy.get(name) and name not in gone]
        spare = max(0, len(self._jobs) - len(gone) - self._wanted)
        unwanted = sorted(idle, key=busy.__contains__)[:spare]
        self._drop({self._jobs[name].number for name in (*gone, *unwanted)})
        for name in unwanted:
            del self._jobs[name]
        for name in gone:
            self._bury(self._jobs.pop(name))

    async def _busy(self) -> dict[str, bool]:
        workers = self._cluster.scheduler.workers.values()
        return {worker.name: bool(worker.processing or worker.has_what) for worker in workers}

    def _lost(self, now: float) -> set[str]:
        """The jobs whose workers have stayed away, or that the queue no longer knows."""
        if now >= self._next_listing and self._jobs:
            self._next_listing = now + min(_LISTING, _FIRST_LISTING + (now - self._started) / 4)
            self._ask_the_queue()
            self._explain_the_wait()
        missing = {name for name, job in self._jobs.items() if job.unlisted >= 2}
        self._never_listed += bool(missing) and not self._ever_listed
        away = (name for name, job in self._jobs.items() if job.seen and now - job.seen > _ABSENCE)
        return missing | set(away)

    def _ask_the_queue(self) -> None:
        """A list may be old, so one miss is not enough; and some sites never list our jobs."""
        listed = self._queue.listed() if self._ever_listed or self._never_listed < 2 else None
        for job in self._jobs.values() if listed is not None else ():
            line = (listed or {}).get(number_of(job.number))
            self._ever_listed |= line is not None
            job.unlisted = job.unlisted + 1 if line is None or STUCK.search(line) else 0

    def _explain_the_wait(self) -> None:
        """While no worker has come, say why. The jobs are alike, so the oldest speaks for all."""
        if any(job.seen for job in self._jobs.values()):
            self.reason = ""
            return
        before, number = self.reason, next(iter(self._jobs.values())).number
        self.reason = self._queue.why_waiting(number)
        # A queue may give a reason before it has tried every partition, so it must say so twice.
        if self.reason == before and is_hopeless(self.reason):
            self.failure = (
                f"The queue can never start the workers' jobs, and gives the reason {self.reason}. "
                "Change cluster.walltime, memory, cores, queue or account to fit its limits."
            )
        elif self.reason and (kind := re.sub(r"\d+", "", self.reason)) not in self._told:
            self._told.add(kind)
            log.info("Waiting: The queue has not started job %s: %s", number, self.reason)

    def _bury(self, job: _Job) -> None:
        if job.seen is not None:
            self._fruitless += 1
            if self._fruitless >= _TRIES * max(self._wanted, 1):
                self.failure = (
                    f"The last {self._fruitless} workers ended without finishing a task. Raise "
                    f"cluster.walltime, or lower blocks.seconds; their logs are in {self._logs}."
                )
            return
        self._deaths += 1
        self._pause(self._deaths)
        if self._deaths == 1:
            log.warning(
                "Warning: Job %s ended before its worker connected; replacing it.", job.number
            )
        elif self._deaths >= _TRIES and not self._jobs:
            self.failure = (
                f"{self._deaths} jobs in a row ended before their workers connected. Check "
                f"cluster.prologue, python and interface, and the logs in {self._logs}."
                f"{self._last_words(job)}"
            )

    def _last_words(self, job: _Job) -> str:
        for path in self._logs.glob(f"*{job.number}*"):
            with suppress(OSError, IndexError):
                line = path.read_text(errors="replace").strip().splitlines()[-1]
                return f" {path.name} ends: {line[:300]}"
        return ""

    def _drop(self, numbers: set[str]) -> None:
        if self._queue.cancel(numbers):
            self._dropped |= numbers

    def _cancel_all(self) -> None:
        left, said = {job.number for job in self._jobs.values()} | self._dropped, ""
        if self._queue.tag:
            listed = self._queue.listed() or {}
            left |= {number for number, rest in listed.items() if self._private.name in rest}
        for attempt in range(_TRIES):
            if not (said := self._queue.cancel(left)):
                return
            if (known := self._queue.listed()) is not None:
                left = {job for job in left if number_of(job) in known}
            if not left:
                return
            time.sleep(attempt)
        log.warning(
            "Warning: The queue did not confirm the end of these jobs (%s). Run: %s %s",
            said,
            self._queue.cancelling,
            " ".join(sorted(left)),
        )
