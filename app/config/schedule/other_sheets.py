"""Edits to a plan's workbook that were made on a sheet other than the schedule.

The sheets Schedule, Visits and Work packages each show the whole plan, and only Schedule is read. If Visits and Work
packages still agree with each other, neither was edited. If they do not, the edit must be on Schedule too.
"""

from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple

from maintplan.config.context import Context
from maintplan.models.errors import InputError
from maintplan.reading import Table
from maintplan.reading.tables.sources import read_other_sheet

# These only report on the plan, and hold nothing that a planner could move.
_REPORT_SHEETS = (
    *("Summary", "Due list", "Resource load", "Spares demand", "Yield", "Left out", "Changes", "Waiting"),
    *("By month", "Budgets", "Leases", "Extensions", "Closed"),
)
_MEND = "Only the sheet Schedule is read: make the change there too, or undo it, or delete the other sheet."


class _ListedWork(NamedTuple):
    aircraft: str | None
    day: date | None
    component: str | None


class _ListedVisit(NamedTuple):
    row: int
    aircraft: str | None
    day: date | None
    last_day: date | None
    kind: str | None
    actions: int | None
    station: str | None
    days: int | None

    @property
    def has_new_end(self) -> bool:
        """Whether its dates no longer fit its length, as they did when they were written."""
        return bool(self.day and self.last_day and self.days and (self.last_day - self.day).days + 1 != self.days)


def compare_other_sheets(context: Context, schedule: Table) -> None:
    """Refuse a plan's workbook in which Visits or Work packages was edited and Schedule was not.

    Args:
        context: Takes the faults and warnings.
        schedule: The schedule. Nothing is done unless it is a sheet of a plan's workbook.
    """
    if schedule.workbook is None or not schedule.has("driver"):
        return
    optional = ("end_date", "actions", "station", "days")
    visits = _sheet(schedule, "Visits", ("package", "aircraft", "visit", "date"), optional)
    packages = _sheet(schedule, "Work packages", ("package", "aircraft", "date", "component"), ())
    schedule.used_sheets.update(_REPORT_SHEETS)
    listed = _work_in(schedule)
    scheduled = set(listed)
    kinds: dict[tuple[str | None, date | None], set[str]] = {}
    for work, kind in zip(listed, schedule.texts("visit"), strict=True):
        kinds.setdefault((work.aircraft, work.day), set()).update([kind.casefold()] if kind else [])
    stations: dict[tuple[str | None, date | None], set[str]] = {}
    ends: dict[tuple[str | None, date | None], set[date | None]] = {}
    for work, station, end in zip(listed, schedule.texts("station"), schedule.dates("end_date"), strict=True):
        stations.setdefault(work[:2], set()).update([station.casefold()] if station else [])
        ends.setdefault(work[:2], set()).add(end)
    work_by_package: dict[str | None, list[_ListedWork]] = {}
    if packages:
        for package, work in zip(packages.texts("package"), _work_in(packages), strict=True):
            work_by_package.setdefault(package, []).append(work)
    if packages and not visits and set(_work_in(packages)) != scheduled:
        context.fault(packages.name, "this sheet and Schedule differ", _MEND)
    if not visits:
        return
    for package, visit in zip(visits.texts("package"), _visits_in(visits), strict=True):
        work_of_visit = work_by_package.pop(package, [])
        scheduled_kinds = kinds.get((visit.aircraft, visit.day))
        what = f"the {visit.kind} visit of {visit.aircraft} on {visit.day}"
        if scheduled_kinds and visit.kind and visit.kind.casefold() not in scheduled_kinds:
            message = f"the sheets differ: {what} is of another kind on Schedule"
        elif visit.station and visit.station.casefold() not in stations.get(visit[1:3], {visit.station.casefold()}):
            message = f"the sheets differ: {what} is at another station on Schedule"
        elif visit.has_new_end and visit.last_day not in ends.get(visit[1:3], {visit.last_day}):
            message = f"the sheets differ: {what} has another end_date on Schedule"
        elif work_of_visit and _was_moved(visit, work_of_visit, scheduled):
            text = f"{what} has another date on Work packages. That sheet is not read: Schedule and Visits count."
            context.warn(f"{visits.place(visit.row)}: {text}", alike="work packages have another date")
            continue
        elif work_of_visit and not _agree(visit, work_of_visit):
            message = f"the sheets differ: {what} is not the same on Visits, Work packages and Schedule"
        elif not work_of_visit and visit.actions != 0 and (packages or scheduled_kinds is None):
            message = f"the sheets differ: {what} is not on {'Work packages' if packages else 'Schedule'}"
        else:
            continue
        context.fault(visits.place(visit.row), message, _MEND, alike="visits differ between the sheets")
    for package, work_of_visit in work_by_package.items():
        if scheduled.intersection(work_of_visit):
            message = f"the sheets differ: package {package} is not on Visits, but its work is on Schedule"
            context.fault(visits.name, message, _MEND, alike="visits differ between the sheets")


def _sheet(schedule: Table, name: str, required: Sequence[str], optional: Sequence[str]) -> Table | None:
    """None where the sheet is absent or to be ignored. One that is not laid out as ours is named as unused."""
    if name.casefold() in map(str.casefold, schedule.options.ignore_sheets or ()):
        return None
    before = set(schedule.used_sheets)
    try:
        return read_other_sheet(schedule, name, required, optional)
    except InputError:
        schedule.used_sheets = before
        return None


def _work_in(table: Table) -> list[_ListedWork]:
    components = table.texts("component", required=False)
    return list(map(_ListedWork, table.texts("aircraft"), table.dates("date"), components))


def _visits_in(table: Table) -> list[_ListedVisit]:
    columns = (table.texts("aircraft"), table.dates("date"), table.dates("end_date"), table.texts("visit"))
    others = (table.integers("actions"), table.texts("station"), table.integers("days"))
    return list(map(_ListedVisit, range(len(table)), *columns, *others))


def _agree(visit: _ListedVisit, work: Sequence[_ListedWork]) -> bool:
    """Whether a visit and its work package are still as they were written."""
    days = [one.day for one in work if one.day and one.aircraft == visit.aircraft]
    if len(days) != len(work) or visit.actions not in (None, len(work)):
        return False
    return min(days) == visit.day and max(days) <= (visit.last_day or date.max)


def _was_moved(visit: _ListedVisit, work: Sequence[_ListedWork], scheduled: Collection[_ListedWork]) -> bool:
    """Whether a visit stands on one day on Visits and on Schedule, and on another on Work packages."""
    moved = (_ListedWork(visit.aircraft, visit.day, one.component) for one in work)
    return all(one in scheduled for one in moved) and not any(one in scheduled for one in work)
