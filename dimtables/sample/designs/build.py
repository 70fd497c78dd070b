"""A table and the options of its design become a sample, with its groups and its other level."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dimtables.arguments import Integers
from dimtables.errors import InputError, warn
from dimtables.findings import Finding, info
from dimtables.reading.table import DESIGN, Table
from dimtables.sample.description import with_findings
from dimtables.sample.designs.between import cluster_means
from dimtables.sample.designs.columns import Column, column_of, parts_of, weights_of
from dimtables.sample.designs.imputations import pooled
from dimtables.sample.designs.observations import Observations
from dimtables.sample.designs.weighted import of_observations
from dimtables.sample.from_array import Analysis, of_array
from dimtables.sample.row_patterns import excluded_rows
from dimtables.sample.sample import Sample

MOST_GROUPS = 30
FEWEST_IN_GROUP = 10
# Counts of rows nearly always include small ones; whole numbers of people represented do not.
_LARGEST_LEAST_COUNT = 5
_MOST_REPEATED_CELLS = 50_000_000


class Checks(NamedTuple):
    """What is asked of each group, level and imputation as soon as it is made.

    ``design`` gets its table, and the options of the design that are already allowed for.
    """

    design: Callable[[Table, Collection[str]], list[Finding]]
    sample: Callable[[Sample], Sample]


class _Study(NamedTuple):
    """What every part of a study shares. ``titles`` names the column of each design option."""

    analysis: Analysis
    titles: Mapping[str, str]
    checks: Checks


def of_study(table: Table, given: Mapping[str, Any], checks: Checks) -> Sample:
    """Return the sample of raw data, whatever their design."""
    named = {x: column_of(table, x, given[x]) for x in DESIGN if given[x] is not None}
    # From here on the design's columns travel with their rows.
    aside = {**table._aside, **{_key(option): each.values for option, each in named.items()}}
    rows = Observations(replace(table, _aside=aside))
    if given["exclude_rows"] is not None:
        rows = _without_rows(rows, given["exclude_rows"])
    if "weights" in named:
        rows = _weighted(
            rows,
            Column(rows.table._aside[_key("weights")], named["weights"].title),
            given["weight_kind"],
        )
    analysis = Analysis(given["correlation"], given["missing"], given["trim"])
    study = _Study(analysis, {option: each.title for option, each in named.items()}, checks)
    whole = _of_group(rows, study)
    return _with_groups(whole, rows, study) if "by" in named else whole


def _key(option: str) -> str:
    """Return a name for a design column that no file has."""
    return f"\0{option}"


def _without_rows(rows: Observations, given: Any) -> Observations:
    excluded = excluded_rows(rows.table.values, given)
    if not excluded.any():
        return rows
    text = f"Left out {np.count_nonzero(excluded):,} of the {len(excluded):,} rows, as you asked."
    return rows.subset(np.flatnonzero(~excluded)).described(findings=[info("rows_excluded", text)])


def _parts(
    rows: Observations, option: str, study: _Study
) -> tuple[dict[str, Integers], list[Finding]]:
    """Return the rows of each value of a design column, and a finding on those without one."""
    title = study.titles[option]
    parts = parts_of(Column(rows.table._aside[_key(option)], title))
    if len(parts) < 2:
        raise InputError(
            f"{option} needs two or more different values, but {title} has {len(parts)}."
        )
    if option == "by" and len(parts) > MOST_GROUPS:
        raise InputError(
            f"by takes at most {MOST_GROUPS} groups, but {title} has {len(parts):,}. For rows that "
            "are nested in many people or schools, use cluster (--cluster)."
        )
    lacking = len(rows.table.values) - sum(map(len, parts.values()))
    if not lacking:
        return parts, []
    fate = "belong to no group" if option == "by" else "were left out"
    text = f"{lacking:,} row(s) have no value in {title}, and {fate}."
    return parts, [info("rows_outside_design", text)]


def _weighted(rows: Observations, column: Column, kind: str) -> Observations:
    weights = weights_of(column)
    are_whole = not (weights % 1).any()
    if kind == "frequency" and not are_whole:
        raise InputError(f"Frequency weights must be whole numbers, and {column.title} has others.")
    if kind == "auto":
        are_counts = are_whole and weights[weights > 0].min() <= _LARGEST_LEAST_COUNT
        kind = "frequency" if are_counts else "sampling"
        if are_whole:
            rows = rows.described(findings=[_guessed_weight_kind(kind, column.title)])
    rows = rows.described(f"{kind} weights from {column.title}")
    if kind == "frequency" and weights.sum() * len(rows.table.names) <= _MOST_REPEATED_CELLS:
        return rows.subset(np.arange(len(weights)).repeat(weights.astype(int)))
    rows = rows._replace(weights=weights, are_frequencies=kind == "frequency")
    return rows.subset(np.flatnonzero(weights))


def _guessed_weight_kind(kind: str, title: str) -> Finding:
    meaning = "counts of equal rows" if kind == "frequency" else "sampling weights"
    other = "sampling" if kind == "frequency" else "frequency"
    text = (
        f"The whole numbers in {title} were taken for {meaning}. If they are {other} weights, pass "
        f"weight_kind={other!r} (--weight-kind)."
    )
    return info("weight_kind_guessed", text, weight_kind=other)


def _with_groups(whole: Sample, rows: Observations, study: _Study) -> Sample:
    title = study.titles["by"]
    parts, findings = _parts(rows, "by", study)
    groups = {}
    for label, places in parts.items():
        try:
            if len(places) < FEWEST_IN_GROUP:
                raise InputError(f"It has only {len(places)} of the {FEWEST_IN_GROUP} rows needed.")
            phrases = (f"the group {label!r} of {title}", *rows.phrases)
            groups[label] = _of_group(rows.subset(places)._replace(phrases=phrases), study)
        except InputError as error:
            text = f"The group {label!r} of {title} has no answer of its own. {error}"
            warn(text)
            findings.append(info("group_without_answer", text))
    if not groups:
        raise InputError(f"No group of {title} can be analysed. {findings[-1].text}")
    return replace(whole, description=with_findings(whole.description, findings), groups=groups)


def _of_group(rows: Observations, study: _Study) -> Sample:
    if "imputation" not in study.titles:
        return _of_data_set(rows, study)
    title = study.titles["imputation"]
    parts, findings = _parts(rows, "imputation", study)
    if "0" in parts and np.isnan(rows.table.values[parts["0"]]).any():
        del parts["0"]
        text = f"The rows with 0 in {title} are the original data; left out."
        findings.append(info("unimputed_rows_skipped", text))
    sizes = sorted({len(places) for places in parts.values()})
    if len(parts) < 2 or len(sizes) > 1:
        found = "only one" if len(parts) < 2 else f"{', '.join(map(str, sizes[:8]))} rows"
        raise InputError(
            f"Imputations are two or more copies of the same rows, but {title} gives {found}."
        )
    rows = rows.described(findings=findings)
    return pooled([_of_data_set(rows.subset(places), study) for places in parts.values()])


def _of_data_set(rows: Observations, study: _Study) -> Sample:
    allowed_for = set(study.titles)
    if "weights" in allowed_for and rows.weights is None:
        allowed_for.add("cluster")  # Repeating the rows has repeated their identifiers too.
    rows = rows.described(findings=study.checks.design(rows.table, allowed_for))
    if "cluster" in study.titles:
        return _of_clusters(rows, study)
    by_likelihood = study.analysis.missing == "fiml" and rows.seen is not None
    if rows.weights is not None or by_likelihood:
        return study.checks.sample(of_observations(rows, study.analysis))
    sample = of_array(rows.table, study.analysis)
    if rows.phrases:
        sample = replace(sample, description=replace(sample.description, design=rows.phrases))
    return study.checks.sample(sample)


def _of_clusters(rows: Observations, study: _Study) -> Sample:
    title = study.titles["cluster"]
    parts, findings = _parts(rows, "cluster", study)
    sizes = np.array([len(places) for places in parts.values()])
    if sizes.max() < 2:
        raise InputError(f"Every row has its own value in {title}, so there are no clusters.")
    if alone := np.count_nonzero(sizes == 1):
        text = f"{alone:,} cluster(s) of {title} have one row, and count only between."
        findings.append(info("clusters_of_one_row", text))
    rows = rows.subset(np.concatenate(list(parts.values()))).described(findings=findings)
    rows = rows._replace(clusters=np.arange(len(parts)).repeat(sizes))
    inner = rows.described(f"within the {len(parts):,} clusters of {title}")
    within = study.checks.sample(of_observations(inner, study.analysis))
    try:
        if len(parts) < FEWEST_IN_GROUP:
            raise InputError(f"That needs at least {FEWEST_IN_GROUP} clusters.")
        means, spread = cluster_means(rows, within.description.names)
        means = means.described(f"between the clusters of {title}")
        between = of_observations(means, study.analysis, spread)
    except InputError as error:
        text = f"There is no count between the clusters of {title}. {error}"
        finding = info("no_count_between_clusters", text)
        return replace(within, description=with_findings(within.description, [finding]))
    return replace(within, between=study.checks.sample(between))
