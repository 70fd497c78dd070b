"""The errors and the warning that dimtables raises on purpose."""

import functools
import importlib
import os
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType, ModuleType

_SILENT = ContextVar("silent", default=False)

# A message shows so many characters of a cell. Addresses are looked for in so many at each end.
_LONGEST_QUOTE = 70
_SEARCHED = 200
_ADDRESS = re.compile(r"[\w.+-]+@[\w-]+\.[\w.-]+|\b\d{1,3}(\.\d{1,3}){3}\b")


class DimtablesError(Exception):
    """A problem that the user can mend; the message says how."""


class InputError(DimtablesError, ValueError):
    """An argument, a file or a data set that cannot be used as given."""


class NotApplicableError(InputError):
    """A method that does not apply to this sample."""


class StoreError(DimtablesError):
    """A table store that is missing, damaged or of a newer format."""


class BuildError(DimtablesError):
    """A table build that cannot go on."""


class MissingExtraError(DimtablesError, ImportError):
    """An optional dependency that is not installed."""


class DimtablesWarning(UserWarning):
    """A result that holds only with a reservation."""


@contextmanager
def silenced() -> Iterator[None]:
    """Issue no `DimtablesWarning` in this thread, for work whose result the user does not get."""
    token = _SILENT.set(True)
    try:
        yield
    finally:
        _SILENT.reset(token)


def warn(message: str) -> None:
    """Issue a `DimtablesWarning` at the line that called into the package."""
    if _SILENT.get():
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    home = os.path.dirname(__file__) + os.sep, functools.__file__
    while frame and frame.f_code.co_filename.startswith(home):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DimtablesWarning, stacklevel=level)


def quoted(text: object) -> str:
    """Return a name or a cell for a message: short, safe to print, and without anyone's address."""
    whole = str(text)
    if len(whole) > _LONGEST_QUOTE:
        half = _LONGEST_QUOTE // 2
        start, end = (_ADDRESS.sub("<address>", x) for x in (whole[:_SEARCHED], whole[-_SEARCHED:]))
        return repr(f"{start[:half]}…{end[-half:]}")
    return repr(_ADDRESS.sub("<address>", whole))


def listed(names: Iterable[object], most: int = 8) -> str:
    """Return names for a message: quoted, so that any text is safe to print, and not too many."""
    every = list(names)
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(map(quoted, every[:most])) + more


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra provides it."""
    try:
        return importlib.import_module(module)
    except Exception as error:  # A package that does not suit another may raise anything.
        package = module.partition(".")[0]
        is_absent = isinstance(error, ModuleNotFoundError) and error.name in (package, module)
        if is_absent:
            raise MissingExtraError(
                f"{purpose} needs {package}: install dimtables with the '{extra}' extra, as in "
                f"pip install '.[{extra}]'."
            ) from error
        raise MissingExtraError(
            f"{purpose} needs {package}, which is installed but cannot be imported "
            f"({type(error).__name__}: {error!s:.300}). Update it, as in pip install --upgrade "
            f"'.[{extra}]' {package}."
        ) from error
