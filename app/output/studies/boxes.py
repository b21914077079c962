"""Box plots of the time to failure."""

from collections.abc import Mapping

from maintplan.models.lives.plots import Box
from maintplan.output.figures import INK, PALE, axis, figure, named_axis, points
from maintplan.output.page import COLOURS, Panel

_NOTE = "A box holds the middle half, and its line is the median. Dots lie over 1.5 box lengths beyond it."


def box_panel(title: str, boxes: Mapping[str, Box], measure: str) -> Panel:
    """Draw some boxes side by side.

    Args:
        title: The panel's heading.
        boxes: By the name that stands under each.
        measure: What the values are, with their unit.

    Returns:
        The panel.
    """
    shown = list(boxes.values())
    trace = {
        "type": "box",
        "name": "failures",
        "x": list(range(len(shown))),
        "lowerfence": [box.low for box in shown],
        "q1": [box.first_quartile for box in shown],
        "median": [box.median for box in shown],
        "q3": [box.third_quartile for box in shown],
        "upperfence": [box.high for box in shown],
        "fillcolor": PALE,
        "line": {"color": COLOURS[0], "width": 1.5},
        "hoverinfo": "y",
    }
    places = [place for place, box in enumerate(shown) for _ in box.outliers]
    outliers = points("outliers", places, [value for box in shown for value in box.outliers], INK, size=4)
    chart = figure([trace, outliers], named_axis(list(boxes)), axis(measure, rangemode="tozero"), showlegend=False)
    return Panel(title, f"{_NOTE} Parts that have not failed are not shown.", chart)
