"""The pictures of a model of remaining life."""

from collections.abc import Iterator, Mapping

import numpy as np

from maintplan.models.condition.fit import ConditionAnalysis
from maintplan.output.figures import axis, bars, diagonal, figure, line, named_axis, points
from maintplan.output.page import Panel
from maintplan.writing.table import OutputTable

_MOST_SENSORS = 20


def condition_panels(analysis: ConditionAnalysis, tables: Mapping[str, OutputTable], unit: str) -> Iterator[Panel]:
    """The panels of one component. `tables` are those of its fit, and `unit` is that of its ages."""
    note = f"In {unit}, on units that the model had not seen. The width is that of the 90% interval."
    yield Panel("Accuracy of the remaining life", note, table=_headed(tables["accuracy"]), wide=True)
    stated = 100 * np.array(analysis.levels)
    observed = line("observed", stated, 100 * np.array(analysis.shares_below)) | {"mode": "lines+markers"}
    chart = figure([observed, diagonal(100)], axis("Quantile", ticksuffix="%"), axis("Failed by then", ticksuffix="%"))
    yield Panel("Calibration", f"The 90% intervals held {analysis.coverage:.0%} of the true lives.", chart)
    truth = analysis.trials[:, 0]
    low, median, high = (analysis.trials[:, 1 + analysis.levels.index(level)] for level in (0.05, 0.5, 0.95))
    margins = {"array": (high - median).round(3), "arrayminus": (median - low).round(3), "symmetric": False}
    predicted = points("median, with its 90% interval", truth, median, size=4)
    predicted["error_y"] = margins | {"width": 0, "color": "rgba(31, 111, 178, 0.2)"}
    chart = figure([predicted, diagonal(truth.max())], f"True life left, {unit}", f"Predicted, {unit}")
    yield Panel("Predicted against true life", "A sample of the readings of units that the model had not seen.", chart)
    top = dict(list(analysis.importance.items())[:_MOST_SENSORS])
    trace = bars("rise in the error", [100 * rise for rise in top.values()], range(len(top))) | {"orientation": "h"}
    names = named_axis(list(top)) | {"range": [len(top) - 0.5, -0.5]}
    chart = figure([trace], axis("Rise in the error", ticksuffix="%"), names, height=max(240, 70 + 20 * len(top)))
    note = "When the sensor is held at its mean. Sensors that say the same thing each matter less."
    yield Panel("Which sensors matter", note, chart)
    if "units" in tables:
        note = f"Quantiles of the life left, in {unit}, at each unit's last reading. The most urgent come first."
        yield Panel("Outlook of the units in service", note, table=_headed(tables["units"]), wide=True)


def _headed(table: OutputTable) -> OutputTable:
    columns = {name.replace("_", " ").replace("rmse", "RMSE"): cells for name, cells in table.columns.items()}
    return OutputTable({name: cells for name, cells in columns.items() if name != "component"})
