"""A statistic at one size of data, and what a replicate of it costs."""

from typing import NamedTuple

MATRICES = ("correlation", "covariance", "reduced")
STATISTICS = (*MATRICES, "loading")

# One dimension this many times the other stands for infinitely many: t is then 0.0001.
LIMIT_RATIO = 10**8
# Loadings are pooled over at most this many variables; more add memory but little information.
_MOST_POOLED = 64


class Shape(NamedTuple):
    """A statistic of n observations of p variables."""

    statistic: str
    n: int
    p: int

    @property
    def rank(self) -> int:
        """The number of non-zero eigenvalues."""
        return min(self.n - 1, self.p)

    @property
    def excess(self) -> int:
        """How far the larger of n − 1 and p exceeds the smaller."""
        return abs(self.n - 1 - self.p)

    @property
    def wide(self) -> bool:
        """Whether there are more variables than degrees of freedom."""
        return self.p > self.n - 1

    @property
    def pooled(self) -> int:
        """How many values of each order one replicate gives."""
        return min(self.p, _MOST_POOLED) if self.statistic == "loading" else 1

    @property
    def seconds(self) -> float:
        """The time of one replicate on one core, as measured by benchmarks/sampler.py.

        A formula rather than a measurement, so that plans and refusals are the same everywhere.
        """
        s = self.rank
        linear, square, cube = _MICROSECONDS[self.statistic]
        total = linear * s + square * s**2 + cube * s**3
        if self.wide and self.statistic != "covariance" and self.p < LIMIT_RATIO * s:
            total += self.p * s * (0.017 + 0.00002 * s)
        return total * 1e-6


_MICROSECONDS = {
    "correlation": (0.35, 0.045, 0.00005),
    "covariance": (0.6, 0.012, 0.0),
    "reduced": (0.6, 0.052, 0.00008),
    "loading": (1.2, 0.12, 0.00008),
}


def duration(seconds: float) -> str:
    """Return a time in the unit that a person would use."""
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s"
