"""A store as a wheel that holds data and an entry point, and no code."""

import json
import logging
import re
import shutil
import tempfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder
from packaging.licenses import InvalidLicenseExpression, canonicalize_license_expression
from packaging.version import InvalidVersion, Version

from dimtables.errors import BuildError
from dimtables.lookup.catalogue import BUILT_IN, ENTRY_POINTS, PACKAGED_STORE
from dimtables.lookup.provenance import config_lines, provenance_lines
from dimtables.lookup.store import Store
from dimtables.precompute.config import Settings, shipped_workflow
from dimtables.precompute.writer import write_verdict

_PROJECT = """\
[project]
name = "{module}"
version = "{version}"
description = {description}
readme = "{module}/README.md"
license = "{licence}"
license-files = ["LICENSE"]

[project.entry-points."{group}"]
"{name}" = "{module}"

[tool.hatch.build.targets.wheel]
packages = ["{module}"]
"""
_README = """\
# The table set {name}

Null quantiles for parallel analysis, as data for the Python package dimtables. It holds no code.
Installing it changes no answer: select it with `tables="{name}"` or `--tables {name}`.

{provenance}
- Licence: {licence}

## Config

```yaml
{config}
```
"""
_DEFAULT_LICENCE = "MIT"

log = logging.getLogger("dimtables")


def build_wheel(path: Path, folder: Path, wanted: Settings) -> Path:
    """Verify a store and pack it, as the section ``package`` of the config asks."""
    store = Store(path)
    store.verify()
    _check_verdict(store)
    name, module, release = _names(store, wanted["name"], wanted["version"])
    licence, terms = _licence(name, wanted)
    with tempfile.TemporaryDirectory() as work:
        root = Path(work)
        packed = root / module / PACKAGED_STORE
        shutil.copytree(path, packed, ignore=shutil.ignore_patterns(".*"))
        if store.verdict:
            write_verdict(packed, store.verdict)
        (root / module / "__init__.py").touch()
        (root / "LICENSE").write_text(terms, encoding="utf-8")
        (root / module / "README.md").write_text(_readme(store, name, licence), encoding="utf-8")
        project = _PROJECT.format(
            module=module,
            version=release,
            description=json.dumps(f"The table set {store.label} for dimtables"),
            licence=licence,
            group=ENTRY_POINTS,
            name=name,
        )
        (root / "pyproject.toml").write_text(project, encoding="utf-8")
        (wheel,) = WheelBuilder(work).build(directory=str(root / "dist"), versions=["standard"])
        folder.mkdir(parents=True, exist_ok=True)
        partial = Path(shutil.copy(wheel, folder / ".partial"))
        return partial.replace(folder / wheel_name(store, name, wanted["version"]))


def wheel_name(store: Store, name: str | None, version: str | None) -> str:
    """Return the name of the file that `build_wheel` writes."""
    return "{1}-{2}-py2.py3-none-any.whl".format(*_names(store, name, version))


def _check_verdict(store: Store) -> None:
    if store.verdict and store.failed:
        raise BuildError(
            f"{store.identity} failed its validation, so it is not packed: "
            f"{' '.join(store.verdict['faults'])} Build it again with more replicates."
        )
    if store.verdict is None:
        log.warning("Warning: %s has no recorded validation; its README says so.", store.identity)


def _licence(name: str, wanted: Settings) -> tuple[str, str]:
    """The licence's SPDX expression, and its text."""
    try:
        licence = str(canonicalize_license_expression(wanted["license"] or _DEFAULT_LICENCE))
    except InvalidLicenseExpression as error:
        raise BuildError(
            f"package.license must be an SPDX name such as CC-BY-4.0: {error}"
        ) from None
    if wanted["license_file"]:
        if not wanted["license"]:
            raise BuildError("package.license_file needs its SPDX name too, in package.license.")
        return licence, Path(wanted["license_file"]).read_text(encoding="utf-8", errors="replace")
    if licence != _DEFAULT_LICENCE:
        raise BuildError(f"Name a file with the text of {licence} in package.license_file.")
    terms = (shipped_workflow() / "workflow/resources/MIT.txt").read_text(encoding="utf-8")
    return licence, terms.format(holders=wanted["authors"] or f"the makers of the table set {name}")


def _readme(store: Store, name: str, licence: str) -> str:
    return _README.format(
        name=name,
        provenance="\n".join(f"- {line}" for line in provenance_lines(store)),
        licence=licence,
        config="\n".join(config_lines(store)),
    )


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
