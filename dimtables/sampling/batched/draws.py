"""The same draws as `Shape.draws` gives, solved by the kernels where they are the faster."""

import math
from collections.abc import Iterator

import numpy as np

from dimtables.arguments import Floats
from dimtables.sampling.batched import kernels
from dimtables.sampling.batched.lanes import WIDTH
from dimtables.sampling.batched.normals import normals
from dimtables.sampling.forms import Bartlett, Dense, Form, Reduced, Tridiagonal
from dimtables.sampling.shape import LARGEST_DENSE, Shape
from dimtables.sampling.wishart import Source

# With this many replicates in a call, the lanes that its last vector leaves empty do not matter.
_PLENTY = 10 * WIDTH


class _CompiledSource(Source):
    def normals(self, size: tuple[int, ...]) -> Floats:
        return normals(self.rng, size)

    def add_directions(self, grams: Floats, number: int) -> None:
        if len(grams) < 2 * WIDTH:  # The matrices are then large, and BLAS is at its best.
            super().add_directions(grams, number)
        else:
            kernels.add_directions(grams, self.normals((len(grams), number, grams.shape[1])))


def draws(shape: Shape, replicates: int, rng: np.random.Generator) -> Iterator[Floats]:
    """Yield batches of draws, as (replicate, pooled variable, order). ``rng`` is on SFC64."""
    source = _CompiledSource(rng)
    alone = shape.batch >= _PLENTY or shape.kind.by_variable
    step = shape.batch if alone else math.lcm(shape.batch, WIDTH)
    for first in range(0, replicates, step):
        end = min(first + step, replicates)
        forms = [
            shape.kind.draw(shape, min(shape.batch, end - start), source)
            for start in range(first, end, shape.batch)
        ]
        values = solve(forms)
        yield values[..., ::-1].reshape(len(values), -1, shape.rank)


def solve(forms: list[Form]) -> Floats:
    """Return the statistic of every replicate in forms of one kind, with the orders rising."""
    first = forms[0]
    small = first[-1].shape[-1] <= LARGEST_DENSE
    if isinstance(first, Tridiagonal):
        found = kernels.of_tridiagonals(*_joined(forms))
    elif isinstance(first, Bartlett) and small:
        found = kernels.of_factors(*_joined(forms), isinstance(first, Reduced))
    elif isinstance(first, Dense) and small:
        found = kernels.of_matrices(*_joined(forms))
    else:
        found = None
    if found is None or np.isnan(found).any():
        return np.concatenate([form.solved() for form in forms])
    found.sort()
    return np.asarray(found)


def _joined(forms: list[Form]) -> list[Floats]:
    if len(forms) == 1:
        return list(forms[0])
    return [np.concatenate(parts) for parts in zip(*forms, strict=True)]
