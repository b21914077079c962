"""A checked plan as the tables that planners use.

Every function takes the problem and the checker's assessment of a plan for it, and returns one table. The columns on
titles, man-hours and access are there only where the problem is a maintenance programme.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta

from maintplan.constraints.changes import list_changes
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Action
from maintplan.constraints.timeline.assessment import Assessment
from maintplan.optimizer.analysis.spare_parts import own_replacements
from maintplan.output.plan.packages import actions_done, skill_names, work_packages, yields_of
from maintplan.writing.table import Cell, OutputTable, finite

Columns = dict[str, Sequence[Cell]]

_DECIMALS = 6  # hides the rounding errors of long sums
_SHARE_DECIMALS = 4


def schedule_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each action, in the order of `assessment.actions`."""
    days = _first_days(problem)
    actions = assessment.actions
    items = [problem.items[planned.work.item] for planned in actions]
    kinds = [problem.visits[visit.kind].name for visit in assessment.visits]
    columns: Columns = {
        "date": [days[planned.work.period] for planned in actions],
        "aircraft": [problem.aircraft[item.aircraft].id for item in items],
        "component": [item.component for item in items],
        "action": [action.name for action in actions_done(problem, assessment)],
        "visit": [kinds[planned.visit] for planned in actions],
        **_stations(problem, (assessment.visits[planned.visit].kind for planned in actions)),
        "end_date": [planned.last_day for planned in actions],
        "driver": [planned.driver for planned in actions],
        "due_date": [planned.due for planned in actions],
        "yield": yields_of(assessment),
    }
    return OutputTable(columns, shares=frozenset({"yield"}))


def visits_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each visit, in the order of `assessment.visits`. Its figures include its work and their access."""
    visits = assessment.visits
    packages = work_packages(problem, assessment)
    columns: Columns = {
        "package": list(range(1, len(visits) + 1)),
        "aircraft": [problem.aircraft[visit.aircraft].id for visit in visits],
        "visit": [problem.visits[visit.kind].name for visit in visits],
        "date": [problem.horizon.first_day(visit.first_period) for visit in visits],
        "end_date": [visit.last_day for visit in visits],
        "actions": [package.actions for package in packages],
        "cost": [round(package.cost, _DECIMALS) for package in packages],
        "ground_hours": [round(package.ground_hours, _DECIMALS) for package in packages],
    }
    if problem.is_programme:
        columns["man_hours"] = [round(package.man_hours, _DECIMALS) for package in packages]
        columns["max_man_hours"] = [package.max_man_hours for package in packages]
        columns["share_of_cap"] = [_rounded_share(package.share_of_cap) for package in packages]
        for skill, name in enumerate(skill_names(problem)):
            columns[f"man_hours: {name}"] = [round(visit.labour.get(skill, 0.0), _DECIMALS) for visit in visits]
        columns["access_man_hours"] = [round(package.access_man_hours, _DECIMALS) for package in packages]
        columns["access"] = [_access_names(problem, visit.access) for visit in visits]
    return OutputTable(columns, shares=frozenset({"share_of_cap"}))


def packages_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each action, visit by visit, with what it needs. `package` is its visit's row in `visits_table`."""
    days = _first_days(problem)
    in_order = sorted(assessment.actions, key=lambda planned: planned.visit)
    items = [problem.items[planned.work.item] for planned in in_order]
    actions = [item.actions[planned.work.action] for item, planned in zip(items, in_order, strict=True)]
    needs = _ActionTexts(actions)
    columns: Columns = {
        "package": [planned.visit + 1 for planned in in_order],
        "aircraft": [problem.aircraft[item.aircraft].id for item in items],
        "date": [days[planned.work.period] for planned in in_order],
        "component": [item.component for item in items],
        "action": [action.name for action in actions],
        "driver": [planned.driver for planned in in_order],
        "due_date": [planned.due for planned in in_order],
        "cost": [action.cost for action in actions],
        "ground_hours": [action.ground_hours for action in actions],
        "needs": needs.column(lambda action: _needs(problem, action)),
    }
    if problem.is_programme:
        skills = skill_names(problem)
        columns["title"] = [item.title for item in items]
        columns["skill"] = needs.column(lambda action: ", ".join(skills[skill] for skill in action.labour))
        columns["man_hours"] = needs.column(lambda action: round(action.man_hours, _DECIMALS))
        columns["access"] = needs.column(lambda action: _access_names(problem, action.access))
    return OutputTable(columns)


def due_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each limit and floor as it stands on the first day, the soonest first."""
    lines = sorted(assessment.due, key=lambda line: line.due or date.max)
    items = [problem.items[line.item] for line in lines]
    columns: Columns = {
        "aircraft": [problem.aircraft[item.aircraft].id for item in items],
        "component": [item.component for item in items],
        "rule": [line.rule for line in lines],
        "due_date": [line.due for line in lines],
        "planned_date": [line.planned for line in lines],
        "days_to_spare": [(line.due - line.planned).days if line.due and line.planned else None for line in lines],
    }
    if problem.is_programme:
        columns["title"] = [item.title for item in items]
    return OutputTable(columns)


def yield_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each task, or action of a component, that the plan does: its yield over the fleet, lowest first."""
    yields: defaultdict[tuple[str, str, str], list[float | None]] = defaultdict(list)
    for planned in assessment.actions:
        item = problem.items[planned.work.item]
        yields[item.part_name, item.title, item.actions[planned.work.action].name].append(planned.yield_)
    rows: list[tuple[str, str, str, int, float | None, float | None]] = []
    for (component, title, action), shares in yields.items():
        known = [share for share in shares if share is not None]
        mean = sum(known) / len(known) if known else None
        lowest = min(known, default=None)
        rows.append((component, title, action, len(shares), _rounded_share(mean), _rounded_share(lowest)))
    rows.sort(key=lambda row: (row[4] is None, row[4]))
    names = ("component", "title", "action", "times_done", "mean_yield", "lowest_yield")
    columns = dict(OutputTable.from_rows(names, rows).columns)
    if not problem.is_programme:
        del columns["title"]
    return OutputTable(columns, shares=frozenset({"mean_yield", "lowest_yield"}))


