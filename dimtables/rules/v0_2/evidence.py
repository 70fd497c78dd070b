"""What a correlation matrix says about each possible number of factors: the network's inputs.

Row j describes the j-th dimension and the solution with j factors; row 0 describes the matrix as a
whole. Nothing here depends on the order of the variables or on which of them are reversed.

These formulas are evidence 1, which stored networks name. Other formulas belong to a new rule, with
a new version of the evidence. Eigenvalues are standardised by the theory that the tables rest on,
not by a table set, so that a rule gives the same answer with any tables. The logarithms, arcsinh
and small offsets only bring each input into a range that the network can learn from.
"""

import numpy as np

from dimtables.arguments import Floats
from dimtables.results.building import leading_run
from dimtables.rules.v0_2.structure import Features, describe_solutions
from dimtables.sample.matrix import principal_axes
from dimtables.theory.scale import correlation_scale, reduced_scale

EVIDENCE_VERSION = 1
MOST_FACTORS = 36
# A count is judged by the dimension before it, its own, and this many after it.
AHEAD = 2
# Beyond this, more rows change nothing that matters: the misfit of real data dwarfs the noise.
MOST_ROWS = 100_000
_LEAST_EIGENVALUE = 1e-3
_LEAST_UNIQUENESS = 0.005
_FEWEST_WEIGHED = 5


