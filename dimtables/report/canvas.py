"""What every plot needs: axes to draw on, names that fit, and a way into a file."""

import io
import warnings
from collections.abc import Mapping
from typing import Any

from dimtables.errors import import_extra
from dimtables.text import printable

FORMATS = ("png", "svg", "pdf")
_LONGEST_LABEL = 48


def rendered(plot: Any, result: Any, form: str, height: float = 4.0) -> bytes:
    """Return a plot as a file's bytes, the same each time, without touching pyplot's state."""
    figure = import_extra("matplotlib.figure", "plot", "Plotting").Figure(
        (6.8, height), layout="constrained"
    )
    plot(result, ax=figure.subplots())
    buffer = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
    settings = {"svg.hashsalt": "dimtables", "svg.fonttype": "none"}
    with (
        import_extra("matplotlib", "plot", "Plotting").rc_context(settings),
        warnings.catch_warnings(),
    ):
        if form == "svg":  # Its text is drawn by the viewer, whose fonts may well have the glyph.
            warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=form, dpi=200, metadata=undated)
    return buffer.getvalue()


def axes_for(ax: Any, height: float = 4.0) -> Any:
    """Return the axes, or those of a new figure, without their box."""
    if ax is None:
        pyplot = import_extra("matplotlib.pyplot", "plot", "Plotting")
        ax = pyplot.subplots(figsize=(6.8, height), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def short_name(name: str) -> str:
    """Return a variable's name for a tick."""
    return printable(name if len(name) <= 28 else name[:27] + "…")


def labelled(name: str, labels: Mapping[str, str]) -> str:
    """Return a variable's name with its label. A long one keeps its end, where items differ."""
    label = " ".join(labels.get(name, "").split())
    if len(label) > _LONGEST_LABEL:
        label = f"{label[: _LONGEST_LABEL // 4]}…{label[-3 * _LONGEST_LABEL // 4 :]}"
    return f"{printable(label)} ({short_name(name)})" if label else short_name(name)
