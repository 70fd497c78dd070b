"""Signs of a study's design that was not allowed for, or that leaves little to analyse."""

from collections.abc import Collection

import numpy as np

from dimtables.arguments import Integers
from dimtables.findings import Finding, caution
from dimtables.reading import column_roles
from dimtables.reading.cells import numbered_values
from dimtables.reading.table import Table
from dimtables.sample.sample import Sample

# An identifier with fewer distinct values than this share of the rows marks clusters.
_REPEATING = 0.8
_FEWEST_ROWS = 10
_MAY_SHOW_A_DESIGN = (
    column_roles.IDENTIFIER,
    column_roles.TEXT,
    column_roles.WEIGHTS,
    column_roles.IMPUTATION,
)
_PROBED_ROWS = 100_000
# Below this reliability, the clusters' means show mostly what goes on within them.
_RELIABLE = 0.7
# For each option of the design: the finding's code, and what its column looks like.
_UNUSED = {
    "weights": ("unused_weights", "survey weights, which were not used"),
    "imputation": ("unused_imputations", "an index of imputations, whose rows are not independent"),
    "cluster": (
        "repeated_identifier",
        "an identifier that repeats, so the rows may not be independent",
    ),
}


def unused_design(table: Table, allowed_for: Collection[str]) -> list[Finding]:
    """Doubt each column that shows a design which no option allows for."""
    findings = []
    for option, name in _design_columns(table).items():
        if option not in allowed_for:
            code, looks_like = _UNUSED[option]
            text = (
                f"{name!r} looks like {looks_like}. To allow for it, pass {option}={name!r} "
                f"(--{option}); if it does not matter, exclude it."
            )
            findings.append(caution(code, text, warns=False, **{option: name}))
    return findings


def weak_clusters(sample: Sample) -> list[Finding]:
    """Doubt the level between clusters that hardly differ."""
    means = sample.design.cluster_means if sample.design else None
    if means is None or means.reliability >= _RELIABLE:
        return []
    text = (
        f"The clusters differ little (intraclass correlation {means.intraclass:.2f}), so their "
        "means partly repeat the structure within them."
    )
    return [caution("weak_clusters", text)]


def _design_columns(table: Table) -> dict[str, str]:
    """Return the column that each option of the design would name."""
    columns: dict[str, str] = {}
    for name, reason in table.excluded:
        if name not in table._aside or reason not in _MAY_SHOW_A_DESIGN:
            continue
        # A row without any answer, such as that of enrolment, is no second observation.
        has_answers = ~np.isnan(table.values[:_PROBED_ROWS]).all(axis=1)
        values = table._aside[name][:_PROBED_ROWS][has_answers]
        is_identifier = reason == column_roles.IDENTIFIER or (
            reason == column_roles.TEXT and column_roles.is_named_as_identifier(name)
        )
        if reason == column_roles.WEIGHTS:
            columns.setdefault("weights", name)
        elif reason == column_roles.IMPUTATION and numbered_values(values).max(initial=0):
            columns["imputation"] = name
        elif is_identifier and _repeats(numbered_values(values)):
            columns.setdefault("cluster", name)
    if "imputation" in columns:  # Identifiers repeat for that reason alone.
        columns.pop("cluster", None)
    return columns


def _repeats(codes: Integers) -> bool:
    if len(codes) < _FEWEST_ROWS:
        return False
    distinct = codes.max() + 1
    return bool(1 < distinct < _REPEATING * np.count_nonzero(codes >= 0))
