"""The draws of a build for other noise: a user's function, and the brute force that validates."""

import hashlib
import importlib
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import BuildError
from dimtables.precompute.config import Settings
from dimtables.sampling.noise import MOST_REDRAWS, NOISE_VERSION, Noise, in_batches
from dimtables.sampling.shape import Shape

# An analysis of one small data set takes about so many seconds, and so many more for each variable
# where it works through them in turn.
_ANALYSIS_SECONDS, _VARIABLE_SECONDS = 8e-5, 5e-5
# So many values of a function's data show its share of gaps to within 0.1%.
_VALUES_FOR_GAPS = 250_000


class _Probe(NamedTuple):
    """One draw of a user's function from a fixed seed."""

    digest: str
    seconds: float


@dataclass(frozen=True)
class NoiseSampler:
    """Noise, and the folder in which its function's module is looked for first."""

    noise: Noise
    folder: str

    @classmethod
    def of(cls, settings: Settings) -> "NoiseSampler | None":
        """Return that of a build, or None for normal noise."""
        given = settings.get("noise")
        return cls(Noise.of(given), given["folder"]) if given else None

    def key(self, shape: Shape) -> str:
        """Return all that determines the draws of a seed.

        A function is known by its module's text and by a draw, so that no checkpoint outlives a
        change in it, or in the code and files that it uses.
        """
        described = f"noise {NOISE_VERSION} {self.noise!r}"
        if not self.noise.function:
            return described
        return f"{described} {self.source_digest} {_probe(self, shape.n, shape.p).digest}"

    @property
    def source_digest(self) -> str:
        """The SHA-256 of the file of the function's module."""
        return _imported(str(self.noise.function), self.folder)[1]

    def seconds(self, shape: Shape, brute_force: bool) -> float:
        """Return the time of one replicate. A function's own is measured, so it sets no seed."""
        seconds = self.noise.seconds(shape)
        if self.noise.function:
            seconds += _probe(self, shape.n, shape.p).seconds
        if brute_force:
            loops = self.noise.correlation != "pearson"
            seconds += _ANALYSIS_SECONDS + (_VARIABLE_SECONDS * shape.p if loops else 0)
        return seconds

    def draws(
        self, shape: Shape, replicates: int, rng: np.random.Generator, brute_force: bool
    ) -> Iterator[Floats]:
        """Yield batches as `Shape.draws` does. Brute force analyses each data set as a user's."""
        if not brute_force and self.noise.correlation != "polychoric":
            return self.noise.draws(shape, replicates, rng, self.data)

        def batch(count: int) -> Floats:
            each = (_analysed(data.T, shape, self.noise) for data in self.data(shape, count, rng))
            found = [values for values in each if values is not None]
            return np.array(found) if found else np.empty((0, 1, shape.rank))

        return in_batches(batch, shape, replicates, rng)

    def data(self, shape: Shape, count: int, rng: np.random.Generator) -> Floats:
        """Draw data sets, as (replicate, variable, row), in which every column varies."""
        if not self.noise.function:
            return self.noise.data(shape, count, rng)
        data, wanted = np.empty((count, shape.p, shape.n)), np.arange(count)
        for _ in range(MOST_REDRAWS):
            fresh = np.array([self.call(shape.n, shape.p, rng).T for _ in wanted])
            self._check(shape, fresh)
            data[wanted] = self.noise.with_gaps(fresh, rng)
            wanted = wanted[~self.noise.varies(fresh).all(axis=1)]
            if not wanted.size:
                return data
        raise self._fault(shape.n, shape.p, "nearly always gives a column that does not vary")

    def call(self, n: int, p: int, rng: np.random.Generator) -> Floats:
        """Return one draw of the function."""
        function = _imported(str(self.noise.function), self.folder)[0]
        try:
            drawn = np.array(function(n, p, rng), dtype=float)
        except Exception as error:
            said = " ".join(str(error).split())
            raise self._fault(n, p, f"failed with {type(error).__name__}: {said}") from error
        if drawn.shape != (n, p):
            raise self._fault(n, p, f"must return an n × p array, but gave the shape {drawn.shape}")
        return drawn

    def share_of_gaps(self, n: int, p: int) -> float:
        """Return the share of the values that are missing, the function's own gaps included."""
        if not self.noise.function:
            return self.noise.missing
        count = max(1, _VALUES_FOR_GAPS // (n * p))
        data = self.data(Shape("correlation", n, p), count, np.random.default_rng(0))
        return round(float(np.isnan(data).mean()), 4)

    def _check(self, shape: Shape, data: Floats) -> None:
        if np.isinf(data).any():
            raise self._fault(shape.n, shape.p, "gave an infinite value")
        if shape.wide and np.isnan(data).any():
            raise self._fault(shape.n, shape.p, "gave gaps, for which n must exceed p")

    def _fault(self, n: int, p: int, what: str) -> BuildError:
        return BuildError(f"noise.function: {self.noise.function}({n}, {p}, rng) {what}.")


def identity(settings: Settings) -> list[str]:
    """Return what identifies a build's noise at the corners of its range; nothing if normal."""
    if not (sampler := NoiseSampler.of(settings)):
        return []
    corners = product(settings["noise"]["n"], settings["noise"]["p"])
    return [sampler.key(Shape("correlation", n, p)) for n, p in corners]


@cache
def _imported(name: str, folder: str) -> tuple[Callable[..., Any], str]:
    """The function, and the digest of its module's file."""
    module_name, _, attribute = name.partition(":")
    if folder not in sys.path:
        sys.path.insert(0, folder)
    try:
        module = importlib.import_module(module_name)
        function = getattr(module, attribute)
    except Exception as error:  # A user's module may raise anything.
        raise BuildError(
            f"noise.function: {name} cannot be imported ({type(error).__name__}: {error}). Its "
            f"module must be installed, or lie in noise.folder, which is {folder}."
        ) from error
    source = Path(module.__file__).read_bytes() if module.__file__ else b""
    return function, hashlib.sha256(source).hexdigest()


@cache
def _probe(sampler: NoiseSampler, n: int, p: int) -> _Probe:
    first = sampler.call(n, p, np.random.default_rng(0))
    start = time.thread_time()
    second = sampler.call(n, p, np.random.default_rng(0))
    seconds = time.thread_time() - start
    if not np.array_equal(first, second, equal_nan=True):
        raise BuildError(
            f"noise.function: {sampler.noise.function} gave different data from the same seed. "
            "It must take all its random numbers from its argument rng."
        )
    # Single precision, since processors differ in the last digits.
    with np.errstate(over="ignore"):
        rounded = np.nan_to_num(first.astype(np.float32))
    return _Probe(hashlib.sha256(rounded.tobytes()).hexdigest()[:16], seconds)


def _analysed(values: Floats, shape: Shape, noise: Noise) -> Floats | None:
    """The statistic of one data set if it has one, by the code that analyses a user's data."""
    from dimtables.sample.correlations import scores_of
    from dimtables.sample.matrix import Matrix

    seen, names = ~np.isnan(values), [str(column + 1) for column in range(shape.p)]
    with np.errstate(invalid="ignore", divide="ignore"):  # A pair may have no correlation.
        scores = scores_of(
            values, None if seen.all() else seen, names, noise.correlation, noise.trim
        )
        matrix = Matrix.of(scores)
    if shape.kind.by_variable:
        return np.abs(matrix.loadings(shape.rank))
    if shape.kind.inverts:
        return None if matrix.smoothed or matrix.eigenvalues[-1] == 0 else matrix.reduced[None]
    if shape.statistic == "covariance":
        return matrix.covariance_eigenvalues(np.nanstd(values, axis=0, ddof=1))[None, : shape.rank]
    return matrix.eigenvalues[None, : shape.rank]
