"""Simulated studies, and the count that the rule finds in each."""

from collections import Counter, defaultdict
from collections.abc import Callable

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError, silenced
from dimtables.intake.prepare import read_input
from dimtables.nulls.choice import Nulls
from dimtables.rules.rule import Rule, Settings
from dimtables.synthetic import Population


class Trials:
    """Draws studies of any size, and keeps how often each count was found at each."""

    def __init__(
        self, population: Population, rule: Rule, seed: int, on_trial: Callable[[], object]
    ) -> None:
        self._population = population
        self._rule = rule
        self._seed = seed
        self._on_trial = on_trial
        self.counts: dict[int, Counter[int | None]] = defaultdict(Counter)

    def run(self, n: int, replicates: int) -> None:
        """Add so many studies of n rows. Each has a stream of its own."""
        found = self.counts[n]
        for replicate in range(found.total(), found.total() + replicates):
            rng = np.random.default_rng([self._seed, n, replicate])
            found[count_in(self._population.sample(n, rng), self._rule)] += 1
            self._on_trial()


def count_in(data: Floats, rule: Rule) -> int | None:
    """Return the count of `decide` without its checks and other methods; None if it has none."""
    settings = Settings(Nulls(progress=False), count_only=True)
    unchecked = rule.intake._replace(check=lambda table: table)
    try:
        with silenced():
            sample = read_input(unchecked, data, None, {"kind": "data"}).as_given
            domain = rule.domain_of(sample, "auto", settings.nulls)
            return rule.count(sample, domain, settings).result.n_retained
    except InputError:  # In a small sample, too few items may vary.
        return None
