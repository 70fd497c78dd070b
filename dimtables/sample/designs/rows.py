"""One data set with weights, clusters or estimated gaps becomes a sample."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.errors import Caution, InputError, NotApplicableError
from dimtables.reading.table import Table
from dimtables.sample import raw
from dimtables.sample.correlations import pair_counts, scores_of, standardised
from dimtables.sample.designs import effective
from dimtables.sample.designs.scores import DesignScores
from dimtables.sample.doubts import heavy_tails, uneven_counts
from dimtables.sample.ordinal import Margins
from dimtables.sample.overlap import pairwise_n
from dimtables.sample.polychoric import polychoric
from dimtables.sample.remarks import noted
from dimtables.sample.sample import Description, Design, Sample
from dimtables.sample.spectra import Spectra

MOST_VARIABLES = 5_000


class Analysis(NamedTuple):
    """The user's choices that every part of a study shares."""

    correlation: str
    missing: str
    trim: float


class Rows(NamedTuple):
    """A table, and the positive weight and the cluster's number of each row, if it has them.

    ``counted`` says that a weight is a number of rows. ``noise`` is how much each row adds to the
    noise, where that is not its weight.
    """

    table: Table
    weights: Floats | None = None
    clusters: Integers | None = None
    counted: bool = False
    noise: Floats | None = None
    phrases: tuple[str, ...] = ()

    def taken(self, places: Integers) -> "Rows":
        """Return some of the rows."""
        aside = {name: column[places] for name, column in self.table._aside.items()}
        table = replace(self.table, values=self.table.values[places], _aside=aside)
        weights = None if self.weights is None else self.weights[places]
        clusters = (
            None
            if self.clusters is None
            else np.unique(self.clusters[places], return_inverse=True)[1]
        )
        noise = None if self.noise is None else self.noise[places]
        return self._replace(table=table, weights=weights, clusters=clusters, noise=noise)


def centred_within(rows: Rows) -> tuple[Floats, Floats]:
    """Return the values less their cluster's means, and those means."""
    values, clusters = rows.table.values, rows.clusters
    assert clusters is not None
    flags = ~np.isnan(values) * (1.0 if rows.weights is None else rows.weights[:, None])
    sums, sizes = (
        np.transpose([np.bincount(clusters, column) for column in each.T])
        for each in (np.nan_to_num(values) * flags, flags)
    )
    means = sums / np.where(sizes > 0, sizes, np.nan)
    within = values - means[clusters]
    within[np.abs(within) < 1e-13 * np.abs(values)] = 0
    return within, means


def of_rows(rows: Rows, analysis: Analysis) -> Sample:
    """Return the sample, whose n is that of plain rows with the same noise."""
    table, (correlation, missing, _) = rows.table, analysis
    raw.check_finite(table.values, table.names)
    gaps = np.isnan(table.values)
    if missing == "listwise":
        rows = rows.taken(np.flatnonzero(~gaps[:, ~gaps.all(axis=0)].any(axis=1)))
    rows, dropped = _varying(rows)
    values, names = rows.table.values, rows.table.names
    seen = ~np.isnan(values) if np.isnan(values).any() else None
    scores, margins = _scores(rows, analysis), Margins.of(values)
    matrix, squares = scores.estimate()
    spectra = Spectra(raw.defined(matrix, names))
    n = _effective_n(rows)
    doubts, deviations = [] if seen is None else [uneven_counts(pair_counts(seen))], None
    if correlation == "pearson":
        doubts.append(heavy_tails(scores.values, seen, names))
        deviations = _deviations(rows, squares, n)
    about = Description(
        n, len(names), "data", names, correlation, missing, len(gaps), int(gaps.sum()),
        table.excluded + dropped, table.notes, table.origin, design=rows.phrases,
    )  # fmt: skip
    codable = rows.clusters is None and not (scores.by_likelihood and seen is not None)

    def latent() -> Floats:
        return polychoric(np.nan_to_num(margins.coded(values)), rows.weights)

    return Sample(
        noted(about, spectra, values, gaps=seen is not None),
        spectra.eigenvalues,
        spectra,
        deviations,
        scores,
        doubts=tuple(map(Caution, filter(None, doubts if correlation == "pearson" else ()))),
        design=Design(margins, latent if codable and margins.ordinal.all() else None),
    )


