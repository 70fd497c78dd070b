"""How well stated probabilities match hit rates, by tenths."""

from typing import Any, NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.report.markdown import markdown_table

# With this many samples, a hit rate has a standard error of at most .016.
WELL_FILLED = 1000


class Tenth(NamedTuple):
    """The samples whose stated probability lies in one tenth."""

    low: float
    samples: int
    stated: float
    right: float


def tenths(probability: Floats, right: Any) -> list[Tenth]:
    """Return the tenths that hold any sample."""
    place = np.minimum(probability * 10, 9).astype(int)
    return [
        Tenth(at / 10, int(own.sum()), float(probability[own].mean()), float(right[own].mean()))
        for at in range(10)
        if (own := place == at).any()
    ]


def tenths_table(rows: list[Tenth]) -> str:
    """Return them as Markdown."""
    return markdown_table(
        ["stated probability", "samples", "its mean", "hit rate", "difference"],
        [
            [
                f"{low:.1f} to {low + 0.1:.1f}",
                f"{samples:,}",
                f"{stated:.3f}",
                f"{right:.3f}",
                f"{right - stated:+.3f}",
            ]
            for low, samples, stated, right in rows
        ],
    )
