"""Planning a scenario, replanning it with the least change, and searching two scenarios alike."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, NamedTuple

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Booking, Problem, Replan
from maintplan.constraints.problem.parts import first_periods
from maintplan.constraints.problem.plan import Plan
from maintplan.desk.advance import advance
from maintplan.desk.answers import Held
from maintplan.desk.cache import ScenarioCache, problem_of
from maintplan.desk.pins import with_edits_held
from maintplan.desk.scenario import Scenario, by_aircraft
from maintplan.desk.steps import Proof, ScenarioStep
from maintplan.optimizer.runtime.result import Outcome, Progress, Settings
from maintplan.reading.fields import Amount, Name, Positive, Spec

_REPLAN_POLISHING_SECONDS = 0.7
_REPLAN_STALL_SECONDS = 1.0
_OLD_HORIZON_PART = 0.4  # of a replan's time, for the days that were in the horizon before Next month
# Unless the planner or the config names a price for moving an action, it is this part of the plan's cost per action.
_MOVE_COST_PART = 0.05


class SearchOrder(Spec):
    """What to search for."""

    mode: Literal["plan", "replan", "compare"]
    seconds: Positive
    move_cost: Amount | None = None  # in a replan, the price of each action that moves
    against: Name | None = None  # in a comparison, the other scenario's id


class SearchWatch(NamedTuple):
    """Who follows a search."""

    progress: Callable[[Progress], None]  # is told of each better plan or bound
    cancel: Callable[[], bool]  # is asked whether to stop with the best plan so far


@dataclass(frozen=True)
class SearchReport:
    """What a search found."""

    step: ScenarioStep | None  # None where it found no legal plan
    status: str
    clash: tuple[str, ...] = ()
    relief: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def plan(cache: ScenarioCache, before: Scenario, seconds: float, watch: SearchWatch) -> SearchReport:
    """Search for the cheapest plan. A legal plan is never replaced by a dearer one.

    Raises:
        InputError: The config's solver settings cannot be used on this problem.
    """
    settings = replace(before.project.settings, time_limit=seconds)
    outcome = solved(from_today(before), settings, None if before.step.plan is None else before.plan, watch)
    if outcome.plan is None:
        return _without_plan(outcome)
    return SearchReport(planned(cache, before, outcome.plan, outcome.lower_bound), outcome.status)


def planned(cache: ScenarioCache, before: Scenario, found: Plan, bound: float | None) -> ScenarioStep:
    """The step to a legal plan that a search has found, or that keeps the present plan if that is no dearer."""
    best = max(bound or 0.0, before.lower_bound or 0.0)
    proof = Proof(best, before.step.adjustments) if best else None
    step = replace(_after_search(before.step, "Planned"), proof=proof, was_searched=True)
    after = advance(cache, before, step, by_aircraft(before.problem, found))
    if before.has_legal_plan and before.assessment.objective <= after.assessment.objective:
        after = advance(cache, before, replace(step, label="Kept the plan: no cheaper one was found"), {})
    return after.step


def replan(cache: ScenarioCache, before: Scenario, order: SearchOrder, watch: SearchWatch) -> SearchReport:
    """Search the whole fleet for a legal plan that keeps the edits and is close to the present one.

    After Next month, the old horizon is replanned first. What changes then is the disruption's own effect.
    """
    if before.step.plan is None:
        return plan(cache, before, order.seconds, watch)
    problem = kept_close(before, order.move_cost)
    needed = None
    deadline = time.monotonic() + order.seconds
    if before.step.new_days_from:
        periods = problem.horizon.first_period_from(date.fromisoformat(before.step.new_days_from))
        needed = _changes_within(problem, before.plan, periods, _OLD_HORIZON_PART * order.seconds, watch)
    outcome = _nearest(problem, before.plan, max(deadline - time.monotonic(), _REPLAN_STALL_SECONDS), watch)
    if outcome.plan is None:
        return _without_plan(outcome)
    own = None if needed is None else _as_replanned(needed, before.plan, outcome.plan)
    after = advance(cache, before, holding_edits(before, "Replanned"), by_aircraft(problem, outcome.plan), own)
    return SearchReport(after.step, outcome.status)


def holding_edits(before: Scenario, label: str) -> ScenarioStep:
    """The step of a replan, but for its plan. The edits that it kept are pins and blackouts from then on."""
    return replace(_after_search(before.step, label), adjustments=_adjustments_to_keep(before).adjustments)


def from_today(scenario: Scenario, problem: Problem | None = None) -> Problem:
    """A scenario's problem, in which the past stays as the plan has it."""
    problem = problem or scenario.problem
    past = scenario.past_periods
    stated = problem.replan or Replan(previous=())
    if past <= stated.frozen_periods:
        return problem
    since = [work for own in scenario.work for work in own if stated.frozen_periods <= work.period < past]
    booked = {(booking.aircraft, booking.period) for booking in problem.bookings}
    visits = [
        Booking(visit.aircraft, visit.first_period, visit.kind, days=visit.days)
        for visit in scenario.assessment.visits
        if visit.first_period < past and (visit.aircraft, visit.first_period) not in booked
    ]
    return replace(problem, replan=Replan((*stated.previous, *since), past), bookings=(*problem.bookings, *visits))


