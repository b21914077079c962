"""Short replans that can be compared with each other, because each gets the same search."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.models.errors import InputError
from maintplan.optimizer.analysis.tuning import REPLANS
from maintplan.optimizer.runtime.result import Outcome


class Replanner:
    """Gives each of a known number of replans the same time.

    Args:
        outcome: A run that found a plan. The replans take its settings.
        seconds: The time that they share.
        replans: How many there will be, at most.
        cancel: Once it returns true, no more are made.
    """

    def __init__(self, outcome: Outcome, seconds: float, replans: int, cancel: Callable[[], bool] | None) -> None:
        began = time.monotonic()
        check(outcome.problem, outcome.plan or ())
        overhead = REPLANS.checks_in_a_replan * (time.monotonic() - began)
        each = seconds / max(1, replans)
        # No bound is wanted, so the time is better spent on the search alone.
        method = "ga" if outcome.settings.method == "auto" else outcome.settings.method
        time_limit = max(each - overhead, each / 2)
        self._settings = replace(outcome.settings, method=method, bound=False, time_limit=time_limit, target_gap=None)
        self._cancel = cancel

    def solve(self, problem: Problem, start: Assessment | None, seed_step: int = 0) -> Assessment | None:
        """The best legal plan that one replan finds, from a plan or from nothing. None if it was cut short."""
        from maintplan.optimizer.solve import solve  # slow to import, and the outputs need only the results' types

        if self._cancel and self._cancel():
            return None
        settings = replace(self._settings, seed=self._settings.seed + seed_step)
        plan = start.settled_plan if start else None
        try:
            outcome = solve(problem, settings, start=plan, baselines=False, cancel=self._cancel)
        except InputError:  # the exact model may be too large with a change, which must not cost the user the plan
            return None
        return None if outcome.cancelled else outcome.assessment

    def controls(self, problem: Problem, start: Assessment | None) -> list[Assessment]:
        """Replan with nothing changed but the seed."""
        found = (self.solve(problem, start, step) for step in range(REPLANS.controls))
        return [plan for plan in found if plan]


def noise_of(controls: Sequence[Assessment]) -> float | None:
    """How far two replans of one problem may differ by chance. None if there are too few controls to tell."""
    objectives = [float(plan.objective) for plan in controls]
    if len(objectives) < 2:
        return None
    return max(REPLANS.noise_ranges * (max(objectives) - min(objectives)), REPLANS.least_noise * min(objectives))
