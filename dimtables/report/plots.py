"""Plots of results. Each draws on a given ``ax`` or on a new figure, and returns it."""

from typing import Any

import numpy as np

from dimtables.deciding.decision import Decision
from dimtables.deciding.wording.verdict import counted, level_name, shown_methods
from dimtables.errors import InputError, import_extra
from dimtables.methods.loadings import Loadings
from dimtables.methods.registry import all_methods
from dimtables.report.canvas import axes_for, labelled
from dimtables.report.palette import BLUE, GREEN, GREY, ORANGE, RED
from dimtables.results.retention import Retention
from dimtables.rules.recommendation import Basis

_MOST_NAMED, _MOST_COMPONENTS = 60, 8


def plot_scree(result: Decision | Retention, *, ax: Any = None, orders: int | None = None) -> Any:
    """Draw the series that a decision or a method compared, with the band that chance fills.

    Parameters
    ----------
    result : Decision or Retention
        What to draw.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.
    orders : int, optional
        How many to show; by default all up to 30, or a few past the cut.

    Returns
    -------
    matplotlib.axes.Axes
        What was drawn on.

    Raises
    ------
    ImportError
        If matplotlib, from the ``plot`` extra, is not installed.

    References
    ----------
    .. [1] Cattell (1966), Multivariate Behavioral Research, 1, 245–276.
    .. [2] Horn (1965), Psychometrika, 30, 179–185.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> from dimtables import decide
    >>> plot_scree(decide(data)).get_title("left")
    'Keep 2'
    """
    ax = axes_for(ax)
    is_its_own = isinstance(result, Decision) and result._basis in (Basis.NOISE_EDGE, Basis.METHOD)
    series = result.recommended if isinstance(result, Decision) and is_its_own else _series(result)
    kept, k = result.n_retained, series.k[series.k < series.n]
    k = k[
        : orders
        or (30 if len(k) <= 30 else max(20, int(1.3 * getattr(result, "n_narrow", kept)) + 8))
    ]
    shown = np.s_[: len(k)]
    if series.reference is not None:
        alpha = series.settings.get("alpha")
        level = f"{100 * (1 - alpha):.10g}%" if alpha else "mean"
        label = (
            "threshold" if series.null_median is None else f"what chance gives, median to {level}"
        )
        ax.plot(k, series.reference[shown], color=ORANGE, linewidth=1.4, label=label)
        if series.null_median is not None:
            band = series.null_median[shown], series.reference[shown]
            ax.fill_between(k, *band, color=ORANGE, alpha=0.3, linewidth=0)
    if isinstance(result, Decision) and result._basis is Basis.EIGENVALUES:
        assert result.recommended.reference is not None
        assert result.null_quartile is not None
        bar = result.recommended.reference[shown]
        ax.plot(
            k,
            result.null_quartile[shown],
            ":",
            color=RED,
            linewidth=1.2,
            label="what chance gives, 75%",
        )
        ax.plot(
            k[: len(bar)],
            bar,
            "--",
            color=GREEN,
            linewidth=1.2,
            label="lowest eigenvalue that could be kept",
        )

    values, keep = series.observed[shown], (k <= kept) & (k > 0)
    style = {
        "color": BLUE,
        "linestyle": "",
        "marker": "o",
        "markersize": 5.5 if len(k) <= 60 else 3,
    }
    ax.plot(k, values, color=BLUE, linewidth=0.9)
    for label, chosen, face in (("kept", keep, BLUE), ("not kept", ~keep, "white")):
        if chosen.any():
            ax.plot(k[chosen], values[chosen], markerfacecolor=face, label=label, **style)
    if isinstance(result, Decision) and result.n_broad != result.n_narrow:
        other = result.n_narrow if kept == result.n_broad else result.n_broad
        ax.axvline(other + 0.5, color=GREY, linestyle=":", label=level_name(result, other))
    # One dominant eigenvalue would flatten the part where the decision is made.
    cut = values[min(kept, len(values) - 1)]
    if values.max() > 8 * cut and values.min() >= 0 and cut > 0:
        ticker = import_extra("matplotlib.ticker", "plot", "Plotting")
        ax.set_yscale("log", nonpositive="mask")
        ax.yaxis.set_major_locator(
            ticker.LogLocator(
                subs=(1, 2, 5) if values.max() < 300 * values[values > 0].min() else (1,)
            )
        )
        ax.yaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_minor_formatter(ticker.NullFormatter())
    more = f" (first {len(k)} of {series.p:,})" if len(k) < len(series.k) else ""
    unit = result.recommended._unit if isinstance(result, Decision) else "component"
    title = f"Keep {kept}" if isinstance(result, Decision) else f"{series.title}: keep {kept}"
    ax.set(xlabel=f"{unit}{more}", ylabel=series.statistic)
    ax.set_title(title if kept else f"{title}: nothing stands out from noise", loc="left")
    if "scaling" in series.settings:
        ax.set_title(f"of {series.settings['scaling']}", loc="right", fontsize="small")
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.legend(frameon=False, fontsize="small")
    return ax


