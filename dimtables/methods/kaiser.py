"""Kaiser's rule."""

from typing import Any, Unpack

import numpy as np

from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.results.building import sequential
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.sample.eigenvalues import eigenvalues_of


@for_each_part
def kaiser_rule(data: Any, *, n: int | None = None, **options: Unpack[DataOptions]) -> Retention:
    """Keep the eigenvalues above 1.

    For comparison only: of pure noise it keeps about half.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, a matrix, or its eigenvalues; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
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
        If the eigenvalues are not those of a correlation matrix.

    References
    ----------
    .. [1] Kaiser (1960), Educational and Psychological Measurement, 20, 141–151.

    Examples
    --------
    >>> eigenvalues = [4.673, 1.771, 0.481, 0.421, 0.233, 0.187, 0.137, 0.097]
    >>> kaiser_rule(eigenvalues, n=305).n_retained
    2
    """
    sample = prepare(data, n, **options)
    return sequential(
        sample,
        eigenvalues_of(sample),
        np.ones(sample.p),
        (2 * sample.n) ** -0.5,
        sample.p,
        method=METHOD,
        title="Kaiser's rule",
        variant="eigenvalues above 1 (Kaiser, 1960)",
        statistic="eigenvalue",
    )


METHOD = Method(
    name="kaiser",
    always=True,
    title="Kaiser's rule",
    run=lambda sample, nulls, alpha: kaiser_rule(sample),
    role="for comparison",
    place=11,
    references=(
        "Kaiser, H. F. (1960). The application of electronic computers to factor analysis. "
        "Educational and Psychological Measurement, 20, 141–151.",
    ),
)
