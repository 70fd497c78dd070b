"""The eigenvalues of groups and of the level between clusters, side by side."""

from itertools import cycle
from typing import Any

from dimtables.deciding.facts import Facts
from dimtables.report.canvas import axes_for, short_name
from dimtables.report.palette import BLUE, GREEN, GREY, ORANGE, RED


def plot_parts(parts: dict[str, Facts], *, ax: Any = None) -> Any:
    """Draw the first eigenvalues of each part, with those that it keeps filled."""
    ax, last = axes_for(ax), max(5, 3 + max(each.n_retained for each in parts.values()))
    styles = zip(cycle((GREY, BLUE, ORANGE, GREEN, RED)), cycle("os^Dvp"))
    lines = []
    for each, (colour, marker) in zip(parts.values(), styles, strict=False):
        values, kept = each.recommended.observed[:last], each.n_retained
        orders = range(1, len(values) + 1)
        lines += ax.plot(orders, values, marker=marker, color=colour, markerfacecolor="white")
        ax.plot(orders[:kept], values[:kept], marker, color=colour)
    legend = ax.legend(
        lines, list(map(short_name, parts)), frameon=False, ncols=1 + len(parts) // 11
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    ax.set(xlabel="order (filled: kept)", ylabel="eigenvalue")
    ax.xaxis.get_major_locator().set_params(integer=True)
    return ax
