"""The fallback: simulate what no table covers, on every core and in bounded memory."""

import math
from functools import lru_cache

import numpy as np

from dimtables.errors import InputError
from dimtables.lookup.curves import Curves
from dimtables.lookup.estimate import pool
from dimtables.lookup.levels import RAREST, even_scores
from dimtables.sampling.noise import Noise
from dimtables.sampling.shape import Shape, duration
from dimtables.sampling.summary import Summary, block_limits, summarise
from dimtables.sampling.threads import in_blocks

# Unasked, we draw the usual number where that is quick, and never spend more than the most.
_USUAL_REPLICATES, _QUICK_SECONDS, _MOST_SECONDS = 20_000, 60, 300
# This many draws beyond an extreme level fix its tail probability to a tenth of itself.
_EXCEEDANCES = 100
_MOST_BYTES = 2 << 30


def simulate(
    shape: Shape, rarest: float, replicates: int | None, entropy: int, noise: Noise | None = None
) -> Curves:
    """Simulate a shape so as to resolve tails of ``rarest``, or refuse and name the cost."""
    seconds = noise.seconds(shape) if noise else shape.seconds
    if replicates is None:
        affordable = min(_USUAL_REPLICATES, int(_QUICK_SECONDS / seconds))
        needed = _EXCEEDANCES / rarest if rarest < RAREST else 2 / RAREST
        replicates = max(affordable, math.ceil(min(needed, 1e30)))
        if replicates * seconds > _MOST_SECONDS:
            raise InputError(
                f"Simulating n = {shape.n}, p = {shape.p} down to alpha = "
                f"{min(rarest, RAREST):g} takes {replicates:,} replicates, about "
                f"{duration(replicates * seconds)} on one core; pass replicates to go ahead."
            )
    if replicates * rarest < 2 - 1e-9:
        raise InputError(
            f"replicates must be at least {2 / rarest:,.0f} to resolve a tail of {rarest:g}, "
            f"not {replicates}."
        )
    return _run(shape, min(rarest, max(RAREST, 2 / replicates)), replicates, entropy, noise)


@lru_cache(maxsize=16)
def _run(shape: Shape, rarest: float, replicates: int, entropy: int, noise: Noise | None) -> Curves:
    least, most = block_limits(shape, rarest)
    # The split depends on the request alone, so every machine gives the same answer.
    count = max(1, replicates // min(most, max(least, replicates // 64)))
    size = math.ceil(replicates / count)
    held = 8 * (shape.rank * (size * shape.pooled + 4 * shape.rank) + size * shape.pooled)
    if held > _MOST_BYTES:
        raise InputError(
            f"Simulating n = {shape.n}, p = {shape.p} down to alpha = {rarest:g} needs "
            f"{held / 2**30:.1f} GB at once, above the limit of {_MOST_BYTES >> 30} GB."
        )
    scores = even_scores(rarest)

    def block(rng: np.random.Generator) -> Summary:
        draws = noise.draws(shape, size, rng) if noise else shape.draws(size, rng)
        return summarise(draws, shape, size, scores)

    summary = pool(in_blocks(block, count, entropy, _MOST_BYTES // held), shape)
    return Curves(summary.quantile, summary.stderr, summary.mean, scores, rarest, size * count)
