"""The matrix in one section of a program's output."""

import re
from dataclasses import replace

from dimtables.errors import InputError
from dimtables.reading.cells import any_number
from dimtables.reading.columns import table_from
from dimtables.reading.several.sections import Section, words_of
from dimtables.reading.source import Dialect
from dimtables.reading.table import Selection, Table
from dimtables.reading.text.delimited import read_text

_ENTRY = r"(?:-?\d*[.,]\d+|1)(?:\(?[*a-c]+\)?)?"
# A row of SPSS's text: a label, perhaps the name of the statistic, and the entries.
_SPSS_ROW = re.compile(rf"(?P<label>.*?)(?P<entries>(?: +{_ENTRY})+) *")
_STATISTIC = re.compile(r"(Pearson Correlation|Correlation Coefficient|Pearson|Correlation) *$")
_STUB = re.compile(r" *(Correlation|Covariance|Spearman's(?: rho)?) +(?=\S)")
_LAST_ENTRY = re.compile(r"[^=] -?\d*[.,]\d{2,}\S* *$")
_STATA_HEAD = re.compile(r" *\| +[^\W\d]")
_LONGEST_LINE = 5000


class CutShortError(InputError):
    """The first rows of a matrix, which alone would pass for a smaller one."""


def matrix_in(section: Section, program: str, dialect: Dialect, selection: Selection) -> Table:
    """Return the matrix, through the reader of printed matrices."""
    lines = section.lines
    if program == "Mplus" or (program == "Stata" and section.kind == "covariance"):
        lines = _joined_triangle(section)
    elif program == "SAS" and "Coefficients" in section.title:
        lines = [line for line in lines if not _is_significance(line)]
    elif program == "SPSS" and not any("\t" in line for line in lines):
        lines = _unwrapped(lines)
    text = "\n".join(lines)
    separator = "\t" if "\t" in text else None
    if selection.kind == "auto":
        selection = selection._replace(kind=str(section.kind))
    columns = read_text(text.lstrip("\n"), replace(dialect, sep=separator), selection)
    table = table_from(columns, selection)
    if not table.is_matrix:
        raise InputError("it is no whole matrix")
    # Only these programs name each variable by one word.
    named = _count_names(section.lines) if program in ("Mplus", "Stata", "SAS") else 0
    if len(columns.values) < named:
        raise CutShortError("it has fewer rows than its header has names, so it is cut short")
    return table


def _count_names(lines: list[str]) -> int:
    """Return the number of variables that the headers of a matrix's blocks name."""
    names = set()
    for line, below in zip(lines, [*lines[1:], ""], strict=True):
        if below.lstrip().startswith("___") or _STATA_HEAD.match(line):
            names.update(words_of(line))
    first = next((line for line in lines if "  " in line.strip()), "").split()
    is_header = all(word.isidentifier() for word in first)
    return max(len(names), len(first) if is_header else 0)


def _joined_triangle(section: Section) -> list[str]:
    """Return a lower triangle that is wrapped in blocks, with each row on one line."""
    rows: dict[str, list[str]] = {}
    for line, below in zip(section.lines, [*section.lines[1:], ""], strict=True):
        name, *entries = words_of(line) or [""]
        is_header = below.lstrip().startswith("_") or line.lstrip().startswith("|")
        is_name = name[:1].isalpha()
        if is_name and not is_header and all(any_number(x) is not None for x in entries):
            rows.setdefault(name, []).extend(entries)
    if "VARIANCES ON THE DIAGONAL" in section.title.upper():  # Categorical variables have none.
        rows = {name: [*rows[name][:at], "1.000"] for at, name in enumerate(rows)}
    return _with_tabs(rows)


def _with_tabs(rows: dict[str, list[str]]) -> list[str]:
    return ["\t".join(["", *rows]), *("\t".join([name, *rows[name]]) for name in rows)]


def _is_significance(line: str) -> bool:
    """Whether a line of SAS holds nothing but p-values or counts, or announces them."""
    words = line.split()
    if words[:1] == ["Prob"] or words == ["Number", "of", "Observations"]:
        return True
    return bool(words) and all(any_number(word.lstrip("<")) is not None for word in words)


def _unwrapped(lines: list[str]) -> list[str]:
    """Return SPSS's matrix with tabs, and each label on one line. Its text wraps long labels."""
    rows = [_SPSS_ROW.fullmatch(line[:_LONGEST_LINE]) for line in lines]
    named = [at for at, row in enumerate(rows) if row and _STATISTIC.search(row["label"])]
    starts = named or _above_significance(lines, [at for at, row in enumerate(rows) if row])
    found = {at: row for at in starts if (row := rows[at])}
    if not found:
        return lines
    first = found[starts[0]]
    stub = _STUB.match(first["label"])
    left = stub.end() if stub else 0
    statistic = _STATISTIC.search(first["label"])
    right = (
        statistic.start() if statistic else first.end("entries") - len(first["entries"].lstrip())
    )
    entries: dict[str, list[str]] = {}
    for at, row in found.items():
        parts = [row["label"][left:right]]
        for below in range(at + 1, len(lines)):
            line = lines[below]
            is_other_part = line[:1].strip() or line[:left].lstrip().startswith("Sig.")
            if below in found or is_other_part or not line.strip():
                break
            parts.append(line[left:right])
        entries.setdefault(" ".join(" ".join(parts).split()), []).extend(row["entries"].split())
    return _with_tabs(entries)


def _above_significance(lines: list[str], places: list[int]) -> list[int]:
    """Return the rows of entries, without the p-values that follow them in each block."""
    kept = []
    is_significance = False
    for at, line in enumerate(lines):
        if line.lstrip().startswith("Sig."):
            is_significance = True
        elif _STUB.match(line):
            is_significance = False
        # A header or a footnote may end in a number too.
        if at in places and not is_significance and _LAST_ENTRY.search(line):
            kept.append(at)
    return kept
