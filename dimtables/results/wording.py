"""What was analysed and by which software, in the words of a paper."""

import re
from collections.abc import Iterable
from typing import Literal, TypeAlias

from dimtables.errors import listed
from dimtables.sample.description import Description
from dimtables.version import __version__

# What a count rests on. Of "rescaled" data, the method's variant says how they were scaled.
Subject: TypeAlias = Literal["correlations", "covariances", "rescaled"]

MOST_NAMES = 60
_CORRELATIONS = {
    "pearson": "Pearson correlations",
    "spearman": "Spearman correlations",
    "resistant": "resistant correlations (Gnanadesikan & Kettenring, 1972)",
    "polychoric": "polychoric correlations (Olsson, 1979)",
}
_GAPS = {
    "pairwise": "pairwise deletion",
    "listwise": "listwise deletion",
    "mean": "missing values replaced by the means",
    "fiml": "full-information maximum likelihood by the EM algorithm (Dempster et al., 1977)",
}
# The works that `analysed` may cite. Methods and rules declare their own.
_WORKS = (
    "Gnanadesikan, R., & Kettenring, J. R. (1972). Robust estimates, residuals, and outlier "
    "detection with multiresponse data. Biometrics, 28, 81–124.",
    "Olsson, U. (1979). Maximum likelihood estimation of the polychoric correlation coefficient. "
    "Psychometrika, 44, 443–460.",
    "Dempster, A. P., Laird, N. M., & Rubin, D. B. (1977). Maximum likelihood from incomplete data "
    "via the EM algorithm. Journal of the Royal Statistical Society B, 39, 1–38.",
    "Rubin, D. B. (1987). Multiple imputation for nonresponse in surveys. Wiley.",
)


def analysed(data: Description, subject: Subject = "correlations") -> str:
    """Return a phrase such as "the Pearson correlations of 8 variables (n = 305)"."""
    variables = f"{data.p:,} variables ({'; '.join(_size(data))})"
    if subject == "rescaled":
        return variables
    matrix = _CORRELATIONS[data.correlation] if subject == "correlations" else "covariances"
    return f"the {matrix} of {variables}"


def software(tables: str | None) -> str:
    """Return the versions that a result depends on."""
    return f"dimtables {__version__}" + (f" with the table set {tables}" if tables else "")


def left_out(data: Description, most: int = MOST_NAMES) -> list[str]:
    """Return a sentence for each reason for which columns were left out."""
    by_reason: dict[str, list[str]] = {}
    for name, reason in data.excluded:
        by_reason.setdefault(reason, []).append(name)
    return [f"Left out as {reason}: {listed(names, most)}." for reason, names in by_reason.items()]


def cited(text: str, works: Iterable[str]) -> tuple[str, ...]:
    """Return the reference list of a text: the works whose first author and year it cites."""
    return tuple(work for work in sorted({*_WORKS, *works}) if _cites(text, work))


def _cites(text: str, work: str) -> bool:
    author = work.split(",")[0]
    year = work.split("(")[1][:4]
    return bool(re.search(rf"{author}[^;)\d]*{year}", text))


def _size(data: Description) -> list[str]:
    """Return the clauses that give n, and say how it came about."""
    n = f"n = {data.n:,}"
    gaps = [_GAPS[data.missing]] if data.missing_values and data.missing else []
    if data.design or (gaps and data.missing == "fiml"):
        clauses = [*data.design, *gaps, f"effective {n}"]
    elif not gaps:
        clauses = [n]
    elif data.missing == "pairwise":
        clauses = [*gaps, f"{n}, the harmonic mean over pairs"]
    elif data.missing == "mean":
        clauses = [n, *gaps]
    else:
        clauses = [*gaps, f"{n} of {data.rows:,}"]
    if data.smoothed:
        clauses.append("smoothed to be positive definite")
    return clauses
