"""ScreeNOT: the best hard threshold under noise of unknown correlation."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import Floats
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.results.building import sequential
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.results.search import at_the_bound, bound, series_of
from dimtables.sample import needs


@for_each_part
def screenot(
    data: Any,
    *,
    n: int | None = None,
    matrix: str = "covariance",
    max_factors: int | None = None,
    **options: Unpack[DataOptions],
) -> Retention:
    """Keep the components that improve a reconstruction of the signal, under any noise.

    The noise may be correlated between rows or between columns. The threshold lies well above the
    edge of the noise, so weak components are left out. The data are centred.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, a matrix, or its eigenvalues; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    matrix : {"covariance", "correlation"}
        Whose eigenvalues to use. A list of eigenvalues is taken as it is.
    max_factors : int, optional
        The largest count to consider; by default 20, or as many as the eigenvalues allow.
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
        If fewer than 4 eigenvalues, or only the leading ones, are known.

    References
    ----------
    .. [1] Donoho, Gavish and Romanov (2023), Annals of Statistics, 51, 122–148.

    Examples
    --------
    >>> from dimtables.synthetic import spiked_model
    >>> data = spiked_model([30, 20], 60).sample(200)
    >>> screenot(data).n_retained
    2
    """
    sample = prepare(data, n, **options)
    METHOD.check(sample)
    values, statistic, subject = series_of(sample, matrix, 4)
    most = bound(max_factors, (len(values) - 2) // 2)
    limit = threshold(values, len(values) / max(sample.n - 1, sample.p), most)
    return sequential(
        sample,
        values,
        np.full(len(values), limit),
        0.04 * limit,
        most,
        spectrum=values,
        method=METHOD,
        subject=subject,
        title="ScreeNOT",
        variant=f"the noise imputed for up to {most} components (Donoho et al., 2023)",
        settings={"matrix": matrix, "max_factors": most},
        statistic=statistic,
        findings=at_the_bound(int((values > limit).sum()), most),
    )


def imputed_noise(values: Floats, most: int) -> Floats:
    """Return the singular values, with the first ``most`` replaced by what noise would give."""
    noise = np.sqrt(values)
    rise = (1 - (np.arange(most) / most) ** (2 / 3)) / (2 ** (2 / 3) - 1)
    noise[:most] = noise[most] + (noise[most] - noise[2 * most]) * rise
    return noise


def threshold(values: Floats, ratio: float, most: int) -> float:
    """Return the eigenvalue to exceed; ``ratio`` is the smaller dimension over the larger.

    The threshold is where the log-derivative of the noise's D-transform is −4.
    """
    noise = imputed_noise(values, most)
    edge = noise[0]
    squares, low, high = (noise / edge) ** 2, 1.0, 2.0  # The root is below √3 times the edge.
    for _ in range(45):
        y = (low + high) / 2
        inverse = 1 / (y * y - squares)
        phi, slope = y * inverse.mean(), -((y * y + squares) * inverse**2).mean()
        twin, twin_slope = ratio * phi + (1 - ratio) / y, ratio * slope - (1 - ratio) / y**2
        low, high = (y, high) if y * (slope / phi + twin_slope / twin) < -4 else (low, y)
    return float(edge * high) ** 2


METHOD = Method(
    name="screenot",
    title="ScreeNOT",
    run=lambda sample, nulls, alpha: screenot(sample, matrix="correlation"),
    needs=(needs.all_eigenvalues,),
    domains=("series", "spectra", "counts", "genotypes", "general"),
    place=20,
    references=(
        "Donoho, D., Gavish, M., & Romanov, E. (2023). ScreeNOT: Exact MSE-optimal singular value "
        "thresholding in correlated noise. Annals of Statistics, 51, 122–148.",
    ),
)
