"""A preset, the user's overrides and the schema become the settings of one build."""

import difflib
import json
import re
from collections.abc import Mapping
from importlib.resources import files
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeAlias

import yaml
from jsonschema import Draft202012Validator
from jsonschema.exceptions import ValidationError, best_match

from dimtables.arguments import choice
from dimtables.errors import InputError

Settings: TypeAlias = dict[str, Any]

# What determines a store's numbers. Cluster settings are kept out, so they never force a rebuild.
STORE_KEYS = (
    "name",
    "version",
    "seed",
    "statistics",
    "blocks",
    "grid",
    "nodes",
    "smooth",
    "tracy_widom",
)
# What the steps that build and validate a store are given.
BUILD_KEYS = (*STORE_KEYS, "noise", "validation")


def shipped_workflow() -> Path:
    """Return the folder with the Snakefile: in the package, or beside it in a checkout."""
    package = Path(str(files("dimtables")))
    return package / "shipped" if (package / "shipped").is_dir() else package.parent


def resolve(overrides: Mapping[str, Any], workflow: str | Path) -> Settings:
    """Lay ``overrides`` over their preset and the defaults, and check the result."""
    folder = Path(workflow) / "config"
    settings = _load(folder / "defaults.yaml")
    for key, choices in (("preset", folder / "presets"), ("study", folder / "studies")):
        known = sorted(path.stem for path in choices.glob("*.yaml"))
        name = choice(f"config: {key}", overrides.get(key, "quick"), known)
        settings = merged(settings, _load(choices / f"{name}.yaml") | {key: name})
    with_noise = settings.pop("with_noise")
    if isinstance(overrides.get("noise"), Mapping):
        # The promises for normal noise do not carry over.
        settings = merged(settings | {"validation": {}}, with_noise)
        overrides = {**overrides, "noise": _with_listed_margins(overrides["noise"])}
    settings = merged(settings | {"name": settings["preset"]}, overrides)

    schema = _load(Path(workflow) / "schemas" / "config.schema.yaml")
    settings = dict(_typed(settings, schema, schema))
    if isinstance(settings["cluster"], dict):
        settings["cluster"] |= {
            "memory": _memory(settings["cluster"]["memory"]),
            "walltime": _walltime(settings["cluster"]["walltime"]),
        }
    if error := best_match(Draft202012Validator(schema).iter_errors(settings)):
        raise InputError(_explain(error))
    for statistic in settings["statistics"]:
        _check_sizes(
            statistic, [size for tier in settings["nodes"][statistic] for size in tier["sizes"]]
        )
    _check_cluster(settings["cluster"])
    if bool(settings["grid"]["n"]) != bool(settings["grid"]["p"]):
        raise InputError("config: grid needs both n and p.")
    # A preset's own grid is left out of look-ups, so that it can check them.
    if overrides.get("grid") and settings["grid"]["n"]:
        settings["grid"] = {"lookup": True} | settings["grid"]
    if settings["noise"]:
        from dimtables.precompute.noise_config import completed

        if overrides.keys() & {"nodes", "smooth"} or "bands" in settings["validation"]:
            raise InputError(
                "config: nodes, smooth and validation.bands are for normal noise. With noise, set "
                "noise.replicates, noise.spacing and noise.validation."
            )
        settings["noise"] = completed(settings)
    return settings


def _with_listed_margins(noise: Mapping[str, Any]) -> Mapping[str, Any]:
    """One list of shares stands for every variable."""
    margins = noise.get("margins")
    if isinstance(margins, list) and margins and not isinstance(margins[0], list):
        return {**noise, "margins": [margins]}
    return noise


def part(settings: Settings, *keys: str) -> str:
    """Return some of the settings as JSON, to pass to a step of the workflow."""
    return json.dumps({key: settings[key] for key in keys}, sort_keys=True)


