"""Finished work on disk: one small file for each job, named after all that determines it."""

import hashlib
import io
import os
from pathlib import Path
from typing import Protocol

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import BuildError


class Job(Protocol):
    """A short, repeatable computation that gives one array."""

    @property
    def key(self) -> str:
        """Everything that determines the result."""

    @property
    def seconds(self) -> float:
        """Its estimated time on one core."""

    def run(self) -> Floats:
        """Compute it."""


def seeded(identity: str) -> np.random.Generator:
    """Return the random stream of a job. Seeds from a counter would repeat in a resumed run."""
    entropy = int.from_bytes(hashlib.sha256(identity.encode()).digest())
    return np.random.Generator(np.random.SFC64(entropy))


class Checkpoints:
    """A folder of results, each an .npy array followed by a digest of itself and its job's key."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, job: Job) -> Path:
        """Return where a job's result is kept."""
        name = hashlib.sha256(job.key.encode()).hexdigest()[:32]
        return self.folder / name[:2] / f"{name}.npy"

    def holds(self, job: Job) -> bool:
        """Whether the job's result is there and whole."""
        return self._content(job) is not None

    def load(self, job: Job) -> Floats:
        """Return the job's result."""
        content = self._content(job)
        if content is None:
            raise BuildError(
                f"The checkpoint {self.path(job)} is missing or damaged. "
                "Run the workflow again; it redoes only what is lacking."
            )
        result: Floats = np.load(io.BytesIO(content), allow_pickle=False)
        return result

    def save(self, job: Job, result: Floats) -> None:
        """Write the job's result, whole or not at all."""
        buffer = io.BytesIO()
        np.save(buffer, result, allow_pickle=False)
        path = self.path(job)
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}.partial")
        try:
            partial.write_bytes(buffer.getvalue() + _seal(job, buffer.getvalue()))
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)

    def _content(self, job: Job) -> bytes | None:
        try:
            sealed = self.path(job).read_bytes()
        except FileNotFoundError:
            return None
        return sealed[:-32] if sealed[-32:] == _seal(job, sealed[:-32]) else None


def _seal(job: Job, content: bytes) -> bytes:
    return hashlib.sha256(job.key.encode() + content).digest()
