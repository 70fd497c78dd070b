"""The Dyson equalizer: even out the noise of rows and columns, then count."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import NotApplicableError
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.results.building import sequential
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.sample import needs


@for_each_part
def dyson_equalizer(
    data: Any, *, n: int | None = None, **options: Unpack[DataOptions]
) -> Retention:
    """Even out the noise of rows and columns, and keep what exceeds the edge of noise.

    As in [1]_ the data are not centred, so for counts their mean is one component. The edge has no
    margin, so this is no test: about one sample of pure noise in six exceeds it. A missing value
    counts as its column's mean.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows.
    n : int, optional
        Not needed with raw data.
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
        If the data are not raw, or have no noise.

    References
    ----------
    .. [1] Landa and Kluger (2023), arXiv:2306.11263.

    Examples
    --------
    >>> from dimtables.synthetic import spiked_model
    >>> data = spiked_model([30, 20], 60).sample(200)
    >>> dyson_equalizer(data).n_retained
    2
    """
    sample = prepare(data, n, **options)
    METHOD.check(sample)
    raw = needs.rows(sample).loaded().values
    filled = np.where(np.isnan(raw), np.nanmean(raw, axis=0), raw)
    rows, columns = noise_levels(filled)
    even = filled / np.outer(rows, columns)
    even = even if len(raw) <= sample.p else even.T
    short, long = even.shape
    values = np.maximum(np.linalg.eigvalsh(even @ even.T / long)[::-1], 0)
    edge = (1 + (short / long) ** 0.5) ** 2
    return sequential(
        sample,
        values,
        np.full(short, edge),
        1.27 * edge ** (2 / 3) * long ** (-1 / 2) * short ** (-1 / 6),  # Tracy and Widom's.
        short,
        spectrum=values,
        method=METHOD,
        subject="rescaled",
        title="The Dyson equalizer",
        variant="the uncentred data, so that their mean counts as one (Landa & Kluger, 2023)",
        statistic="equalized eigenvalue",
    )


def noise_levels(data: Floats) -> tuple[Floats, Floats]:
    """Return a factor for each row and each column, whose product is the noise of their cell."""
    if len(data) > data.shape[1]:
        return noise_levels(data.T)[::-1]
    left, sizes, right = np.linalg.svd(data, full_matrices=False)
    eta = float(np.median(sizes))
    if eta <= 1e-7 * sizes[0]:
        raise NotApplicableError("These data have no noise to even out.")
    weights = eta / (sizes**2 + eta**2)
    of_rows, of_columns = left**2 @ weights, 1 / eta + (weights - 1 / eta) @ right**2
    x, y = ((1 / g - eta) / np.sqrt(len(g) - eta * g.sum()) for g in (of_rows, of_columns))
    return np.sqrt(np.maximum(x, 1e-12 * x.max())), np.sqrt(np.maximum(y, 1e-12 * y.max()))


METHOD = Method(
    name="dyson",
    title="Dyson equalizer",
    run=lambda sample, nulls, alpha: dyson_equalizer(sample),
    needs=(needs.rows,),
    domains=("counts",),
    most_cells=5_000_000,
    place=22,
    references=(
        "Landa, B., & Kluger, Y. (2023). The Dyson equalizer: Adaptive noise stabilization for "
        "low-rank signal detection and recovery. arXiv:2306.11263.",
    ),
)
