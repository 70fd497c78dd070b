"""The number of observations that a program's output states for one of its tables."""

import re
from collections.abc import Sequence
from statistics import harmonic_mean
from typing import NamedTuple

from dimtables.reading.several.sections import Section

_COUNT = r"(\d[\d,]*)(?![\d.])"
# Stata, SAS and SPSS state these in the table itself.
_WITH_TABLE = re.compile(
    rf"(?:\(obs ?=|Number of obs *=|Coefficients, N ?=|Listwise N ?=) *{_COUNT}"
)
_DEGREES_OF_FREEDOM = re.compile(rf"Matrix, DF ?= ?{_COUNT}")
_BEFORE_TABLE = re.compile(
    r"\s*(?:Number of observations(?: used)?|Observations|Number of Records Used"
    rf"|N for Significance Tests|Cases\s+Valid)\s+{_COUNT}(\s+[\d.]+)?\s*",
    re.I,
)
_ROWS_IN_FILE = re.compile(rf"N of Rows in Working Data File\s+{_COUNT}")
_IS_SPLIT = re.compile(r"Split File\s+[^<\s]")
_PAIR_COUNTS = re.compile(r"(?:.*\s)?N((?:\s+\d+){2,})\s*")
_BARE_COUNTS = re.compile(r"((?:\s+\d+)+)\s*")
# A row of SPSS's descriptive statistics ends in its mean, deviation, N and perhaps missing N.
_ANALYSIS_N = re.compile(r".*\d[.,]\d+\s+(\d+)(?:\s+\d+)?\s*")
_HAS_N = re.compile(r"Std\. Deviation\S*\s+(Analysis )?N")
_GROUP = re.compile(rf"\s*Group (\S+)\s+{_COUNT}\s*")
_FEWEST = 3


class SampleSize(NamedTuple):
    """A number of observations: as stated, as an average over pairs, or as the rows of the data."""

    n: int
    is_average: bool = False
    is_upper_bound: bool = False


def sample_size(section: Section, earlier: Sequence[Section]) -> SampleSize | None:
    """Return the n of a section, from its own lines or those of its analysis above it."""
    own = "\n".join([section.title, *section.lines])
    if stated := _WITH_TABLE.search(own):
        return _averaged([_count(stated[1])])
    if stated := _DEGREES_OF_FREEDOM.search(own):
        return _averaged([_count(stated[1]) + 1])
    if section.kind != "eigenvalues" and (counts := _counts_of_pairs(section)):
        return _averaged(counts)
    before = [each for each in earlier if each.analysis == section.analysis]
    lines = [line for each in before for line in (each.title, *each.lines)]
    text = "\n".join(lines)
    if re.search(r"(?m)^ *(WITHIN|BETWEEN)\b.*[A-Z]$|STATISTICS FOR (WITHIN|BETWEEN)", text):
        return None  # Neither level of a two-level model has the n of the whole.
    if groups := {found[1]: found[2] for found in map(_GROUP.fullmatch, lines) if found}:
        named = re.findall(r"SAMPLE STATISTICS FOR (\S+)", text)
        return _averaged([_count(groups[named[-1]])]) if named and named[-1] in groups else None
    for line in reversed(lines):
        if stated := _BEFORE_TABLE.fullmatch(line):
            return _averaged([_count(stated[1])])
    if _IS_SPLIT.search(text):
        return None
    for each in reversed(before):
        if any(map(_HAS_N.search, (each.title, *each.lines))):
            return _averaged([int(x[1]) for x in map(_ANALYSIS_N.fullmatch, each.lines) if x])
    if rows := _ROWS_IN_FILE.findall(text):
        size = _averaged([_count(rows[-1])])
        return size and size._replace(is_upper_bound=True)
    return None


def _count(text: str) -> int:
    return int(text.replace(",", ""))


def _counts_of_pairs(section: Section) -> list[int]:
    """Return the counts that SPSS labels N, or that SAS and Stata print under each entry."""
    is_announced = any("Number of Observations" in line for line in section.lines)
    is_bare = is_announced or re.search(r",.*\bobs?\b", section.title)
    pattern = _BARE_COUNTS if is_bare else _PAIR_COUNTS
    rows = (pattern.fullmatch(line.replace("|", " ")) for line in section.lines)
    return [int(count) for row in rows if row for count in row[1].split()]


def _averaged(counts: list[int]) -> SampleSize | None:
    if not counts or min(counts) < _FEWEST:
        return None
    return SampleSize(round(harmonic_mean(counts)), is_average=len(set(counts)) > 1)
