"""The nearest legal plan that keeps a planner's edits, found by changing only the aircraft that must change."""

from collections.abc import Callable

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.parts import only
from maintplan.desk.advance import advance
from maintplan.desk.answers import MendOffer
from maintplan.desk.cache import ScenarioCache
from maintplan.desk.findings import visits_behind
from maintplan.desk.scenario import Scenario
from maintplan.desk.searching import holding_edits, kept_close
from maintplan.desk.starts import broken_by_pins_alone
from maintplan.desk.steps import ScenarioStep
from maintplan.optimizer.diagnosis import diagnose
from maintplan.optimizer.search.mend import mend
from maintplan.optimizer.search.workspace import load_search_kernel

_MOST_AIRCRAFT = 6  # With more to mend, the search of the whole fleet does better.
_SECONDS = (0.4, 0.8)  # for each aircraft: at first, and again if that was too little
_SECONDS_TO_EXPLAIN = 1.5
_MOST_CAUSES = 3


def offer(cache: ScenarioCache, before: Scenario) -> tuple[MendOffer, ScenarioStep | None]:
    """Look for a mend of a plan that breaks rules.

    Args:
        cache: The scenarios in memory.
        before: The scenario.

    Returns:
        What to tell the planner, and the step to the mended plan if there is one. The checker has passed that plan.
    """
    at_fault = _at_fault(before)
    problem = kept_close(before, aircraft=at_fault)
    causes = [finding.message for finding in broken_by_pins_alone(problem)] or _in_the_past(before)
    if causes:
        return MendOffer(cost=None, effect=None, causes=causes[:_MOST_CAUSES], isImpossible=True), None
    # Changes that a longer horizon brings are told apart only by the replan of the whole fleet.
    if before.step.new_days_from or not 0 < len(at_fault) <= _MOST_AIRCRAFT:
        return MendOffer(cost=None, effect=None, causes=[], isImpossible=False), None
    load_search_kernel(lambda: None)  # It would otherwise take the search's time.
    tries = (mend(problem, before.checked, at_fault, seconds * len(at_fault)) for seconds in _SECONDS)
    mended = next(filter(None, tries), None)
    if mended is not None:
        after = advance(cache, before, holding_edits(before, "Mended"), mended)
        if after.has_legal_plan:
            cost = after.assessment.objective
            return MendOffer(cost=cost, effect=after.step.effect, causes=[], isImpossible=False), after.step
    return MendOffer(
        cost=None, effect=None, causes=_first_causes(before, problem, at_fault[0]), isImpossible=False
    ), None


def prepare(scenario: Scenario, on_compile: Callable[[], None]) -> None:
    """Load the search and run it once, so that the first mend is as quick as the others."""
    load_search_kernel(on_compile)
    mend(kept_close(scenario, aircraft=[0]), scenario.checked, [0], 0.0)


def _at_fault(scenario: Scenario) -> list[int]:
    """The aircraft that were edited, that break a rule, or that share a resource that is short, in that order."""
    index_of = {aircraft.id: index for index, aircraft in enumerate(scenario.problem.aircraft)}
    violations = scenario.assessment.violations
    held = scenario.step.held
    names = [entry["aircraft"] for entry in (*reversed(held["pins"]), *held["blackouts"])]
    names += [finding.aircraft for finding in violations if finding.aircraft]
    sharing = [scenario.visit(index).aircraft for index in visits_behind(scenario, violations)]
    return list(dict.fromkeys([*(index_of[name] for name in names), *sharing]))


def _in_the_past(scenario: Scenario) -> list[str]:
    """Rules that were broken before today. A limit's finding is dated on the last day that it allows."""
    if not scenario.past_periods:
        return []
    today = scenario.problem.horizon.first_day(scenario.past_periods)
    return [
        f"{finding.message} That is before today, so no replan can mend it. Record an approved extension, or use"
        f" Next month from {today}, which plans overdue work first."
        for finding in scenario.assessment.violations
        if finding.date and finding.date < today and finding.rule in ("interval", "life_limit", "directive", "floor")
    ]


def _first_causes(scenario: Scenario, problem: Problem, aircraft: int) -> list[str]:
    alone = only(problem, [aircraft], scenario.items[aircraft])
    return list(diagnose(alone, _SECONDS_TO_EXPLAIN, exact=False).clash[:_MOST_CAUSES])
