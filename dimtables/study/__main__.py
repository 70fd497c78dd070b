"""The studies: ``python -m dimtables.study NAME STORE REPORT``."""

import sys
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from dimtables.precompute.config import Settings
from dimtables.precompute.runner import Runner
from dimtables.precompute.step import log, run_step
from dimtables.precompute.writer import Group, staged, write_store
from dimtables.study.design import Results
from dimtables.study.trials import STUDIES, TASK_SECONDS, in_use, results_of, trials


def _run(name: str, settings: Settings, runner: Runner, paths: list[Path]) -> None:
    study, (store, report) = STUDIES[name], paths
    runner.complete(
        lambda: (job for part in study.parts for jobs in trials(part, settings) for job in jobs),
        TASK_SECONDS,
    )
    results = {part.name: results_of(part, settings, runner.checkpoints) for part in study.parts}
    tables = in_use()
    facts = {"name": name, "version": settings["study"], "tables": tables, "config": settings}
    write_store(store, {part: _group(arrays) for part, arrays in results.items()}, facts)

    figure = Figure((9, 4), layout="constrained")
    text = study.report(results, figure)
    command = f"snakemake -c2 study_{name} --config study={settings['study']}"
    with staged(report) as draft:
        figure.savefig(draft / "figure.png", dpi=100)
        (draft / "README.md").write_text(
            f"{text}\n\n![The results as a plot](figure.png)\n\n"
            f"Made by `{command}` with {tables}.\n",
            encoding="utf-8",
        )
    log.info("Wrote %s and %s.", store, report)


def _group(results: Results) -> Group:
    return {
        # Zarr 3 specifies strings of variable length only.
        name: (
            ("condition", "sample")[: values.ndim],
            values.astype(np.dtypes.StringDType()) if values.dtype.kind == "U" else values,
        )
        for name, values in results.items()
    }


if __name__ == "__main__":
    sys.exit(run_step({name: partial(_run, name) for name in STUDIES}))
