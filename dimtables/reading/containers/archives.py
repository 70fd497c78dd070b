"""Compressed files and archives give up their content, within the limit on its size."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from typing import Any, NamedTuple

from dimtables.errors import InputError
from dimtables.findings import Finding
from dimtables.reading.containers.arrays import check_npy
from dimtables.reading.containers.parts import chosen_part, part_findings
from dimtables.reading.source import Place

# The largest file that is read, also after unpacking, and the most layers of packing.
MOST_BYTES = 2 << 30
_DEEPEST = 3
# A stream of unknown size is read so many bytes at a time.
_CHUNK = 1 << 24
_DAMAGE = (
    OSError,
    EOFError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)
_STREAMS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_CLUTTER = re.compile(
    r"(__MACOSX/.*|(.*/)?(\.[^/].*|readme.*|licen[cs]e.*))|.*\.(pdf|docx?|png|html?)", re.I
)
# A zip file with one of these is a document, and no archive.
_DOCUMENT = re.compile(
    r"\[Content_Types\]\.xml|mimetype|META-INF/.*|Index/.*\.iwa|xl/.*|.*\.npy"
    r"|internal\.sqlite|xdata\.json|analyses\.json"
)
# The matrix of 10x Genomics, whose name may start with that of its sample.
CELL_MATRIX = re.compile(r"(?P<prefix>.*)matrix\.mtx(\.gz)?")
# These only name the rows and columns of such a matrix, or of PLINK's genotypes.
_COMPANION = re.compile(r".*((barcodes|features|genes)\.tsv|\.bim|\.fam)(\.gz)?")


class Unpacked(NamedTuple):
    """A file's content, and the part of it that is still to be chosen."""

    content: bytes
    part: str | int | None
    findings: tuple[Finding, ...] = ()
    place: Place = Place()


def read_within_limit(file: Any, size: int = 0) -> bytes:
    """Read a stream, or stop as soon as it is known to be too large."""
    parts: list[bytes] = []
    if isinstance(file, io.BufferedReader | zipfile.ZipExtFile):
        check_npy(file.peek(512))
    total = 0
    while max(size, total) <= MOST_BYTES and (part := file.read(max(size, _CHUNK))):
        parts.append(part.encode() if isinstance(part, str) else part)
        if not total:
            check_npy(parts[0][:4096])
        total += len(part)
    if max(size, total) > MOST_BYTES:
        raise InputError(
            f"The file is larger than the limit of {MOST_BYTES >> 30} GB. Load it in Python and "
            "pass the array, or pass its correlation matrix and n."
        )
    return b"".join(parts)


def unpacked(file: Unpacked) -> Unpacked:
    """Take off each layer of packing."""
    for _ in range(_DEEPEST + 1):
        try:
            inner = _unpack_once(file)
        except _DAMAGE as error:
            raise InputError(f"The packed file is damaged or locked ({error}).") from None
        if inner is None:
            return file
        file = inner
    raise InputError("The file is packed several times over; unpack it first.")


def lines_beside(place: Place, name: str) -> list[str] | None:
    """Return the lines of a file beside this one, which may be gzipped, if there is one."""
    content = place.beside(name) or place.beside(f"{name}.gz")
    if content is None:
        return None
    text = unpacked(Unpacked(content, None)).content.decode("utf-8-sig", errors="replace")
    return [line for line in text.splitlines() if line.strip()]


def _unpack_once(file: Unpacked) -> Unpacked | None:
    content = file.content
    for magic, opened in _STREAMS.items():
        if re.match(magic, content[:16]):
            return file._replace(content=read_within_limit(opened(io.BytesIO(content))))
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            sizes = {x.filename: x.file_size for x in archive.infolist() if not x.is_dir()}
            is_document = any(map(_DOCUMENT.fullmatch, sizes))
            return None if is_document else _member(file, sizes, archive.open)
    if _is_tar(content):
        with tarfile.open(fileobj=io.BytesIO(content)) as tape:
            return _member(file, {x.name: x.size for x in tape if x.isfile()}, tape.extractfile)
    return None


def _is_tar(content: bytes) -> bool:
    """Whether tar's signature follows a name that is padded with zeros, as no text is."""
    has_signature = content[257:262] == b"ustar" and content[262:263] in b"\0 "
    return has_signature and b"\0" in content[:257]


def _member(file: Unpacked, sizes: dict[str, int], opened: Callable[[str], Any]) -> Unpacked:
    names = list(sizes)
    tables = [name for name in names if not _CLUTTER.fullmatch(name)]
    companions = []
    if any(CELL_MATRIX.fullmatch(name) or name.endswith(".bed") for name in tables):
        companions = list(filter(_COMPANION.fullmatch, tables))
        tables = [name for name in tables if name not in companions]
    # With only one table in the archive, a part that is asked for is a sheet of that table.
    passed_on = len(tables) == 1 and file.part not in names
    name = chosen_part(None if passed_on else file.part, names, tables)
    with opened(name) as member:
        content = read_within_limit(member, sizes[name])
    folder, _, own_name = name.rpartition("/")
    beside = {}
    for other in companions:
        if other.rpartition("/")[0] == folder:
            with opened(other) as member:
                beside[other.rpartition("/")[2]] = read_within_limit(member, sizes[other])
    findings = file.findings + part_findings(name, names)
    return Unpacked(
        content, file.part if passed_on else None, findings, Place(own_name, beside.get)
    )
