"""Fit the network by maximum likelihood, with Adam (Kingma & Ba, 2015) and weight decay."""

import math
from typing import Any

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.precompute.training.examples import Examples
from dimtables.rules.v0_2.network import WINDOW, Weights, forward, times, two_levels

# Any change to the weights that a seed gives must raise this, which keys their checkpoints.
FIT_VERSION = 1
_BATCH, _PIECES = 48, 4
_RATE, _DECAY = 3e-3, 0.1


def fit(groups: list[Examples], units: int, epochs: int, rng: np.random.Generator) -> Weights:
    """Return the weights, from examples whose evidence is standardised."""
    weights = _start(groups[0].evidence.shape[2], units, rng)
    first, second = ([np.zeros_like(each) for each in weights] for _ in range(2))
    pieces = [piece for _ in range(epochs) for piece in _shuffled(groups, rng)]
    steps = len(pieces) // _PIECES
    for step in range(1, steps + 1):
        total = [np.zeros_like(each) for each in weights]
        # Samples of one size are alike, so each step takes pieces of several sizes.
        for group, rows in pieces[(step - 1) * _PIECES : step * _PIECES]:
            parts = gradient(weights, group.evidence[rows], group.broad[rows], group.narrow[rows])
            for running, part in zip(total, parts, strict=True):
                running += part
        rate = _RATE * min(step / 100, (1 + math.cos(math.pi * step / steps)) / 2)
        for weight, slope, mean, square in zip(weights, total, first, second, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.005 * (slope * slope - square)
            weight *= 1 - rate * _DECAY * (weight.ndim > 1)
            weight -= (rate / (1 - 0.9**step)) * mean / (np.sqrt(square / (1 - 0.995**step)) + 1e-6)
    return weights


def possible(counts: int, broad: Integers, narrow: Integers) -> Any:
    """Return which pairs each truth allows. A narrow count past the last one weighed allows any."""
    at = np.arange(counts)
    unseen = (narrow >= counts)[:, None]
    return (at == broad[:, None])[:, :, None] & ((at == narrow[:, None]) | unseen)[:, None]


def gradient(weights: Weights, inputs: Floats, broad: Integers, narrow: Integers) -> Weights:
    """Return that of the negative log-likelihood, summed over the samples."""
    layers = forward(weights, inputs)
    counts = layers.joint.shape[1]
    right = layers.joint * possible(counts, broad, narrow)
    pairs = layers.joint - right / (right.sum(axis=(1, 2), keepdims=True) + 1e-300)
    apart = pairs * two_levels(counts)
    scores = np.stack([pairs.diagonal(axis1=1, axis2=2), apart.sum(axis=2), apart.sum(axis=1)], 2)
    # Numbers near zero in single precision are very slow to multiply.
    scores = np.where(np.abs(scores) < 1e-9, 0, scores).astype(inputs.dtype)

    compared = times(scores, weights.score.T) * (layers.compared > 0)
    rivals = compared.sum(axis=1, keepdims=True)
    qualities = times(compared, weights.own.T)
    qualities += (layers.qualities == layers.best) * times(rivals, weights.rivals.T)
    qualities *= layers.qualities > 0
    windows = times(qualities, weights.window.T).reshape(len(inputs), counts, WINDOW, -1)
    padded = np.zeros((len(inputs), inputs.shape[1] + 1, windows.shape[3]), inputs.dtype)
    for at in range(WINDOW):
        padded[:, at : at + counts] += windows[:, :, at]
    condensed = padded[:, 1:] * (layers.condensed > 0)
    return Weights(
        _outer(inputs, condensed),
        condensed.sum(axis=(0, 1)),
        _outer(layers.windows, qualities),
        qualities.sum(axis=(0, 1)),
        _outer(layers.qualities, compared),
        _outer(layers.best, rivals),
        rivals.sum(axis=(0, 1)),
        _outer(layers.compared, scores),
    )


def _outer(before: Floats, after: Floats) -> Floats:
    return before.reshape(-1, before.shape[2]).T @ after.reshape(-1, after.shape[2])


def shapes(inputs: int, units: int) -> list[tuple[int, ...]]:
    """Return the shape of each part of the weights."""
    half, square = units // 2, (units, units)
    condense, window = [(inputs, half), (half,)], [(WINDOW * half, units), (units,)]
    return [*condense, *window, square, square, (units,), (units, 3)]


def _start(inputs: int, units: int, rng: np.random.Generator) -> Weights:
    return Weights(
        *(
            (rng.standard_normal(shape) * (len(shape) > 1) / shape[0] ** 0.5).astype(np.float32)
            for shape in shapes(inputs, units)
        )
    )


def _shuffled(groups: list[Examples], rng: np.random.Generator) -> list[tuple[Examples, Integers]]:
    pieces = [
        (group, rows)
        for group in groups
        for rows in np.array_split(
            rng.permutation(len(group.broad)), -(-len(group.broad) // _BATCH)
        )
    ]
    return [pieces[at] for at in rng.permutation(len(pieces))]