def plot_quantiles(result: Decision | Retention, *, ax: Any = None) -> Any:
    """Draw each eigenvalue against its median in noise; noise alone follows a line.

    Parameters
    ----------
    result : Decision or Retention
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
        If the method has no null distribution.
    ImportError
        If matplotlib, from the ``plot`` extra, is not installed.

    References
    ----------
    .. [1] Buja and Eyuboglu (1992), Multivariate Behavioral Research, 27, 509–540.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> from dimtables import decide
    >>> plot_quantiles(decide(data)).get_ylabel()
    'observed eigenvalue'
    """
    series = _series(result)
    if series.null_median is None or series.reference is None:
        raise InputError(f"result must have a null distribution, and {series.method} has none.")
    ax, kept = axes_for(ax), result.n_retained
    rank = np.s_[: series.n - 1]
    median, values = series.null_median[rank], series.observed[rank]
    ax.plot(median, median, color=GREY, linewidth=1, label="as in noise")
    ax.plot(median, series.reference[rank], color=ORANGE, linewidth=1.4, label="threshold")
    style = {"color": BLUE, "markersize": 5 if len(values) <= 60 else 2.5}
    if kept:
        ax.plot(median[:kept], values[:kept], "o", label="kept", **style | {"markersize": 5})
    ax.plot(median[kept:], values[kept:], "o", markerfacecolor="none", label="not kept", **style)
    ax.set(xlabel=f"median {series.statistic} of noise", ylabel=f"observed {series.statistic}")
    ax.set_title("Observed against noise", loc="left")
    ax.legend(frameon=False, fontsize="small")
    return ax


