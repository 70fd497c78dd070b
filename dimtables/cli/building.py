"""``dimtables build``."""

import json
from argparse import Namespace
from pathlib import Path
from typing import Any

from dimtables.arguments import count
from dimtables.errors import BuildError, InputError, import_extra
from dimtables.lookup.store import Store
from dimtables.sampling import threads
from dimtables.text import printable


def build(given: Namespace) -> None:
    """Build, validate and perhaps pack a table set, or say what that would take."""
    for module in ("snakemake", "distributed", "yaml", "jsonschema"):
        import_extra(module, "workflow", "dimtables build")
    from dimtables.precompute.config import resolve, shipped_workflow
    from dimtables.precompute.overrides import anchored, gathered, profile_folder

    if given.snakefile:
        path = str(shipped_workflow() / "Snakefile")
        print(json.dumps({"snakefile": path}) if given.json else path)
        return
    profile = profile_folder(given.profile) if given.profile else None
    overrides = gathered(profile, given.configfile, given.config)
    overrides |= {key: value for key in ("preset", "results") if (value := getattr(given, key))}
    if "preset" not in overrides and not given.configfile and "package" not in overrides:
        raise InputError("Name a preset, as in --preset quick, or give a --configfile.")
    settings = resolve(overrides, shipped_workflow() / "workflow")
    overrides = anchored({key: settings[key] for key in (*overrides, "results")})
    settings |= overrides
    cores = threads.cores() if given.cores is None else count("--cores", given.cores, 1)
    try:
        facts, text = _run(given, settings, overrides, cores, profile)
    except OSError as error:
        raise BuildError(f"{error.filename or settings['results']}: {error.strerror}.") from None
    print(json.dumps(facts) if given.json else "\n".join(map(printable, text.splitlines())))


def _run(
    given: Namespace,
    settings: dict[str, Any],
    overrides: dict[str, Any],
    cores: int,
    profile: Path | None,
) -> tuple[dict[str, Any], str]:
    from dimtables.precompute.clusters.cluster import capacity
    from dimtables.precompute.launch import launch
    from dimtables.precompute.layout import all_jobs
    from dimtables.precompute.package import wheel_name
    from dimtables.precompute.plan import plan_of, queue_plan
    from dimtables.precompute.runner import Runner

    results, name, cluster = Path(settings["results"]), settings["name"], settings["cluster"]
    checkpoints = Runner(results, cluster, cores).checkpoints
    finished = given.package and settings["package"]["store"]
    if given.plan:
        plan = plan_of(settings, checkpoints, capacity(cluster, cores), cluster["kind"])
        hours = 0.0 if finished else plan.seconds_left / 3600
        text = "\n".join([plan.text, *queue_plan(cluster, results)])
        return {"core_hours_left": hours, "plan": text}, text

    jobs = () if finished else all_jobs(settings)
    cost = sum(job.seconds for job in jobs if not checkpoints.lists(job))
    targets = ["package"] if finished else ["all", "package"] if given.package else ["all"]
    launch(overrides, targets, cores, profile, cost)
    store = Store(path := Path(finished or results / f"{name}.zarr"))
    facts = {"tables": store.label, "path": str(path)}
    lines = [] if finished else [f"Built {store.label}, which keeps its promised accuracy."]
    if not finished:
        parts = ["validation"] if store.noise else ["validation", "appendix"]
        facts |= {part: str(results / f"{name}.{part}") for part in parts}
        lines += [f"Use it with --tables {path}", f"Its validation is in {facts['validation']}"]
    if given.package:
        wanted = settings["package"]
        wheel = results / "dist" / wheel_name(store, wanted["name"], wanted["version"])
        facts["package"] = str(wheel)
        lines.append(f"Its data package is {wheel}")
    return facts, "\n".join(lines)
