"""A store as a wheel that holds data and an entry point, and no code."""

import json
import re
import shutil
import tempfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder
from packaging.version import InvalidVersion, Version

from dimtables.errors import BuildError
from dimtables.lookup.catalogue import BUILT_IN, ENTRY_POINTS, PACKAGED_STORE
from dimtables.lookup.store import Store

_PROJECT = """\
[project]
name = "{module}"
version = "{version}"
description = {description}

[project.entry-points."{group}"]
"{name}" = "{module}"

[tool.hatch.build.targets.wheel]
packages = ["{module}"]
"""


def build_wheel(path: Path, folder: Path, name: str | None, version: str | None) -> Path:
    """Verify a store and pack it. The name and version default to the store's own."""
    store = Store(path)
    store.verify()
    name, module, release = _names(store, name, version)
    about = f"The table set {store.label} for dimtables"
    with tempfile.TemporaryDirectory() as work:
        root = Path(work)
        shutil.copytree(path, root / module / PACKAGED_STORE, ignore=shutil.ignore_patterns(".*"))
        (root / module / "__init__.py").touch()
        project = _PROJECT.format(
            module=module,
            version=release,
            description=json.dumps(about),
            group=ENTRY_POINTS,
            name=name,
        )
        (root / "pyproject.toml").write_text(project, encoding="utf-8")
        (wheel,) = WheelBuilder(work).build(directory=str(root / "dist"), versions=["standard"])
        folder.mkdir(parents=True, exist_ok=True)
        partial = Path(shutil.copy(wheel, folder / ".partial"))
        return partial.replace(folder / wheel_name(store, name, version))


def wheel_name(store: Store, name: str | None, version: str | None) -> str:
    """Return the name of the file that `build_wheel` writes."""
    return "{1}-{2}-py2.py3-none-any.whl".format(*_names(store, name, version))


def _names(store: Store, name: str | None, version: str | None) -> tuple[str, str, Version]:
    """The table set's name, its module and its version."""
    name = name or store.manifest["name"]
    if name == BUILT_IN or not re.fullmatch(r"[A-Za-z0-9]+([-_][A-Za-z0-9]+)*", name):
        raise BuildError(f"{name!r} cannot name a data package; set package.name.")
    try:
        release = Version(version or store.manifest["version"])
    except InvalidVersion as error:
        raise BuildError(f"{error}; set package.version to one such as '1.0'.") from None
    return name, "dimtables_data_" + name.lower().replace("-", "_"), release