def _load(path: Path) -> Settings:
    loaded: Settings = yaml.safe_load(path.read_text(encoding="utf-8"))
    return loaded


def merged(base: Settings, overrides: Mapping[str, Any]) -> Settings:
    """Return ``base`` with ``overrides`` laid over it, section by section."""
    found = dict(base)
    for key, value in overrides.items():
        nested = isinstance(value, Mapping) and isinstance(base.get(key), dict)
        found[key] = merged(base[key], value) if nested else value
    return found


def _typed(value: Any, schema: Settings, root: Settings) -> Any:
    """Give values their type: --config passes nested ones as text, and 1e5 as a float."""
    if "$ref" in schema:
        schema = root["$defs"][schema["$ref"].rpartition("/")[2]]
    if isinstance(value, dict):
        known, others = schema.get("properties", {}), schema.get("additionalProperties") or {}
        return {key: _typed(item, known.get(key, others), root) for key, item in value.items()}
    if isinstance(value, list):
        return [_typed(item, schema.get("items", {}), root) for item in value]
    if value in ("null", "Null", "NULL", "~", "None", "") and "null" in schema.get("type", ()):
        return None
    if schema.get("type") == "boolean" and str(value).lower() in ("true", "false"):
        return str(value).lower() == "true"
    if schema.get("type") in ("integer", "number") and isinstance(value, str | float):
        try:
            number = float(value)
        except ValueError:
            return value
        return int(number) if number.is_integer() else number
    return value


def _memory(given: Any) -> str:
    """Take SLURM's spellings too, in which a unit is binary and a bare number is megabytes."""
    if not (found := re.fullmatch(r"(\d+(?:\.\d+)?) ?(?:([KMGT])(i?B)?)?", str(given), re.I)):
        raise InputError(f"config: cluster.memory must be such as 2GB, 2G or 4000M, not {given!r}.")
    number, unit, suffix = found.groups()
    return f"{number}{(unit or 'M').upper()}{'B' if suffix in ('B', 'b') else 'iB'}"


def _walltime(given: Any) -> str:
    """Take SLURM's days too. Other short forms mean different things to different queues."""
    with_days = r"(\d+)-(\d+)(?::([0-5]\d)(?::([0-5]\d))?)?"
    found = re.fullmatch(with_days, str(given)) or re.fullmatch(
        r"()(\d+):([0-5]\d):([0-5]\d)", str(given)
    )
    if not found:
        raise InputError(
            'config: cluster.walltime must be such as "02:00:00" or "1-00:00:00", in quotes, '
            f"not {given!r}."
        )
    days, hours, minutes, seconds = (int(part or 0) for part in found.groups())
    return f"{24 * days + hours:02}:{minutes:02}:{seconds:02}"


def _explain(error: ValidationError) -> str:
    place = ".".join(str(step) for step in error.absolute_path)
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        key = next(key for key in error.instance if key not in known)
        close = difflib.get_close_matches(str(key), known, 1)
        hint = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(known)}."
        return f"config: unknown key {f'{place}.{key}'.lstrip('.')!r}; {hint}"
    hint = " Put it in quotes." if error.validator_value == "string" else ""
    return f"config: {place}: {error.message}.{hint}"


def _check_sizes(statistic: str, sizes: list[int]) -> None:
    if sizes[:2] != [2, 3] or any(not low < high <= 2 * low for low, high in pairwise(sizes)):
        raise InputError(
            f"config: the sizes of nodes.{statistic} must start with 2 and 3, and rise by at most "
            f"a factor of two at each step, but are {sizes}."
        )


def _check_cluster(cluster: Settings) -> None:
    if cluster["kind"] == "existing" and not cluster["address"]:
        raise InputError("config: cluster.address is needed for an existing scheduler.")
    if cluster["kind"] == "local" and (cluster["host"] or cluster["interface"]):
        raise InputError(
            "config: a local cluster listens on loopback and takes no host or interface."
        )
