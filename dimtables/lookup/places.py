"""Stores that are no folder: zip files, and whatever fsspec reaches."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from dimtables.errors import MissingExtraError, StoreError, import_extra
from dimtables.lookup.manifest import MANIFEST

_ARCHIVES = (".zip", ".whl")


class Zipped:
    """The one store in a zip file, at its top or in any folder, as in a data package."""

    def __init__(self, content: bytes, name: str) -> None:
        self._name = name
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(content))
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            raise StoreError(
                f"{name} is neither a store's folder nor a whole zip file. If it was cut short, "
                "fetch it again."
            ) from None
        manifests = [each for each in self._archive.namelist() if each.split("/")[-1] == MANIFEST]
        if len(manifests) != 1:
            raise StoreError(f"{name} must hold exactly one store, but has {len(manifests)}.")
        self._prefix = manifests[0].removesuffix(MANIFEST)

    def __str__(self) -> str:
        return self._name

    def read(self, name: str) -> bytes:
        try:
            return self._archive.read(self._prefix + name)
        except KeyError:
            raise FileNotFoundError(name) from None
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
            raise OSError(0, str(error)) from None

    def names(self) -> Iterator[str]:
        for each in self._archive.namelist():
            if each.startswith(self._prefix) and not each.endswith("/"):
                yield each.removeprefix(self._prefix)


class Remote:
    """A folder at an fsspec URL."""

    def __init__(self, url: str) -> None:
        # A password or a signed query must not reach a message or a report.
        self._name = re.sub(r"(?<=://)[^/@]*@|\?.*", "", url)
        fsspec = import_extra("fsspec", "remote", "A table set at a URL")
        try:
            self._system, path = fsspec.core.url_to_fs(url)
        except ImportError as error:
            raise MissingExtraError(f"{self} needs another package: {error}") from error
        except Exception as error:  # Each file system has errors of its own.
            raise StoreError(f"{self} cannot be opened: {self._said(error, url)}.") from None
        self._path, mark, query = str(path).partition("?")
        self._query = mark + query

    def __str__(self) -> str:
        return self._name

    def read(self, name: str) -> bytes:
        path = f"{self._path.rstrip('/')}/{name}" if name else self._path
        try:
            return bytes(self._system.cat_file(path + self._query))
        except (FileNotFoundError, KeyError):
            raise FileNotFoundError(name) from None
        except Exception as error:
            raise OSError(0, self._said(error, self._query)) from None

    def names(self) -> Iterator[str]:
        """A web server need not list its files. Those outside the manifest are never read."""
        top = self._path.rstrip("/") + "/"
        found: list[str] = []
        with suppress(Exception):
            found = self._system.find(self._path)
        return (each.removeprefix(top) for each in found if "?" not in each)

    @staticmethod
    def _said(error: Any, secret: str) -> str:
        said = f"{type(error).__name__}: {error}"
        return re.sub(r"(?<=://)[^/@]*@", "", said.replace(secret, "") if secret else said)


def at_url(url: str) -> Remote | Zipped:
    """Return the store's files at a URL; a zip file is fetched whole."""
    remote = Remote(url)
    if not str(remote).lower().endswith(_ARCHIVES) or "::" in url.partition("://")[2]:
        return remote
    try:
        return Zipped(remote.read(""), str(remote))
    except OSError as error:
        why = error.strerror or "there is no such file"
        raise StoreError(f"{remote} cannot be read: {why}.") from None
