"""The steps of training: simulate, fit, calibrate, and store the rule."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.precompute.checkpoints import Checkpoints, seeded
from dimtables.precompute.config import Settings
from dimtables.precompute.runner import Runner
from dimtables.precompute.training.examples import Block, Examples, blocks, load
from dimtables.precompute.training.fit import FIT_VERSION, fit, shapes
from dimtables.precompute.training.prior import PRIOR_VERSION
from dimtables.precompute.training.validation import judged
from dimtables.precompute.writer import Group, write_store
from dimtables.rules.v0_2.evidence import EVIDENCE_VERSION
from dimtables.rules.v0_2.network import Weights
from dimtables.rules.v0_2.stored import Network, standardised

TASK_SECONDS = 3.0
_TEMPERATURES = np.arange(16, 29) / 20
# The share of simulated samples that count as familiar.
_FAMILIAR = 0.999


class Fit(NamedTuple):
    """One fit of the network. It reads its examples from the checkpoints, as they are many."""

    folder: Path
    examples: tuple[Block, ...]
    scaling: tuple[Block, ...]
    units: int
    epochs: int
    number: int

    @property
    def key(self) -> str:
        used = " ".join(block.key for block in (*self.examples, *self.scaling))
        digest = hashlib.sha256(used.encode()).hexdigest()
        return f"fit {FIT_VERSION}/{digest}/{self.units}/{self.epochs}/{self.number}"

    @property
    def seconds(self) -> float:
        return len(self.examples) * self.epochs * self.units * 5e-5

    def run(self) -> Floats:
        checkpoints = Checkpoints(self.folder)
        mean, deviation, _ = _moments(load(self.scaling, checkpoints))
        groups = [
            group._replace(evidence=standardised(group.evidence, mean, deviation))
            for group in load(self.examples, checkpoints)
        ]
        weights = fit(groups, self.units, self.epochs, seeded(self.key))
        return np.concatenate([part.ravel() for part in weights]).astype(np.float16)


def train(settings: Settings, runner: Runner, target: Path) -> None:
    """Write the rule that ``settings`` describe. Every part is checkpointed."""
    training, checkpoints = settings["training"], runner.checkpoints
    examples, tuning = (tuple(blocks(settings, purpose)) for purpose in ("fit", "tuning"))
    runner.complete(lambda: (*examples, *tuning, *blocks(settings, "validation")), TASK_SECONDS)
    fits = [
        Fit(checkpoints.folder, examples, tuning, training["units"], training["epochs"], number)
        for number in range(training["fits"])
    ]
    runner.complete(lambda: fits, fits[0].seconds)

    groups = load(tuning, checkpoints)
    mean, deviation, whitening = _moments(groups)
    parts = shapes(len(mean), training["units"])
    weights = tuple(_unpacked(checkpoints.load(each), parts) for each in fits)
    rule = _calibrated(Network(mean, deviation, weights, whitening), groups)
    facts = {
        "name": f"{settings['name']}-rule",
        "version": training["version"],
        "evidence_version": EVIDENCE_VERSION,
        "prior_version": PRIOR_VERSION,
        "temperature": rule.temperature,
        "familiar": rule.familiar,
        "calibration": settings["calibration"],
        "config": {"seed": settings["seed"], "training": training},
    }
    write_store(target, _groups(rule), facts)


def _moments(groups: list[Examples]) -> tuple[Floats, Floats, Floats]:
    """The mean and standard deviation of each input, and the matrix that whitens them."""
    rows = np.vstack([sample for group in groups for sample in group.evidence]).astype(float)
    mean, deviation = rows.mean(axis=0), rows.std(axis=0) + 1e-3
    covariance = np.cov((rows - mean) / deviation, rowvar=False) + 0.01 * np.eye(len(mean))
    whitening = np.linalg.cholesky(np.linalg.inv(covariance))
    return mean.astype(np.float32), deviation.astype(np.float32), whitening.astype(np.float32)


def _unpacked(flat: Floats, parts: list[tuple[int, ...]]) -> Weights:
    pieces = np.split(flat.astype(np.float32), np.cumsum([np.prod(part) for part in parts])[:-1])
    return Weights(*(piece.reshape(part) for piece, part in zip(pieces, parts, strict=True)))


def _calibrated(rule: Network, groups: list[Examples]) -> Network:
    """Take the temperature at which the headline's probability best foretells a hit."""

    def loss(temperature: float) -> float:
        found = judged(replace(rule, temperature=temperature), groups)
        chance = np.where(found["right"], found["probability"], 1 - found["probability"])
        return float(-np.log(np.maximum(chance, 1e-4)).mean())

    distances = [rule.strangeness(each) for group in groups for each in group.evidence]
    return replace(
        rule,
        temperature=min(_TEMPERATURES.tolist(), key=loss),
        familiar=round(float(np.quantile(distances, _FAMILIAR)), 2),
    )


def _groups(rule: Network) -> dict[str, Group]:
    network: Group = {}
    for name, parts in zip(Weights._fields, zip(*rule.fits, strict=True), strict=True):
        dimensions = ("fit", f"{name}_in", f"{name}_out")[: 1 + parts[0].ndim]
        network[name] = dimensions, np.stack(parts).astype(np.float16)
    inputs: Group = {
        "mean": (("input",), rule.mean),
        "deviation": (("input",), rule.deviation),
        "whitening": (("input", "whitened"), rule.whitening),
    }
    return {"inputs": inputs, "network": network}
