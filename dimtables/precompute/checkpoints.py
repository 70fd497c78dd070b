"""Finished work on disk, each result named after all that determines it.

Results are appended to a few large files, as shared file systems bear many small ones badly. A
record is the name, the length, an .npy array, and a digest of that array and the job's key. So a
record that a crash cut short, or that was damaged later, counts as missing.
"""

import hashlib
import io
import os
import struct
import time
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Protocol

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import BuildError

_HEADER = struct.Struct("<16sQ")
PACK_BYTES = 1 << 28
# A file, and the start and length of a result in it.
Place = tuple[Path, int, int]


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
    """A folder of results. It lists them once, so it does not see what others add later."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._pack: io.FileIO | None = None

    def __len__(self) -> int:
        return len(self._places)

    def lists(self, job: Job) -> bool:
        """Whether the job has a result, without checking that it is whole."""
        return _name(job) in self._places

    def holds(self, job: Job) -> bool:
        """Whether the job's result is there and whole."""
        return self._content(job) is not None

    def load(self, job: Job) -> Floats:
        """Return the job's result."""
        content = self._content(job)
        if content is None:
            raise BuildError(
                f"A checkpoint in {self.folder} is missing or damaged ({job.key}). "
                "Run the workflow again; it redoes only what is lacking."
            )
        result: Floats = np.load(io.BytesIO(content), allow_pickle=False)
        return result

    def save(self, job: Job, result: Floats) -> None:
        """Append the job's result. Call `close` before another machine reads the folder."""
        buffer, places = io.BytesIO(), self._places
        np.save(buffer, result, allow_pickle=False)
        name, content = _name(job), buffer.getvalue()
        sealed = content + _seal(job, content)
        if self._pack is None or self._pack.tell() > PACK_BYTES:
            self.close()
            self.folder.mkdir(parents=True, exist_ok=True)
            # Never an old file, whose last record may be cut short.
            self._path = self.folder / f"{time.time_ns()}-{os.getpid()}.pack"
            self._pack = io.FileIO(self._path, "x")
        place = self._path, self._pack.tell() + _HEADER.size, len(sealed)
        left = memoryview(_HEADER.pack(name, len(sealed)) + sealed)
        while left:
            left = left[self._pack.write(left) :]
        places[name] = (place, *places.get(name, ()))

    def close(self) -> None:
        """Finish the file that is being written; a later `save` starts another."""
        pack, self._pack = self._pack, None
        if pack:
            pack.close()

    @cached_property
    def _places(self) -> dict[bytes, tuple[Place, ...]]:
        places: dict[bytes, tuple[Place, ...]] = {}
        for name, place in records(self.folder):
            places[name] = (place, *places.get(name, ()))
        return places

    def _content(self, job: Job) -> bytes | None:
        for path, start, length in self._places.get(_name(job), ()):
            try:
                with path.open("rb", buffering=0) as file:
                    file.seek(start)
                    sealed = file.read(length)
            except FileNotFoundError:
                continue
            if sealed[-32:] == _seal(job, content := sealed[:-32]):
                return content
        return None


def records(folder: Path) -> Iterator[tuple[bytes, Place]]:
    """Yield the name and place of every result in a folder, the oldest first."""
    # Release 0.1 wrote each result, with the same digest, to a file of its own.
    for path in folder.glob(f"??/{'[0-9a-f]' * 32}.npy"):
        yield bytes.fromhex(path.stem), (path, 0, -1)
    for path in sorted(folder.glob("*.pack")):
        with path.open("rb", buffering=0) as file:
            start, size = _HEADER.size, os.fstat(file.fileno()).st_size
            while start <= size:
                name, length = _HEADER.unpack(file.read(_HEADER.size))
                if not 0 < length <= size - start:
                    break
                yield name, (path, start, length)
                start = file.seek(start + length) + _HEADER.size


def _name(job: Job) -> bytes:
    return hashlib.sha256(job.key.encode()).digest()[:16]


def _seal(job: Job, content: bytes) -> bytes:
    return hashlib.sha256(job.key.encode() + content).digest()
