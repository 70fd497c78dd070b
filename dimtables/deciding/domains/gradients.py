"""Gradients multiply counts. On the counts' own scale each then bends into several components."""

from functools import cache, partial

import numpy as np

from dimtables.arguments import Floats
from dimtables.deciding.domains.edge import Edge, edge_of
from dimtables.deciding.domains.scaling import FEWEST
from dimtables.deciding.domains.signs import unit_columns
from dimtables.models.log_linear import LogLinear

_MOST_GRADIENTS = 10


def gradients(counts: Floats, components: int | None, *, or_more: bool = False) -> int | None:
    """Return the fewest factors of the log means that leave only noise, if fewer than components.

    For a part of the data pass None, and its own components are counted. Many strong gradients
    bend into a tail that passes for noise, so ``or_more`` allows more than the components too.
    """
    counts = counts[counts.any(axis=1)][:, counts.any(axis=0)]
    if (room := min(min(counts.shape) - 1 - FEWEST, _MOST_GRADIENTS)) < 1:
        return None
    left = cache(partial(_left, LogLinear(counts)))
    if components is None:
        components = left(0).screened
    # Cell types need as many factors on either scale, which one fit shows.
    most = min(components - 1, room)
    if most >= 0 and not left(most).screened:
        ranks = range(most + 1)
    elif or_more and components < room and left(components).screened and not left(room).screened:
        ranks = range(components + 1, room + 1)
    else:
        return None
    # A rare cell type may be left just below ScreeNOT's threshold, where it shows as a gap.
    return next((rank for rank in ranks if not (left(rank).screened or left(rank).gapped)), None)


def _left(model: LogLinear, rank: int) -> Edge:
    """What stands above the noise once that many factors are fitted."""
    unit = unit_columns(model.residuals(rank))
    gram = unit @ unit.T if len(unit) < unit.shape[1] else unit.T @ unit
    return edge_of(np.linalg.eigvalsh(gram)[::-1][: len(gram) - rank - 1], max(unit.shape))
