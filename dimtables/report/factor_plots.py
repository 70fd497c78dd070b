"""Plots of the probabilities of each count, and of what the factors are."""

from typing import Any

import numpy as np

from dimtables.deciding.decision import Decision
from dimtables.deciding.solution import SALIENT, Solution, by_factor, factor_names
from dimtables.deciding.solving import second_order
from dimtables.errors import InputError
from dimtables.report.canvas import axes_for, labelled, short_name
from dimtables.report.palette import BLUE, GREY, ORANGE, RED
from dimtables.text import plural

_MOST_NAMED, _MOST_NUMBERED, _MOST_PROFILES = 60, 14, 6


def plot_probabilities(result: Decision, *, ax: Any = None) -> Any:
    """Draw the probability of each count, at both levels if there are two.

    Parameters
    ----------
    result : Decision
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
        If the decision has no probabilities.
    ImportError
        If matplotlib, from the ``plot`` extra, is not installed.

    References
    ----------
    .. [1] The manual's page "The recommended count", docs/rule.md.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> from dimtables import decide
    >>> plot_probabilities(decide(data)).get_ylabel()
    'probability'
    """
    if not isinstance(result, Decision) or result.probabilities is None:
        raise InputError("result must be a decision that has probabilities.")
    ax, levels = axes_for(ax, 2.8), {"": result.probabilities}
    if result.n_broad != result.n_narrow:
        assert result.broad_probabilities is not None
        assert result.narrow_probabilities is not None
        levels = {"broad": result.broad_probabilities, "narrow": result.narrow_probabilities}
    counts, width = np.arange(len(result.probabilities)), 0.8 / len(levels)
    for at, (name, odds) in enumerate(levels.items()):
        colour = BLUE if np.array_equal(odds, result.probabilities) else ORANGE
        places = counts + (at - (len(levels) - 1) / 2) * width
        bars = ax.bar(places, odds, width, color=colour, label=f"{name} factors")
        least = 0.005 if len(counts) <= _MOST_NUMBERED else odds.max()
        texts = [(">.99" if v > 0.99 else f"{v:.2f}"[1:]) * bool(v >= least) for v in odds]
        ax.bar_label(bars, texts, fontsize="small")
    ax.set(xlabel="number of factors", ylabel="probability", ylim=(0, 1.1))
    ax.set_title("How likely each count is", loc="left")
    ax.xaxis.get_major_locator().set_params(integer=True, nbins=_MOST_NUMBERED)
    if len(levels) > 1:
        ax.legend(
            frameon=False, fontsize="small", ncols=2, loc="lower right", bbox_to_anchor=(1, 1)
        )
    return ax


def plot_solution(result: Decision | Solution, *, ax: Any = None) -> Any:
    """Draw rotated loadings as a heat map, with each factor's variables together.

    Parameters
    ----------
    result : Decision or Solution
        What to draw; of a decision, the solution with the recommended count.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        What was drawn on.

    Raises
    ------
    InputError
        If the decision was made from eigenvalues alone.
    ImportError
        If matplotlib, from the ``plot`` extra, is not installed.

    References
    ----------
    .. [1] Browne (2001), Multivariate Behavioral Research, 36, 111–150.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> from dimtables import decide
    >>> len(plot_solution(decide(data).solution(2)).get_xticks())
    2
    """
    solution = result.solution() if isinstance(result, Decision) else result
    names, order = factor_names(solution), by_factor(solution)
    ax = axes_for(ax, solution_height(solution))
    if not names:
        ax.text(0.5, 0.5, "No factor was kept.", ha="center", transform=ax.transAxes)
        ax.set_axis_off()
        return ax
    loadings = solution.loadings[order]
    image = ax.imshow(loadings, cmap="RdBu", vmin=-1, vmax=1, aspect="auto", interpolation="none")
    ax.figure.colorbar(image, ax=ax, label="loading", aspect=6 * solution_height(solution))
    turned = 90 * (len(names) > _MOST_NUMBERED)
    ax.set_xticks(range(len(names)), names, fontsize="small", rotation=turned)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.spines[:].set_visible(False)
    if len(order) > _MOST_NAMED:
        ax.set(yticks=[], ylabel=f"the {len(order):,} variables, sorted by factor")
        return ax
    ticks = [labelled(solution.names[j], solution.labels) for j in order]
    ax.set_yticks(range(len(order)), ticks, fontsize="small", parse_math=False, usetex=False)
    for row, column in np.argwhere((np.abs(loadings) >= 0.2) & (len(names) <= _MOST_NUMBERED)):
        value = loadings[row, column]
        colour = "white" if abs(value) > 0.55 else "black" if abs(value) >= SALIENT else "#666666"
        ax.text(column, row, f"{value:.2f}", ha="center", va="center", color=colour, size="x-small")
    return ax


