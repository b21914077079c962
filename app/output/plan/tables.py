"""A checked plan as the tables that planners use.

Every function takes the problem and the checker's assessment of a plan for it, and returns one table. The columns on
titles, man-hours and access are there only where the problem is a maintenance programme, and those on stations and
findings only where it has them.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from datetime import date, timedelta

import numpy as np

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Action
from maintplan.optimizer.analysis.spare_parts import own_replacements
from maintplan.output.plan.amounts import amounts_text
from maintplan.output.plan.packages import has_findings, skill_names, work_packages
from maintplan.output.plan.work import SHARE_DECIMALS, Indices, WorkColumns, work_columns
from maintplan.writing.table import Cell, Coded, OutputTable, finite

Columns = dict[str, Sequence[Cell]]

_DECIMALS = 6  # hides the rounding errors of long sums


def schedule_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each action, in the order of `assessment.actions`."""
    work = work_columns(problem, assessment)
    columns: Columns = {
        "date": Coded(_first_days(problem), work.period),
        "aircraft": work.item_aircraft.at(work.item),
        "component": work.item_components.at(work.item),
        "action": _described(work, lambda action: action.name),
        **_places(problem, _entries(assessment)[work.visit]),
        "end_date": work.reasons.last_day,
        "driver": work.reasons.driver,
        "due_date": work.reasons.due,
        "yield": Coded.of_numbers(work.reasons.yields, SHARE_DECIMALS),
    }
    return OutputTable(columns, shares=frozenset({"yield"}))


def visits_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each visit, in the order of `assessment.visits`. Its figures include work, access and findings."""
    visits = assessment.visits
    packages = work_packages(problem, assessment)
    columns: Columns = {
        "package": list(range(1, len(visits) + 1)),
        "aircraft": [problem.aircraft[visit.aircraft].id for visit in visits],
        **_places(problem, _entries(assessment)),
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
    columns["days"] = [visit.days for visit in visits]
    columns["downtime_cost"] = [round(package.downtime_cost, _DECIMALS) for package in packages]
    if has_findings(problem):
        columns["routine_man_hours"] = [round(visit.routine_man_hours, _DECIMALS) for visit in visits]
        columns["findings_man_hours"] = [round(visit.findings_man_hours, _DECIMALS) for visit in visits]
        columns["findings_cost"] = [round(package.findings_cost, _DECIMALS) for package in packages]
    return OutputTable(columns, shares=frozenset({"share_of_cap"}))


def packages_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each action, visit by visit, with what it needs. `package` is its visit's row in `visits_table`.

    Its cost is that of its routine work, at its station's rate.
    """
    work = work_columns(problem, assessment)
    entries = _entries(assessment)[work.visit]
    rates = np.array([problem.labour_rate_at(entry) for entry in range(len(problem.visits))])[entries]
    man_hours = work.amounts("man_hours")
    columns = {
        "package": Coded(range(1, len(assessment.visits) + 1), work.visit),
        "aircraft": work.item_aircraft.at(work.item),
        "date": Coded(_first_days(problem), work.period),
        "component": work.item_components.at(work.item),
        "action": _described(work, lambda action: action.name),
        "driver": work.reasons.driver,
        "due_date": work.reasons.due,
        "cost": Coded.of_numbers(work.amounts("cost") + man_hours * (rates - problem.labour_rate), _DECIMALS),
        "ground_hours": _described(work, lambda action: action.ground_hours),
        "needs": _described(work, lambda action: _needs(problem, action)),
    }
    if problem.is_programme:
        skills = skill_names(problem)
        columns["title"] = work.item_titles.at(work.item)
        columns["skill"] = _described(work, lambda action: ", ".join(skills[skill] for skill in action.labour))
        columns["man_hours"] = Coded.of_numbers(man_hours, _DECIMALS)
        columns["access"] = _described(work, lambda action: _access_names(problem, action.access))
    if problem.stations:
        columns |= _places(problem, entries) | {"end_date": work.reasons.last_day}
    if has_findings(problem):
        findings = man_hours * np.array([visit.findings_factor - 1 for visit in assessment.visits])[work.visit]
        columns["findings_man_hours"] = Coded.of_numbers(findings, _DECIMALS)
        columns["findings_cost"] = Coded.of_numbers(findings * rates, _DECIMALS)
    columns |= _remarks(problem, assessment)
    by_visit = np.argsort(work.visit, kind="stable")
    return OutputTable({name: column.at(by_visit) for name, column in columns.items()})


