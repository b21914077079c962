"""The benchmark's table: a line for each config, method and time limit, over its seeds."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import median
from typing import NamedTuple

from maintplan.benchmarking.runs import Run
from maintplan.optimizer.runtime.result import relative_gap
from maintplan.writing.table import finite


class MethodStanding(NamedTuple):
    """A run with no plan counts as the worst, so that failing often cannot flatter a method."""

    config: str
    method: str
    time_limit: float
    runs: int
    plans: int
    best: float | None
    median: float | None
    worst: float | None
    gap_to_best: float | None  # of the median
    gap_to_bound: float | None
    proven_gap: float | None  # against each run's own bound; this and the times are medians
    seconds_to_first: float | None
    seconds_to_best: float | None
    peak_memory_mb: float | None  # the most of any run


class Marks(NamedTuple):
    """The cheapest plan and the highest bound that any run found for a config."""

    best: float | None
    bound: float | None

    def gap_to_best(self, objective: float | None) -> float | None:
        """objective / best - 1."""
        if objective is None or self.best is None:
            return None
        if self.best <= 0:
            return 0.0 if objective <= self.best else None
        return max(0.0, objective / self.best - 1)

    def gap_to_bound(self, objective: float | None) -> float | None:
        """1 - bound / objective."""
        return relative_gap(objective, self.bound)


def marks_of(runs: Iterable[Run], config: str) -> Marks:
    """The best that all the runs of one config reached together."""
    own = [run for run in runs if run.config == config]
    objectives = [run.objective for run in own if run.objective is not None]
    bounds = [run.lower_bound for run in own if run.lower_bound is not None and math.isfinite(run.lower_bound)]
    return Marks(best=min(objectives, default=None), bound=max(bounds, default=None))


def by_line(runs: Iterable[Run]) -> dict[tuple[str, str, float], list[Run]]:
    """The runs by config, method and time limit: those that differ only in their seed."""
    lines = defaultdict(list)
    for run in runs:
        lines[run.config, run.method, run.time_limit].append(run)
    return dict(lines)


def standings(runs: Sequence[Run]) -> list[MethodStanding]:
    """A line for each config, method and time limit, in the order of their first runs."""
    lines = []
    for (config, method, time_limit), seeds in by_line(runs).items():
        marks = marks_of(runs, config)
        costs = _none_last(run.objective for run in seeds)
        middle = middle_of(run.objective for run in seeds)
        line = MethodStanding(
            config,
            method,
            time_limit,
            runs=len(seeds),
            plans=sum(run.objective is not None for run in seeds),
            best=finite(costs[0]),
            median=middle,
            worst=finite(costs[-1]),
            gap_to_best=marks.gap_to_best(middle),
            gap_to_bound=marks.gap_to_bound(middle),
            proven_gap=middle_of(relative_gap(run.objective, run.lower_bound) for run in seeds),
            seconds_to_first=middle_of(run.seconds_to_first for run in seeds),
            seconds_to_best=middle_of(run.seconds_to_best for run in seeds),
            peak_memory_mb=max((run.peak_memory_mb for run in seeds if run.peak_memory_mb), default=None),
        )
        lines.append(line)
    return lines


def middle_of(values: Iterable[float | None]) -> float | None:
    """The median, where None is above every number."""
    return finite(median(_none_last(values)))


def contradictions(runs: Sequence[Run]) -> list[str]:
    """The proofs that another run's checked plan refutes."""
    lines = []
    for run in runs:
        best = marks_of(runs, run.config).best
        bound = math.inf if run.status == "infeasible" else run.lower_bound
        if best is not None and bound is not None and bound > best + 1e-6 * max(abs(best), 1):
            claim = "that no plan exists" if bound == math.inf else f"a lower bound of {bound:,.6f}"
            lines.append(f"{run.config}: {run.method} (seed {run.seed}) claims {claim}, but a plan costs {best:,.6f}.")
    return lines


def _none_last(values: Iterable[float | None]) -> list[float]:
    return sorted(math.inf if value is None else value for value in values)