def evidence(
    matrix: Floats,
    n: int,
    attenuation: Floats,
    *,
    rough: bool = False,
    known: tuple[Floats, Floats] | None = None,
) -> Features:
    """Return each input by name, for the orders from 0 to ``AHEAD`` past the last worth weighing.

    Each variable's correlations in ``matrix`` are the true ones times its ``attenuation``. A
    ``rough`` matrix is noisier than n says. ``known`` has its principal axes, if they are at hand.
    """
    n = min(n, MOST_ROWS)
    p = len(matrix)
    values, vectors = known or principal_axes(matrix)
    values = np.maximum(values, _LEAST_EIGENVALUE)
    uniquenesses = np.clip(1 / (vectors**2 @ (1 / values)), _LEAST_UNIQUENESS, 1)
    reduced, axes = principal_axes(matrix - np.diag(uniquenesses))
    # Those of the matrix in units of each variable's unique variance (Harris, 1962).
    harris = np.linalg.eigvalsh(matrix / np.sqrt(np.outer(uniquenesses, uniquenesses)))[::-1]

    orders = np.arange(1, p + 1)
    score = correlation_scale(n, p, orders).residual(values)
    reduced_score = reduced_scale(n, p, orders).residual(reduced)
    most = _most_worth_weighing(score, reduced_score, reduced)
    last = min(most + AHEAD, p - 1)

    loadings = axes[:, :last] * np.sqrt(np.maximum(reduced[:last], _LEAST_EIGENVALUE))
    structure, misfit = describe_solutions(matrix, loadings, n, attenuation)
    from_first_order = (
        _standing("eigenvalue", values, n, last)
        | _standing("harris", np.maximum(harris, _LEAST_EIGENVALUE), n, last)
        | _reduced(reduced, n, last)
        | {
            "cumulative_share": values.cumsum()[:last] / p,
            "variables_per_factor": np.log(p / orders[:last]),
            "eigenvalue_score": np.arcsinh(score[:last]),
            "reduced_score": np.arcsinh(reduced_score[:last]),
        }
        | _axis_shapes(axes[:, :last])
        | _average_partials(matrix, vectors[:, :last] * np.sqrt(values[:last]))
        | structure
    )
    at = np.arange(most + AHEAD + 1)
    place = {"is_order_zero": at == 0, "is_past_the_last": at > last, "order": np.log1p(at)}
    whole = {
        "n": np.log(n),
        "p": np.log(p),
        "n_over_p": np.log(n / p),
        "first_eigenvalue": np.log(values[0]),
        "mean_uniqueness": uniquenesses.mean(),
        "least_uniqueness": np.log(uniquenesses.min()),
        "last_eigenvalue_score": np.arcsinh(score[-1]),
        "last_reduced_score": np.arcsinh(reduced_score[-1]),
        "late_reduced_score": np.arcsinh(reduced_score[(3 * p) // 4 - 1]),
        "is_polychoric": attenuation.min() < 1 and not rough,
        "is_rough": rough,
        "mean_attenuation": attenuation.mean(),
        "spread_of_attenuation": attenuation.std(),
    }
    names = [*from_first_order, *misfit, *place, *whole]
    inputs = np.zeros((len(names), len(at)))
    by_order, of_models, of_place, of_whole = np.split(
        inputs, np.cumsum([len(from_first_order), len(misfit), len(place)])
    )
    by_order[:, 1 : last + 1] = list(from_first_order.values())
    of_models[:, : last + 1] = list(misfit.values())
    of_place[:] = list(place.values())
    of_whole.T[:] = list(whole.values())
    return dict(zip(names, inputs, strict=True))


def as_rows(features: Features) -> Floats:
    """Return the evidence as the network takes it: a row for each order."""
    return np.array(list(features.values())).T.copy()


def _most_worth_weighing(score: Floats, reduced_score: Floats, reduced: Floats) -> int:
    """Go a few counts past the eigenvalues that are above the middle of noise."""
    p = len(score)
    is_notable = (reduced_score > 0) & (reduced > 0.1 + 0.003 * p)
    past_the_signal = max(leading_run(score > 0) + 3, leading_run(is_notable) + 2)
    return min(p // 2, MOST_FACTORS, max(past_the_signal, _FEWEST_WEIGHED))


def _standing(name: str, values: Floats, n: int, last: int) -> Features:
    """Describe each eigenvalue's size, its standing among those left, and its gap to the next.

    It is the first of those left, so its null is that of a matrix with fewer rows and columns.
    """
    p = len(values)
    earlier = np.arange(last)
    mean_of_rest = values[::-1].cumsum()[::-1][:last] / (p - earlier)
    ratio = values[:last] / mean_of_rest
    deflated_null = correlation_scale(n - earlier, p - earlier, 1)
    return {
        name: np.log(values[:last]),
        f"{name}_over_rest": np.log(ratio),
        f"{name}_deflated_score": np.arcsinh(deflated_null.residual(ratio) / 2),
        f"{name}_over_next": np.arcsinh(10 * np.log(values[:last] / values[1 : last + 1])),
    }


def _reduced(reduced: Floats, n: int, last: int) -> Features:
    """Describe the eigenvalues with squared multiple correlations on the diagonal."""
    p = len(reduced)
    at = np.arange(last)
    own, following = reduced[at], reduced[at + 1]
    gap = own - following
    later = np.minimum(at + 4, p - 1)
    slope = (following - reduced[later]) / np.maximum(later - at - 1, 1)
    noise = (p / n) ** 0.5
    return {
        "reduced": np.arcsinh(5 * own),
        "reduced_gap": np.arcsinh(10 * gap),
        "reduced_gap_over_noise": np.arcsinh(5 * gap / noise),
        "reduced_gap_over_slope": np.log((gap + 0.02 * noise) / (slope + 0.02 * noise)),
        "reduced_over_next": np.log((own.clip(0) + 0.02) / (following.clip(0) + 0.02)),
        "reduced_share": np.arcsinh(30 * own / p),
        "reduced_over_first": np.log(own.clip(0) / max(reduced[0], _LEAST_EIGENVALUE) + 0.003),
    }


def _axis_shapes(axes: Floats) -> Features:
    """Describe whether an axis is spread over the variables, or belongs to one pair of them."""
    squares = np.sort(axes**2, axis=0)
    return {
        "axis_kurtosis": np.log((squares**2).sum(axis=0) * len(axes)),
        "axis_share_of_a_pair": squares[-2:].sum(axis=0),
    }


def _average_partials(matrix: Floats, components: Floats) -> Features:
    """Describe the steps of Velicer's minimum average partial."""
    residual = matrix.copy()
    sums = [np.vdot(residual, residual)]
    for component in components.T:
        residual -= np.outer(component, component)
        weights = 1 / np.maximum(residual.diagonal(), 1e-6)
        sums.append(np.vdot(weights, (residual * residual) @ weights))
    logs = np.log(np.maximum(np.array(sums) - len(matrix), 1e-6))
    return {"map_step": np.arcsinh(10 * np.diff(logs)), "map_over_start": logs[1:] - logs[0]}
