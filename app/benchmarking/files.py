"""A benchmark's CSV and JSON files, and its page with the plots of gap against time."""

import json
import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields
from importlib.metadata import version
from typing import Any

from maintplan.benchmarking.runs import Run
from maintplan.benchmarking.standings import MethodStanding, by_line, contradictions, marks_of, middle_of, standings
from maintplan.optimizer.runtime.result import OPTIMAL_GAP, Progress
from maintplan.output.figures import Trace, figure, line, log_axis
from maintplan.output.page import COLOURS, Figure, Panel, Section, panels_page
from maintplan.output.wording import counted
from maintplan.writing.table import OutputTable, csv_bytes, finite

FORMAT_VERSION = 1
FILE_NAMES = ("benchmark.csv", "runs.csv", "benchmark.html", "benchmark.json")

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


def benchmark_files(runs: Sequence[Run], planned: int, findings: Sequence[str] = ()) -> dict[str, bytes | str]:
    """Make a benchmark's files in memory.

    Args:
        runs: The runs that ended.
        planned: The number that were asked for, which is more where the benchmark was interrupted.
        findings: The warnings about the configs.

    Returns:
        Each file's content by its name.
    """
    return {
        "benchmark.csv": csv_bytes(standings_table(runs)),
        "runs.csv": csv_bytes(runs_table(runs)),
        "benchmark.html": _page(runs, planned, findings),
        "benchmark.json": json.dumps(benchmark_summary(runs, planned, findings), indent=2, allow_nan=False) + "\n",
    }


def benchmark_summary(runs: Sequence[Run], planned: int, findings: Sequence[str]) -> dict[str, Any]:
    """The content of benchmark.json. The arguments are those of `benchmark_files`."""
    records = []
    for run in runs:
        history = [[step.seconds, finite(step.objective), finite(step.lower_bound)] for step in run.history]
        records.append({name: getattr(run, name) for name in _RUN_COLUMNS} | {"history": history})
    return {
        "version": FORMAT_VERSION,
        "maintplan": version("maintplan"),
        "complete": len(runs) == planned,
        "warnings": list(findings),
        "table": [standing._asdict() for standing in standings(runs)],
        "contradictions": contradictions(runs),
        "runs": records,
    }


def standings_table(runs: Sequence[Run]) -> OutputTable:
    """One row for each config, method and time limit."""
    return OutputTable.from_rows(MethodStanding._fields, standings(runs))


def runs_table(runs: Sequence[Run]) -> OutputTable:
    """One row for each run."""
    return OutputTable.from_rows(_RUN_COLUMNS, ([getattr(run, name) for name in _RUN_COLUMNS] for run in runs))


def table_for(config: str, lines: Iterable[MethodStanding]) -> OutputTable:
    """One config's lines, as people read them."""
    rows = [
        (
            *(each.method, each.time_limit, f"{each.plans} of {each.runs}", each.best, each.median, each.worst),
            *(each.gap_to_best, each.gap_to_bound, each.proven_gap),
            *(each.seconds_to_first, each.seconds_to_best, each.peak_memory_mb),
        )
        for each in lines
        if each.config == config
    ]
    return OutputTable.from_rows(_HEADINGS, rows, shares=_GAPS)


def _page(runs: Sequence[Run], planned: int, findings: Sequence[str]) -> str:
    lines = standings(runs)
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
    return panels_page("Benchmark", sections, [*troubles, *contradictions(runs), *findings], subtitle)


def _gap_figure(runs: Sequence[Run], gap_of: Callable[[float | None], float | None]) -> Figure:
    methods = list(dict.fromkeys(run.method for run in runs))
    limits = sorted({run.time_limit for run in runs}, reverse=True)
    end = max(run.seconds or 0 for run in runs)
    traces: list[Trace] = []
    for (_, method, limit), seeds in by_line(runs).items():
        name = f"{method}, {limit:g} s"
        colour = COLOURS[methods.index(method) % len(COLOURS)]
        dash = _DASHES[limits.index(limit) % len(_DASHES)]
        for group, width, looks in [*(([run], 1, _FAINT) for run in seeds), (seeds, 2.5, {})]:
            progress = median_progress(group, end)
            times = [max(seconds, _SOONEST) for seconds, _ in progress]
            gaps = [_drawn_percent(gap_of(cost)) for _, cost in progress]
            trace = line(name, times, gaps, colour, shape="hv", dash=dash, width=width)
            traces.append(trace | {"legendgroup": name} | looks)
    time_axis = log_axis("Seconds", [value for trace in traces for value in trace["x"]])
    gap_axis = log_axis("Gap", [value for trace in traces for value in trace["y"]], ticksuffix="%")
    return figure(traces, time_axis, gap_axis, showlegend=True)


def _drawn_percent(gap: float | None) -> float:
    return math.nan if gap is None else 100 * max(gap, OPTIMAL_GAP)


def median_progress(runs: Sequence[Run], end: float) -> list[tuple[float, float]]:
    """The median over the runs of the best cost so far, at each moment that it changes, and at `end`."""
    histories = [[step for step in run.history if step.objective is not None] for run in runs]
    points: list[tuple[float, float]] = []
    for moment in sorted({step.seconds for history in histories for step in history}):
        cost = middle_of(_best_by(history, moment) for history in histories)
        if cost is not None and (not points or cost != points[-1][1]):
            points.append((moment, cost))
    if points:
        last_moment, last_cost = points[-1]
        points.append((max(end, last_moment), last_cost))
    return points


def _best_by(history: Sequence[Progress], moment: float) -> float | None:
    reached = bisect_right(history, moment, key=lambda step: step.seconds)
    return history[reached - 1].objective if reached else None
