"""Small builders of Plotly's JSON, for the pages whose charts are laid out in Python."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from maintplan.output.page import COLOURS, Figure, chart_text

Trace = dict[str, Any]

INK = "#1c2733"
PALE = "#b9cfe4"
RED = "#b3261e"


def figure(traces: Sequence[Trace], x: str | Trace, y: str | Trace, **layout: object) -> Figure:
    """An axis is its title, or the result of `axis`."""
    xaxis, yaxis = (axis(each) if isinstance(each, str) else each for each in (x, y))
    return {"data": traces, "layout": {"xaxis": xaxis, "yaxis": yaxis, **layout}}


def axis(title: str, **settings: object) -> Trace:
    return {"title": {"text": chart_text(title)}, **settings}


def log_axis(title: str, values: ArrayLike, **settings: object) -> Trace:
    """Labelled at 1, 2 and 5 where the values span a few decades: Plotly's own choice there runs together."""
    logs = np.log10([value for value in np.ravel(values) if 0 < value < np.inf] or [1])
    step = {"dtick": "D2"} if 0.7 < np.ptp(logs) < 2.5 else {"dtick": 1} if np.ptp(logs) >= 2.5 else {}
    return axis(title, type="log", minorloglabels="complete", hoverformat=".3~r", **step, **settings)


def named_axis(names: Sequence[str], most: int = 60) -> Trace:
    """Names at 0, 1, 2 and so on. Plotly itself would take 32-40 for a date, and 05 for a number."""
    shown = range(0, len(names), -(-len(names) // most) or 1)
    texts = [names[index] if len(names[index]) <= 24 else f"{names[index][:23]}…" for index in shown]
    return {"tickvals": list(shown), "ticktext": list(map(chart_text, texts))}


def line(name: str, x: ArrayLike, y: ArrayLike, colour: str = COLOURS[0], **style: object) -> Trace:
    return _trace(name, x, y) | {"mode": "lines", "line": {"color": colour, "width": 2, **style}}


def points(name: str, x: ArrayLike, y: ArrayLike, colour: str = COLOURS[0], **style: object) -> Trace:
    return _trace(name, x, y) | {"mode": "markers", "marker": {"color": colour, "size": 6, **style}}


def bars(name: str, x: ArrayLike, y: ArrayLike, colour: str = COLOURS[0]) -> Trace:
    return _trace(name, x, y) | {"type": "bar", "marker": {"color": colour}}


def band(name: str, x: ArrayLike, low: ArrayLike, high: ArrayLike) -> Trace:
    outline = _trace(name, np.append(x, np.flip(x)), np.append(low, np.flip(high)))
    return outline | {"mode": "none", "fill": "toself", "fillcolor": "rgba(31, 111, 178, 0.15)", "hoverinfo": "skip"}


def diagonal(end: float) -> Trace:
    return line("perfect fit", [0, end], [0, end], INK, dash="dot", width=1)


def _trace(name: str, x: ArrayLike, y: ArrayLike) -> Trace:
    return {"name": chart_text(name), "x": _short(x), "y": _short(y)}


def _short(values: ArrayLike) -> list[float]:
    """Five digits are more than a screen shows, and keep a page of hundreds of components small."""
    return [float(f"{value:.5g}") for value in np.asarray(values, dtype=np.float64).tolist()]
