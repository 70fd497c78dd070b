"""The sequential Tracy–Widom test of covariance eigenvalues."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import Floats, choice, positive, probability
from dimtables.checks.null_assumptions import unequal_variances
from dimtables.findings import announce
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.lookup.catalogue import Tables, open_tables
from dimtables.lookup.tracy_widom import tracy_widom
from dimtables.results.building import sequential
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.sample import needs
from dimtables.sample.eigenvalues import eigenvalues_of
from dimtables.sample.sample import Sample

_ESTIMATES = {
    "kritchman-nadler": "estimated as by Kritchman and Nadler (2008)",
    "trace": "estimated by the mean of the remaining eigenvalues",
}
# Below this the law is only a stand-in for "no doubt at all".
_FLOOR = 1e-16


@for_each_part
def tracy_widom_test(
    data: Any,
    *,
    n: int | None = None,
    alpha: float = 0.05,
    noise: float | str = "kritchman-nadler",
    tables: Tables = None,
    **options: Unpack[DataOptions],
) -> Retention:
    """Test each covariance eigenvalue as the largest of the noise that is left.

    The model has the same noise variance in every variable, as with spectra or standardised
    genotypes; a warning says so when the variances plainly differ. After strong components the test
    is somewhat conservative, unless n is large.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, a matrix, or its eigenvalues; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    alpha : float
        The level of the tests.
    noise : float, "kritchman-nadler" or "trace"
        The noise variance if it is known, or else how to estimate it. The trace estimate is the
        mean of the remaining eigenvalues (eq. 10 in [2]_), which is biased low.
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
        If only correlations are given.

    References
    ----------
    .. [1] Johnstone (2001), Annals of Statistics, 29, 295–327.
    .. [2] Saccenti and Timmerman (2017), Psychometrika, 82, 186–209.
    .. [3] Kritchman and Nadler (2008), Chemometrics and Intelligent Laboratory Systems, 94, 19–32.

    Examples
    --------
    >>> from dimtables.synthetic import spiked_model
    >>> tracy_widom_test(spiked_model([4, 3], 20).sample(200)).n_retained
    2
    """
    alpha = probability("alpha", alpha)
    noise = (
        choice("noise", noise, _ESTIMATES) if isinstance(noise, str) else positive("noise", noise)
    )
    sample = prepare(data, n, **options)
    result = tracy_widom_sequence(sample, alpha, noise, tables)
    if isinstance(noise, str):
        announce(unequal_variances(sample))
    return result


def tracy_widom_sequence(
    sample: Sample, alpha: float, noise: float | str, tables: Tables
) -> Retention:
    """Run the test on a prepared sample."""
    values = eigenvalues_of(sample, "covariance")
    estimated = isinstance(noise, str)
    if estimated:
        needs.unstandardised(sample)
    law = tracy_widom(tables=tables)
    critical = float(law.isf(alpha))
    observed, centres, widths, variances = _steps(values, sample.n - 1, noise, critical)
    how = _ESTIMATES[noise] if isinstance(noise, str) else f"known to be {noise:g}"
    return sequential(
        sample,
        observed,
        centres + critical * widths,
        widths * law.std(),
        len(observed),
        spectrum=values,
        method=METHOD,
        subject="covariances",
        title="The sequential Tracy–Widom test",
        variant=(
            f"covariance eigenvalues at alpha = {alpha:g} (Johnstone, 2001; Saccenti & Timmerman, "
            f"2017), the noise variance {how}"
        ),
        settings={"alpha": alpha, "noise": noise, "noise_variance": float(variances[-1])},
        statistic="covariance eigenvalue",
        pvalues=np.maximum(law.sf((observed - centres) / widths), _FLOOR),
        pvalue_floor=_FLOOR,
        source="asymptotic",
        tables=open_tables(tables).label,
        findings=unequal_variances(sample) if estimated else (),
    )


def _steps(values: Floats, m: int, noise: float | str, critical: float) -> Floats:
    """Test up to the first failure: each eigenvalue, its null's centre and width, and the noise."""
    # Exact dependencies carry no noise, so they do not count as dimensions.
    nonzero, rank = int(np.count_nonzero(values)), min(m, len(values))
    p = len(values) if nonzero >= rank or len(values) > m else nonzero
    steps = []
    for kept in range(max(1, min(nonzero, rank) - 1) if isinstance(noise, str) else rank):
        if noise == "trace":
            variance = values[kept:].sum() / (p - kept)
        else:
            variance = _kritchman_nadler(values, kept, m, p) if isinstance(noise, str) else noise
        centre, width = johnstone(m, p - kept)
        steps.append((values[kept], variance * centre, variance * width, variance))
        if values[kept] <= variance * (centre + critical * width):
            break
    return np.transpose(steps)


def johnstone(m: int, p: int) -> tuple[float, float]:
    """Return the centre and scale of the largest eigenvalue of unit noise with m df."""
    rows, columns = (m - 0.5) ** 0.5, (p - 0.5) ** 0.5
    return (rows + columns) ** 2 / m, (rows + columns) * (1 / rows + 1 / columns) ** (1 / 3) / m


def _kritchman_nadler(values: Floats, rank: int, m: int, p: int) -> float:
    """The noise variance, with the part that leaks into ``rank`` components put back."""
    signal, rest = values[:rank], float(values[rank:].sum())
    variance = rest / ((p - rank) * (1 - rank / m))
    for _ in range(200):
        middle = signal + variance * (1 - (p - rank) / m)
        discriminant = middle**2 - 4 * signal * variance
        if (discriminant < 0).any():
            break
        spikes = (middle + np.sqrt(discriminant)) / 2
        previous, variance = variance, (rest + float((signal - spikes).sum())) / (p - rank)
        if abs(variance - previous) < 1e-10 * previous:
            break
    return variance


METHOD = Method(
    name="tw",
    always=True,
    title="Tracy–Widom test",
    run=lambda sample, nulls, alpha: tracy_widom_sequence(
        sample, alpha, "kritchman-nadler", nulls.tables
    ),
    domains=("spectra",),
    assumes_normal=True,
    place=4,
    references=(
        "Johnstone, I. M. (2001). On the distribution of the largest eigenvalue in principal "
        "components analysis. Annals of Statistics, 29, 295–327.",
        "Kritchman, S., & Nadler, B. (2008). Determining the number of components in a factor "
        "model from limited noisy data. Chemometrics and Intelligent Laboratory Systems, 94, "
        "19–32.",
        "Saccenti, E., & Timmerman, M. E. (2017). Considering Horn's parallel analysis from a "
        "random matrix theory point of view. Psychometrika, 82, 186–209.",
    ),
)
