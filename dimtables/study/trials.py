"""Studies as jobs for the cluster, and their checkpoints as arrays."""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import DimtablesWarning
from dimtables.lookup.catalogue import open_tables
from dimtables.precompute.checkpoints import Checkpoints, seeded
from dimtables.precompute.config import Settings
from dimtables.rules.registry import CURRENT
from dimtables.rules.v0_2.rule import shipped_network
from dimtables.study import designs, domains, loadings, margins, ratings, retention, rule, spikes
from dimtables.study.design import Condition, Part, Results
from dimtables.version import __version__

STUDIES = {
    "retention": retention.STUDY,
    "rule": rule.STUDY,
    "domains": domains.STUDY,
    "designs": designs.STUDY,
    "spikes": spikes.STUDY,
    "margins": margins.STUDY,
    "ratings": ratings.STUDY,
    "loadings": loadings.STUDY,
}
PARTS = {part.name: part for study in STUDIES.values() for part in study.parts}
TASK_SECONDS = 2.0


def in_use() -> str:
    """Return the table set and the rule, on which a study's results depend."""
    return f"{open_tables().label} and rule {CURRENT} with {shipped_network().label}"


class Trials(NamedTuple):
    """A run of samples in one condition. Each has its own stream, so more samples only add."""

    seed: int
    part: str
    condition: Condition
    start: int
    stop: int

    @property
    def key(self) -> str:
        return f"study {__version__}/{in_use()}/{'/'.join(map(str, self))}"

    @property
    def seconds(self) -> float:
        return (self.stop - self.start) * PARTS[self.part].seconds(self.condition)

    def run(self) -> Floats:
        measure, stream = PARTS[self.part].measure, f"{self.seed}/{self.part}/{self.condition}"
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DimtablesWarning)
            rows = [
                measure(self.condition, seeded(f"{stream}/{number}"))
                for number in range(self.start, self.stop)
            ]
        return np.array(rows, dtype=float)


def trials(part: Part, settings: Settings) -> Iterator[list[Trials]]:
    """Yield the jobs of each condition that the settings include."""
    samples, most = settings["samples"][part.name], settings["conditions"]
    shuffled = seeded(part.name).permutation(len(part.conditions))
    for condition in (part.conditions[at] for at in sorted(shuffled[: most or None].tolist())):
        size = max(1, min(1000, int(TASK_SECONDS / part.seconds(condition))))
        yield [
            Trials(settings["seed"], part.name, condition, start, min(start + size, samples))
            for start in range(0, samples, size)
        ]


def results_of(part: Part, settings: Settings, checkpoints: Checkpoints) -> Results:
    """Return a finished part's factors and outcomes."""
    by_condition = list(trials(part, settings))
    conditions = [jobs[0].condition for jobs in by_condition]
    values = np.array([np.vstack([checkpoints.load(job) for job in jobs]) for jobs in by_condition])
    factors = zip(conditions[0]._fields, zip(*conditions, strict=True), strict=True)
    results: Results = {name: np.array(levels) for name, levels in factors}
    return results | {name: values[..., at] for at, name in enumerate(part.outcomes)}
