"""One build at a time in a results folder.

The system holds the lock for the process, so even ``kill -9`` leaves nothing to unlock.
"""

import logging
import os
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

log = logging.getLogger("dimtables")


@contextmanager
def locked(path: Path, when_taken: Callable[[str], None]) -> Iterator[None]:
    """Hold a lock file. If another has it, call ``when_taken`` with who that is, and then wait."""
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        _acquire(descriptor, when_taken)
        with suppress(OSError):  # A full disk is reported by the step that meets it.
            os.ftruncate(descriptor, 0)
            os.write(descriptor, f"process {os.getpid()} on {socket.gethostname()}".encode())
        yield
    finally:
        os.close(descriptor)


def _acquire(descriptor: int, when_taken: Callable[[str], None]) -> None:
    try:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        when_taken(os.pread(descriptor, 200, 0).decode(errors="replace") or "just starting")
        fcntl.flock(descriptor, fcntl.LOCK_EX)
    except (ImportError, OSError) as error:  # Lustre may be mounted without locks.
        log.warning(
            "Warning: This folder cannot be locked (%s), so take care to run only one build in it.",
            error,
        )
