"""Cattell's scree test without the eye."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import Floats, choice
from dimtables.errors import NotApplicableError
from dimtables.findings import info
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.lookup.catalogue import Tables
from dimtables.methods.parallel import noise_check
from dimtables.nulls.choice import Nulls
from dimtables.results.building import NOTHING, leading_run, retention
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.sample import needs
from dimtables.sample.eigenvalues import eigenvalues_of
from dimtables.sample.sample import Sample

_VARIANTS = {"coordinates": "optimal coordinates", "acceleration": "the acceleration factor"}
_NO_ELBOW = info("no_elbow", "The first eigenvalue is not above the line of the others.")


@for_each_part
def scree_test(
    data: Any,
    *,
    n: int | None = None,
    variant: str = "coordinates",
    tables: Tables = None,
    **options: Unpack[DataOptions],
) -> Retention:
    """Find the elbow of the eigenvalues above 1.

    For comparison only. The answer is 0 if the first eigenvalue is within the 95th percentile of
    noise.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, a matrix, or its eigenvalues; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    variant : {"coordinates", "acceleration"}
        The first keeps the eigenvalues above the line through the next one and the last; the second
        keeps those before the largest second difference.
    tables : str or path, optional
        The table set to use; see `null_eigenvalues`.
    **options
        How to read and correlate the data; see `decide`.

    Returns
    -------
    Retention
        The count, with the evidence for it.

    Raises
    ------
    InputError
        If the data or an argument cannot be used; the message says why.
    NotApplicableError
        If there are fewer than 3 eigenvalues.

    References
    ----------
    .. [1] Raîche, Walls, Magis, Riopel and Blais (2013), Methodology, 9, 23–29.

    Examples
    --------
    >>> eigenvalues = [4.673, 1.771, 0.481, 0.421, 0.233, 0.187, 0.137, 0.097]
    >>> scree_test(eigenvalues, n=305).n_retained
    2
    """
    choice("variant", variant, _VARIANTS)
    return scree(prepare(data, n, **options), Nulls(tables=tables), variant)


def scree(sample: Sample, nulls: Nulls, variant: str) -> Retention:
    """Run the test on a prepared sample."""
    METHOD.check(sample)
    values = eigenvalues_of(sample)[: sample.rank]
    if len(values) < 3:
        raise NotApplicableError("This method needs at least 3 eigenvalues.")
    elbow = _optimal_coordinates if variant == "coordinates" else _acceleration
    kept, observed, reference, margin = elbow(values)
    noise, check = noise_check(sample, nulls)
    return retention(
        sample,
        0 if noise else kept,
        method=METHOD,
        title="The scree test",
        variant=f"{_VARIANTS[variant]} (Raîche et al., 2013){check}",
        why_none=NOTHING if noise else _NO_ELBOW,
        settings={"variant": variant},
        statistic="eigenvalue" if variant == "coordinates" else "acceleration",
        observed=observed,
        reference=reference,
        margin=margin,
        near_tie=not noise and margin < (8 * sample.n) ** -0.5,
    )


def _optimal_coordinates(values: Floats) -> tuple[int, Floats, Floats | None, float]:
    """The count, the eigenvalues, their predictions from the line of later ones, and the margin."""
    observed, following = values[:-2], values[1:-1]
    slope = (following - values[-1]) / np.arange(len(following), 0, -1)
    reference = np.maximum(following + slope, 1)
    kept = leading_run(observed >= reference)
    return kept, observed, reference, float(np.abs(observed - reference)[: kept + 1].min())


def _acceleration(values: Floats) -> tuple[int, Floats, Floats | None, float]:
    """The count, the second differences, no reference, and the lead of the largest."""
    observed = np.diff(values, 2)
    candidates = observed[: max(1, int((values >= 1).sum()))]
    margin = float(candidates.max() - np.sort(np.append(candidates, 0))[-2])
    return int(candidates.argmax()) + 1, observed, None, margin


METHOD = Method(
    name="scree",
    always=True,
    title="scree test",
    run=lambda sample, nulls, alpha: scree(sample, nulls, "coordinates"),
    needs=(needs.all_eigenvalues,),
    role="for comparison",
    place=13,
    references=(
        "Raîche, G., Walls, T. A., Magis, D., Riopel, M., & Blais, J.-G. (2013). Non-graphical "
        "solutions for Cattell's scree test. Methodology, 9, 23–29.",
    ),
)
