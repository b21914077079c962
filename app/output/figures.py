"""Small builders of Plotly's JSON, for the pages whose charts are laid out in Python."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from maintplan.output.page import COLOURS, Figure, chart_text

Trace = dict[str, Any]

INK = "#1c2733"
PALE = "#b9cfe4"
RED = "#b3261e"

_LONGEST_LABEL = 24


def figure(traces: Sequence[Trace], x: str | Trace, y: str | Trace, **layout: object) -> Figure:
    """Put traces on two axes.

    Args:
        traces: What is drawn.
        x: The horizontal axis: its title, or the result of `axis`.
        y: The vertical axis, likewise.
        **layout: Other settings of Plotly's layout.

    Returns:
        The figure, for a `Panel`.
    """
    xaxis, yaxis = (axis(each) if isinstance(each, str) else each for each in (x, y))
    return {"data": traces, "layout": {"xaxis": xaxis, "yaxis": yaxis, **layout}}


def axis(title: str, **settings: object) -> Trace:
    """An axis with a title, and any other of Plotly's settings."""
    return {"title": {"text": chart_text(title)}, **settings}


def log_axis(title: str, values: ArrayLike, **settings: object) -> Trace:
    """Labelled at 1, 2 and 5 where the values span a few decades: Plotly's own choice there runs together."""
    logs = np.log10([value for value in np.ravel(values) if 0 < value < np.inf] or [1])
    decades = np.ptp(logs)
    step: Trace = {}
    if decades > 0.7:
        step["dtick"] = "D2" if decades < 2.5 else 1
    return axis(title, type="log", minorloglabels="complete", hoverformat=".3~r", **step, **settings)


def named_axis(names: Sequence[str], most: int = 60) -> Trace:
    """Names at 0, 1, 2 and so on. Plotly itself would take 32-40 for a date, and 05 for a number."""
    shown = range(0, len(names), max(1, math.ceil(len(names) / most)))
    return {"tickvals": list(shown), "ticktext": [chart_text(_shortened(names[index])) for index in shown]}


def line(name: str, x: ArrayLike, y: ArrayLike, colour: str = COLOURS[0], **style: object) -> Trace:
    """A line through the points. `style` holds Plotly's settings for a line."""
    return _trace(name, x, y) | {"mode": "lines", "line": {"color": colour, "width": 2, **style}}


def points(name: str, x: ArrayLike, y: ArrayLike, colour: str = COLOURS[0], **style: object) -> Trace:
    """A marker at each point. `style` holds Plotly's settings for a marker."""
    return _trace(name, x, y) | {"mode": "markers", "marker": {"color": colour, "size": 6, **style}}


def bars(name: str, x: ArrayLike, y: ArrayLike, colour: str = COLOURS[0]) -> Trace:
    """An upright bar at each x."""
    return _trace(name, x, y) | {"type": "bar", "marker": {"color": colour}}


def band(name: str, x: ArrayLike, low: ArrayLike, high: ArrayLike) -> Trace:
    """A shaded band between two curves."""
    outline = _trace(name, np.append(x, np.flip(x)), np.append(low, np.flip(high)))
    return outline | {"mode": "none", "fill": "toself", "fillcolor": "rgba(31, 111, 178, 0.15)", "hoverinfo": "skip"}


def diagonal(end: float) -> Trace:
    """The line from 0 to `end` on which what is predicted equals what is observed."""
    return line("perfect fit", [0, end], [0, end], INK, dash="dot", width=1)


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…"


def _trace(name: str, x: ArrayLike, y: ArrayLike) -> Trace:
    return {"name": chart_text(name), "x": _short(x), "y": _short(y)}


def _short(values: ArrayLike) -> list[float]:
    """Five digits are more than a screen shows, and keep a page of hundreds of components small."""
    return [float(f"{value:.5g}") for value in np.asarray(values, dtype=np.float64).tolist()]