def _varying(rows: Rows) -> tuple[Rows, tuple[tuple[str, str], ...]]:
    """Drop the columns that do not vary, and refuse data that are then too few or too many."""
    table = rows.table
    raw.check_size(len(table.values), table.names, table.excluded)
    values, names, dropped = raw.varying(table.values, table.names, "constant")
    if rows.clusters is not None and names:
        within = centred_within(rows._replace(table=replace(table, values=values)))[0]
        _, kept, more = raw.varying(within, names, "constant within clusters")
        values, names, dropped = values[:, np.isin(names, kept)], kept, dropped + more
    raw.warn_of(dropped)
    raw.check_size(len(values), names, table.excluded + dropped)
    if len(names) > MOST_VARIABLES:
        raise InputError(
            f"Weights, clusters and FIML are limited to p = {MOST_VARIABLES:,}, not {len(names):,}."
        )
    if np.isnan(values).any():
        pairwise_n(pair_counts(~np.isnan(values)), names)
    return rows._replace(table=replace(table, values=values, names=names)), dropped


def _scores(rows: Rows, analysis: Analysis) -> DesignScores:
    values, names, (correlation, missing, trim) = rows.table.values, rows.table.names, analysis
    seen = ~np.isnan(values) if np.isnan(values).any() else None
    by_likelihood, clustered = missing == "fiml" and seen is not None, rows.clusters is not None
    if by_likelihood and clustered:
        raise InputError("missing='fiml' cannot be combined with cluster; use pairwise deletion.")
    unsuited = {
        "polychoric": clustered or not Margins.of(values).ordinal.all(),
        "resistant": rows.weights is not None,
    }
    if correlation in unsuited and (by_likelihood or unsuited[correlation]):
        raise NotApplicableError(
            f"This design cannot be allowed for with {correlation} correlations; use Pearson's."
        )
    made = "pearson" if correlation == "spearman" else correlation
    values = _ranks(values, rows.weights) if correlation == "spearman" else values
    if clustered:
        values = centred_within(rows._replace(table=replace(rows.table, values=values)))[0]
    plain = scores_of(values, seen, names, made, trim)
    return DesignScores(
        correlation, plain.values, seen, trim, plain.margins, rows.weights, rows.clusters,
        by_likelihood,
    )  # fmt: skip


def _ranks(values: Floats, weights: Floats | None) -> Floats:
    ranked = np.full(values.shape, np.nan)
    for column, source in zip(ranked.T, values.T, strict=True):
        seen = ~np.isnan(source)
        codes = np.unique(source[seen], return_inverse=True)[1]
        sizes = np.bincount(codes, None if weights is None else weights[seen])
        column[seen] = (sizes.cumsum() - sizes / 2)[codes]
    return ranked


def _effective_n(rows: Rows) -> int:
    """Weights, and gaps or clusters, each leave a share of the degrees of freedom."""
    values, names = rows.table.values, rows.table.names
    seen = ~np.isnan(values) if np.isnan(values).any() else None
    whole: float = len(values)
    if rows.weights is not None:
        noise = rows.weights if rows.noise is None else rows.noise
        whole = noise.sum() if rows.counted else effective.of_weights(noise, len(names))
    if rows.clusters is None:
        n = whole if seen is None else whole * pairwise_n(pair_counts(seen), names) / len(values)
    elif rows.counted:
        n = whole - rows.clusters.max()
    else:
        n = 1 + effective.within_freedom(seen, rows.clusters) * whole / len(values)
    if n < 2.5:
        raise InputError("This design leaves the information of fewer than 3 independent rows.")
    return round(n)


def _deviations(rows: Rows, squares: Floats, n: int) -> Floats:
    values = rows.table.values if rows.clusters is None else centred_within(rows)[0]
    seen = ~np.isnan(values)
    lengths = standardised(values, seen)[1] * np.sqrt(seen.sum(axis=0) - 1)
    lost = 1 / n if rows.clusters is None else (rows.clusters.max() + 1) / len(values)
    return np.asarray(lengths * np.sqrt(squares / (1 - lost)))
