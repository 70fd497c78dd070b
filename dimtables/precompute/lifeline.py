"""Stops a workflow whose `dimtables build` was killed outright, and so could not stop it.

It runs as a process of its own. Its input is a pipe from the command, which closes when that dies.
It also holds the workflow's output, on which Snakemake would otherwise hang with nobody reading.
"""

import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

_RELEASE = b"done"


@contextmanager
def lifeline(group: int, output: IO[str], log: IO[str]) -> Iterator[None]:
    """If this process dies within the block, interrupt a process group and log its last words."""
    # Isolated and by its path, as it needs only the standard library and should start at once.
    command = [sys.executable, "-I", "-S", __file__, str(group), str(output.fileno())]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=log,
        stderr=subprocess.DEVNULL,
        pass_fds=[output.fileno()],
        start_new_session=True,
    ) as watcher:
        yield
        watcher.communicate(_RELEASE)


def _watch(group: int, output: int) -> None:
    if sys.stdin.buffer.read() == _RELEASE:
        return
    with suppress(ProcessLookupError):
        os.killpg(group, signal.SIGTERM)
    with open(output, "rb") as last_words:
        with suppress(OSError):  # The disk may be full.
            shutil.copyfileobj(last_words, sys.stdout.buffer)
        last_words.read()


if __name__ == "__main__":
    _watch(int(sys.argv[1]), int(sys.argv[2]))
