"""Files for people: written whole or not at all."""

import os
from pathlib import Path

from dimtables.errors import InputError


def write_file(path: str | os.PathLike[str], content: bytes) -> None:
    """Replace a file only once its new content is safely on disk."""
    target = Path(path).expanduser()
    try:
        if target.exists() and not target.is_file():  # A pipe or a device cannot be replaced.
            target.write_bytes(content)
            return
        target = target.resolve()
        partial = target.with_name(f".{target.name[:200]}.{os.getpid()}.partial")
        try:
            partial.write_bytes(content)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
