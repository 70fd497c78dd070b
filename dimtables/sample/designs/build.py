"""A table and the options of its design become a sample, with its groups and its other level."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dimtables.arguments import Floats, Integers
from dimtables.errors import Caution, InputError, listed, warn
from dimtables.reading.table import Table
from dimtables.sample.designs.columns import (
    Column,
    column_of,
    parts_of,
    unnamed_designs,
    weights_of,
)
from dimtables.sample.designs.imputations import pooled
from dimtables.sample.designs.rows import Analysis, Rows, centred_within, of_rows
from dimtables.sample.raw import of_data
from dimtables.sample.remarks import with_notes
from dimtables.sample.sample import Sample

MOST_GROUPS, FEWEST_IN_GROUP = 30, 10
# Counts of rows nearly always include small ones; whole numbers of people represented do not.
_LARGEST_LEAST_COUNT = 5
_MOST_REPEATED_CELLS = 50_000_000
# Below this reliability, the clusters' means show mostly what goes on within them.
_RELIABLE = 0.7


def of_study(table: Table, given: Mapping[str, Any]) -> Sample:
    """Return the sample of raw data, whatever their design."""
    analysis = Analysis(given["correlation"], given["missing"], given["trim"])
    options = ("weights", "cluster", "by", "imputation")
    named = {x: column_of(table, x, given[x]) for x in options if given[x] is not None}
    # From here on the design's columns travel with their rows, under names that no file has.
    aside = {**table._aside, **{f"\0{option}": each.values for option, each in named.items()}}
    rows = Rows(replace(table, _aside=aside))
    if "weights" in named:
        rows = _weighted(rows, named["weights"], given["weight_kind"])
    titles = {option: each.title for option, each in named.items()}
    whole = _of_group(rows, titles, analysis, given)
    if "by" not in named:
        return whole
    groups, notes = {}, list[str]()
    for label, places in _parts(rows, "by", titles, notes).items():
        try:
            if len(places) < FEWEST_IN_GROUP:
                raise InputError(f"It has only {len(places)} of the {FEWEST_IN_GROUP} rows needed.")
            part = rows.taken(places)
            part = part._replace(phrases=(f"the group {label!r} of {titles['by']}", *rows.phrases))
            groups[label] = _of_group(part, titles, analysis, given)
        except InputError as error:
            warn(note := f"The group {label!r} of {titles['by']} has no answer of its own. {error}")
            notes.append(note)
    if not groups:
        raise InputError(f"No group of {titles['by']} can be analysed. {notes[-1]}")
    return replace(whole, about=with_notes(whole.about, notes), groups=groups)


def _parts(
    rows: Rows, option: str, titles: Mapping[str, str], notes: list[str]
) -> dict[str, Integers]:
    title = titles[option]
    parts = parts_of(Column(rows.table._aside[f"\0{option}"], title))
    if len(parts) < 2:
        raise InputError(
            f"{option} needs two or more different values, but {title} has {len(parts)}."
        )
    if option == "by" and len(parts) > MOST_GROUPS:
        raise InputError(
            f"by takes at most {MOST_GROUPS} groups, but {title} has {len(parts):,}. For rows that "
            "are nested in many people or schools, use cluster (--cluster)."
        )
    if lacking := len(rows.table.values) - sum(map(len, parts.values())):
        fate = "belong to no group" if option == "by" else "were left out"
        notes.append(f"{lacking:,} row(s) have no value in {title}, and {fate}.")
    return parts


def _noted(rows: Rows, notes: Sequence[str], *phrases: str) -> Rows:
    table = replace(rows.table, notes=(*rows.table.notes, *notes))
    return rows._replace(table=table, phrases=(*rows.phrases, *phrases))


def _weighted(rows: Rows, column: Column, kind: str) -> Rows:
    weights, notes = weights_of(column), []
    whole = not (weights % 1).any()
    if kind == "frequency" and not whole:
        raise InputError(f"Frequency weights must be whole numbers, and {column.title} has others.")
    if kind == "auto":
        counted = whole and weights[weights > 0].min() <= _LARGEST_LEAST_COUNT
        kind, other = ("frequency", "sampling") if counted else ("sampling", "frequency")
        meaning = "counts of equal rows" if counted else "sampling weights"
        notes = [
            f"The whole numbers in {column.title} were taken for {meaning}. If they are {other} "
            f"weights, pass weight_kind={other!r} (--weight-kind)."
        ] * whole
    rows = _noted(rows, notes, f"{kind} weights from {column.title}")
    if kind == "frequency" and weights.sum() * len(rows.table.names) <= _MOST_REPEATED_CELLS:
        return rows.taken(np.arange(len(weights)).repeat(weights.astype(int)))
    return rows._replace(weights=weights, counted=kind == "frequency").taken(
        np.flatnonzero(weights)
    )


def _of_group(
    rows: Rows, titles: Mapping[str, str], analysis: Analysis, given: Mapping[str, Any]
) -> Sample:
    if "imputation" not in titles:
        return _of_data_set(rows, titles, analysis, given)
    notes: list[str] = []
    parts = _parts(rows, "imputation", titles, notes)
    if "0" in parts and np.isnan(rows.table.values[parts["0"]]).any():
        del parts["0"]
        notes.append(f"The rows with 0 in {titles['imputation']} are the original data; left out.")
    if len(parts) < 2 or len(sizes := {len(places) for places in parts.values()}) > 1:
        found = "only one" if len(parts) < 2 else f"{listed(sorted(sizes))} rows".replace("'", "")
        raise InputError(
            f"Imputations are two or more copies of the same rows, but {titles['imputation']} "
            f"gives {found}."
        )
    rows = _noted(rows, notes)
    return pooled([_of_data_set(rows.taken(x), titles, analysis, given) for x in parts.values()])


def _of_data_set(
    rows: Rows, titles: Mapping[str, str], analysis: Analysis, given: Mapping[str, Any]
) -> Sample:
    repeated = given["weights"] is not None and rows.weights is None
    # Repeating the rows repeats their identifiers too.
    rows = _noted(
        rows, unnamed_designs(rows.table, {**given, "cluster": True} if repeated else given)
    )
    if "cluster" in titles:
        return _of_clusters(rows, titles, analysis)
    if rows.weights is not None or (
        analysis.missing == "fiml" and np.isnan(rows.table.values).any()
    ):
        return of_rows(rows, analysis)
    sample = of_data(rows.table, *analysis)
    return replace(sample, about=replace(sample.about, design=rows.phrases))


def _of_clusters(rows: Rows, titles: Mapping[str, str], analysis: Analysis) -> Sample:
    notes: list[str] = []
    parts, title = list(_parts(rows, "cluster", titles, notes).values()), titles["cluster"]
    sizes = np.array(list(map(len, parts)))
    if sizes.max() < 2:
        raise InputError(f"Every row has its own value in {title}, so there are no clusters.")
    if alone := np.count_nonzero(sizes == 1):
        notes.append(f"{alone:,} cluster(s) of {title} have one row, and count only between.")
    rows = _noted(rows.taken(np.concatenate(parts)), notes)
    rows = rows._replace(clusters=np.arange(len(parts)).repeat(sizes))
    within = of_rows(_noted(rows, (), f"within the {len(parts):,} clusters of {title}"), analysis)
    try:
        if len(parts) < FEWEST_IN_GROUP:
            raise InputError(f"That needs at least {FEWEST_IN_GROUP} clusters.")
        means = _noted(_means(rows, within.about.names), (), f"between the clusters of {title}")
        return replace(within, between=of_rows(means, analysis))
    except InputError as error:
        note = f"There is no count between the clusters of {title}. {error}"
        return replace(within, about=with_notes(within.about, [note]))


def _means(rows: Rows, names: tuple[str, ...]) -> Rows:
    """Each cluster's means, weighted by its size; a large cluster's are also the less noisy."""
    values = rows.table.values[:, np.isin(rows.table.names, names)]
    assert rows.clusters is not None
    within, means = centred_within(rows._replace(table=replace(rows.table, values=values)))
    sizes, weights = np.bincount(rows.clusters), np.bincount(rows.clusters, rows.weights)
    share = _intraclass(within, means, sizes)
    variances = share + (1 - share) / sizes
    notes = []
    if share < _RELIABLE * variances.mean():
        notes.append(
            Caution(
                f"The clusters differ little (intraclass correlation {share:.2f}), so their means "
                "partly repeat the structure within them."
            )
        )
    table = Table(means, names, notes=tuple(notes), origin=rows.table.origin)
    return Rows(table, weights * 1.0, noise=weights * variances, phrases=rows.phrases)


def _intraclass(within: Floats, means: Floats, sizes: Integers) -> float:
    """That of the typical column, from the analysis of variance."""
    rows, count = sizes.sum(), len(sizes)
    inner = np.nanmean(within**2, axis=0) * rows / (rows - count)
    centre = np.nanmean(means.repeat(sizes, axis=0), axis=0)
    outer = sizes @ np.nan_to_num(means - centre) ** 2 / (count - 1)
    between = (outer - inner) / ((rows - sizes @ sizes / rows) / (count - 1))
    return float(np.clip(np.mean(between / (between + inner + 1e-300)), 0, 1))
