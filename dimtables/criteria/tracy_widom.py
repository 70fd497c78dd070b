"""The sequential Tracy–Widom test of covariance eigenvalues."""

from typing import Any, Unpack

import numpy as np

from dimtables.arguments import Floats, choice, positive, probability
from dimtables.criteria.result import Retention, sequential
from dimtables.criteria.variances import unequal_variances
from dimtables.errors import warn
from dimtables.inputs.prepare import DataOptions, prepare
from dimtables.inputs.sample import Sample
from dimtables.lookup.catalogue import Tables, open_tables
from dimtables.lookup.tracy_widom import tracy_widom

_ESTIMATES = {
    "kritchman-nadler": "estimated as by Kritchman and Nadler (2008)",
    "trace": "estimated by the mean of the remaining eigenvalues",
}
# Below this the law is only a stand-in for "no doubt at all".
_FLOOR = 1e-16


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
    genotypes; a warning says so when the variances plainly differ. After strong components
    the test is somewhat conservative, unless n is large.

    Parameters
    ----------
    data, n, alpha, tables, **options
        As for `decide`.
    noise
        The noise variance if it is known; else "kritchman-nadler", or "trace" for the mean of the
        remaining eigenvalues (Saccenti & Timmerman, 2017, eq. 10), which is biased low.
    """
    alpha = probability("alpha", alpha)
    noise = (
        choice("noise", noise, _ESTIMATES) if isinstance(noise, str) else positive("noise", noise)
    )
    sample = prepare(data, n, **options)
    result = tracy_widom_sequence(sample, alpha, noise, tables)
    for note in unequal_variances(sample) if isinstance(noise, str) else ():
        warn(note)
    return result


def tracy_widom_sequence(
    sample: Sample, alpha: float, noise: float | str, tables: Tables
) -> Retention:
    """Run the test on a prepared sample."""
    values = sample.eigenvalues("covariance")
    estimated = isinstance(noise, str)
    if estimated:
        sample.require_unstandardised()
    # Exact dependencies carry no noise, so they do not count as dimensions.
    m, nonzero = sample.n - 1, int(np.count_nonzero(values))
    p = sample.p if nonzero >= sample.rank or sample.p > m else nonzero
    most = max(1, min(nonzero, sample.rank) - 1) if estimated else sample.rank
    law = tracy_widom(tables=tables)
    critical, steps = float(law.isf(alpha)), []
    for kept in range(most):
        if isinstance(noise, str):
            variance = values[kept:].sum() / (p - kept)
            if noise != "trace":
                variance = _kritchman_nadler(values, kept, m, p)
        else:
            variance = noise
        centre, width = johnstone(m, p - kept)
        steps.append((values[kept], variance * centre, variance * width))
        if values[kept] <= variance * (centre + critical * width):
            break
    observed, centres, widths = np.transpose(steps)
    how = _ESTIMATES[noise] if isinstance(noise, str) else f"known to be {noise:g}"
    return sequential(
        sample,
        observed,
        centres + critical * widths,
        widths * law.std(),
        most,
        spectrum=values,
        method="tw",
        title="The sequential Tracy–Widom test",
        variant=(
            f"covariance eigenvalues at alpha = {alpha:g} (Johnstone, 2001; Saccenti & Timmerman, "
            f"2017), the noise variance {how}"
        ),
        settings={"alpha": alpha, "noise": noise, "noise_variance": float(variance)},
        statistic="covariance eigenvalue",
        pvalues=np.maximum(law.sf((observed - centres) / widths), _FLOOR),
        pvalue_floor=_FLOOR,
        source="asymptotic",
        tables=open_tables(tables).label,
        notes=unequal_variances(sample) if estimated else (),
    )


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
