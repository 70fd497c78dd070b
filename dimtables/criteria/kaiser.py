"""Kaiser's rule, and its empirical form that allows for sampling error."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import choice
from dimtables.criteria.result import Retention, sequential
from dimtables.inputs.prepare import DataOptions, prepare

_VARIANTS = {
    "observed": "the original form (Braeken & van Assen, 2017)",
    "references": "subtracting the earlier reference values (Auerswald & Moshagen, 2019)",
}


def kaiser_rule(data: Any, *, n: int | None = None, **options: Unpack[DataOptions]) -> Retention:
    """Keep the eigenvalues above 1. For comparison only: it keeps about half of pure noise.

    The arguments are as for `decide`.
    """
    sample = prepare(data, n, **options)
    return sequential(
        sample,
        sample.eigenvalues(),
        np.ones(sample.p),
        (2 * sample.n) ** -0.5,
        sample.p,
        method="kaiser",
        title="Kaiser's rule",
        variant="eigenvalues above 1 (Kaiser, 1960)",
        statistic="eigenvalue",
    )


def empirical_kaiser(
    data: Any, *, n: int | None = None, variant: str = "observed", **options: Unpack[DataOptions]
) -> Retention:
    """Keep the eigenvalues above the edge of the noise in the variance that is left, and above 1.

    Parameters
    ----------
    data, n, **options
        As for `decide`.
    variant
        What is subtracted from the total variance: the earlier "observed" eigenvalues, as in the
        original, or the earlier "references", as in Auerswald and Moshagen's study.
    """
    choice("variant", variant, _VARIANTS)
    sample = prepare(data, n, **options)
    sample.require_pearson()
    values, p = sample.eigenvalues(), sample.p
    edge, left = (1 + (p / sample.n) ** 0.5) ** 2, float(p)
    reference = np.empty(p)
    for order, value in enumerate(values.tolist()):
        reference[order] = max(edge * left / (p - order), 1)
        left -= value if variant == "observed" else reference[order]
    return sequential(
        sample,
        values,
        reference,
        np.sqrt(reference / (2 * sample.n)),
        sample.rank,
        method="ekc",
        title="The empirical Kaiser criterion",
        variant=_VARIANTS[variant],
        settings={"variant": variant},
        statistic="eigenvalue",
    )
