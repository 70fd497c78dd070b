"""Cattell's scree test without the eye."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import choice
from dimtables.criteria.nulls import Nulls
from dimtables.criteria.parallel import noise_check
from dimtables.criteria.result import NOTHING, Retention, leading_run, retention
from dimtables.errors import NotApplicableError
from dimtables.inputs.prepare import DataOptions, prepare
from dimtables.inputs.sample import Sample
from dimtables.lookup.catalogue import Tables

_VARIANTS = {"coordinates": "optimal coordinates", "acceleration": "the acceleration factor"}


def scree_test(
    data: Any,
    *,
    n: int | None = None,
    variant: str = "coordinates",
    tables: Tables = None,
    **options: Unpack[DataOptions],
) -> Retention:
    """Find the elbow of the eigenvalues above 1 (Raîche et al., 2013). For comparison only.

    The answer is 0 if the first eigenvalue is within the 95th percentile of noise.

    Parameters
    ----------
    data, n, tables, **options
        As for `decide`.
    variant
        "coordinates" keeps eigenvalues above the line through the next one and the last;
        "acceleration" keeps those before the largest second difference.
    """
    choice("variant", variant, _VARIANTS)
    return scree(prepare(data, n, **options), Nulls(tables=tables), variant)


def scree(sample: Sample, nulls: Nulls, variant: str) -> Retention:
    """Run the test on a prepared sample."""
    values = sample.eigenvalues()[: sample.rank]
    if len(values) < 3:
        raise NotApplicableError("An elbow needs at least 3 eigenvalues.")
    if variant == "coordinates":
        observed, following = values[:-2], values[1:-1]
        slope = (following - values[-1]) / np.arange(len(following), 0, -1)
        reference = np.maximum(following + slope, 1)
        kept = leading_run(observed >= reference)
        margin = float(np.abs(observed - reference)[: kept + 1].min())
    else:
        observed, reference = np.diff(values, 2), None
        candidates = observed[: max(1, int((values >= 1).sum()))]
        kept = int(candidates.argmax()) + 1
        margin = float(candidates.max() - np.sort(np.append(candidates, 0))[-2])
    noise, check = noise_check(sample, nulls)
    return retention(
        sample,
        0 if noise else kept,
        method="scree",
        title="The scree test",
        variant=f"{_VARIANTS[variant]} (Raîche et al., 2013){check}",
        why_none=NOTHING if noise else "The first eigenvalue is not above the line of the others.",
        settings={"variant": variant},
        statistic="eigenvalue" if variant == "coordinates" else "acceleration",
        observed=observed,
        reference=reference,
        margin=margin,
        near_tie=not noise and margin < (8 * sample.n) ** -0.5,
    )
