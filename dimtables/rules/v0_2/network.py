"""The network that turns the evidence for each count into probabilities.

The same weights judge every count. Each order's evidence is first condensed; a count then sees the
orders from the one before it to the second after it; and lastly it sees the most that any count
has of each quality, so that counts can be compared.

A count gets three scores: as the only level, as the broad one of two, and as the narrow one of two.
A softmax over all pairs (broad, narrow) gives their joint probabilities.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.rules.v0_2.evidence import AHEAD

WINDOW = AHEAD + 2


class Weights(NamedTuple):
    """The matrices and offsets of one fit."""

    condense: Floats
    condense_offset: Floats
    window: Floats
    window_offset: Floats
    own: Floats
    rivals: Floats
    compare_offset: Floats
    score: Floats


class Layers(NamedTuple):
    """What each layer gives, as (sample, order or count, unit); ``joint`` is by (broad, narrow)."""

    condensed: Floats
    windows: Floats
    qualities: Floats
    best: Floats
    compared: Floats
    joint: Floats


def forward(weights: Weights, inputs: Floats) -> Layers:
    """Run samples that have equally many orders, given as (sample, order, standardised input)."""
    counts = inputs.shape[1] - AHEAD
    condensed = _rectified(times(inputs, weights.condense), weights.condense_offset)
    padded = np.concatenate([np.zeros_like(condensed[:, :1]), condensed], axis=1)
    windows = np.concatenate([padded[:, at : at + counts] for at in range(WINDOW)], axis=2)
    qualities = _rectified(times(windows, weights.window), weights.window_offset)
    best = qualities.max(axis=1, keepdims=True)
    rivals = times(best, weights.rivals) + weights.compare_offset
    compared = _rectified(times(qualities, weights.own), rivals)
    joint = _joint(times(compared, weights.score))
    return Layers(condensed, windows, qualities, best, compared, joint)


def times(rows: Floats, matrix: Floats) -> Floats:
    """Multiply the last axis by a matrix, in one call of BLAS."""
    return (rows.reshape(-1, len(matrix)) @ matrix).reshape(*rows.shape[:-1], -1)


@cache
def two_levels(counts: int) -> Any:
    """Return which pairs (broad, narrow) have two levels: those with 1 ≤ broad < narrow."""
    at = np.arange(counts)
    return (at[:, None] >= 1) & (at[:, None] < at)


def _rectified(values: Floats, offset: Floats) -> Floats:
    values += offset
    return np.maximum(values, 0, out=values)


def _joint(scores: Floats) -> Floats:
    only, broad, narrow = scores.astype(np.float64).transpose(2, 0, 1)
    at = np.arange(only.shape[1])
    logs = np.where(two_levels(len(at)), broad[:, :, None] + narrow[:, None], -np.inf)
    logs[:, at, at] = only
    odds = np.exp(logs - logs.max(axis=(1, 2), keepdims=True))
    return np.asarray(odds / odds.sum(axis=(1, 2), keepdims=True))
