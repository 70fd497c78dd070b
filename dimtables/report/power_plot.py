"""The power curve of a plan."""

from typing import Any

import numpy as np

from dimtables.errors import InputError
from dimtables.planning.result import Plan
from dimtables.report.canvas import axes_for
from dimtables.report.palette import BLUE, GREY, ORANGE
from dimtables.text import plural


def plot_power(result: Plan, *, ax: Any = None) -> Any:
    """Draw how often the count is found at each sample size, with standard errors.

    Parameters
    ----------
    result : Plan
        What to draw.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        What was drawn on.

    Raises
    ------
    InputError
        If the result does not come from `plan_study`.
    ImportError
        If matplotlib, from the ``plot`` extra, is not installed.

    References
    ----------
    .. [1] The manual's page "Planning a study", docs/planning.md.

    Examples
    --------
    >>> from dimtables import plan_study
    >>> plot_power(plan_study(factors=2, items=4, loading=0.7, replicates=100)).get_xlabel()
    'sample size'
    """
    if not isinstance(result, Plan):
        raise InputError("result must come from plan_study.")
    ax = axes_for(ax)
    errors = np.sqrt(result.powers * (1 - result.powers) / result.replicates)
    ax.errorbar(result.sizes, result.powers, errors, color=BLUE, marker="o", linewidth=1.2)
    ax.axhline(result.power, color=GREY, linestyle=":", label="the wanted power")
    if result.n and result.interval:
        ax.axvspan(*result.interval, color=ORANGE, alpha=0.3, linewidth=0)
        ax.axvline(result.n, color=ORANGE, label=f"n = {result.n:,}")
    found = f"studies that find {plural(result.factors, 'factor')}"
    ax.set(xscale="log", xlabel="sample size", ylabel=found, ylim=(-0.02, 1.02))
    ticks = result.sizes[:: 1 + len(result.sizes) // 10]
    ax.set_xticks(ticks, [f"{n:,}" for n in ticks])
    ax.set_xticks([], minor=True)
    ax.yaxis.set_major_formatter("{x:.0%}")
    ax.legend(frameon=False, fontsize="small")
    return ax
