"""The steps of a table build: ``python -m dimtables.precompute STEP``."""

import sys
from pathlib import Path

from dimtables.errors import BuildError
from dimtables.lookup.store import Store
from dimtables.precompute import layout
from dimtables.precompute.appendix import write_appendix
from dimtables.precompute.assemble import assemble
from dimtables.precompute.clusters.cluster import capacity
from dimtables.precompute.clusters.queues import QUEUES
from dimtables.precompute.config import Settings
from dimtables.precompute.plan import plan_of, queue_plan
from dimtables.precompute.runner import Runner
from dimtables.precompute.step import log, run_step
from dimtables.precompute.validation import compare, summarise, verdict
from dimtables.precompute.writer import staged, write_verdict
from dimtables.sampling.batched import compile_kernels

_FOR_OTHER_NOISE = (
    " Raise noise.replicates or the least noise.n, or bring noise.spacing nearer to 1; the draws "
    "so far are kept."
)


def _plan(settings: Settings, runner: Runner, paths: list[Path]) -> None:
    _log_cost(settings, runner)
    for line in queue_plan(runner.cluster, runner.results):
        log.info("%s", line)


def _log_cost(settings: Settings, runner: Runner) -> None:
    cores = capacity(runner.cluster, runner.cores)
    log.info(plan_of(settings, runner.checkpoints, cores, runner.cluster["kind"]).text)


def _tables(settings: Settings, runner: Runner, paths: list[Path]) -> None:
    (store,) = paths
    _log_cost(settings, runner)
    if not settings["noise"]:
        compile_kernels()
    # The validation's draws do not depend on the store, so they need no second wait in a queue.
    jobs = layout.all_jobs if runner.cluster["kind"] in QUEUES else layout.table_jobs
    runner.complete(lambda: jobs(settings), settings["blocks"]["seconds"])
    assemble(settings, runner.checkpoints, store)
    log.info("Wrote %s to %s.", Store(store).label, store)


def _validate(settings: Settings, runner: Runner, paths: list[Path]) -> None:
    from dimtables.precompute.validation_report import write_report

    store, report = paths
    Store(store).verify()
    if not settings["noise"]:
        compile_kernels()
    runner.complete(lambda: layout.validation_jobs(settings), settings["blocks"]["seconds"])
    comparisons = list(compare(settings, runner.checkpoints, Store(store)))
    table = summarise(comparisons)
    found = verdict(table, settings["validation"]["promise"])
    write_verdict(store, found)
    with staged(report) as draft:
        write_report(draft, Store(store), comparisons, table, found)
    if not found["passed"]:
        advice = _FOR_OTHER_NOISE if settings["noise"] else ""
        raise BuildError(
            f"The store misses its promised accuracy: {' '.join(found['faults'])} See {report}."
            f"{advice}"
        )
    log.info("The store keeps its promised accuracy; see %s.", report)


def _appendix(settings: Settings, runner: Runner, paths: list[Path]) -> None:
    store, published, folder = paths
    with staged(folder) as draft:
        write_appendix(draft, Store(store), published)


def _train(settings: Settings, runner: Runner, paths: list[Path]) -> None:
    from dimtables.precompute.training.build import train

    (store,) = paths
    train(settings, runner, store)
    log.info("Wrote %s to %s.", Store(store).label, store)


def _validate_rule(settings: Settings, runner: Runner, paths: list[Path]) -> None:
    from dimtables.precompute.training import build, examples, validation
    from dimtables.rules.v0_2.stored import read_network

    (store, report), promise = paths, settings["training_promise"]
    rule, blocks = read_network(Store(store)), examples.blocks(settings, "validation")
    runner.complete(lambda: blocks, build.TASK_SECONDS)
    found = validation.judged(rule, examples.load(blocks, runner.checkpoints))
    faults = list(validation.broken_promises(found, promise))
    with staged(report) as draft:
        validation.write_report(draft, rule.label, found, promise, faults)
    if faults:
        raise BuildError(f"The rule misses its promise: {' '.join(faults)} See {report}.")
    log.info("The rule keeps its promise; see %s.", report)


def _package(settings: Settings, runner: Runner, paths: list[Path]) -> None:
    from dimtables.precompute.package import build_wheel

    (store,) = paths
    wheel = build_wheel(store, runner.results / "dist", settings["package"])
    log.info("Wrote %s.", wheel)


if __name__ == "__main__":
    steps = (_plan, _tables, _validate, _appendix, _train, _validate_rule, _package)
    sys.exit(run_step({step.__name__.lstrip("_"): step for step in steps}))
