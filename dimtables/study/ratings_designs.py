"""The items of the study of ratings: their margins, their gaps, and the conditions."""

from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.precompute.checkpoints import seeded

# The categories cut this range of a standard normal variable into equal parts.
_REACH = 2.2
_MISSING = {"2%": 0.02, "10%": 0.1, "30%": 0.3}
_FORMS = 4


class Items(NamedTuple):
    """One condition. With 0 ``categories`` there are no ties, and "mixed" has 2 to that many."""

    correlation: str
    n: int
    p: int
    categories: int
    shape: str = "like"
    shift: float = 0.0
    gaps: str = "none"


def data_of(case: Items) -> Floats:
    """Return the condition's one data set, of independent columns."""
    rng = seeded(f"ratings/{case}")
    n, p = case.n, case.p
    data = rng.standard_normal((n, p))
    if case.shape == "peaked":
        data /= case.shift
    elif case.shape == "U-shaped":
        data *= case.shift
    elif case.shape in ("spread", "mixed"):
        data += np.linspace(-case.shift, case.shift, p)
    else:
        data[:, : {"like": p, "one": 1, "two": 2}[case.shape]] += case.shift
    for j in range(p if case.categories else 0):
        categories = 2 + j % (case.categories - 1) if case.shape == "mixed" else case.categories
        data[:, j] = np.linspace(-_REACH, _REACH, categories + 1)[1:-1].searchsorted(data[:, j])

    if case.gaps in _MISSING:
        data[rng.random((n, p)) < _MISSING[case.gaps]] = np.nan
    elif case.gaps == "uneven":
        data[:, -2:][rng.random((n, 2)) < 0.5] = np.nan
    elif case.gaps == "dropout":
        data[: 2 * n // 5, p // 2 :] = np.nan
    elif case.gaps == "forms":
        data[np.arange(n)[:, None] % _FORMS == np.arange(p) % _FORMS] = np.nan
    return data


POLYCHORIC = [
    Items("polychoric", *levels)
    for levels in (
        (50, 5, 2),
        (50, 12, 3, "spread", 0.7),
        (50, 25, 4, "like", 0.5),
        (50, 10, 5),
        (50, 6, 7, "spread", 1.0),
        (100, 30, 2, "spread", 0.4),
        (100, 10, 3, "like", 1.0),
        (100, 12, 4, "like", 0.5, "10%"),
        (100, 8, 5, "U-shaped", 3.0, "dropout"),
        (100, 10, 6, "like", 1.4),
        (100, 20, 2, "like", 0.0, "10%"),
        (200, 12, 2, "like", 0.65),
        (200, 6, 2, "one", 1.1),
        (200, 10, 3, "peaked", 1.65),
        (200, 24, 3, "spread", 1.0, "forms"),
        (200, 20, 4, "like", 1.0, "dropout"),
        (200, 6, 4, "two", 1.8),
        (200, 10, 5, "like", 1.8, "2%"),
        (200, 12, 7, "mixed", 0.7, "30%"),
        (500, 15, 2, "spread", 1.0),
        (500, 8, 3, "spread", 1.7),
        (500, 12, 5, "like", 0.7, "uneven"),
        (500, 8, 7, "like", 0.5),
        (1000, 20, 2, "like", 0.95),
        (1000, 6, 3, "two", 1.9, "10%"),
        (2000, 10, 2, "spread", 1.4),
        (2000, 6, 2, "one", 2.1),
        (2000, 10, 5, "like", 1.0),
        (2000, 6, 6, "mixed", 1.0, "30%"),
        # Beyond the borders.
        (50, 12, 2, "spread", 0.7, "30%"),
        (150, 12, 2, "like", 1.1),
        (100, 6, 3, "spread", 1.8),
        (200, 6, 2, "one", 2.2),
        (400, 6, 3, "two", 2.2),
    )
]
SPEARMAN = [
    Items("spearman", *levels)
    for levels in (
        (50, 5, 0),
        (50, 5, 2),
        (50, 20, 2, "spread", 0.7),
        (50, 10, 3, "like", 1.3),
        (50, 40, 4, "spread", 1.4),
        (50, 100, 5, "like", 1.0),
        (50, 10, 7, "like", 1.4),
        (100, 20, 0, "like", 0.0, "10%"),
        (100, 6, 2, "like", 0.8),
        (100, 6, 2, "one", 1.3),
        (100, 10, 3, "peaked", 1.8),
        (100, 30, 5, "spread", 1.0, "dropout"),
        (100, 12, 6, "U-shaped", 3.0, "forms"),
        (200, 40, 2, "spread", 1.1),
        (200, 12, 2, "like", 0.8, "10%"),
        (200, 6, 3, "two", 2.0),
        (200, 20, 2, "spread", 1.25, "10%"),
        (200, 20, 4, "like", 1.4, "30%"),
        (200, 12, 5, "like", 1.8, "uneven"),
        (200, 20, 7, "mixed", 1.0, "2%"),
        (500, 20, 2, "like", 1.3),
        (500, 10, 5, "like", 1.0, "dropout"),
        (1000, 10, 0),
        (2000, 10, 2, "spread", 1.8),
        (2000, 6, 2, "one", 2.4),
        (2000, 6, 7, "like", 1.0, "10%"),
        # Beyond the borders.
        (50, 20, 2, "spread", 1.0, "30%"),
        (100, 20, 2, "like", 1.6),
        (400, 10, 2, "like", 2.0),
    )
]
LONG = [
    Items("spearman", 50, 1000, 5, "like", 1.0),
    Items("spearman", 300, 200, 2, "like", 1.12),
    Items("spearman", 300, 100, 5, "like", 1.0, "10%"),
    Items("polychoric", 200, 100, 3, "spread", 1.0),
    Items("polychoric", 400, 60, 5, "like", 0.7),
    Items("polychoric", 300, 80, 2, "like", 0.5, "dropout"),
    Items("polychoric", 500, 200, 2, "spread", 0.9),
]
