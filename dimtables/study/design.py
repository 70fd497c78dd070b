"""What a study is: parts, each a list of conditions and a way to measure one sample."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dimtables.arguments import Floats

# A named tuple of the levels of each factor of the design.
Condition: TypeAlias = Any


@dataclass(frozen=True)
class Part:
    """``measure`` gives one sample's ``outcomes``, and ``seconds`` estimates its time."""

    name: str
    conditions: Sequence[Condition]
    outcomes: tuple[str, ...]
    measure: Callable[[Condition, np.random.Generator], Sequence[float]]
    seconds: Callable[[Condition], float]


# A part's arrays: each factor by condition, and each outcome by (condition, sample).
Results: TypeAlias = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Study:
    """``report`` takes each part's results and a figure to draw on, and returns Markdown."""

    parts: tuple[Part, ...]
    report: Callable[[dict[str, Results], Any], str]


def estimate(values: NDArray[Any]) -> tuple[float, float]:
    """Return the mean over (condition, sample) and its standard error, the conditions being fixed.

    With one sample a condition the spread between conditions has to stand in, which overstates it.
    """
    if not values.size:
        return math.nan, math.nan
    spread = values.var(axis=1, ddof=1).mean() if values.shape[1] > 1 else values.var()
    return float(values.mean()), math.sqrt(spread / values.size)


def percent(values: NDArray[Any]) -> str:
    """Return a rate as "92.1 ± 0.2"."""
    mean, error = estimate(values)
    return "–" if math.isnan(mean) else f"{100 * mean:.1f} ± {100 * error:.1f}"


def correlation_eigenvalues(data: Floats) -> Floats:
    """Return them by the definition, with nothing of the package in between."""
    return np.linalg.eigvalsh(np.corrcoef(data, rowvar=False))[::-1]
