"""A benchmark's CSV and JSON files, and its page with the plots of gap against time."""

import json
import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields
from importlib.metadata import version

from maintplan.benchmark.runs import Run
from maintplan.benchmark.standings import Standing, by_line, contradictions, marks_of, middle_of, standings
from maintplan.optimizer.runtime.result import OPTIMAL_GAP
from maintplan.output.figures import Trace, figure, line, log_axis
from maintplan.output.page import COLOURS, Figure, Panel, Section, panels_page
from maintplan.output.wording import counted
from maintplan.writing.table import OutputTable, csv_bytes, finite

FORMAT_VERSION = 1

_RUN_COLUMNS = tuple(field.name for field in fields(Run) if field.name != "history")
_GAPS = ("Gap to best", "Gap to bound", "Own proof")
_HEADINGS = (
    *("Method", "Limit, s", "Plans", "Best", "Median", "Worst"),
    *_GAPS,
    *("First plan, s", "Best plan, s", "Peak MB"),
)
_DASHES = ("solid", "dash", "dot", "dashdot")
_FAINT = {"opacity": 0.3, "showlegend": False, "hoverinfo": "skip"}
_SOONEST = 0.001  # seconds; the time axis is logarithmic


def benchmark_files(runs: Sequence[Run], planned: int) -> dict[str, bytes | str]:
    """Each file's content by its name. `planned` is more than the runs made where the benchmark was interrupted."""
    lines = standings(runs)
    records = [{name: getattr(run, name) for name in _RUN_COLUMNS} for run in runs]
    document = {
        "version": FORMAT_VERSION,
        "maintplan": version("maintplan"),
        "complete": len(runs) == planned,
        "table": [each._asdict() for each in lines],
        "contradictions": contradictions(runs),
        "runs": [
            record | {"history": [list(map(finite, step[:3])) for step in run.history]}
            for record, run in zip(records, runs, strict=True)
        ],
    }
    return {
        "benchmark.csv": csv_bytes(OutputTable.from_rows(Standing._fields, lines)),
        "runs.csv": csv_bytes(OutputTable.from_rows(_RUN_COLUMNS, (list(record.values()) for record in records))),
        "benchmark.html": _page(runs, lines, planned),
        "benchmark.json": json.dumps(document, indent=2, allow_nan=False) + "\n",
    }


def table_for(config: str, lines: Iterable[Standing]) -> OutputTable:
    """One config's lines, as people read them."""
    rows = ((*each[1:3], f"{each.plans} of {each.runs}", *each[5:]) for each in lines if each.config == config)
    return OutputTable.from_rows(_HEADINGS, rows, shares=_GAPS)


def _page(runs: Sequence[Run], lines: Sequence[Standing], planned: int) -> str:
    sections = []
    for config in dict.fromkeys(run.config for run in runs):
        marks = marks_of(runs, config)
        own = [run for run in runs if run.config == config]
        panels = [Panel("", table=table_for(config, lines), wide=True)]
        if marks.best is not None:
            panels.append(Panel("Gap to the best plan", figure=_gap_figure(own, marks.gap_to_best)))
        if marks.best is not None and marks.bound is not None:
            panels.append(Panel("Gap to the best lower bound", figure=_gap_figure(own, marks.gap_to_bound)))
        sections.append(Section(config, panels))
    troubles = [f"{run.config}, {run.method}, seed {run.seed}: {run.note}" for run in runs if run.went_wrong]
    if len(runs) < planned:
        troubles.insert(0, f"The benchmark stopped after {len(runs)} of {planned} runs.")
    subtitle = (
        f"{counted(len(runs), 'run')}. Gaps and times are medians over the seeds, and times include model building. "
        f"In the plots a thin line is one seed, and a gap under {OPTIMAL_GAP:.2%} is drawn at that level."
    )
    return panels_page("Benchmark", sections, troubles + contradictions(runs), subtitle)


def _gap_figure(runs: Sequence[Run], gap_of: Callable[[float | None], float | None]) -> Figure:
    methods = list(dict.fromkeys(run.method for run in runs))
    limits = sorted({-run.time_limit for run in runs})
    end = max(run.seconds or 0 for run in runs)
    traces: list[Trace] = []
    for (_, method, limit), seeds in by_line(runs).items():
        name = f"{method}, {limit:g} s"
        colour = COLOURS[methods.index(method)]
        dash = _DASHES[limits.index(-limit) % len(_DASHES)]
        for group, width, looks in [*(([run], 1, _FAINT) for run in seeds), (seeds, 2.5, {})]:
            progress = median_progress(group, end)
            x = [max(seconds, _SOONEST) for seconds, _ in progress]
            y = [math.nan if (gap := gap_of(cost)) is None else 100 * max(gap, OPTIMAL_GAP) for _, cost in progress]
            traces.append(line(name, x, y, colour, shape="hv", dash=dash, width=width) | {"legendgroup": name} | looks)
    x, y = ([value for trace in traces for value in trace[key]] for key in "xy")
    return figure(traces, log_axis("Seconds", x), log_axis("Gap", y, ticksuffix="%"), showlegend=True)


def median_progress(runs: Sequence[Run], end: float) -> list[tuple[float, float]]:
    """The median over the runs of the best cost so far, at each moment that it changes, and at `end`."""
    found = [[step for step in run.history if step.objective is not None] for run in runs]
    times = [[step.seconds for step in steps] for steps in found]
    points: list[tuple[float, float]] = []
    for moment in sorted({seconds for own in times for seconds in own}):
        reached = (bisect_right(own, moment) for own in times)
        cost = middle_of(
            steps[count - 1].objective if count else None for steps, count in zip(found, reached, strict=True)
        )
        if cost is not None and (not points or cost != points[-1][1]):
            points.append((moment, cost))
    return points + [(max(end, moment), cost) for moment, cost in points[-1:]]
