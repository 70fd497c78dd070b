"""One data set with weights, clusters or estimated gaps becomes a sample."""

from dataclasses import replace

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError, NotApplicableError
from dimtables.sample import usable
from dimtables.sample.correlations import pair_counts, scores_of, standardised
from dimtables.sample.description import Description
from dimtables.sample.designs import effective
from dimtables.sample.designs.observations import Observations
from dimtables.sample.designs.scores import DesignScores
from dimtables.sample.from_array import Analysis
from dimtables.sample.matrix import Matrix
from dimtables.sample.ordinal import Margins
from dimtables.sample.overlap import pairwise_n
from dimtables.sample.polychoric import polychoric
from dimtables.sample.rows import ClusterMeans, Design, InMemory
from dimtables.sample.sample import Sample

MOST_VARIABLES = 5_000


def of_observations(
    rows: Observations, analysis: Analysis, cluster_means: ClusterMeans | None = None
) -> Sample:
    """Return the sample, whose n is that of plain rows with the same noise."""
    table = rows.table
    if analysis.missing == "mean":
        raise InputError("missing='mean' cannot be combined with weights or cluster.")
    usable.check_finite(table.values, table.names)
    gaps = np.isnan(table.values)
    if analysis.missing == "listwise":
        rows = rows.subset(np.flatnonzero(~gaps[:, ~gaps.all(axis=0)].any(axis=1)))
    rows, dropped = _drop_constant(rows)
    values, names, seen = rows.table.values, rows.table.names, rows.seen
    counts = None if seen is None else pair_counts(seen)
    observed_share = 1.0 if counts is None else pairwise_n(counts, names) / len(values)

    scores = _scores(rows, analysis)
    correlations, squares = scores.estimate()
    usable.check_defined(correlations, names)
    n = _effective_n(rows, observed_share)
    deviations = _deviations(rows, squares, n) if analysis.correlation == "pearson" else None
    matrix = Matrix(correlations, deviations)
    description = Description(
        n=n,
        p=len(names),
        kind="data",
        names=names,
        correlation=analysis.correlation,
        missing=analysis.missing,
        rows=len(gaps),
        missing_values=int(gaps.sum()),
        excluded=table.excluded + dropped,
        origin=table.origin,
        labels=table.labels,
        scales=table.scales,
        smoothed=matrix.smoothed,
        design=rows.phrases,
        findings=table.findings,
        _within_clusters=rows.clusters is not None,
    )
    margins = Margins.of(values)

    def latent() -> Floats:
        return polychoric(np.nan_to_num(margins.coded(values)), rows.weights)

    has_latent = rows.clusters is None and not scores.by_likelihood and margins.ordinal.all()
    in_memory = InMemory(values, scores, counts)
    design = Design(margins, latent if has_latent else None, in_memory, cluster_means)
    return Sample(description, matrix.eigenvalues, matrix=matrix, design=design)


def _drop_constant(rows: Observations) -> tuple[Observations, usable.Excluded]:
    """Drop the columns that do not vary, and refuse data that are then too few or too many."""
    table = rows.table
    usable.check_size(len(table.values), table.names, table.excluded)
    values, names, dropped = usable.drop_constant(table.values, table.names, "constant")
    if rows.clusters is not None and names:
        within = rows.centred_within(values)[0]
        _, kept, more = usable.drop_constant(within, names, "constant within clusters")
        values = values[:, np.isin(names, kept)]
        names = kept
        dropped += more
    usable.warn_of_dropped(dropped)
    usable.check_size(len(values), names, table.excluded + dropped)
    if len(names) > MOST_VARIABLES:
        raise InputError(
            f"Weights, clusters and FIML are limited to p = {MOST_VARIABLES:,}, not {len(names):,}."
        )
    return rows._replace(table=replace(table, values=values, names=names)), dropped


def _scores(rows: Observations, analysis: Analysis) -> DesignScores:
    values, seen = rows.table.values, rows.seen
    correlation = analysis.correlation
    by_likelihood = analysis.missing == "fiml" and seen is not None
    _check_supported(rows, correlation, by_likelihood)
    if correlation == "spearman":
        values = _weighted_ranks(values, rows.weights)
    if rows.clusters is not None:
        values = rows.centred_within(values)[0]
    # The ranks are already taken.
    scored_as = "pearson" if correlation == "spearman" else correlation
    plain = scores_of(values, seen, rows.table.names, scored_as, analysis.trim)
    return DesignScores(
        correlation=correlation,
        values=plain.values,
        seen=seen,
        trim=analysis.trim,
        margins=plain.margins,
        weights=rows.weights,
        clusters=rows.clusters,
        by_likelihood=by_likelihood,
    )


def _check_supported(rows: Observations, correlation: str, by_likelihood: bool) -> None:
    clustered = rows.clusters is not None
    if by_likelihood and clustered:
        raise InputError("missing='fiml' cannot be combined with cluster; use pairwise deletion.")
    if correlation == "polychoric":
        refused = by_likelihood or clustered or not Margins.of(rows.table.values).ordinal.all()
    else:
        refused = correlation == "resistant" and (by_likelihood or rows.weights is not None)
    if refused:
        raise NotApplicableError(
            f"This design cannot be allowed for with {correlation} correlations; use Pearson's."
        )


def _weighted_ranks(values: Floats, weights: Floats | None) -> Floats:
    ranked = np.full(values.shape, np.nan)
    for column, source in zip(ranked.T, values.T, strict=True):
        seen = ~np.isnan(source)
        codes = np.unique(source[seen], return_inverse=True)[1]
        sizes = np.bincount(codes, None if weights is None else weights[seen])
        column[seen] = (sizes.cumsum() - sizes / 2)[codes]
    return ranked


def _effective_n(rows: Observations, observed_share: float) -> int:
    """Weights, and gaps or clusters, each leave a share of the degrees of freedom."""
    count, p = rows.table.values.shape
    weighted: float = count
    if rows.weights is not None:
        noise = rows.weights if rows.noise is None else rows.noise
        weighted = noise.sum() if rows.are_frequencies else effective.of_weights(noise, p)
    if rows.clusters is None:
        n = weighted * observed_share
    elif rows.are_frequencies:
        n = weighted - rows.clusters.max()
    else:
        n = 1 + effective.within_freedom(rows.seen, rows.clusters) * weighted / count
    if n < usable.FEWEST_ROWS - 0.5:
        raise InputError("This design leaves the information of fewer than 3 independent rows.")
    return round(n)


def _deviations(rows: Observations, squares: Floats, n: int) -> Floats:
    values = rows.table.values
    lost_freedom = 1 / n
    if rows.clusters is not None:
        values = rows.centred_within(values)[0]
        lost_freedom = (rows.clusters.max() + 1) / len(values)
    seen = ~np.isnan(values)
    lengths = standardised(values, seen)[1] * np.sqrt(seen.sum(axis=0) - 1)
    return np.asarray(lengths * np.sqrt(squares / (1 - lost_freedom)))