def holding_problem(scenario: Scenario) -> Problem:
    """A scenario's problem from today on, with its edits held in place."""
    return from_today(scenario, problem_of(scenario.project, _adjustments_to_keep(scenario)))


def kept_close(scenario: Scenario, move_cost: float | None = None, aircraft: Sequence[int] | None = None) -> Problem:
    """`holding_problem`, with a price on each departure from the present plan of some aircraft, or of all."""
    problem = holding_problem(scenario)
    stated = scenario.project.problem.replan
    if move_cost is None and stated and stated.move_cost:
        move_cost = stated.move_cost
    if move_cost is None:
        move_cost = _MOVE_COST_PART * scenario.assessment.objective / max(1, sum(map(len, scenario.work)))
    # What the config freezes stays as the config has it, whatever has been edited since.
    frozen = problem.replan or Replan(previous=())
    priced = scenario.work if aircraft is None else [scenario.work[index] for index in aircraft]
    free = [work for own in priced for work in own if work.period >= frozen.frozen_periods]
    return replace(problem, replan=Replan((*frozen.previous, *free), frozen.frozen_periods, move_cost))


def solved(problem: Problem, settings: Settings, start: Plan | None, watch: SearchWatch) -> Outcome:
    """One search, without baselines."""
    from maintplan.optimizer.solve import solve  # A worker that only checks edits is spared this import.

    return solve(problem, settings, progress=watch.progress, cancel=watch.cancel, start=start, baselines=False)


def _adjustments_to_keep(scenario: Scenario) -> ScenarioStep:
    step = scenario.step
    return step if scenario.has_legal_plan else replace(step, adjustments=with_edits_held(step))


def _after_search(step: ScenarioStep, label: str) -> ScenarioStep:
    return replace(step, label=label, held=Held(pins=[], blackouts=[]), warnings=(), was_searched=False)


def _nearest(problem: Problem, start: Plan, seconds: float, watch: SearchWatch) -> Outcome:
    """It ends soon after its first legal plan. A large fleet would otherwise go on gaining for minutes."""
    deadline = math.inf

    def progress(latest: Progress) -> None:
        nonlocal deadline
        if latest.objective is not None:
            deadline = min(deadline, time.monotonic() + _REPLAN_POLISHING_SECONDS)
        watch.progress(latest)

    settings = Settings(method="ga", time_limit=seconds, workers=1, stall_limit=_REPLAN_STALL_SECONDS)
    return solved(
        problem, settings, start, SearchWatch(progress, lambda: watch.cancel() or time.monotonic() > deadline)
    )


def _changes_within(
    problem: Problem, old: Plan, periods: int, seconds: float, watch: SearchWatch
) -> set[tuple[int, int]] | None:
    """The period and the item of the work that must change within the first periods. None if that is not found."""
    if periods <= 0:
        return set()
    shorter = first_periods(problem, min(periods, problem.horizon.periods))
    start = tuple(work for work in old if work.period < periods)
    if check(shorter, start).legal:
        return set()
    mended = _nearest(shorter, start, seconds, watch).plan
    return (
        None if mended is None else {work[:2] for work in {each[:3] for each in start} ^ {each[:3] for each in mended}}
    )


def _as_replanned(needed: set[tuple[int, int]], old: Plan, new: Plan) -> set[tuple[int, int]]:
    """The changes that the old horizon needs, with each piece of new work where the final plan has it."""
    before = {work[:2] for work in old}
    arrivals: defaultdict[int, list[int]] = defaultdict(list)
    for period, item in sorted({work[:2] for work in new} - before):
        arrivals[item].append(period)
    own = needed & before
    for period, item in sorted(needed - before):
        if arrivals[item]:
            _, nearest = min((abs(each - period), each) for each in arrivals[item])
            arrivals[item].remove(nearest)
            own.add((nearest, item))
    return own


def _without_plan(outcome: Outcome) -> SearchReport:
    if outcome.cancelled:
        return SearchReport(None, "stopped")
    diagnosis = outcome.diagnosis
    if diagnosis is None:
        return SearchReport(None, outcome.status, notes=outcome.notes)
    return SearchReport(None, outcome.status, diagnosis.clash, diagnosis.relief, outcome.notes)
