"""A program's output is cut at its titles."""

import re
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from dimtables.reading.cells import any_number

Kind: TypeAlias = Literal["correlation", "covariance", "eigenvalues"]

# The titles of sample statistics. Those of factors, residuals and estimates do not match whole.
_TITLES: dict[Kind, str] = {
    "correlation": (
        r"((sample|pearson|spearman|polychoric|tetrachoric|inter-item) )*correlations?"
        r"( matrix)?( \(with variances on the diagonal\))?"
        r"|(pearson|spearman) correlation coefficients(, n ?= ?\d+)?"
        r"|korrelationsmatrix|korrelationen|matriz de correla(ciones|ções)|correlaciones"
        r"|matrice de corrélation"
    ),
    "covariance": r"((sample|inter-item) )?covariances?( matrix)?(, df ?= ?\d+)?|kovarianzmatrix",
    "eigenvalues": (
        r"total variance explained|erklärte gesamtvarianz|varianza total explicada"
        r"|variance totale expliquée|variância total explicada"
        r"|eigenvalues (of the|for sample) [a-z ]*matrix(:.*)?|preliminary eigenvalues:.*"
        r"|(principal components|factor analysis)/co\w+( number of obs.*)?"
    ),
}
# SPSS marks a footnote with a letter.
_KNOWN = {kind: re.compile(rf"(?:{x})(\(?[ab](,b)?\)?)?", re.I) for kind, x in _TITLES.items()}
_STATA_MATRIX = re.compile(
    r"\. (?:\w+ ?[^:]*: )?(?:cor(?:r|re|rel|rela|relat|relate)?|pwcorr|spearman|polychoric"
    r"|tetrachoric)\b[^,]*(?P<options>,.*)?"
)
_STATA_COVARIANCE = re.compile(r"\bc(ov\w*)?\b")
_PROCEDURE = re.compile(r"The ([A-Z]+) Procedure")
_PAGE_HEAD = re.compile(
    r"\f|The SAS System|\d\d:\d\d \w+day, \w+ +\d|\w+day, \w+ +\d+, \d{4} \d\d:"
)
# The name of the procedure follows the head of a page within so many lines.
_PAGE_HEAD_LINES = 10
# These start another analysis, to which nothing that was said before applies.
_ANALYSIS = re.compile(r"Notes|Factor Analysis|Reliability|Faktorenanalyse|Anmerkungen")
_RULE = re.compile(r"[-_=+|\s]*")
_LONGEST_TITLE = 200
# A line of so many words and one number states a result, and is no row of a table.
_SHORTEST_SENTENCE = 6


@dataclass
class Section:
    """A title and the lines under it.

    Attributes
    ----------
    line
        The number of the title's line.
    kind
        What the title says that the lines hold, if that is of use.
    analysis
        A number that the sections of one command or procedure share.
    """

    title: str
    line: int
    kind: Kind | None
    analysis: int
    lines: list[str] = field(default_factory=list)


def words_of(line: str) -> list[str]:
    """Return a line's words and numbers, without the bars between them."""
    return line.replace("|", " ").split()


def sections_of(lines: list[str]) -> list[Section]:
    """Return the sections. A table that goes on under the same title is one."""
    sections = [Section("", 1, None, 0)]
    analysis = 0
    procedure = ""
    row_names: set[str] = set()
    expects_header = False
    lines = _without_page_heads(lines)
    for at, line in enumerate(lines):
        current = sections[-1]
        title = " ".join(line.split())
        if named := _PROCEDURE.fullmatch(title):
            if named[1] != procedure:
                analysis += 1
                sections.append(Section(title, at + 1, None, analysis))
            procedure = named[1]
            continue
        is_command = line.startswith(". ") or line == "."
        kind = _kind_of(title)
        is_header = (expects_header or title in row_names) and not _ANALYSIS.fullmatch(title)
        if title:
            expects_header = kind is not None
        if not (is_command or kind or (not is_header and _stands_as_title(lines, at))):
            current.lines.append(line)
            row_names.update(words_of(line)[:1])
            continue
        if is_command or _ANALYSIS.fullmatch(title):
            analysis += 1
        has_rows = any(map(str.strip, current.lines))
        if kind and title == current.title and has_rows and not is_command:
            current.lines.append("")
        else:
            sections.append(Section(title, at + 1, kind, analysis))
            row_names = set()
    return sections


def _without_page_heads(lines: list[str]) -> list[str]:
    """Blank what SAS prints at the top of each page, and the rest of Stata's long commands."""
    lines = list(lines)
    names_procedures = any(map(_PROCEDURE.search, lines))
    for at, line in enumerate(lines):
        if line.startswith("> ") and at:
            start = next((x for x in range(at - 1, -1, -1) if lines[x]), 0)
            if lines[start].startswith(". "):
                lines[start] = lines[start].removesuffix("///") + line[2:]
                lines[at] = ""
        elif line.lstrip().startswith("Initial Factor Method:"):
            lines[at] = ""
        elif _PAGE_HEAD.search(line[:_LONGEST_TITLE]):
            head = range(at, min(at + _PAGE_HEAD_LINES, len(lines)))
            stop = next((x for x in head if _PROCEDURE.search(lines[x])), None)
            if stop is not None:
                lines[at:stop] = [""] * (stop - at)
            else:  # Only PROC PRINT does not name itself.
                lines[at] = "The PRINT Procedure" if names_procedures else ""
    return lines


def _kind_of(title: str) -> Kind | None:
    if len(title) > _LONGEST_TITLE and not title.startswith(". "):
        return None
    if command := _STATA_MATRIX.fullmatch(title):
        return "covariance" if _STATA_COVARIANCE.search(command["options"] or "") else "correlation"
    return next((kind for kind, known in _KNOWN.items() if known.fullmatch(title)), None)


def _stands_as_title(lines: list[str], at: int) -> bool:
    """Whether a line is one phrase under an empty line. A header has gaps, or is underlined."""
    line = lines[at].strip().strip("=#* ")
    if not line[:1].isalpha() or "  " in line or "\t" in line or "|" in line:
        return False
    if at and lines[at - 1].strip():
        return False
    below = lines[at + 1].strip() if at + 1 < len(lines) else ""
    if below.startswith("_") and _RULE.fullmatch(below):
        return False
    words = line.split()
    decimals = [word for word in words if not word.isdigit() and any_number(word) is not None]
    is_sentence = len(words) >= _SHORTEST_SENTENCE and len(decimals) == 1
    return is_sentence or words[-1] not in decimals
