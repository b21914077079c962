"""What one step changed: its visits and its tasks."""

from collections import Counter
from collections.abc import Collection, Iterator

from maintplan.constraints.changes import list_changes
from maintplan.constraints.problem.plan import Work
from maintplan.desk.answers import Effect, TaskChange, VisitChange
from maintplan.desk.scenario import Scenario

_TASKS_LISTED = 300  # of the step's own changes, and again of those that a longer horizon brought


def changed_aircraft(before: Scenario, after: Scenario) -> list[int]:
    """The aircraft whose work or visits differ between two states of a scenario."""
    old = before.step.plan or {}
    new = after.step.plan or {}
    return [
        index
        for index, aircraft in enumerate(after.problem.aircraft)
        if old.get(aircraft.id) != new.get(aircraft.id) or _spans(before, index) != _spans(after, index)
    ]


def describe_effect(before: Scenario, after: Scenario, own: Collection[tuple[int, int]] | None = None) -> Effect:
    """Compare two states of a scenario.

    Args:
        before: The earlier state.
        after: The later one.
        own: After Next month, the period and the item of all work that had to change even within the old horizon.
            The other changes are put down to the longer horizon.

    Returns:
        The changes, in order of time.
    """
    items = after.problem.items
    own_days = None if own is None else {(items[item].aircraft, period) for period, item in own}
    visits: list[VisitChange] = []
    tasks: list[TaskChange] = []
    for aircraft in changed_aircraft(before, after):
        for visit in _visit_changes(before, after, aircraft):
            days = {(aircraft, visit["old"]), (aircraft, visit["new"])}
            visits.append(visit | {"isFromHorizon": own_days is not None and own_days.isdisjoint(days)})
        if before.project is not after.project:  # A defect or an extension moves no work, but may renumber the items.
            continue
        old = set(before.work[aircraft])
        new = set(after.work[aircraft])
        for change in list_changes(tuple(old - new), tuple(new - old)):
            item = items[change.item]
            places = ((change.old_period, change.item), (change.new_period, change.item))
            task = TaskChange(
                aircraft=aircraft,
                name=item.component if item.is_task else f"{item.component} {item.actions[change.action].name}",
                old=change.old_period,
                new=change.new_period,
                isFromHorizon=own is not None and not any(place in own for place in places),
            )
            tasks.append(task)
    tasks.sort(key=_first_period)
    own_tasks = [task for task in tasks if not task["isFromHorizon"]]
    others = [task for task in tasks if task["isFromHorizon"]]
    return Effect(
        visits=sorted(visits, key=_first_period),
        tasks=own_tasks[:_TASKS_LISTED] + others[:_TASKS_LISTED],
        taskCounts=_counts(own_tasks),
        horizonTaskCounts=_counts(others),
    )


def _first_period(change: VisitChange | TaskChange) -> int:
    return min(period for period in (change["old"], change["new"]) if period is not None)


def _counts(tasks: list[TaskChange]) -> dict[str, int]:
    return dict(Counter("added" if t["old"] is None else "dropped" if t["new"] is None else "moved" for t in tasks))


def _visit_changes(before: Scenario, after: Scenario, aircraft: int) -> Iterator[VisitChange]:
    def change(kind: int, old_kind: int, old: int | None, new: int | None) -> VisitChange:
        return VisitChange(aircraft=aircraft, kind=kind, oldKind=old_kind, old=old, new=new, isFromHorizon=False)

    old = _spans(before, aircraft)
    new = _spans(after, aircraft)
    for period in old.keys() & new.keys():
        if old[period] != new[period]:
            yield change(new[period][0], old[period][0], period, period)
    # Visits that left are paired with visits that arrived as actions are, with the kind in the action's place.
    left = tuple(Work(period, 0, old[period][0]) for period in old.keys() - new.keys())
    arrived = tuple(Work(period, 0, new[period][0]) for period in new.keys() - old.keys())
    for pair in list_changes(left, arrived):
        yield change(pair.action, pair.action, pair.old_period, pair.new_period)


def _spans(scenario: Scenario, aircraft: int) -> dict[int, tuple[int, int]]:
    """The kind and the last day of each visit, by its first period."""
    visits = scenario.visits_of(aircraft)
    return {int(visit.first_period): (int(visit.kind), visit.last_day.toordinal()) for visit in visits}
