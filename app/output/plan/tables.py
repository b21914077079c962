"""A checked plan as the tables that planners use."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from maintplan.constraints.changes import list_changes
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Action
from maintplan.constraints.timeline.assessment import Assessment
from maintplan.optimizer.analysis.spare_parts import own_replacements
from maintplan.writing.table import Cell, OutputTable, finite


def schedule_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each action, in the order of `assessment.actions`."""
    days = _first_days(problem)
    tasks = assessment.actions
    items = [problem.items[task.work.item] for task in tasks]
    columns: dict[str, Sequence[Cell]] = {
        "date": [days[task.work.period] for task in tasks],
        "aircraft": [problem.aircraft[item.aircraft].id for item in items],
        "component": [item.component for item in items],
        "action": [action.name for action in _actions(problem, assessment)],
        "visit": [problem.visits[assessment.visits[task.visit].kind].name for task in tasks],
        "end_date": [task.last_day for task in tasks],
        "driver": [task.driver for task in tasks],
        "due_date": [task.due for task in tasks],
        "yield": [None if task.yield_ is None else round(float(task.yield_), 4) for task in tasks],
    }
    return OutputTable(columns, frozenset({"yield"}))


def visits_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each visit, in the order of `assessment.visits`. Cost and ground hours include its work."""
    kinds = [problem.visits[visit.kind] for visit in assessment.visits]
    counts = [0] * len(kinds)
    costs = [kind.cost for kind in kinds]
    hours = [kind.ground_hours for kind in kinds]
    for task, action in zip(assessment.actions, _actions(problem, assessment), strict=True):
        counts[task.visit] += 1
        costs[task.visit] += action.cost
        hours[task.visit] += action.ground_hours
    columns: dict[str, Sequence[Cell]] = {
        "package": list(range(1, len(kinds) + 1)),
        "aircraft": [problem.aircraft[visit.aircraft].id for visit in assessment.visits],
        "visit": [kind.name for kind in kinds],
        "date": [problem.horizon.first_day(visit.first_period) for visit in assessment.visits],
        "end_date": [visit.last_day for visit in assessment.visits],
        "actions": counts,
        "cost": [round(cost, 6) for cost in costs],
        "ground_hours": [round(value, 6) for value in hours],
    }
    return OutputTable(columns)


def packages_table(problem: Problem, assessment: Assessment, schedule: OutputTable) -> OutputTable:
    """The schedule's rows by visit, with what each action needs."""
    tasks = assessment.actions
    actions = _actions(problem, assessment)
    # Items of one component share their actions' mappings, so few of these are distinct.
    distinct = {(id(action.uses), id(action.spares)): action for action in actions}
    needs = {key: _needs(problem, action) for key, action in distinct.items()}
    columns: dict[str, Sequence[Cell]] = {
        "package": [task.visit + 1 for task in tasks],
        **{name: schedule.columns[name] for name in ("aircraft", "date", "component", "action", "driver", "due_date")},
        "cost": [action.cost for action in actions],
        "ground_hours": [action.ground_hours for action in actions],
        "needs": [needs[id(action.uses), id(action.spares)] for action in actions],
    }
    order = sorted(range(len(tasks)), key=lambda row: tasks[row].visit)
    return OutputTable({name: [cells[row] for row in order] for name, cells in columns.items()})


def due_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """Every limit and floor as it stands on the first day, the soonest first."""
    rows = []
    for line in sorted(assessment.due, key=lambda line: line.due or date.max):
        item = problem.items[line.item]
        margin = (line.due - line.planned).days if line.due and line.planned else None
        rows.append((problem.aircraft[item.aircraft].id, item.component, line.rule, line.due, line.planned, margin))
    return OutputTable.from_rows(("aircraft", "component", "rule", "due_date", "planned_date", "days_to_spare"), rows)


def load_table(problem: Problem, assessment: Assessment) -> OutputTable:
    days = _first_days(problem)
    rows = (
        (resource.name, day, load, finite(capacity), max(0.0, load - capacity), _share(load, capacity))
        for resource, loads in zip(problem.resources, assessment.load, strict=True)
        for day, load, capacity in zip(days, loads.tolist(), resource.capacity.tolist(), strict=True)
    )
    return OutputTable.from_rows(("resource", "date", "load", "capacity", "extra", "used"), rows, shares=["used"])


def spares_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """Planned demand by date. A component that names no spares takes one of itself for each replacement."""
    days = _first_days(problem)
    demand: dict[str, dict[int, float]] = {
        spare.name: {period: units for period, units in enumerate(row.tolist()) if units}
        for spare, row in zip(problem.spares, assessment.spares_demand, strict=True)
    } | _renewals(problem, assessment)
    supply = {spare.name: spare.supply for spare in problem.spares}
    rows = []
    for name, by_period in demand.items():
        total = 0.0
        for period, units in by_period.items():
            total += units
            supplied = finite(supply[name][period]) if name in supply else None
            rows.append((name, days[period], units, total, supplied, None if supplied is None else supplied - total))
    return OutputTable.from_rows(("spare", "date", "demand", "demand_to_date", "supply_to_date", "left"), rows)


def changes_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """What a replan moved, added and dropped."""
    plan = tuple(task.work for task in assessment.actions)
    rows = []
    for change in list_changes(problem.replan.previous, plan) if problem.replan else ():
        item = problem.items[change.item]
        periods = (change.old_period, change.new_period)
        was, now = (None if period is None else problem.horizon.first_day(period) for period in periods)
        names = (problem.aircraft[item.aircraft].id, item.component, item.actions[change.action].name)
        rows.append((change.kind, *names, was, now, (now - was).days if was and now else None))
    return OutputTable.from_rows(
        ("change", "aircraft", "component", "action", "old_date", "new_date", "days_moved"), rows
    )


def _first_days(problem: Problem) -> list[date]:
    return [problem.horizon.first_day(period) for period in range(problem.horizon.periods)]


def _actions(problem: Problem, assessment: Assessment) -> list[Action]:
    return [problem.items[task.work.item].actions[task.work.action] for task in assessment.actions]


def _needs(problem: Problem, action: Action) -> str:
    uses = [f"{problem.resources[index].name} {amount:g}" for index, amount in action.uses.items()]
    return ", ".join(uses + [f"{amount:g} × {problem.spares[index].name}" for index, amount in action.spares.items()])


def _share(load: float, capacity: float) -> float | None:
    return load / capacity if capacity > 0 and finite(capacity) else None


def _renewals(problem: Problem, assessment: Assessment) -> dict[str, dict[int, float]]:
    renewing = [own_replacements(item) for item in problem.items]
    counts: Counter[tuple[str, int]] = Counter()
    for period, index, action, _ in (task.work for task in assessment.actions):
        item = problem.items[index]
        if action in renewing[index]:
            counts[f"{item.part or item.component} ({item.actions[action].name})", period] += 1
    demand: dict[str, dict[int, float]] = {}
    for (name, period), count in sorted(counts.items()):
        demand.setdefault(name, {})[period] = count
    return demand
