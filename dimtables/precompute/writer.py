"""Labelled arrays become a sealed Zarr store, which appears whole or not at all."""

import json
import os
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import zarr
from numpy.typing import NDArray
from zarr.codecs import BloscCodec, Crc32cCodec

from dimtables.lookup.manifest import FIRST_FORMAT, FORMAT_VERSION, MANIFEST, VERDICT, digest, seal
from dimtables.lookup.store import Store
from dimtables.version import __version__

# The arrays of one group: for each name, its dimensions and its values.
Group: TypeAlias = dict[str, tuple[tuple[str, ...], NDArray[Any]]]


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """Yield an empty folder that takes the place of ``target`` once it is complete."""
    target.parent.mkdir(parents=True, exist_ok=True)
    for leftover in target.parent.glob(f".{target.name}.partial-*"):
        shutil.rmtree(leftover, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix=f".{target.name}.partial-", dir=target.parent) as work:
        draft = Path(work) / "new"
        draft.mkdir()
        yield draft
        if target.exists():
            target.rename(Path(work) / "old")
        draft.rename(target)


def write_store(target: Path, groups: Mapping[str, Group], facts: dict[str, Any]) -> None:
    """Write the groups, then a manifest with ``facts``. Equal input gives equal bytes."""
    with staged(target) as draft:
        names = {key: facts[key] for key in ("name", "version")}
        root = zarr.create_group(draft, zarr_format=3, attributes=names)
        for path, arrays in groups.items():
            group = root.require_group(path)
            for name, (dimensions, values) in arrays.items():
                group.create_array(
                    name,
                    data=np.ascontiguousarray(values),
                    chunks=values.shape,
                    dimension_names=dimensions,
                    fill_value=np.nan if values.dtype.kind == "f" else None,
                    compressors=[
                        BloscCodec(cname="zstd", clevel=7, shuffle="shuffle"),
                        Crc32cCodec(),
                    ],
                    config={"write_empty_chunks": True},
                )
        with warnings.catch_warnings():
            # xarray warns without it; zarr warns that it is an extension of the format.
            warnings.filterwarnings("ignore", "Consolidated metadata")
            zarr.consolidate_metadata(draft)
        index = draft / "zarr.json"
        index.write_text(json.dumps(json.loads(index.read_bytes()), sort_keys=True))

        files = sorted(path for path in draft.rglob("*") if path.is_file())
        manifest = {
            "format_version": FORMAT_VERSION if "noise" in facts else FIRST_FORMAT,
            **facts,
            "libraries": {"dimtables": __version__}
            | {name: version(name) for name in ("numpy", "scipy", "zarr")},
            "files": {
                path.relative_to(draft).as_posix(): digest(path.read_bytes()) for path in files
            },
        }
        manifest["digest"] = seal(manifest)
        (draft / MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n", encoding="utf-8")
        # A crash must not leave the name without the bytes.
        for written in (*files, draft / MANIFEST):
            with written.open("r+b") as file:
                os.fsync(file.fileno())


def write_verdict(path: Path, verdict: dict[str, Any]) -> None:
    """Record in a store how its validation went, sealed and tied to its manifest."""
    record = {"store": Store(path).manifest["digest"], **verdict}
    record["digest"] = seal(record)
    draft = path / f"{VERDICT}.partial"
    with draft.open("w", encoding="utf-8") as file:
        file.write(json.dumps(record, sort_keys=True, separators=(",", ":")) + "\n")
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path / VERDICT)
