"""Gradients multiply counts. On the counts' own scale each then bends into several components."""

import numpy as np

from dimtables.arguments import Floats
from dimtables.deciding.domains.edge import Edge, edge_of
from dimtables.deciding.domains.scaling import FEWEST
from dimtables.deciding.domains.signs import unit_columns
from dimtables.models.log_linear import LogLinear

_MOST_GRADIENTS = 10


def fewer_gradients(counts: Floats, components: int | None) -> int | None:
    """Return the fewest factors of the log means that leave only noise, if fewer than components.

    For a part of the data pass None, and its own components are counted.
    """
    counts = counts[counts.any(axis=1)][:, counts.any(axis=0)]
    if (room := min(counts.shape) - 1 - FEWEST) < 1:
        return None
    model = LogLinear(counts)
    if components is None:
        components = _left(model, 0).screened
    # Cell types need as many factors on either scale, which one fit shows.
    most = min(components - 1, _MOST_GRADIENTS, room)
    if most < 0 or (last := _left(model, most)).screened:
        return None
    for rank in range(most + 1):
        left = last if rank == most else _left(model, rank)
        # A rare cell type may be left just below ScreeNOT's threshold, where it shows as a gap.
        if not (left.screened or left.gapped):
            return rank
    return None


def _left(model: LogLinear, rank: int) -> Edge:
    """What stands above the noise once that many factors are fitted."""
    unit = unit_columns(model.residuals(rank))
    gram = unit @ unit.T if len(unit) < unit.shape[1] else unit.T @ unit
    return edge_of(np.linalg.eigvalsh(gram)[::-1][: len(gram) - rank - 1], max(unit.shape))
