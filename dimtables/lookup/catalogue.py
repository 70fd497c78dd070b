"""Which table set answers: the argument, then DIMTABLES_PATH, then the one that is built in.

An installed data package is used only when it is named, so installing one changes no answer.
"""

import os
from contextlib import suppress
from functools import cache, lru_cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import TypeAlias

from dimtables.errors import InputError, StoreError
from dimtables.lookup.manifest import MANIFEST, VERDICT
from dimtables.lookup.store import Store

Tables: TypeAlias = str | os.PathLike[str] | None
Stamp: TypeAlias = tuple[int, int] | None

BUILT_IN = "builtin"
ENTRY_POINTS = "dimtables.tables"
PACKAGED_STORE = "store.zarr"
_VARIABLE = "DIMTABLES_PATH"


def selected(tables: Tables) -> str | os.PathLike[str]:
    """Return the table set that is meant now, whatever DIMTABLES_PATH becomes later.

    One that is not known to be accurate gets its warning here, before any work is done.
    """
    if (chosen := _chosen(tables)) != BUILT_IN:
        with suppress(StoreError):  # That is for the look-up to raise, if one follows.
            open_tables(tables)
    return chosen


def open_tables(tables: Tables = None) -> Store:
    """Return the store that is to answer, with a warning unless it is known to be accurate."""
    store = find_store(tables)
    if store.noise and tables is None:
        # The variable reaches every look-up, even those that a method makes for its own ends.
        raise InputError(
            f"{_VARIABLE} names {store.label}, which would replace normal noise everywhere. Unset "
            "it, and name that set with tables= or --tables where you mean it."
        )
    store.warn_unless_validated()
    return store


def find_store(tables: Tables = None) -> Store:
    """Return the store of a folder, a zip file, a URL or an installed table set's name."""
    chosen = _chosen(tables)
    if chosen == BUILT_IN:
        return _built_in()
    if not isinstance(chosen, str | os.PathLike):
        raise InputError(f"tables must be a path or a table set's name, not {chosen!r}.")
    if isinstance(chosen, str) and "://" in chosen:
        return _remote(chosen)
    path = os.path.abspath(os.path.expanduser(chosen))
    if stamp := _stamp(os.path.join(path, MANIFEST)):
        return _folder(path, stamp, _stamp(os.path.join(path, VERDICT)))
    if isinstance(chosen, str) and chosen in installed():
        return _packaged(chosen)
    if os.path.isfile(path):
        return _zipped(path, _stamp(path))
    if os.path.exists(path):
        return Store(Path(path))
    origin = _VARIABLE if chosen == os.environ.get(_VARIABLE) else "tables"
    raise StoreError(
        f"{origin} names {chosen}, which is neither a folder, a zip file nor an installed table "
        f"set ({', '.join([BUILT_IN, *installed()])})."
    )


def _chosen(tables: Tables) -> str | os.PathLike[str]:
    return os.environ.get(_VARIABLE) or BUILT_IN if tables is None else tables


def _stamp(path: str) -> Stamp:
    """What makes a store that was rebuilt or validated in place a new one."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_ino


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
def _folder(path: str, *stamps: Stamp) -> Store:
    return Store(Path(path))


@lru_cache(maxsize=8)
def _zipped(path: str, stamp: Stamp) -> Store:
    from dimtables.lookup.places import Zipped

    try:
        return Store(Zipped(Path(path).read_bytes(), path))
    except OSError as error:
        raise StoreError(f"{path} cannot be read: {error.strerror}.") from None


@lru_cache(maxsize=8)
def _remote(url: str) -> Store:
    """The manifest is read once, so a store that is replaced meanwhile fails its checksums."""
    from dimtables.lookup.places import at_url

    return Store(at_url(url))
