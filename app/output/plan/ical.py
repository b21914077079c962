"""`visits.ics`: each visit, and each wait of an overdue aircraft, as an all-day event.

An event is known by its fleet, aircraft and first day. A later plan's file has a higher `SEQUENCE`, so importing it
updates the events that stay. A replan's file also cancels those of the last schedule that have moved or gone.
"""

import re
import uuid
from collections.abc import Collection, Iterator
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

import numpy as np
from icalendar import Calendar, Event

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.problem import Problem
from maintplan.constraints.timeline.assessment import Visit
from maintplan.output.plan.packages import WorkPackage, skill_names, work_packages
from maintplan.output.plan.work import work_columns
from maintplan.output.wording import counted, left_out_sentence, percent

_NAMESPACE = uuid.uuid5(uuid.NAMESPACE_OID, "maintplan visit")
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")  # not allowed in iCalendar text
_SEQUENCE_ZERO = datetime(2025, 1, 1, tzinfo=UTC)  # the seconds since then fit in 31 bits until 2093
_LONGEST_LINE = 74  # bytes, after the space that starts a folded line
_MOST_ACTIONS_LISTED = 100  # a heavy check has over a thousand, and calendar programs cut long descriptions
_MOST_LEFT_OUT_IN_AN_EVENT = 10  # the calendar's own description names them all


class _Event(NamedTuple):
    key: str  # the same in a later plan if the event is the same, so that importing that plan updates it
    first_day: date
    last_day: date
    title: str
    lines: list[str]
    station: str = ""
    is_cancelled: bool = False


def visits_calendar(problem: Problem, assessment: Assessment) -> bytes | None:
    """Write a plan as an iCalendar file.

    Args:
        problem: The problem that was planned.
        assessment: The checker's account of the plan.

    Returns:
        The file's content, or None for a plan with no visit: RFC 5545 does not allow an empty calendar.
    """
    entries = [*_visit_entries(problem, assessment), *_wait_entries(problem, assessment)]
    entries += _cancelled_entries(problem, {entry.key for entry in entries})
    if not entries:
        return None
    calendar = Calendar()
    calendar.add("prodid", "-//maintplan//visits 1//EN")
    calendar.add("version", "2.0")
    if problem.name:
        calendar.add("x-wr-calname", _plain(problem.name))
    footer = []
    if left_out := [task.task for task in problem.left_out]:
        calendar.add("description", _plain(left_out_sentence(left_out)))
        footer = ["", left_out_sentence(left_out, most=_MOST_LEFT_OUT_IN_AN_EVENT)]
    now = datetime.now(UTC).replace(microsecond=0)
    fleet = uuid.uuid5(_NAMESPACE, _plain(problem.name)) if problem.name else _NAMESPACE
    for entry in entries:
        event = Event()
        event.add("uid", str(uuid.uuid5(fleet, _plain(entry.key))))
        event.add("sequence", max(0, int((now - _SEQUENCE_ZERO).total_seconds())))
        event.add("status", "CANCELLED" if entry.is_cancelled else "CONFIRMED")
        event.add("dtstamp", now)
        event.add("dtstart", entry.first_day)
        event.add("dtend", entry.last_day + timedelta(days=1))  # the end is exclusive
        event.add("summary", _plain(entry.title))
        event.add("description", _plain("\n".join(entry.lines + footer)))
        if entry.station:
            event.add("location", _plain(entry.station))
        calendar.add_component(event)
    return b"".join(_folded(line) for line in calendar.content_lines() if line)


def _folded(line: str) -> bytes:
    """The library folds a line character by character, which takes a second for a large fleet's descriptions."""
    text = line.encode()
    pieces = []
    start = 0
    while start < len(text):
        stop = start + _LONGEST_LINE
        while stop < len(text) and text[stop] & 0xC0 == 0x80:  # within a character
            stop -= 1
        pieces.append(text[start:stop])
        start = stop
    return b"\r\n ".join(pieces) + b"\r\n"


def _visit_entries(problem: Problem, assessment: Assessment) -> Iterator[_Event]:
    work = work_columns(problem, assessment)
    by_visit = np.argsort(work.visit, kind="stable")
    packages = work_packages(problem, assessment)
    is_task = np.array([item.is_task for item in problem.items], dtype=bool)
    first = 0
    for number, (visit, package) in enumerate(zip(assessment.visits, packages, strict=True), start=1):
        listed = by_visit[first : first + min(package.actions, _MOST_ACTIONS_LISTED)]
        first += package.actions
        lines = list(map(str, work.item_components.at(work.item[listed])))
        for line in np.flatnonzero(~is_task[work.item[listed]]).tolist():
            lines[line] += f": {work.definitions.actions[work.definitions.of_work[listed[line]]].name}"
        aircraft = problem.aircraft[visit.aircraft].id
        first_day = problem.horizon.first_day(visit.first_period)
        content = lines[0] if package.actions == 1 else counted(package.actions, "action")
        if package.actions > len(lines):
            lines.append(f"... and {package.actions - len(lines):,} more: see work package {number} in plan.xlsx.")
        yield _Event(
            key=f"{first_day} {aircraft}",
            first_day=first_day,
            last_day=visit.last_day,
            title=f"{aircraft} {problem.visits[visit.kind].name} ({content})",
            lines=_labour_lines(problem, visit, package) + lines,
            station=problem.station_name(visit.kind),
        )


def _cancelled_entries(problem: Problem, kept: Collection[str]) -> list[_Event]:
    previous = problem.replan.previous if problem.replan else ()
    starts = {(work.period, problem.items[work.item].aircraft): work.visit for work in previous}
    entries = []
    for (period, index), visit in starts.items():
        day = problem.horizon.first_day(period)
        aircraft = problem.aircraft[index].id
        if (key := f"{day} {aircraft}") not in kept:
            title = f"Cancelled: {aircraft} {'visit' if visit is None else problem.visits[visit].name}"
            entries.append(_Event(key, day, day, title, ["A replan moved or dropped this visit."], is_cancelled=True))
    return entries


def _labour_lines(problem: Problem, visit: Visit, package: WorkPackage) -> list[str]:
    lines = []
    if package.man_hours:
        skills = skill_names(problem)
        by_skill = ", ".join(f"{skills[skill]} {hours:,.1f}" for skill, hours in sorted(visit.labour.items()))
        of_cap = "" if package.share_of_cap is None else f", {percent(package.share_of_cap)} of the cap"
        lines.append(f"{package.man_hours:,.1f} man-hours{of_cap}: {by_skill}")
    if visit.findings_factor > 1:
        lines.append(f"{visit.findings_man_hours:,.1f} of them are expected findings")
    if visit.access:
        lines.append("Access: " + ", ".join(problem.access[index].name for index in sorted(visit.access)))
    return lines


def _wait_entries(problem: Problem, assessment: Assessment) -> Iterator[_Event]:
    for wait in assessment.waits:
        aircraft = problem.aircraft[wait.aircraft].id
        yield _Event(
            key=f"wait {wait.first_day} {aircraft}",
            first_day=wait.first_day,
            last_day=wait.first_day + timedelta(days=wait.days - 1),
            title=f"{aircraft} is overdue and must not fly",
            lines=[f"It waits on the ground for its work on {problem.horizon.first_day(wait.until_period)}."],
        )


def _plain(text: str) -> str:
    return _CONTROL.sub(" ", text)
