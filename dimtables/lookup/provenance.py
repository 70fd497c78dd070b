"""Where a store came from, for `dimtables info` and a data package's README."""

import json
from typing import Any

from dimtables.lookup.store import Store


def provenance(store: Store) -> dict[str, Any]:
    """Return the config, seed, libraries, validation and citation, as plain data."""
    manifest = store.manifest
    libraries, seed = manifest.get("libraries", {}), manifest.get("seeds", {}).get("root")
    subject = store.noise["description"] if store.noise else "independent normal variables"
    return {
        "noise": subject,
        "seed": seed,
        "libraries": libraries,
        "config": manifest.get("config", {}),
        "validation": store.verdict,
        "citation": (
            f"Table set {manifest['name']}, version {manifest['version']}: null quantiles for "
            f"{subject}. Simulated by dimtables {libraries.get('dimtables')} from the seed {seed}. "
            f"SHA-256 {manifest['digest']}."
        ),
    }


def provenance_lines(store: Store) -> list[str]:
    """Return the same in words, without the config."""
    facts = provenance(store)
    noise = facts["noise"]
    if own := store.noise:
        noise += "; n from {} to {}, p from {} to {}".format(*own["n"], *own["p"])
    libraries = ", ".join(f"{name} {version}" for name, version in facts["libraries"].items())
    return [
        f"Noise: {noise}",
        f"Seed: {facts['seed']}",
        f"Built with: {libraries}",
        f"Validation: {_validation(store.verdict)}",
        f"Cite as: {facts['citation']}",
    ]


def config_lines(store: Store) -> list[str]:
    """Return the settings that determined the numbers, as YAML that `dimtables build` takes."""
    lines = []
    for key, value in store.manifest.get("config", {}).items():
        if key == "grid":  # A config that names a grid would otherwise turn this on.
            value = {"lookup": False} | value
        if isinstance(value, dict):
            lines += [f"{key}:", *(f"  {part}: {json.dumps(each)}" for part, each in value.items())]
        else:
            lines.append(f"{key}: {json.dumps(value)}")
    return lines


def _validation(verdict: dict[str, Any] | None) -> str:
    if verdict is None:
        return "none is recorded."
    if verdict["passed"]:
        return "passed; the tables keep their promised accuracy against fresh draws."
    return f"FAILED. {' '.join(verdict['faults'])}"
