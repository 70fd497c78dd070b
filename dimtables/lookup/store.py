"""The reader of a store. No byte is decoded before its digest has been checked."""

import json
import warnings
from collections.abc import Iterator
from functools import cached_property
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import zarr
from numpy.typing import NDArray
from zarr.core.buffer import default_buffer_prototype
from zarr.storage import MemoryStore

from dimtables.errors import StoreError
from dimtables.lookup.manifest import FORMAT_VERSION, MANIFEST, VERDICT, digest, seal

_REMEDY = "Reinstall the package that holds it, or run the workflow again to rebuild it."


class StoreWarning(UserWarning):
    """A table set that is not known to be accurate.

    It is no `DimtablesWarning`: those are notes of a result too, and so are often silenced.
    """


class Files(Protocol):
    """The files of a store, wherever they lie, by names with forward slashes."""

    def read(self, name: str) -> bytes:
        """Return a file's content, or raise an OSError."""

    def names(self) -> Iterator[str]:
        """Yield the name of every file."""


class _Folder:
    """A folder on disk, or inside an installed package."""

    def __init__(self, root: Traversable) -> None:
        self._root = root

    def read(self, name: str) -> bytes:
        return self._root.joinpath(*name.split("/")).read_bytes()

    def names(self) -> Iterator[str]:
        return _walk(self._root)


class Store:
    """A table set or a rule, with what its manifest and its validation say of it."""

    def __init__(self, root: Traversable | Files) -> None:
        self.root = root
        self._files = _Folder(root) if isinstance(root, Traversable) else root
        self.manifest = self._read_manifest()
        # What the tables describe, unless that is independent normal variables.
        self.noise: dict[str, Any] | None = self.manifest.get("noise")
        self.identity: str = "{name} {version} ({digest:.8})".format(**self.manifest)
        self._arrays: dict[str, NDArray[Any]] = {}

    @cached_property
    def label(self) -> str:
        """How every result names it: its identity, and what a reader must know of it."""
        parts = [self.identity.removesuffix(")")]
        if self.noise:
            parts.append(f"for {self.noise['description']}")
        if self.failed:
            parts.append("failed its validation")
        return "; ".join(parts) + ")"

    @cached_property
    def verdict(self) -> dict[str, Any] | None:
        """Whether it ``passed`` its validation, its ``faults`` and its ``accuracy``, if known."""
        try:
            verdict: dict[str, Any] = json.loads(self._files.read(VERDICT))
            is_intact = verdict["digest"] == seal(verdict)
        except FileNotFoundError:
            return self._reported_verdict()
        except (OSError, ValueError, KeyError, TypeError):
            is_intact = False
        if not is_intact or verdict["store"] != self.manifest["digest"]:
            raise self._damaged(f"{VERDICT} cannot be read, was changed, or is another store's")
        return {key: verdict[key] for key in ("passed", "faults", "accuracy")}

    @property
    def failed(self) -> bool:
        """Whether it is known to miss its promised accuracy."""
        return self.verdict is not None and not self.verdict["passed"]

    def warn_unless_validated(self) -> None:
        """Warn of a failed validation, or of none where the manifest expects one."""
        if self.verdict and self.failed:
            message = (
                f"The table set {self.identity} failed its validation, so its thresholds may be "
                f"wrong: {self.verdict['faults'][0]} Build it again with more replicates."
            )
        elif self.verdict is None and "verdict" in self.manifest:
            message = (
                f"The table set {self.identity} has not been validated, or was copied without its "
                f"hidden file {VERDICT}. Let its build run to the end."
            )
        else:
            return
        # From this one line, so that Python shows it once however many look-ups follow.
        warnings.warn(message, StoreWarning, stacklevel=1)

    def holds(self, path: str) -> bool:
        """Whether the manifest lists an array or a group."""
        return f"{path}/zarr.json" in self.manifest["files"]

    def array(self, path: str) -> NDArray[Any]:
        """Return a whole array, read-only."""
        if path not in self._arrays:
            buffer = default_buffer_prototype().buffer
            files = {
                name.removeprefix(f"{path}/"): buffer.from_bytes(self._read(name))
                for name in self.manifest["files"]
                if name.startswith(f"{path}/")
            }
            if not files:
                raise StoreError(f"The table set {self.label} holds no {path}.")
            values = np.asarray(zarr.open_array(MemoryStore(files), mode="r", zarr_format=3)[...])
            values.flags.writeable = False
            self._arrays[path] = values
        return self._arrays[path]

    def verify(self) -> int:
        """Check every file, and return their number."""
        listed = self.manifest["files"]
        faults = [fault for name in listed if (fault := self._fetch(name)[1])]
        faults += [
            f"{name} is not in its manifest"
            for name in self._files.names()
            if name not in listed and name != MANIFEST and not _is_hidden(name)
        ]
        if faults:
            more = f"; and {len(faults) - 5} more" if len(faults) > 5 else ""
            raise self._damaged("; ".join(faults[:5]) + more)
        return len(listed)

    def _reported_verdict(self) -> dict[str, Any] | None:
        """Releases up to 0.2 wrote the verdict only in the report beside the store."""
        if not isinstance(self.root, Path) or "verdict" in self.manifest:
            return None
        try:
            path = self.root.parent / f"{self.manifest['name']}.validation" / "validation.json"
            report = json.loads(path.read_bytes())
            verdict = {key: report[key] for key in ("passed", "faults", "accuracy")}
            return verdict if report["tables"] == self.identity else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def _fetch(self, name: str) -> tuple[bytes, str]:
        try:
            content = self._files.read(name)
        except FileNotFoundError:
            return b"", f"{name} is missing"
        except OSError as error:
            return b"", f"{name} cannot be read ({error.strerror})"
        intact = digest(content) == self.manifest["files"][name]
        return content, "" if intact else f"{name} does not match its checksum"

    def _read(self, name: str) -> bytes:
        content, fault = self._fetch(name)
        if fault:
            raise self._damaged(fault)
        return content

    def _damaged(self, fault: str) -> StoreError:
        return StoreError(f"The store {self.root} is damaged: {fault}. {_REMEDY}")

    def _read_manifest(self) -> dict[str, Any]:
        try:
            manifest: dict[str, Any] = json.loads(self._files.read(MANIFEST))
            version = int(manifest["format_version"])
        except (FileNotFoundError, NotADirectoryError):
            raise StoreError(
                f"{self.root} has no {MANIFEST}, so it is not a store or only part of one. "
                "Name a finished store's .zarr folder, or run the workflow again to finish it."
            ) from None
        except OSError as error:
            raise StoreError(
                f"The {MANIFEST} of {self.root} cannot be read ({error.strerror})."
            ) from None
        except (ValueError, KeyError, TypeError, OverflowError):
            raise self._damaged(f"{MANIFEST} cannot be read") from None
        if version > FORMAT_VERSION:
            raise StoreError(
                f"The store {self.root} has format version {version}, newer than the version "
                f"{FORMAT_VERSION} that this release reads. Upgrade dimtables."
            )
        if manifest.get("digest") != seal(manifest):
            raise self._damaged(f"{MANIFEST} was changed after it was written")
        return manifest


def _walk(folder: Traversable, prefix: str = "") -> Iterator[str]:
    for entry in folder.iterdir():
        if entry.is_dir():
            yield from _walk(entry, f"{prefix}{entry.name}/")
        else:
            yield prefix + entry.name


def _is_hidden(name: str) -> bool:
    """Snakemake and file browsers leave such files."""
    return name.rpartition("/")[2].startswith(".")
