"""NumPy's normal draws from an SFC64 stream, several times as fast.

NumPy calls its generator through a pointer and branches on each sign. This is the same ziggurat
(Marsaglia and Tsang, 2000) on the same bits, so a seed gives the same tables without Numba.
"""

import math
from typing import Any

import numpy as np

from dimtables.arguments import Floats
from dimtables.sampling.batched.lanes import compiled

_LAYERS, _TAIL_START, _STEPS = 256, 3.6541528853610088, 2.0**52


def _layers() -> tuple[Floats, Any, Floats]:
    """For each layer: the size of a step, the steps wholly under the curve, and the density."""
    height = math.exp(-(_TAIL_START**2) / 2)
    area = _TAIL_START * height + math.sqrt(math.pi / 2) * math.erfc(_TAIL_START / math.sqrt(2))
    edges = np.zeros(_LAYERS)
    edges[-1] = _TAIL_START
    for i in range(_LAYERS - 1, 1, -1):
        edges[i - 1] = math.sqrt(-2 * math.log(area / edges[i] + math.exp(-(edges[i] ** 2) / 2)))
    widths = np.r_[area / height, edges[1:]]
    inside = (np.roll(edges, 1) / widths * _STEPS).astype(np.int64)
    return np.r_[widths, -widths] / _STEPS, inside, np.exp(-(edges**2) / 2)


_SIGNED_STEP, _INSIDE, _DENSITY = _layers()


@compiled
def _advance(state: Any) -> Any:
    a, b, c, counter = state
    bits = a + b + counter
    turned = (c << np.uint64(24)) | (c >> np.uint64(40))
    after = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3)), turned + bits, counter + np.uint64(1)
    return bits, after


@compiled
def _uniform(state: Any) -> Any:
    bits, state = _advance(state)
    return np.int64(bits >> np.uint64(11)) * 2.0**-53, state


@compiled
def _fill(found: Floats, words: Any) -> None:
    state = words[0], words[1], words[2], words[3]
    for index in range(len(found)):
        while True:
            bits, state = _advance(state)
            layer, steps = bits & np.uint64(255), np.int64(bits << np.uint64(3) >> np.uint64(12))
            x = steps * _SIGNED_STEP[bits & np.uint64(511)]
            if steps < _INSIDE[layer]:
                break
            u, state = _uniform(state)
            if layer:
                low, high = _DENSITY[layer], _DENSITY[layer - np.uint64(1)]
                if low + u * (high - low) < math.exp(-0.5 * x * x):
                    break
                continue
            while True:
                beyond = -math.log1p(-u) / _TAIL_START
                u, state = _uniform(state)
                if -2 * math.log1p(-u) > beyond * beyond:
                    break
                u, state = _uniform(state)
            x = -(_TAIL_START + beyond) if steps & 256 else _TAIL_START + beyond
            break
        found[index] = x
    words[0], words[1], words[2], words[3] = state


def normals(rng: np.random.Generator, size: tuple[int, ...]) -> Floats:
    """Return ``rng.standard_normal(size)``, and move ``rng`` on as that would."""
    found = np.empty(size)
    state: Any = rng.bit_generator.state
    _fill(found.reshape(-1), state["state"]["state"])
    rng.bit_generator.state = state
    return found
