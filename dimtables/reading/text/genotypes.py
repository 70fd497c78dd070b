"""The genotype files of pcadapt and LEA, which only their names tell from other tables."""

import numpy as np

from dimtables.findings import info
from dimtables.reading.columns import Columns
from dimtables.reading.unwrapping import Unwrapped, turned

_MISSING = 9


def genotypes_of(columns: Columns, name: str) -> Unwrapped | None:
    """Return the individuals in rows, or None if the file holds something else."""
    values = columns.values
    if any(columns.labels) or columns.words or not np.isin(values, (0, 1, 2, _MISSING)).all():
        return None
    findings = []
    gaps = values == _MISSING
    if gaps.any():
        text = f"In this format 9 marks a missing genotype, which {gaps.sum():,} cells are."
        findings.append(info("declared_missing", text))
    values = np.where(gaps, np.nan, values)
    if name.lower().removesuffix(".gz").endswith(".pcadapt"):
        values = values.T
        findings.append(turned("A pcadapt file", "markers", "individuals"))
    return Unwrapped(values, findings=tuple(findings))