def plot_loadings(result: Decision | Loadings, *, ax: Any = None) -> Any:
    """Draw the unrotated loadings of the first components, with the band that chance fills.

    Parameters
    ----------
    result : Decision or Loadings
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
        If the decision was made from eigenvalues alone.
    ImportError
        If matplotlib, from the ``plot`` extra, is not installed.

    References
    ----------
    .. [1] Buja and Eyuboglu (1992), Multivariate Behavioral Research, 27, 509–540.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> from dimtables import decide
    >>> len(plot_loadings(decide(data)).get_yticks())
    8
    """
    found = result.loadings if isinstance(result, Decision) else result
    if found is None:
        raise InputError("Loadings need the matrix or the raw data, not only eigenvalues.")
    p, count = found.data.p, min(len(found.thresholds), _MOST_COMPONENTS)
    ax = axes_for(ax, loadings_height(p))
    if not count:
        ax.text(0.5, 0.5, "No component was kept.", ha="center", transform=ax.transAxes)
        ax.set_axis_off()
        return ax
    # The panels lie side by side on one axis, each reaching this far to either side.
    reach = min(1.0, float(np.ceil(10 * max(np.abs(found.loadings).max(), *found.thresholds)) / 10))
    centres, rows = 2.3 * reach * np.arange(count), np.arange(p)
    for k, centre in enumerate(centres):
        limit, beyond = found.thresholds[k], found.significant[:, k]
        first = "_" * bool(k)  # An underscore keeps a label out of the legend.
        ax.axvspan(
            centre - limit, centre + limit, color=ORANGE, alpha=0.25, lw=0, label=f"{first}chance"
        )
        ax.axvline(centre, color=GREY, linewidth=0.6)
        for label, chosen, face in (("larger", beyond, BLUE), ("not larger", ~beyond, "none")):
            ax.plot(
                centre + found.loadings[chosen, k],
                rows[chosen],
                "o",
                color=BLUE if face == BLUE else GREY,
                markerfacecolor=face,
                markersize=4.5 if p <= _MOST_NAMED else 1.8,
                rasterized=p > 2000,
                label=first + label,
            )
    ticks = [f"PC{k + 1}\n±{limit:.2f}" for k, limit in enumerate(found.thresholds[:count])]
    ax.set_xticks(centres, ticks)
    if p <= _MOST_NAMED:
        names = [labelled(name, found.data.labels) for name in found.data.names]
        ax.set_yticks(rows, names, fontsize="small", parse_math=False, usetex=False)
        ax.grid(axis="y", linewidth=0.3, color="#dddddd")
    else:
        ax.set_ylabel("variable")
    more = f", first {count}" if count < len(found.thresholds) else ""
    ax.set(xlim=(-1.15 * reach, centres[-1] + 1.15 * reach), ylim=(p - 0.3, -0.7))
    ax.set_xlabel(f"component and its threshold; each spans ±{reach:g}")
    ax.set_title(f"Unrotated loadings{more}", loc="left")
    ax.legend(
        frameon=False,
        fontsize="small",
        ncols=3,
        loc="lower right",
        bbox_to_anchor=(1, 0.99),
        handletextpad=0.3,
        columnspacing=0.8,
    )
    return ax


def plot_methods(result: Decision, *, ax: Any = None) -> Any:
    """Draw each method's count beside the recommended one.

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
        If the result does not come from `decide`.
    ImportError
        If matplotlib, from the ``plot`` extra, is not installed.

    References
    ----------
    .. [1] Auerswald and Moshagen (2019), Psychological Methods, 24, 468–491.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> from dimtables import decide
    >>> len(plot_methods(decide(data, methods="pa,map")).get_yticks())
    2
    """
    if not isinstance(result, Decision):
        raise InputError("result must come from decide.")
    ax = axes_for(ax)
    shown = shown_methods(result)
    counts = [each.n_retained for each in shown.values()]
    ax.axvline(result.n_retained, color=ORANGE, linewidth=6, alpha=0.4)
    for row, (name, count) in enumerate(zip(shown, counts, strict=True)):
        votes = all_methods()[name].role == "vote"
        colour = BLUE if votes else GREY
        ax.plot([result.n_retained, count], [row, row], color=colour, linewidth=0.8)
        ax.plot(count, row, "o" if votes else "s", color=colour)
        side = -1 if count < result.n_retained else 1
        ax.annotate(
            count,
            (count, row),
            (7 * side, 0),
            textcoords="offset points",
            ha="left" if side > 0 else "right",
            va="center",
            fontsize="small",
        )
    ax.set_yticks(
        range(len(counts)), [all_methods()[name].title for name in shown], fontsize="small"
    )
    top = max([*counts, result.n_retained, 3])
    ax.set(xlim=(-0.1 * top, 1.12 * top), ylim=(max(len(counts), 1) - 0.4, -0.6))
    ax.set_xlabel("number kept (squares: for comparison only)")
    ax.set_title(f"Recommended: {counted(result, result.n_retained)}", loc="left")
    ax.xaxis.get_major_locator().set_params(integer=True)
    return ax


def loadings_height(p: int) -> float:
    """Return the inches that the loadings of p variables need."""
    return max(3.2, 1.4 + 0.16 * p) if p <= _MOST_NAMED else 5.0


def _series(result: Decision | Retention) -> Retention:
    return (result.parallel or result.recommended) if isinstance(result, Decision) else result
