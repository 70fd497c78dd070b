"""Rotations of a loading matrix towards simple structure.

Each returns the pattern and the factor correlations. Varimax and promax weigh all variables alike
(Kaiser's normalisation) and oblimin and geomin do not, as is the default in R.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Floats

Rotated: TypeAlias = tuple[Floats, Floats]
# Gives a criterion's value, and its gradient in the loadings.
Criterion: TypeAlias = Callable[[Floats], tuple[float, Floats]]

# A variable belongs to the factor on which it loads most, if it loads this much.
SALIENT = 0.3
# A factor with fewer variables of its own is hardly identified (Anderson & Rubin, 1956).
FEWEST_MEMBERS = 3
_PROMAX_POWER = 4
_GEOMIN_OFFSET = 0.01
_MOST_QUICK_STEPS = 1000
_QUICK_SLOPE = 1e-4
# A step must gain this share of what its slope promises.
_ARMIJO = 1e-4


def varimax(loadings: Floats) -> Rotated:
    """Maximise the variance of the squared loadings of uncorrelated factors (Kaiser, 1958)."""
    unit = _normalised(loadings)
    climbs = [_climbed(unit, start) for start in _starts(loadings.shape[1], 5)]
    best = max(climbs, key=lambda turn: round(float(((unit @ turn) ** 2).var(axis=0).sum()), 9))
    return loadings @ best, np.eye(len(best))


def promax(loadings: Floats) -> Rotated:
    """Fit varimax's loadings to their own fourth powers (Hendrickson & White, 1964)."""
    return promax_from(varimax(loadings)[0])


def promax_from(start: Floats) -> Rotated:
    """Take promax's step from loadings that varimax has rotated."""
    turn = np.linalg.lstsq(start, np.sign(start) * np.abs(start) ** _PROMAX_POWER)[0]
    covariances = np.linalg.inv(turn.T @ turn)
    deviations = np.sqrt(covariances.diagonal())
    return start @ (turn * deviations), covariances / np.outer(deviations, deviations)


def quick_oblimin(loadings: Floats) -> Rotated:
    """Approach oblimin by gradient projection from one start (Jennrich, 2002), without SciPy.

    It is exact enough to say which item belongs where, in a hundredth of the time of a first call.
    """
    directions, step = _through_markers(loadings), 1.0
    value, slope = _on_directions(_quartimin, loadings, directions)
    for _ in range(_MOST_QUICK_STEPS):
        if (steepness := float(np.vdot(slope, slope))) < _QUICK_SLOPE**2:
            break
        tried = directions - step * slope
        tried /= np.linalg.norm(tried, axis=1, keepdims=True)
        new_value, new_slope = _on_directions(_quartimin, loadings, tried)
        if new_value > value - _ARMIJO * step * steepness:
            step /= 2
            continue
        moved, turned = tried - directions, new_slope - slope
        step = abs(float(np.vdot(moved, turned) / np.vdot(turned, turned)))  # Barzilai and Borwein
        directions, value, slope = tried, new_value, new_slope
    return loadings @ np.linalg.inv(directions), directions @ directions.T


def _through_markers(loadings: Floats) -> Floats:
    """Return the directions of the variables that differ most from each other."""
    rest, markers = loadings, []
    for _ in range(loadings.shape[1]):
        markers.append(int(np.linalg.norm(rest, axis=1).argmax()))
        along = rest[markers[-1]] / np.linalg.norm(rest[markers[-1]])
        rest = rest - np.outer(rest @ along, along)
    return np.asarray(loadings[markers] / np.linalg.norm(loadings[markers], axis=1, keepdims=True))


def procrustes(loadings: Floats, target: Floats) -> Floats:
    """Return the orthogonal rotation of loadings that is closest to a target (Schönemann, 1966)."""
    left, _, right = np.linalg.svd(loadings.T @ target)
    return np.asarray(loadings @ left @ right)


def rotated_near(rotation: str, loadings: Floats, target: Rotated) -> Rotated:
    """Rotate from the start that is closest to another solution, as a bootstrap must."""
    pattern, related = target
    directions = np.linalg.cholesky(related)
    if rotation in _CRITERIA:
        start = procrustes(loadings, pattern @ directions)
        return _minimised(_CRITERIA[rotation], start, [directions])
    start = procrustes(loadings, pattern)
    orthogonal = start @ _climbed(_normalised(start), np.eye(len(related)))
    return promax_from(orthogonal) if rotation == "promax" else (orthogonal, np.eye(len(related)))


