"""Checks of the arguments that many public functions share, and their types."""

from collections.abc import Collection
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dimtables.errors import InputError

Floats: TypeAlias = NDArray[np.floating[Any]]
Integers: TypeAlias = NDArray[np.int64]
Seed: TypeAlias = "int | np.random.Generator | np.random.SeedSequence | None"

DEFAULT_SEED = 1965
# Far above any real size, and low enough that counts stay exact in floating point.
LARGEST_COUNT = 10**15


def numbers(name: str, value: object) -> Floats:
    """Return ``value`` as floats; text and truth values are refused, NaN is let through."""
    try:
        array = np.asarray(value)
        if array.dtype.kind in "iufO" and value is not None:
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be a number or an array of numbers, not {value!r:.60}.")


def counts(name: str, value: object, least: int) -> Any:
    """Return whole numbers of at least ``least``: an int for a scalar, else an array."""
    if type(value) is int and least <= value <= LARGEST_COUNT:
        return value
    array = numbers(name, value)
    good = (array >= least) & (array == np.floor(array))
    if not good.all():
        raise InputError(
            f"{name} must be a whole number of at least {least}, not {array[~good].flat[0]:g}."
        )
    if (array > LARGEST_COUNT).any():
        raise InputError(f"{name} must be at most {LARGEST_COUNT:g}, not {array.max():g}.")
    return array.astype(np.int64) if array.ndim else int(array)


def count(name: str, value: object, least: int) -> int:
    """Return one whole number of at least ``least``."""
    checked = counts(name, value, least)
    if not isinstance(checked, int):
        raise InputError(f"{name} must be one number, not an array.")
    return checked


def probabilities(name: str, value: object) -> Any:
    """Return numbers strictly between 0 and 1: a float for a scalar, else an array."""
    if type(value) is float and 0 < value < 1:
        return value
    array = numbers(name, value)
    good = (array > 0) & (array < 1)
    if not good.all():
        raise InputError(f"{name} must lie strictly between 0 and 1, not {array[~good].flat[0]:g}.")
    return array if array.ndim else float(array)


def probability(name: str, value: object) -> float:
    """Return one number strictly between 0 and 1."""
    checked = probabilities(name, value)
    if not isinstance(checked, float):
        raise InputError(f"{name} must be one number, not an array.")
    return checked


def choice(name: str, value: object, allowed: Collection[str]) -> str:
    """Return ``value`` if it is one of ``allowed``."""
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"{name} must be one of {', '.join(allowed)}, not {value!r}.")
    return value


def generator(rng: Seed) -> "np.random.Generator":
    """Return the generator that an ``rng`` argument stands for; None is the fixed default."""
    try:
        return np.random.default_rng(DEFAULT_SEED if rng is None else rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng must be a non-negative whole number or a numpy Generator, not {rng!r}."
        ) from None


def entropy(rng: Seed) -> int:
    """Return the number from which the streams of a simulation are derived."""
    seed = DEFAULT_SEED if rng is None else rng
    if isinstance(seed, int | np.integer) and seed >= 0:
        return int(seed)
    return int(generator(seed).integers(1 << 53))


def positive(name: str, value: object) -> float:
    """Return one finite number above 0."""
    array = numbers(name, value)
    if array.ndim or not 0 < array < np.inf:
        raise InputError(f"{name} must be one finite number above 0, not {value!r:.60}.")
    return float(array)
