"""Blocks of simulated samples as jobs for the cluster, and as arrays to fit."""

import math
import warnings
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.errors import DimtablesWarning, InputError
from dimtables.precompute.checkpoints import Checkpoints, seeded
from dimtables.precompute.config import Settings
from dimtables.precompute.training.observation import observe
from dimtables.precompute.training.prior import FAMILIES, PRIOR_VERSION
from dimtables.rules.v0_2.evidence import AHEAD, EVIDENCE_VERSION, MOST_FACTORS
from dimtables.rules.v0_2.view import MOST_VARIABLES, out_of_range, view_of

_BLOCK = 100
# Each row of a block begins with its order, and its sample's broad and narrow counts.
_HEAD = 3


class Examples(NamedTuple):
    """Samples with equally many orders: their evidence, true counts, and family's place."""

    evidence: Floats
    broad: Integers
    narrow: Integers
    family: Integers


class Block(NamedTuple):
    """Samples from one random stream. ``purpose`` is "fit", "tuning" or "validation"."""

    seed: int
    purpose: str
    family: str
    number: int

    @property
    def key(self) -> str:
        return f"prior {PRIOR_VERSION}/evidence {EVIDENCE_VERSION}/{'/'.join(map(str, self))}"

    @property
    def seconds(self) -> float:
        return _BLOCK * 0.015

    def run(self) -> Floats:
        rng = seeded("/".join(map(str, self)))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DimtablesWarning)
            rows = [_example(self.family, rng) for _ in range(_BLOCK)]
        # Three digits are plenty, and a large build must fit in memory.
        return np.vstack(rows).astype(np.float16)


def blocks(settings: Settings, purpose: str) -> list[Block]:
    """Return the blocks of one purpose. More samples add blocks, and leave the others alone."""
    training = settings["training"]
    each = training["samples"][purpose] / sum(training["mix"].values()) / _BLOCK
    return [
        Block(settings["seed"], purpose, family, number)
        for family in FAMILIES
        for number in range(math.ceil(each * training["mix"][family]))
    ]


def load(wanted: Iterable[Block], checkpoints: Checkpoints) -> list[Examples]:
    """Return the samples of finished blocks, grouped by their number of orders."""
    groups: dict[int, list[tuple[Floats, int]]] = {}
    for block in wanted:
        rows = checkpoints.load(block)
        for sample in np.split(rows, np.flatnonzero(rows[:, 0] == 0)[1:]):
            groups.setdefault(len(sample), []).append((sample, list(FAMILIES).index(block.family)))
    found = []
    for _, group in sorted(groups.items()):
        stack = np.stack([sample for sample, _ in group])
        broad, narrow = stack[:, 0, 1:_HEAD].astype(np.int64).T
        found.append(Examples(stack[..., _HEAD:], broad, narrow, np.array([f for _, f in group])))
    return found


def _example(family: str, rng: np.random.Generator) -> Floats:
    """Draw until a sample is one that the rule would judge, and can get right at some level."""
    while True:
        model = FAMILIES[family].draw(rng)
        p = len(model.correlation)
        # The largest models cost the most and teach no more, so they are thinned.
        if p > MOST_VARIABLES or model.narrow > MOST_FACTORS or (p > 150 and rng.random() < 0.6):
            continue
        try:
            sample, adapt = observe(model.correlation, FAMILIES[family], rng)
        except InputError:  # Such as an item that nobody endorsed.
            continue
        if sample.p < p or out_of_range(sample):
            continue
        rows = view_of(sample, adapt=adapt).evidence
        if model.broad < len(rows) - AHEAD:
            counts = np.tile([model.broad, model.narrow], (len(rows), 1))
            return np.column_stack([np.arange(len(rows)), counts, rows])
