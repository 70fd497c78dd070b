"""The R source package, put together from the sources in ``r`` and the plain grid."""

import gzip
import io
import tarfile
from collections.abc import Iterator
from datetime import UTC, datetime
from importlib.resources import files
from importlib.resources.abc import Traversable
from string import Template

from dimtables.export.grid import ALPHAS, MOST_ORDERS, UNIT, PlainGrid
from dimtables.lookup.provenance import provenance
from dimtables.version import __version__

FILE_NAME = f"dimtables_{__version__}.tar.gz"


def r_package(grid: PlainGrid) -> bytes:
    """Return the archive that ``install.packages`` takes. Making it needs no R."""
    members = dict(_sources(files("dimtables.export") / "r"))
    now = datetime.now(UTC)
    description = Template(members["DESCRIPTION"].decode())
    members["DESCRIPTION"] = description.substitute(version=__version__, date=now.date()).encode()
    members["inst/extdata/tables.dcf"] = _about(grid).encode()
    for block in grid.blocks:
        members[f"inst/extdata/{block.name}.gz"] = block.packed()
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w", format=tarfile.USTAR_FORMAT) as tar:
        for name, content in sorted(members.items()):
            entry = tarfile.TarInfo(f"dimtables/{name}")
            entry.size = len(content)
            entry.mtime = int(now.timestamp())
            tar.addfile(entry, io.BytesIO(content))
    return gzip.compress(archive.getvalue(), mtime=0)


def _sources(folder: Traversable, prefix: str = "") -> Iterator[tuple[str, bytes]]:
    for entry in folder.iterdir():
        if entry.is_dir():
            yield from _sources(entry, f"{prefix}{entry.name}/")
        elif not entry.name.startswith("."):
            yield prefix + entry.name, entry.read_bytes()


def _about(grid: PlainGrid) -> str:
    fields = {
        "label": grid.store.label,
        "citation": provenance(grid.store)["citation"],
        "caution": grid.caution,
        "alphas": " ".join(map(str, ALPHAS)),
        "orders": MOST_ORDERS,
        "unit": UNIT,
        **grid.largest_p,
    }
    return "".join(f"{name}: {value}\n" for name, value in fields.items())
