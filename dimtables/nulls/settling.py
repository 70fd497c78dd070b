"""When a simulation of the default size may stop early, and the bar that shows it running."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from dimtables.arguments import Floats

# At each look, the chance of taking a comparison for settled on the wrong side.
RISK = 0.001
_RISK_SCORE = 3.1
# Enough to settle the usual alpha of .05 where no draw reaches the observed value.
_FIRST_LOOK = 139
_QUIET_SECONDS = 1.0


def looks(most: int, alpha: float | None) -> list[int]:
    """Return after how many draws to ask whether the answer is settled; the last is ``most``."""
    sizes = ((_FIRST_LOOK + 1 << doublings) - 1 for doublings in range(most.bit_length()))
    return [size for size in sizes if 5 / (alpha or 0.5) <= size < 0.75 * most] + [most]


def settled(draws: Floats, observed: Floats, alpha: float | None) -> bool:
    """Whether more draws would hardly change how many leading values pass.

    ``draws`` is (replicate, order). A value passes if it exceeds their upper ``alpha`` quantile,
    or with no alpha their mean. Every order up to the first that fails must be clear of the limit.
    """
    from scipy.special import bdtr  # Slow to import, and the tables do not need it.

    size = len(draws)
    if alpha is None:
        gap, error = observed - draws.mean(axis=0), draws.std(axis=0) / size**0.5
        passes, fails = gap > _RISK_SCORE * error, gap <= -_RISK_SCORE * error
    else:
        beyond = (draws >= observed).sum(axis=0)
        passes = bdtr(beyond, size, alpha) < RISK
        fails = bdtr(size - beyond, size, 1 - alpha) < RISK
    return bool(passes.all() or fails[np.argmin(passes)])


def how_many(sizes: list[int]) -> str:
    """Return a phrase such as "999" or "139 to 999" for the draws of several stages."""
    return " to ".join(f"{size:,}" for size in sorted({min(sizes), max(sizes)}))


@contextmanager
def progress_bar(what: str, total: int | None, shown: bool | None) -> Iterator[Any]:
    """Count data sets once a second has passed; by default only on a terminal."""
    from tqdm import tqdm

    hidden, delay = None if shown is None else not shown, 0 if shown else _QUIET_SECONDS
    options = {"unit": " data sets", "leave": False, "disable": hidden, "delay": delay}
    with tqdm(desc=what, total=total, **options) as bar:
        yield bar
