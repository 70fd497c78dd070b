"""The level between clusters, whose rows are the clusters' means."""

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.reading.table import Table
from dimtables.sample.designs.observations import Observations
from dimtables.sample.rows import ClusterMeans


def cluster_means(rows: Observations, names: tuple[str, ...]) -> tuple[Observations, ClusterMeans]:
    """Return each cluster's means, weighted by its size; a large cluster's are less noisy too."""
    assert rows.clusters is not None
    within, means = rows.centred_within(rows.table.values[:, np.isin(rows.table.names, names)])
    sizes = np.bincount(rows.clusters)
    weights = np.bincount(rows.clusters, rows.weights).astype(float)
    intraclass = _intraclass(within, means, sizes)
    variances = intraclass + (1 - intraclass) / sizes
    table = Table(
        means, names, origin=rows.table.origin, labels=rows.table.labels, scales=rows.table.scales
    )
    between = Observations(table, weights, noise=weights * variances, phrases=rows.phrases)
    return between, ClusterMeans(intraclass, float(intraclass / variances.mean()))


def _intraclass(within: Floats, means: Floats, sizes: Integers) -> float:
    """Return the intraclass correlation of the typical column, from the analysis of variance."""
    rows = sizes.sum()
    clusters = len(sizes)
    mean_square_within = np.nanmean(within**2, axis=0) * rows / (rows - clusters)
    grand_mean = np.nanmean(means.repeat(sizes, axis=0), axis=0)
    mean_square_between = sizes @ np.nan_to_num(means - grand_mean) ** 2 / (clusters - 1)
    typical_size = (rows - sizes @ sizes / rows) / (clusters - 1)
    between = (mean_square_between - mean_square_within) / typical_size
    return float(np.clip(np.mean(between / (between + mean_square_within + 1e-300)), 0, 1))