def load_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each resource and period."""
    days = _first_days(problem)
    rows = []
    for resource, loads in zip(problem.resources, assessment.load, strict=True):
        for day, load, capacity in zip(days, loads.tolist(), resource.capacity.tolist(), strict=True):
            used = load / capacity if capacity > 0 and finite(capacity) else None
            rows.append((resource.name, day, load, finite(capacity), max(0.0, load - capacity), used))
    return OutputTable.from_rows(("resource", "date", "load", "capacity", "extra", "used"), rows, shares=["used"])


def spares_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """The planned demand by date. A component that names no spares takes one of itself for each replacement."""
    days = _first_days(problem)
    demand: dict[str, dict[int, float]] = {}
    for spare, by_period in zip(problem.spares, assessment.spares_demand, strict=True):
        demand[spare.name] = {period: units for period, units in enumerate(by_period.tolist()) if units}
    demand |= _replacements(problem, assessment)
    supply = {spare.name: spare.supply for spare in problem.spares}
    rows = []
    for name, units_by_period in demand.items():
        total = 0.0
        for period, units in units_by_period.items():
            total += units
            supplied = finite(supply[name][period]) if name in supply else None
            left = None if supplied is None else supplied - total
            rows.append((name, days[period], units, total, supplied, left))
    return OutputTable.from_rows(("spare", "date", "demand", "demand_to_date", "supply_to_date", "left"), rows)


def changes_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each action that a replan moved, added or dropped."""
    changes = list_changes(problem.replan.previous, assessment.settled_plan) if problem.replan else ()
    rows = []
    for change in changes:
        item = problem.items[change.item]
        old = None if change.old_period is None else problem.horizon.first_day(change.old_period)
        new = None if change.new_period is None else problem.horizon.first_day(change.new_period)
        days_moved = (new - old).days if old and new else None
        aircraft = problem.aircraft[item.aircraft].id
        rows.append((change.kind, aircraft, item.component, item.actions[change.action].name, old, new, days_moved))
    names = ("change", "aircraft", "component", "action", "old_date", "new_date", "days_moved")
    return OutputTable.from_rows(names, rows)


def waits_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each overdue aircraft that waits on the ground for its work."""
    rows = []
    for wait in assessment.waits:
        last_day = wait.first_day + timedelta(days=wait.days - 1)
        work_starts = problem.horizon.first_day(wait.until_period)
        rows.append((problem.aircraft[wait.aircraft].id, wait.first_day, last_day, wait.days, work_starts))
    return OutputTable.from_rows(("aircraft", "date", "end_date", "days", "work_date"), rows)


def left_out_table(problem: Problem) -> OutputTable:
    """One row for each task that the user chose not to plan."""
    rows = ((task.task, task.title, task.interval) for task in problem.left_out)
    return OutputTable.from_rows(("task", "title", "interval"), rows)


class _ActionTexts:
    """Makes columns that describe actions. An action is done many times, and is described only once."""

    def __init__(self, actions: Sequence[Action]) -> None:
        # An action holds mappings and so cannot be hashed. The items of one component share those mappings.
        self._keys = [(id(each.uses), id(each.spares), id(each.labour), each.access) for each in actions]
        self._distinct = dict(zip(self._keys, actions, strict=True))

    def column(self, describe: Callable[[Action], Cell]) -> list[Cell]:
        cells = {key: describe(action) for key, action in self._distinct.items()}
        return [cells[key] for key in self._keys]


def _stations(problem: Problem, entries: Iterable[int]) -> Columns:
    """The column `station` for these entries of `problem.visits`, or no column where there are no stations."""
    names = [problem.station_name(entry) for entry in range(len(problem.visits))]
    return {"station": [names[entry] for entry in entries]} if problem.stations else {}


def _first_days(problem: Problem) -> list[date]:
    return [problem.horizon.first_day(period) for period in range(problem.horizon.periods)]


def _rounded_share(share: float | None) -> float | None:
    return None if share is None else finite(round(float(share), _SHARE_DECIMALS))


def _access_names(problem: Problem, access: frozenset[int]) -> str:
    return ", ".join(problem.access[index].name for index in sorted(access))


def _needs(problem: Problem, action: Action) -> str:
    uses = [f"{problem.resources[index].name} {amount:g}" for index, amount in action.uses.items()]
    spares = [f"{amount:g} × {problem.spares[index].name}" for index, amount in action.spares.items()]
    return ", ".join(uses + spares)


def _replacements(problem: Problem, assessment: Assessment) -> dict[str, dict[int, float]]:
    """By part and period, the replacements of the components that are their own spares."""
    replacing = [own_replacements(item) for item in problem.items]
    counts: Counter[tuple[str, int]] = Counter()
    for work in assessment.plan:
        if work.action in replacing[work.item]:
            item = problem.items[work.item]
            counts[f"{item.part_name} ({item.actions[work.action].name})", work.period] += 1
    demand: dict[str, dict[int, float]] = {}
    for (name, period), count in sorted(counts.items()):
        demand.setdefault(name, {})[period] = count
    return demand
