"""The commands of each kind of batch queue."""

import getpass
import os
import re
import subprocess
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

_TIMEOUT = 120
_AT_ONCE = 250
# What queues say when they are busy or full, as opposed to never going to take the job.
_PASSING = re.compile(
    r"timed? ?out|unable to contact|try again|temporar|not respond|is down|cannot connect"
    r"|MaxSubmit|too many|maximum number of jobs|threshold reached|per[- ]user"
    r"|SubmitJobs?(Per\w+)?Limit|would exceed .*limit of jobs",
    re.IGNORECASE,
)


# The states of jobs that are listed but will never start.
STUCK = re.compile(r"\bEqw\b|launch failed")


# Why a waiting job will wait for ever: it asks for more than any one job may have, or for something
# that does not exist. A limit on all of a user's jobs together, or a closed partition, may pass.
_HOPELESS = re.compile(
    r"Partition(Time|Node)Limit|PartitionConfig|Per(Job|Node)|MaxMemPerLimit|BadConstraints"
    r"|Invalid(Account|QOS)|(Account|QOS)NotAllowed|QOSMin|DependencyNeverSatisfied"
    r"|Can Never Run|cannot be satisfied"
)


def is_hopeless(reason: str) -> bool:
    """Whether a job that waits for this reason can never start.

    One that may run in several partitions shows the reason of only one of them.
    """
    return bool(_HOPELESS.search(reason)) and not re.search(r"\(partition \S+,", reason)


def number_of(job: str) -> str:
    """Return a job as a listing has it: without the name of PBS's server, which gets cut."""
    return job.partition(".")[0]


class RefusedError(Exception):
    """A queue's command failed; the message is what it said."""

    @property
    def passing(self) -> bool:
        """Whether the same command may well work later."""
        return bool(_PASSING.search(str(self)))


class Queue(NamedTuple):
    """How jobs are submitted, listed and cancelled.

    Where there is a ``tag``, that directive marks a run's jobs, and ``listing`` shows the mark. A
    submission that times out may still have made a job, which only the mark can find. ``reason``
    finds in the output of ``explaining`` why a job waits.
    """

    submitting: str
    accepted: str
    listing: tuple[str, ...]
    cancelling: str
    explaining: tuple[str, ...]
    reason: str
    tag: str | None = None
    reads_input: bool = False

    def submit(self, script: Path) -> str:
        """Return the new job's number."""
        if self.reads_input:
            said = _run([self.submitting], script.read_text(encoding="utf-8"))
        else:
            said = _run([self.submitting, str(script)])
        # Sites print banners, which may have numbers of their own.
        if not (found := re.search(self.accepted, said) or re.search(r"(?m)^(\d+)\S*$", said)):
            raise RefusedError(" ".join(said.split()) or f"{self.submitting} gave no job number")
        if elsewhere := re.search(r"batch job \d+ on cluster (\S+)", said):
            os.environ["SLURM_CLUSTERS"] = elsewhere[1]  # The number means another job here.
        return found[1]

    def listed(self) -> dict[str, str] | None:
        """Return the rest of the line of each of the user's jobs, if the queue answers."""
        try:
            said = _run([part.format(user=getpass.getuser()) for part in self.listing])
        except (RefusedError, KeyError):
            return None
        return dict(re.findall(r"(?m)^[ \t]*(\d+)(.*)$", said))

    def why_waiting(self, job: str) -> str:
        """Return the queue's reason for not starting a job, if it gives one."""
        try:
            said = _run([*self.explaining, job])
        except RefusedError:
            return ""
        found = re.search(self.reason, said.replace("\n\t", ""))  # PBS folds long lines.
        return " ".join(found[1].split()) if found else ""

    def cancel(self, jobs: Collection[str]) -> str:
        """Cancel jobs; return the queue's complaint, which a job that is over may cause too."""
        numbers, said = sorted(jobs), ""
        for start in range(0, len(numbers), _AT_ONCE):
            try:
                _run([self.cancelling, *numbers[start : start + _AT_ONCE]])
            except RefusedError as error:
                said = str(error)
        return said


def _run(command: Sequence[str], text: str = "") -> str:
    try:
        # In a session of its own, so that Ctrl-C cannot cut it off between a job and its number.
        done = subprocess.run(
            command,
            input=text,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_TIMEOUT,
            # A user's defaults for squeue could hide jobs.
            env={key: value for key, value in os.environ.items() if not key.startswith("SQUEUE_")},
            start_new_session=True,
        )
    except subprocess.TimeoutExpired:
        raise RefusedError(f"{command[0]} timed out") from None
    except OSError as error:
        raise RefusedError(f"{command[0]} cannot be run: {error.strerror}") from None
    if done.returncode:
        said = " ".join((done.stderr or done.stdout).split())
        raise RefusedError(said or f"{command[0]} ended with status {done.returncode}")
    return done.stdout + done.stderr


_SQUEUE = "squeue", "--noheader", "--user={user}", "--all", "--format=%i %k %r"
QUEUES = {
    "slurm": Queue(
        submitting="sbatch",
        accepted=r"batch job (\d+)",
        listing=_SQUEUE,
        cancelling="scancel",
        explaining=("squeue", "--noheader", "--all", "--format=%T %r (partition %P)", "--jobs"),
        reason=r"(?m)^PENDING (?!None )(.+)$",
        tag="#SBATCH --comment=",
    ),
    "pbs": Queue(
        submitting="qsub",
        accepted=r"(?m)^(\d+\.\S+)$",
        listing=("qstat", "-u", "{user}"),
        cancelling="qdel",
        explaining=("qstat", "-f"),
        reason=r"comment = ((?:Not Running|Can Never Run).*)",
    ),
    "sge": Queue(
        submitting="qsub",
        accepted=r"Your job (\d+)",
        listing=("qstat", "-u", "{user}"),
        cancelling="qdel",
        explaining=("qstat", "-j"),
        reason=r"scheduling info:[ \t]*(?!.*turned off)(.+)",
    ),
    "lsf": Queue(
        submitting="bsub",
        accepted=r"Job <(\d+)>",
        listing=("bjobs", "-w"),
        cancelling="bkill",
        explaining=("bjobs", "-p"),
        reason=r"\bPEND\b.*\n +(.+)",
        reads_input=True,
    ),
}
