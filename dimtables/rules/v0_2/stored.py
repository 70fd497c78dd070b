"""The network as the workflow stores it: several fits, and their calibration."""

from dataclasses import dataclass

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import StoreError
from dimtables.lookup.store import Store
from dimtables.rules.v0_2.evidence import EVIDENCE_VERSION
from dimtables.rules.v0_2.network import Weights, forward

# An input counts as at most this many standard deviations from its mean in training.
_REACH = 6


@dataclass(frozen=True, eq=False)
class Network:
    """The numbers that were learned.

    Attributes
    ----------
    mean, deviation
        Of each input in training.
    fits
        The networks, whose probabilities are averaged. Where they disagree, the average is unsure.
    temperature
        The joint probabilities are raised to one over this, which calibrates them.
    whitening, familiar
        A matrix that makes the inputs of training uncorrelated, and the `strangeness` that only one
        in a thousand simulated samples exceeds.
    version, label
        What a methods sentence calls it, and the store that it came from.
    """

    mean: Floats
    deviation: Floats
    fits: tuple[Weights, ...]
    whitening: Floats
    temperature: float = 1.0
    familiar: float = np.inf
    version: str = ""
    label: str = ""

    def joint(self, evidence: Floats) -> Floats:
        """Return the probability of each pair (broad, narrow), for evidence or a stack of it."""
        inputs = standardised(evidence, self.mean, self.deviation)
        stack = inputs.reshape(-1, *inputs.shape[-2:])
        joint = np.mean([forward(fit, stack).joint for fit in self.fits], axis=0)
        return tempered(joint, self.temperature).reshape(*inputs.shape[:-2], *joint.shape[1:])

    def strangeness(self, evidence: Floats) -> float:
        """Return the largest distance of an order from those of training, as a root mean square."""
        whitened = (evidence - self.mean) / self.deviation @ self.whitening
        return float(np.sqrt((whitened**2).mean(axis=1).max()))


def standardised(evidence: Floats, mean: Floats, deviation: Floats) -> Floats:
    """Return the network's inputs."""
    return np.clip((evidence.astype(np.float32) - mean) / deviation, -_REACH, _REACH)


def tempered(joint: Floats, temperature: float) -> Floats:
    """Return probabilities that are flatter, or for a temperature below 1 sharper."""
    odds = joint ** (1 / temperature)
    return np.asarray(odds / odds.sum(axis=(-2, -1), keepdims=True))


def read_network(store: Store) -> Network:
    """Return the network in a store, if it was trained on this rule's evidence."""
    if (needed := store.manifest.get("evidence_version")) != EVIDENCE_VERSION:
        raise StoreError(
            f"The rule {store.root} needs evidence {needed}, and would get {EVIDENCE_VERSION}."
        )
    stacks = [store.array(f"network/{name}").astype(np.float32) for name in Weights._fields]
    return Network(
        store.array("inputs/mean"),
        store.array("inputs/deviation"),
        tuple(Weights(*each) for each in zip(*stacks, strict=True)),
        store.array("inputs/whitening"),
        store.manifest["temperature"],
        store.manifest["familiar"],
        store.manifest["version"],
        store.label,
    )
