"""Which table set answers: the argument, then DIMTABLES_PATH, then the one that is built in.

An installed data package is used only when it is named, so installing one changes no answer.
"""

import os
from functools import cache, lru_cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import TypeAlias

from dimtables.errors import InputError, StoreError
from dimtables.lookup.manifest import MANIFEST
from dimtables.lookup.store import Store

Tables: TypeAlias = str | os.PathLike[str] | None

BUILT_IN = "builtin"
ENTRY_POINTS = "dimtables.tables"
PACKAGED_STORE = "store.zarr"
_VARIABLE = "DIMTABLES_PATH"


def selected(tables: Tables) -> str | os.PathLike[str]:
    """Return the table set that is meant now, whatever DIMTABLES_PATH becomes later."""
    if tables is not None:
        return tables
    chosen = os.environ.get(_VARIABLE)
    if not chosen:
        return BUILT_IN
    # The variable reaches every look-up, even those that a method makes for its own ends.
    if (store := _opened(chosen)).noise:
        raise StoreError(
            f"{_VARIABLE} names {store.label}, which would replace normal noise everywhere. Unset "
            "it, and name that set with tables= or --tables where you mean it."
        )
    return chosen


def open_tables(tables: Tables = None) -> Store:
    """Return the store that a path or the name of an installed table set selects."""
    return _opened(selected(tables))


def _opened(chosen: str | os.PathLike[str]) -> Store:
    if chosen == BUILT_IN:
        return _built_in()
    if not isinstance(chosen, str | os.PathLike):
        raise InputError(f"tables must be a path or a table set's name, not {chosen!r}.")
    path = os.path.abspath(os.path.expanduser(chosen))
    try:
        stamp = os.stat(os.path.join(path, MANIFEST))
    except OSError:
        if isinstance(chosen, str) and chosen in installed():
            return _packaged(chosen)
        if os.path.exists(path):
            return Store(Path(path))
        origin = _VARIABLE if chosen == os.environ.get(_VARIABLE) else "tables"
        raise StoreError(
            f"{origin} names {chosen}, which is neither a folder nor an installed table set "
            f"({', '.join([BUILT_IN, *installed()])})."
        ) from None
    return _folder(path, stamp.st_mtime_ns, stamp.st_ino)


@cache
def installed() -> dict[str, str]:
    """Return the package of each installed table set, by name."""
    from importlib.metadata import entry_points

    return {entry.name: entry.module for entry in entry_points(group=ENTRY_POINTS)}


@cache
def _built_in() -> Store:
    package = files("dimtables")
    root: Traversable = package / "tables"
    if not root.is_dir() and isinstance(package, Path):
        root = package.parent / "tables"  # A checkout keeps the tables beside the package.
    stores = (
        [entry for entry in root.iterdir() if entry.name.endswith(".zarr")] if root.is_dir() else []
    )
    if len(stores) != 1:
        raise StoreError(f"{root} must hold exactly one store. Reinstall dimtables.")
    return Store(stores[0])


@cache
def _packaged(name: str) -> Store:
    try:
        return Store(files(installed()[name]) / PACKAGED_STORE)
    except ImportError:
        raise StoreError(f"The package of the table set {name} is broken; reinstall it.") from None


@lru_cache(maxsize=8)
def _folder(path: str, *stamp: int) -> Store:
    """The stamp makes a store that was rebuilt in place a new one."""
    return Store(Path(path))
