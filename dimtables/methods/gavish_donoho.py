"""Gavish and Donoho's best hard threshold under white noise."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import positive
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.results.building import sequential
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.results.search import series_of
from dimtables.sample import needs
from dimtables.theory.marchenko_pastur import location, upper_angle


@for_each_part
def gavish_donoho(
    data: Any,
    *,
    n: int | None = None,
    matrix: str = "covariance",
    noise: float | None = None,
    **options: Unpack[DataOptions],
) -> Retention:
    """Keep the components that improve a reconstruction of the signal, under white noise.

    The data are centred.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, a matrix, or its eigenvalues; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    matrix : {"covariance", "correlation"}
        Whose eigenvalues to use. A list of eigenvalues is taken as it is.
    noise : float, optional
        The noise variance, if it is known; else it is estimated from the median eigenvalue.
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
        If the noise is not given and only the leading eigenvalues are known.

    References
    ----------
    .. [1] Gavish and Donoho (2014), IEEE Transactions on Information Theory, 60, 5040–5053.

    Examples
    --------
    >>> from dimtables.synthetic import spiked_model
    >>> data = spiked_model([30, 20], 60).sample(200)
    >>> gavish_donoho(data).n_retained
    2
    """
    sample = prepare(data, n, **options)
    if noise is None:
        METHOD.check(sample)
    values, statistic, subject = series_of(sample, matrix, 2)
    longer = max(sample.n - 1, sample.p)
    ratio = sample.rank / longer
    if noise is None:
        unit, how = (
            float(np.median(np.sqrt(values))) ** 2 / _median(ratio),
            "estimated by the median",
        )
    else:
        unit, how = positive("noise", noise) * longer / (sample.n - 1), f"known to be {noise:g}"
    limit = unit * (2 * (ratio + 1) + 8 * ratio / (ratio + 1 + (ratio**2 + 14 * ratio + 1) ** 0.5))
    return sequential(
        sample,
        values,
        np.full(len(values), limit),
        0.04 * limit,
        len(values),
        spectrum=sample.spectrum if sample.leading else values,
        method=METHOD,
        subject=subject,
        title="The optimal hard threshold",
        variant=f"white noise whose variance is {how} (Gavish & Donoho, 2014)",
        settings={"matrix": matrix, "noise": noise},
        statistic=statistic,
    )


def _median(ratio: float) -> float:
    """That of the Marchenko–Pastur law."""
    t = np.array(ratio**0.5)
    return float(location(upper_angle(0.5, t), t))


METHOD = Method(
    name="gavish_donoho",
    title="Gavish–Donoho threshold",
    run=lambda sample, nulls, alpha: gavish_donoho(sample),
    needs=(needs.all_eigenvalues,),
    domains=("spectra", "general"),
    place=21,
    references=(
        "Gavish, M., & Donoho, D. L. (2014). The optimal hard threshold for singular values is "
        "4/√3. IEEE Transactions on Information Theory, 60, 5040–5053.",
    ),
)