def plot_levels(pair: tuple[Solution, Solution], *, ax: Any = None) -> Any:
    """Draw which narrow factor belongs to which broad one; ``pair`` is (narrow, broad)."""
    narrow, broad = pair
    ax, loadings = axes_for(ax, levels_height(narrow)), second_order(narrow, broad)
    homes, sizes = np.abs(loadings).argmax(axis=1), np.abs(loadings).max(axis=1)
    rows = np.argsort(np.lexsort((-sizes, homes)))
    tops = [
        rows[homes == k].mean() if k in homes else len(rows) - 0.6
        for k in range(len(broad.variables))
    ]
    for (part, whole), value in np.ndenumerate(loadings):
        own = whole == homes[part]
        if own or abs(value) >= SALIENT:
            style = {"color": BLUE if value > 0 else RED, "linewidth": 3 * abs(value)}
            ax.plot([0, 1], [tops[whole], rows[part]], alpha=1 if own else 0.3, **style)
    for part, name in enumerate(factor_names(narrow)):
        markers = ", ".join(short_name(each)[:14] for each in narrow.variables[part][:3])
        markers += ", …" * (len(narrow.variables[part]) > 3)
        if narrow.labels and narrow.variables[part]:  # There is room for one label.
            markers = labelled(narrow.variables[part][0], narrow.labels)
        text = f"{loadings[part, homes[part]]:+.2f}  {name}: {markers}"
        ax.text(1.03, rows[part], text, va="center", size="small", parse_math=False, usetex=False)
    box = {"boxstyle": "round", "facecolor": "white", "edgecolor": GREY}
    for top, name in zip(tops, factor_names(broad), strict=True):
        ax.text(0, top, f"broad {name}", ha="right", va="center", size="small", bbox=box)
    ax.set(xlim=(-0.4, 2.8), ylim=(len(rows) - 0.3, -0.7))
    ax.set_axis_off()
    ax.set_title(f"{plural(len(rows), 'narrow factor')} within {len(tops)} broad", loc="left")
    return ax


def plot_profiles(decision: Decision, *, ax: Any = None) -> Any:
    """Draw the weights of the first components in the scaling that decided, each up to ±1."""
    ax, count = axes_for(ax), min(decision.n_retained, _MOST_PROFILES)
    style: dict[str, Any] = {"linewidth": 1.2}
    if decision.domain != "spectra" and decision.p > 40:
        style = {"linestyle": "", "marker": ".", "markersize": 2, "rasterized": True}
    axes = decision._projector.fitted.axes(count)
    for k, loadings in enumerate((axes / np.abs(axes).max(axis=0)).T):
        ax.axhline(-2.2 * k, color=GREY, linewidth=0.5)
        ax.plot(np.arange(1, len(loadings) + 1), loadings - 2.2 * k, color=BLUE, **style)
    ax.set_yticks(-2.2 * np.arange(count), [f"PC{k + 1}" for k in range(count)])
    ax.set(xlabel="variable", ylim=(1 - 2.2 * count, 1.2))
    ax.set_title("The first components", loc="left")
    return ax


def solution_height(solution: Solution) -> float:
    """Return the inches that its loadings need."""
    return max(2.0, 0.6 + 0.18 * len(solution.names)) if len(solution.names) <= _MOST_NAMED else 6.0


def levels_height(narrow: Solution) -> float:
    """Return the inches that the narrow factors need."""
    return 0.9 + 0.25 * len(narrow.variables)
