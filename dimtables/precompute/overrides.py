"""The settings that `dimtables build` is given: a profile, files, and single keys."""

import shlex
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml

from dimtables.errors import InputError
from dimtables.precompute.config import Settings, merged, shipped_workflow

_PATHS = (
    ("results",),
    ("package", "store"),
    ("package", "license_file"),
    *(("cluster", "tls", key) for key in ("ca", "cert", "key")),
)


def profile_folder(profile: str) -> Path:
    """Return the folder of a Snakemake profile, which may be one that is shipped."""
    shipped = shipped_workflow() / "workflow" / "profiles"
    for folder in (Path(profile), shipped / profile, Path.home() / ".config/snakemake" / profile):
        if (folder / "config.yaml").is_file():
            return folder.absolute()
    names = ", ".join(sorted(each.name for each in shipped.iterdir()))
    raise InputError(f"--profile must be a folder with a config.yaml, or {names}; not {profile!r}.")


def gathered(profile: Path | None, files: Iterable[str], entries: Iterable[str]) -> Settings:
    """Lay the files over the profile's settings, and KEY=VALUE entries over those."""
    layers: list[Settings] = []
    if profile:
        options = _mapping(profile / "config.yaml")
        for name in _listed(options.get("configfile")):
            layers.append(_mapping(profile / name if (profile / name).exists() else Path(name)))
        own = options.get("config")
        layers += [own] if isinstance(own, dict) else map(_entry, _listed(own))
    layers += [*(_mapping(Path(name)) for name in files), *map(_entry, entries)]
    found: Settings = {}
    for layer in layers:
        found = merged(found, layer)
    return found


def anchored(overrides: Settings) -> Settings:
    """Make the paths absolute, as Snakemake runs in the results folder."""
    for *sections, key in _PATHS:
        place: Any = overrides
        for section in sections:
            place = place.get(section) if isinstance(place, dict) else None
        if isinstance(place, dict) and isinstance(place.get(key), str) and place[key]:
            place[key] = str(Path(place[key]).expanduser().absolute())
    cluster = overrides.get("cluster", {})
    if "/" in (python := cluster.get("python") or "") and Path(python).is_file():
        cluster["python"] = (
            python if python.startswith("/") else shlex.quote(str(Path(python).absolute()))
        )
    return overrides


def _listed(value: Any) -> list[str]:
    return [value] if isinstance(value, str) else list(value or ())


def _mapping(path: Path) -> Settings:
    try:
        found = yaml.safe_load(path.read_text(encoding="utf-8")) or {}
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path} is not valid YAML: {' '.join(str(error).split())}.") from None
    if not isinstance(found, dict):
        raise InputError(f"{path} must hold settings, as lines of the form key: value.")
    return found


def _entry(entry: str) -> Settings:
    """Values stay text, as with Snakemake's --config; the schema gives them their types."""
    key, equals, text = entry.partition("=")
    try:
        value: Any = yaml.load(text, yaml.BaseLoader) if text.startswith(("{", "[")) else text
    except yaml.YAMLError:
        equals = ""
    if not (equals and key):
        raise InputError(f"--config takes KEY=VALUE, such as cluster.queue=short; not {entry!r}.")
    for part in reversed(key.split(".")):
        value = {part: value}
    return dict(value)