def conditions(rotation: str, pattern: Floats, related: Floats) -> Floats:
    """Return k × k values that are 0 at a rotation's optimum. Promax has no criterion.

    Varimax's follow Archer and Jennrich (1973), and the oblique ones Jennrich (1973).
    """
    excess = related - np.eye(len(related))
    if rotation == "varimax":
        unit = _normalised(pattern)
        slope = unit.T @ (unit * (unit**2 - (unit**2).mean(axis=0)))
        return np.asarray(np.triu(slope - slope.T, 1) + np.tril(excess))
    values: Floats = pattern.T @ _CRITERIA[rotation](pattern)[1] @ np.linalg.inv(related)
    np.fill_diagonal(values, excess.diagonal())
    return values


def _normalised(loadings: Floats) -> Floats:
    return np.asarray(loadings / np.maximum(np.linalg.norm(loadings, axis=1, keepdims=True), 1e-12))


def _climbed(unit: Floats, turn: Floats) -> Floats:
    for _ in range(1000):
        current = unit @ turn
        squares = current * current
        left, _, right = np.linalg.svd(unit.T @ (current * (squares - squares.mean(axis=0))))
        # Half a step, as with two factors whole ones can swing between two points for ever.
        left, _, right = np.linalg.svd(turn + 1.001 * left @ right)
        previous, turn = turn, left @ right
        if np.abs(turn - previous).max() < 1e-8:
            break
    return turn


def _starts(count: int, random: int) -> list[Floats]:
    rng = np.random.default_rng(DEFAULT_SEED)
    return [np.eye(count), *np.linalg.qr(rng.standard_normal((random, count, count)))[0]]


def _quartimin(pattern: Floats) -> tuple[float, Floats]:
    squares = pattern * pattern
    others = squares.sum(axis=1, keepdims=True) - squares
    return float(np.vdot(squares, others)) / 4, pattern * others


def _geomin(pattern: Floats) -> tuple[float, Floats]:
    squares = pattern * pattern + _GEOMIN_OFFSET
    means = np.exp(np.log(squares).mean(axis=1, keepdims=True))
    return float(means.sum()), (2 / pattern.shape[1]) * means * pattern / squares


def _on_directions(criterion: Criterion, start: Floats, directions: Floats) -> tuple[float, Floats]:
    """Return a criterion, and its gradient along the sphere of each factor's direction."""
    inverse = np.linalg.inv(directions)
    pattern = start @ inverse
    value, slope = criterion(pattern)
    slope = -pattern.T @ slope @ inverse.T
    return value, slope - directions * (slope * directions).sum(axis=1, keepdims=True)


def _oblique(criterion: Criterion, random_starts: int, loadings: Floats) -> Rotated:
    """Start from varimax and from random turns of it."""
    return _minimised(criterion, varimax(loadings)[0], _starts(loadings.shape[1], random_starts))


def _minimised(criterion: Criterion, start: Floats, turns: list[Floats]) -> Rotated:
    """Minimise over factor directions of length 1, from each of the turns."""
    from scipy.optimize import minimize  # Slow to import.

    count = start.shape[1]

    def unit_rows(flat: Floats) -> tuple[Floats, Floats]:
        lengths = np.linalg.norm(flat.reshape(count, count), axis=1, keepdims=True)
        return flat.reshape(count, count) / lengths, lengths

    def objective(flat: Floats) -> tuple[float, Floats]:
        directions, lengths = unit_rows(flat)
        value, slope = _on_directions(criterion, start, directions)
        return value, (slope / lengths).ravel()

    options = {"maxiter": 2000, "ftol": 1e-14, "gtol": 1e-8}
    found = [
        minimize(objective, turn.ravel(), jac=True, method="L-BFGS-B", options=options)
        for turn in turns
    ]
    directions, _ = unit_rows(min(found, key=lambda each: round(each.fun, 9)).x)
    return start @ np.linalg.inv(directions), directions @ directions.T


_CRITERIA: dict[str, Criterion] = {"oblimin": _quartimin, "geomin": _geomin}
ROTATIONS: dict[str, Callable[[Floats], Rotated]] = {
    "oblimin": partial(_oblique, _quartimin, 3),
    # Its criterion has many local minima (Browne, 2001).
    "geomin": partial(_oblique, _geomin, 30),
    "promax": promax,
    "varimax": varimax,
}
