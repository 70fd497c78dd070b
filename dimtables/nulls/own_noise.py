"""Whether a table set for other noise describes a sample, and at which n."""

import math

from dimtables.errors import NotApplicableError
from dimtables.lookup.store import Store
from dimtables.sample.ordinal import distinct_values
from dimtables.sample.sample import Sample
from dimtables.sampling.noise import Noise

# A share of gaps that is off by this much moves a level of 5% by about half a point. A sample may
# differ by that, and by three standard errors of its own share.
_GAPS_TOLERANCE, _STANDARD_ERRORS = 0.01, 3


def rows_in_tables(sample: Sample, store: Store) -> int:
    """Return the n at which to look the sample up, or say why the set does not describe it."""
    assert store.noise
    noise, data, gaps = Noise.of(store.noise), sample.description, store.noise["gaps"]
    held = sample.in_memory

    def refuse(ours: str, remedy: str) -> NotApplicableError:
        return NotApplicableError(
            f"The table set {store.identity} describes {noise.description}, but {ours}. "
            f"{remedy}, or use null='permutation'."
        )

    if data.correlation != noise.correlation:
        ours = f"these are {data.correlation} correlations"
        raise refuse(ours, f"Pass correlation={noise.correlation!r}")
    if noise.correlation == "resistant" and held and held.scores.trim != noise.trim:
        raise refuse(f"these trim {held.scores.trim:.3g}", f"Pass trim={noise.trim!r}")
    if noise.margins and held:
        most = int(distinct_values(held.values).max())
        if most > max(map(len, noise.margins)):
            raise refuse(f"a column here has {most:,} different values", "Leave out tables")
    if not gaps or data.rows is None:
        return sample.n
    # The tables allow for the gaps themselves, so they go by rows and not by the pairs' counts.
    if sample.design or data.missing != "pairwise":
        raise refuse("these are not plain rows with pairwise deletion", "Leave out tables")
    values = data.rows * data.p
    share, error = data.missing_values / values, math.sqrt(gaps * (1 - gaps) / values)
    if abs(share - gaps) > _GAPS_TOLERANCE + _STANDARD_ERRORS * error:
        ours = f"{share:.1%} of these values are missing, not {gaps:.1%}"
        raise refuse(ours, "Build a set for that share")
    return data.rows
