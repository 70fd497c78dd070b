"""Whether a sample suits the nulls for covariances, which give every variable the same noise."""

import math

from dimtables.sample.sample import Sample, once


@once
def unequal_variances(sample: Sample) -> tuple[str, ...]:
    """Return a note if the variances differ twice as much as chance would plausibly make them."""
    if sample.deviations is None:
        return ()
    # The range of p log variances is about 2√(2 log p) of their standard error, √(2/(n − 1)).
    chance = 2 * math.sqrt(2 * math.log(sample.p)) * math.sqrt(2 / (sample.n - 1))
    low, high = sample.deviations.argmin(), sample.deviations.argmax()
    spread = 2 * (math.log(sample.deviations[high]) - math.log(sample.deviations[low]))
    if spread <= math.log(2) + chance:
        return ()
    names, ratio = sample.about.names, math.exp(min(spread, 700))
    return (
        f"The variances plainly differ: that of {names[high]!r} is {ratio:.3g} "
        f"times that of {names[low]!r}. This method assumes that all variables have the same "
        "amount of noise, so it may count differences in their units as components.",
    )
