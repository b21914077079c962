"""From one step of a scenario to the next: opening a project, editing, planning and replanning."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from maintplan.constraints.problem import Problem, Replan
from maintplan.constraints.problem.plan import Plan
from maintplan.desk.bundle import Bundle
from maintplan.desk.edits import Edit
from maintplan.desk.effects import describe_effect
from maintplan.desk.scenario import Scenario, ScenarioCache, stated_adjustments
from maintplan.desk.steps import Json, Proof, Step, encode_plan
from maintplan.optimizer.runtime.result import Outcome, Progress, Settings
from maintplan.reading.fields import Amount, Positive, Spec

_REPLAN_POLISHING_SECONDS = 0.7
_REPLAN_STALL_SECONDS = 1.0
# Unless the planner names a price for moving an action, it is this share of what the plan costs for each action.
_MOVE_COST_SHARE = 0.05


class SearchOrder(Spec):
    """What to search for."""

    mode: Literal["plan", "replan"]  # the cheapest plan, or a legal one close to the present plan
    seconds: Positive
    move_cost: Amount | None = None  # in a replan, the price of each action that moves


@dataclass(frozen=True)
class SearchReport:
    """What a search found."""

    step: Step | None  # None where it found no legal plan
    status: str
    clash: tuple[str, ...]
    relief: tuple[str, ...]
    notes: tuple[str, ...]


def first_step(cache: ScenarioCache, bundle: Bundle) -> Scenario:
    """Open a project. One that names a last schedule starts with that as its plan.

    Args:
        cache: The scenarios in memory.
        bundle: The project's files.

    Returns:
        The scenario, checked.

    Raises:
        InputError: The files are wrong.
    """
    step = Step(f"Opened {bundle.config}", stated_adjustments(bundle))
    problem = cache.project(bundle, step.adjustments).problem
    if problem.replan is None or not problem.replan.previous:
        return cache.scenario(bundle, step)
    plan = _in_order(problem.replan.previous)
    step = replace(step, label="Opened with the last schedule as the plan", plan=encode_plan(problem, plan))
    return cache.scenario(bundle, step, plan)


def apply_edit(cache: ScenarioCache, before: Scenario, edit: Edit) -> Scenario:
    """Make an edit, and have the checker judge the result.

    Args:
        cache: The scenarios in memory.
        before: The scenario to edit.
        edit: The edit. It may break rules.

    Returns:
        The scenario after it.

    Raises:
        InputError: The edit names what the scenario lacks.
    """
    edited = edit.apply(before)
    step = replace(before.step, label=edited.label, adjustments=edited.adjustments or before.step.adjustments)
    extras = {"pins": list(edited.pins), "warnings": list(edited.warnings)}
    return _advance(cache, before, step, edited.plan, extras)


def search(
    cache: ScenarioCache,
    before: Scenario,
    order: SearchOrder,
    *,
    progress: Callable[[Progress], None],
    cancel: Callable[[], bool],
) -> SearchReport:
    """Plan a scenario, or replan it around its pins.

    Args:
        cache: The scenarios in memory.
        before: The scenario.
        order: The kind of search and its time limit.
        progress: Called with each better plan or bound.
        cancel: Asked whether to stop with the best plan so far.

    Returns:
        The next step, or else why there is no legal plan. A legal plan is never replaced by a dearer one.

    Raises:
        InputError: The config's solver settings cannot be used on this problem.
    """
    from maintplan.optimizer.solve import solve  # A worker that only checks edits is spared this import.

    settings = replace(before.project.settings, time_limit=order.seconds)
    start = before.plan if before.step.plan else None
    if order.mode == "replan" and start is not None:
        problem = _kept_close(before, order.move_cost)
        settings = Settings(method="ga", time_limit=order.seconds, workers=1, stall_limit=_REPLAN_STALL_SECONDS)
        watch = _ReplanWatch(progress, cancel)
        outcome = solve(problem, settings, progress=watch.progress, cancel=watch.cancel, start=start, baselines=False)
        step = replace(before.step, label="Replanned")
    else:
        outcome = solve(before.problem, settings, progress=progress, cancel=cancel, start=start, baselines=False)
        step = replace(before.step, label="Planned", proof=_best_proof(before, outcome))
    diagnosis = outcome.diagnosis
    return SearchReport(
        step=_step_with_best_plan(cache, before, step, outcome),
        status=outcome.status,
        clash=diagnosis.clash if diagnosis else (),
        relief=diagnosis.relief if diagnosis else (),
        notes=outcome.notes,
    )


class _ReplanWatch:
    """Ends a replan soon after its first legal plan. A large fleet would otherwise go on gaining for minutes."""

    def __init__(self, progress: Callable[[Progress], None], cancel: Callable[[], bool]) -> None:
        self._progress = progress
        self._cancel = cancel
        self._deadline = math.inf

    def progress(self, latest: Progress) -> None:
        if latest.objective is not None:
            self._deadline = min(self._deadline, time.monotonic() + _REPLAN_POLISHING_SECONDS)
        self._progress(latest)

    def cancel(self) -> bool:
        return self._cancel() or time.monotonic() > self._deadline


def _kept_close(scenario: Scenario, move_cost: float | None) -> Problem:
    """The scenario's problem, with a price on each departure from its present plan."""
    if move_cost is None:
        move_cost = _MOVE_COST_SHARE * scenario.assessment.objective / max(1, len(scenario.plan))
    stated = scenario.problem.replan or Replan(previous=())
    # What the config freezes stays as the config has it, whatever has been edited since.
    frozen = [work for work in stated.previous if work.period < stated.frozen_periods]
    free = [work for work in scenario.plan if work.period >= stated.frozen_periods]
    return replace(scenario.problem, replan=Replan((*frozen, *free), stated.frozen_periods, move_cost))


def _best_proof(before: Scenario, outcome: Outcome) -> Proof | None:
    bounds = [bound for bound in (before.lower_bound, outcome.lower_bound) if bound]
    return Proof(max(bounds), before.step.adjustments) if bounds else None


def _step_with_best_plan(cache: ScenarioCache, before: Scenario, step: Step, outcome: Outcome) -> Step | None:
    if outcome.plan is None:
        return None
    after = _advance(cache, before, step, outcome.plan, {})
    had_a_legal_plan = before.step.plan is not None and before.assessment.legal
    if had_a_legal_plan and before.assessment.objective <= after.assessment.objective:
        after = _advance(cache, before, replace(step, label="Kept the plan: no cheaper one was found"), None, {})
    return after.step


def _advance(cache: ScenarioCache, before: Scenario, step: Step, plan: Plan | None, extras: Json) -> Scenario:
    """Check a step with a new plan, or with the old one, and note in it what has changed."""
    if plan is None:
        plan = before.plan
    else:
        plan = _in_order(plan)
        step = replace(step, plan=encode_plan(before.problem, plan))
    after = cache.scenario(before.bundle, step, plan)
    effect = describe_effect(before, after) if before.step.plan else {}
    return cache.scenario(before.bundle, replace(step, effect=effect | extras), plan)


def _in_order(plan: Plan) -> Plan:
    return tuple(sorted(plan, key=lambda work: work[:3]))
