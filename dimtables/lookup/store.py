"""The reader of a store. No byte is decoded before its digest has been checked."""

import json
from collections.abc import Iterator
from importlib.resources.abc import Traversable
from typing import Any

import numpy as np
import zarr
from numpy.typing import NDArray
from zarr.core.buffer import default_buffer_prototype
from zarr.storage import MemoryStore

from dimtables.errors import StoreError
from dimtables.lookup.manifest import FORMAT_VERSION, MANIFEST, digest, seal

_REMEDY = "Reinstall the package that holds it, or run the workflow again to rebuild it."


class Store:
    """A table set in a folder or inside an installed package."""

    def __init__(self, root: Traversable) -> None:
        self.root = root
        self.manifest = self._read_manifest()
        # What the tables describe, unless that is independent normal variables.
        self.noise: dict[str, Any] | None = self.manifest.get("noise")
        self.identity: str = "{name} {version} ({digest:.8})".format(**self.manifest)
        remarks = [f"for {self.noise['description']}"] if self.noise else []
        self.label = "; ".join([self.identity.removesuffix(")"), *remarks]) + ")"
        self._arrays: dict[str, NDArray[Any]] = {}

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
            for name in _walk(self.root)
            if name not in listed and name != MANIFEST
        ]
        if faults:
            more = f"; and {len(faults) - 5} more" if len(faults) > 5 else ""
            raise self._damaged("; ".join(faults[:5]) + more)
        return len(listed)

    def _fetch(self, name: str) -> tuple[bytes, str]:
        try:
            content = self.root.joinpath(*name.split("/")).read_bytes()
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
            manifest: dict[str, Any] = json.loads(self.root.joinpath(MANIFEST).read_bytes())
            version = int(manifest["format_version"])
        except (FileNotFoundError, NotADirectoryError):
            raise StoreError(
                f"{self.root} has no {MANIFEST}, so it is not a store or only part of one. "
                "Name a finished store's .zarr folder, or run the workflow again to finish it."
            ) from None
        except (OSError, ValueError, KeyError, TypeError, OverflowError):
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
        elif not entry.name.startswith("."):  # Snakemake and file browsers leave hidden files.
            yield prefix + entry.name
