"""What one step changed: the cost, the visits and the tasks."""

from collections import Counter

from maintplan.constraints.changes import list_changes
from maintplan.constraints.problem.plan import Work
from maintplan.desk.scenario import Scenario
from maintplan.desk.steps import Json

_TASKS_LISTED = 300


def describe_effect(before: Scenario, after: Scenario) -> Json:
    """Compare two states of a scenario.

    Args:
        before: The earlier state.
        after: The later one.

    Returns:
        `costBefore` and `legalBefore`, the changed `visits`, the first of the changed `tasks`, and `taskCounts` by
        kind of change. Dates are periods.
    """
    old = set(before.plan)
    new = set(after.plan)
    changes = list_changes(tuple(old - new), tuple(new - old))
    tasks = []
    for change in changes[:_TASKS_LISTED]:
        item = after.problem.items[change.item]
        name = item.component if item.is_task else f"{item.component} {item.actions[change.action].name}"
        tasks.append({"aircraft": item.aircraft, "name": name, "from": change.old_period, "to": change.new_period})
    return {
        "costBefore": before.assessment.objective,
        "legalBefore": before.assessment.legal,
        "visits": _visit_changes(before, after),
        "tasks": tasks,
        "taskCounts": dict(Counter(change.kind for change in changes)),
    }


def _visit_changes(before: Scenario, after: Scenario) -> list[Json]:
    old = _kinds_by_start(before)
    new = _kinds_by_start(after)
    changes: list[dict[str, int | None]] = [
        {"aircraft": aircraft, "kind": kind, "oldKind": old[aircraft, period], "from": period, "to": period}
        for (aircraft, period), kind in new.items()
        if old.get((aircraft, period), kind) != kind
    ]
    # Visits that left are paired with visits that arrived as actions are, with the aircraft in the item's place.
    left = tuple(Work(period, aircraft, old[aircraft, period]) for aircraft, period in old.keys() - new.keys())
    arrived = tuple(Work(period, aircraft, new[aircraft, period]) for aircraft, period in new.keys() - old.keys())
    for change in list_changes(left, arrived):
        kinds = {"kind": change.action, "oldKind": change.action}
        changes.append({"aircraft": change.item, **kinds, "from": change.old_period, "to": change.new_period})
    return changes


def _kinds_by_start(scenario: Scenario) -> dict[tuple[int, int], int]:
    return {(int(visit.aircraft), int(visit.first_period)): int(visit.kind) for visit in scenario.assessment.visits}
