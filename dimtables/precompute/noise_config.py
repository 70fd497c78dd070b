"""The section ``noise`` of a config: completed, and checked beyond what its schema can."""

from pathlib import Path
from typing import Any

from dimtables.errors import InputError
from dimtables.sample.ordinal import MOST_CATEGORIES
from dimtables.sampling.noise import Noise

# Shares that were rounded to two digits may miss 1 by this much.
_ROUNDING = 0.02


def completed(settings: dict[str, Any]) -> dict[str, Any]:
    """Return the section with every key, or name what is wrong with it."""
    given = dict(settings["noise"])
    for axis in ("n", "p"):
        least, most = given[axis]
        if least > most:
            raise InputError(f"config: noise.{axis} must be [least, most], not {given[axis]}.")
        if outside := [size for size in settings["grid"][axis] if not least <= size <= most]:
            raise InputError(f"config: grid.{axis} has {outside[0]}, outside noise.{axis}.")
    if "trim" in given and given.get("correlation") != "resistant":
        raise InputError("config: noise.trim applies only to correlation: resistant.")
    if "margins" in given:
        given["margins"] = [_shares(each) for each in given["margins"]]
    noise = Noise.of(given)
    _check(noise, given, settings["statistics"])
    # Nothing says that the null of a function, or of unlike items in turn, is smooth in p.
    if noise.function or len(noise.margins) > 1:
        given["spacing"] = {"p": 1} | given["spacing"]
    given["spacing"] = {"p": given["spacing"]["n"]} | given["spacing"]
    return given | {"folder": str(Path(given.get("folder", ".")).expanduser().absolute())}


def _shares(given: list[float]) -> list[float]:
    if abs((total := sum(given)) - 1) > _ROUNDING:
        raise InputError(f"config: noise.margins: the shares {given} add up to {total:g}, not 1.")
    # Shares that add up are left alone, so that completing them again changes no digit.
    return given if abs(total - 1) < 1e-9 else [share / total for share in given]


def _check(noise: Noise, given: dict[str, Any], statistics: list[str]) -> None:
    if noise == Noise():
        raise InputError(
            "config: noise needs a function, margins, missing or correlation. For normal noise "
            "leave it out, and name your sizes in grid."
        )
    if noise.function and noise.margins:
        raise InputError("config: noise takes a function or margins, not both.")
    has_ratings = noise.margins and max(map(len, noise.margins)) <= MOST_CATEGORIES
    if noise.correlation == "polychoric" and not (noise.function or has_ratings):
        raise InputError(
            f"config: polychoric correlations need noise.margins, of at most {MOST_CATEGORIES} "
            "categories."
        )
    if "covariance" in statistics and noise.correlation != "pearson":
        raise InputError(
            f"config: {noise.correlation} correlations have no covariances; take covariance out "
            "of statistics."
        )
    if not noise.is_linear and given["n"][0] <= given["p"][1]:
        raise InputError(
            "config: with gaps, or resistant or polychoric correlations, the least noise.n must "
            "exceed the most noise.p."
        )
