"""A few samples of very many variables, as in an experiment with three of each kind.

Their noise eigenvalues are nearly equal, and too few for ScreeNOT. But samples differ in quality by
more than any table of equal noise allows. So each row's noise is fitted, and a clear gap counts.
"""

import numpy as np

from dimtables.arguments import Floats
from dimtables.deciding.domains.edge import Edge
from dimtables.deciding.domains.scaling import Scaled
from dimtables.deciding.domains.signs import unit_columns
from dimtables.sample.sample import Sample
from dimtables.sample.spectra import principal_axes

_MOST_ROWS, _FEWEST_COLUMNS, _MOST_COLUMNS = 20, 200, 100_000
# A gap must be this share of the eigenvalue below it.
_LEAST_GAP = 0.2
_STEPS = 12


def applies(sample: Sample, domain: str) -> bool:
    """Whether these are such data."""
    few = 4 <= sample.n <= _MOST_ROWS and sample.p >= _FEWEST_COLUMNS
    plain = sample.has_raw_data and sample.is_pearson
    return few and plain and domain in ("counts", "genotypes", "general")


def by_gaps(sample: Sample, scaled: Scaled) -> tuple[Scaled, Edge]:
    """Find the last clear gap; ``scaled`` brings the counts, if these are counts."""
    if (data := scaled.corner) is None:
        data = sample.blocks.corner(sample.n, _MOST_COLUMNS)
    else:
        even = np.outer(data.sum(axis=1) / data.sum(), data.sum(axis=0))
        data = (data - even) / np.sqrt(np.maximum(even, 1e-30))
    unit = unit_columns(data)
    gram = unit @ unit.T / unit.shape[1]
    rank = int(np.count_nonzero(np.linalg.eigvalsh(gram) > 1e-9))
    most = max(rank - 3, min(1, rank - 1))
    least = max(_LEAST_GAP, 2 * (rank / unit.shape[1]) ** 0.5)
    for kept in range(most, -1, -1):
        values = evened(gram, kept)
        top, span = values[kept], values[kept] - values[rank - 1]
        # The fewer eigenvalues lie below a gap, the wider it must be beside all that they span.
        limit = float(top + max(span * max(5 / (rank - kept), 1), top * least))
        if not kept or (values[kept - 1] > limit and _is_needed(gram, kept, least)):
            break
    phrase = f"{scaled.phrase}, with the rows' noise evened out"
    return scaled._replace(values=values, phrase=phrase), Edge(kept, kept, limit, most + 1)


def _is_needed(gram: Floats, factor: int, least: float) -> bool:
    """Whether a gap stays when only the factors before it are fitted, as a noisy row's does not."""
    values = evened(gram, factor - 1)
    return bool(values[factor - 1] > (1 + 0.7 * least) * values[factor])


def evened(gram: Floats, factors: int) -> Floats:
    """Return the eigenvalues once each row is divided by what so many factors leave of it."""
    noise = np.maximum(gram.diagonal(), 1e-9) ** 0.5
    for _ in range(_STEPS):
        # Centring took out a direction, which turns as the rows are scaled.
        level = noise**-0.5
        centring = np.eye(len(gram)) - np.outer(level, level) / (level @ level)
        values, axes = principal_axes(centring @ (gram * np.outer(level, level)) @ centring)
        values, rest = np.maximum(values[:-1], 0), axes[:, factors:-1] ** 2
        sizes = values[factors:] / values[factors:].mean()
        # A row that the factors all but use up has little to say of its noise.
        noise = noise * (rest @ sizes + 0.02) / (rest.sum(axis=1) + 0.02)
        noise = np.clip(noise / np.median(noise), 0.1, 10)
    return np.asarray(values / values[factors:].mean())
