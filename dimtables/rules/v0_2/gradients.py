"""Gradients multiply counts. On the counts' own scale each then bends into several components."""

from functools import cache, partial

import numpy as np

from dimtables.arguments import Floats
from dimtables.rules.v0_2.edge import FEWEST_EIGENVALUES, Edge, edge_of
from dimtables.rules.v0_2.log_linear import LogLinear
from dimtables.sample.correlations import z_scores

_MOST_GRADIENTS = 10


def gradients(counts: Floats, components: int | None, *, or_more: bool = False) -> int | None:
    """Return the fewest factors of the log means that leave only noise, if fewer than components.

    For a part of the data pass None, and its own components are counted. Many strong gradients
    bend into a tail that passes for noise, so ``or_more`` allows more than the components too.
    """
    counts = counts[counts.any(axis=1)][:, counts.any(axis=0)]
    if (room := min(min(counts.shape) - 1 - FEWEST_EIGENVALUES, _MOST_GRADIENTS)) < 1:
        return None
    left = cache(partial(_residual_edge, LogLinear(counts)))
    if components is None:
        components = left(0).n_screenot
    # Cell types need as many factors on either scale, which one fit shows.
    most = min(components - 1, room)
    if most >= 0 and not left(most).n_screenot:
        ranks = range(most + 1)
    elif (
        or_more and components < room and left(components).n_screenot and not left(room).n_screenot
    ):
        ranks = range(components + 1, room + 1)
    else:
        return None
    # A rare cell type may be left just below ScreeNOT's threshold, where it shows as a gap.
    return next(
        (rank for rank in ranks if not (left(rank).n_screenot or left(rank).n_onatski)), None
    )


def _residual_edge(model: LogLinear, rank: int) -> Edge:
    """Return what stands above the noise once that many factors are fitted."""
    scores = z_scores(model.residuals(rank))
    gram = scores @ scores.T if len(scores) < scores.shape[1] else scores.T @ scores
    return edge_of(np.linalg.eigvalsh(gram)[::-1][: len(gram) - rank - 1], max(scores.shape))