def yield_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each task, or action of a component, that the plan does: its yield over the fleet, lowest first."""
    work = work_columns(problem, assessment)
    keys = {
        "component": Coded.of([item.part_name for item in problem.items]).at(work.item),
        "title": work.item_titles.at(work.item),
        "action": _described(work, lambda action: action.name),
    }
    combined = np.zeros(len(work.item), dtype=np.int64)
    for column in keys.values():
        combined = combined * len(column.values) + column.codes
    _, first_rows, group = np.unique(combined, return_index=True, return_inverse=True)
    yields = work.reasons.yields
    is_known = ~np.isnan(yields)
    with np.errstate(invalid="ignore"):
        means = np.bincount(group, np.where(is_known, yields, 0.0)) / np.bincount(group, is_known)
    lowest = np.full(len(first_rows), np.nan)
    np.fmin.at(lowest, group, yields)
    order = np.lexsort((first_rows, np.round(means, SHARE_DECIMALS)))
    columns: Columns = {name: column.at(first_rows[order]) for name, column in keys.items()}
    columns["times_done"] = np.bincount(group)[order].tolist()
    columns["mean_yield"] = Coded.of_numbers(means[order], SHARE_DECIMALS)
    columns["lowest_yield"] = Coded.of_numbers(lowest[order], SHARE_DECIMALS)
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
    """The planned demand by date. A component that names no spares takes one of itself for each replacement.

    A pool's supply includes the units that are back from the shop. What is left is negative while units are on lease.
    """
    days = _first_days(problem)
    demand: dict[str, dict[int, float]] = {}
    for spare, by_period in zip(problem.spares, assessment.spares_demand, strict=True):
        demand[spare.name] = {period: units for period, units in enumerate(by_period.tolist()) if units}
    demand |= _replacements(problem, assessment)
    stock = dict(zip((spare.name for spare in problem.spares), assessment.spares_stock, strict=True))
    rows = []
    for name, units_by_period in demand.items():
        total = 0.0
        for period, units in units_by_period.items():
            total += units
            left = finite(stock[name][period * problem.horizon.days_per_period]) if name in stock else None
            supplied = None if left is None else left + total
            rows.append((name, days[period], units, total, supplied, left))
    return OutputTable.from_rows(("spare", "date", "demand", "demand_to_date", "supply_to_date", "left"), rows)


def changes_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each action that a replan moved, added or dropped. A change of kind or station is a move too."""
    changes = work_columns(problem, assessment).changes
    days: dict[int | None, date] = dict(enumerate(_first_days(problem)))
    rows = []
    for change in changes:
        item = problem.items[change.item]
        old = days.get(change.old_period)
        new = days.get(change.new_period)
        days_moved = (new - old).days if old and new else None
        aircraft = problem.aircraft[item.aircraft].id
        rows.append((change.kind, aircraft, item.component, item.actions[change.action].name, old, new, days_moved))
    names = ("change", "aircraft", "component", "action", "old_date", "new_date", "days_moved")
    columns = dict(OutputTable.from_rows(names, rows).columns)
    if len(problem.visits) > 1:
        sides = {"old": [change.old_visit for change in changes], "new": [change.new_visit for change in changes]}
        for name, labels in _places(problem, np.arange(len(problem.visits))).items():
            for side, entries in sides.items():
                columns[f"{side}_{name}"] = [None if entry is None else labels.values[entry] for entry in entries]
    return OutputTable(columns)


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


def _described(work: WorkColumns, describe: Callable[[Action], Cell]) -> Coded:
    """A column that describes each action. An action is done many times, and is described only once."""
    return Coded.of([describe(action) for action in work.definitions.actions]).at(work.definitions.of_work)


def _remarks(problem: Problem, assessment: Assessment) -> dict[str, Coded]:
    """For each action, the tasks that it signs off too, and the extension that it is done under."""
    remarks: defaultdict[str, defaultdict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    work = work_columns(problem, assessment)
    for item, giver, ends in assessment.credits:
        remarks["terminates" if ends else "satisfies"][work.row_of(giver)].append(problem.items[item].component)
    for _, extension, _, covered in assessment.extensions:
        if covered is not None:
            row = work.row_of(covered)
            remarks["extension"][row].append(amounts_text(problem.counters, extension.amount, extension.months))
            remarks["extension_reference"][row].append(extension.reference)
            remarks["approved_by"][row].append(extension.approved_by)
    columns = {}
    for name, texts in remarks.items():
        codes = np.zeros(len(work.item), dtype=np.intp)
        codes[list(texts)] = range(1, len(texts) + 1)
        columns[name] = Coded([None, *map(", ".join, texts.values())], codes)
    return columns


def _entries(assessment: Assessment) -> Indices:
    """Each visit's entry of `Problem.visits`."""
    return np.array([visit.kind for visit in assessment.visits], dtype=np.intp)


def _places(problem: Problem, entries: Indices) -> dict[str, Coded]:
    """The column `visit` for these entries of `Problem.visits`, and `station` where there are stations."""
    columns = {"visit": Coded([kind.name for kind in problem.visits], entries)}
    if problem.stations:
        columns["station"] = Coded([problem.station_name(entry) for entry in range(len(problem.visits))], entries)
    return columns


def _first_days(problem: Problem) -> list[date]:
    return [problem.horizon.first_day(period) for period in range(problem.horizon.periods)]


def _rounded_share(share: float | None) -> float | None:
    return None if share is None else finite(round(float(share), SHARE_DECIMALS))


def _access_names(problem: Problem, access: frozenset[int]) -> str:
    return ", ".join(problem.access[index].name for index in sorted(access))


def _needs(problem: Problem, action: Action) -> str:
    uses = [f"{problem.resources[index].name} {amount:g}" for index, amount in action.uses.items()]
    spares = [f"{amount:g} × {problem.spares[index].name}" for index, amount in action.spares.items()]
    return ", ".join(uses + spares)


def _replacements(problem: Problem, assessment: Assessment) -> dict[str, dict[int, float]]:
    """By part and period, the replacements of the components that are their own spares."""
    replacing = {index: own_replacements(item) for index, item in enumerate(problem.items) if not item.is_task}
    counts: Counter[tuple[str, int]] = Counter()
    for work in assessment.plan if replacing else ():
        if work.action in replacing.get(work.item, ()):
            item = problem.items[work.item]
            counts[f"{item.part_name} ({item.actions[work.action].name})", work.period] += 1
    demand: dict[str, dict[int, float]] = {}
    for (name, period), count in sorted(counts.items()):
        demand.setdefault(name, {})[period] = count
    return demand
