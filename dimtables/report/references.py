"""The works that methods sentences cite."""

import re

from dimtables.methods import METHODS

# Those of the kinds of correlation, of design and of the model for counts; methods declare theirs.
_SHARED = (
    "Gnanadesikan, R., & Kettenring, J. R. (1972). Robust estimates, residuals, and outlier "
    "detection with multiresponse data. Biometrics, 28, 81–124.",
    "Olsson, U. (1979). Maximum likelihood estimation of the polychoric correlation coefficient. "
    "Psychometrika, 44, 443–460.",
    "Dempster, A. P., Laird, N. M., & Rubin, D. B. (1977). Maximum likelihood from incomplete data "
    "via the EM algorithm. Journal of the Royal Statistical Society B, 39, 1–38.",
    "Rubin, D. B. (1987). Multiple imputation for nonresponse in surveys. Wiley.",
    "Townes, F. W., Hicks, S. C., Aryee, M. J., & Irizarry, R. A. (2019). Feature selection and "
    "dimension reduction for single-cell RNA-Seq based on a multinomial model. Genome Biology, 20, "
    "295.",
)
_WORKS = sorted({*_SHARED, *(work for each in METHODS.values() for work in each.references)})


def cited(text: str) -> tuple[str, ...]:
    """Return the works whose first author and year appear together in a text."""
    return tuple(
        work
        for work in _WORKS
        if re.search(rf"{work.split(',')[0]}[^;)\d]*{work.split('(')[1][:4]}", text)
    )
