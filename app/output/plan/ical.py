"""`visits.ics`: each visit, and each wait of an overdue aircraft, as an all-day event."""

import re
import uuid
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from icalendar import Calendar, Event

from maintplan.constraints.problem import Problem
from maintplan.constraints.timeline.assessment import Assessment, Visit
from maintplan.output.plan.packages import WorkPackage, skill_names, work_packages
from maintplan.output.wording import counted, left_out_sentence, percent

_NAMESPACE = uuid.uuid5(uuid.NAMESPACE_OID, "maintplan visit")
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")  # not allowed in iCalendar text
_MOST_ACTIONS_LISTED = 100  # a heavy check has over a thousand, and calendar programs cut long descriptions
_MOST_LEFT_OUT_IN_AN_EVENT = 10  # the calendar's own description names them all


class _Entry(NamedTuple):
    key: str  # the same in a later plan if the event is the same, so that importing that plan updates it
    first_day: date
    last_day: date
    title: str
    lines: list[str]


def visits_calendar(problem: Problem, assessment: Assessment) -> bytes | None:
    """Write a plan as an iCalendar file.

    Args:
        problem: The problem that was planned.
        assessment: The checker's account of the plan.

    Returns:
        The file's content, or None for a plan with no visit: RFC 5545 does not allow an empty calendar.
    """
    entries = [*_visit_entries(problem, assessment), *_wait_entries(problem, assessment)]
    if not entries:
        return None
    calendar = Calendar()
    calendar.add("prodid", "-//maintplan//visits 1//EN")
    calendar.add("version", "2.0")
    footer = []
    if left_out := [task.task for task in problem.left_out]:
        calendar.add("description", _plain(left_out_sentence(left_out)))
        footer = ["", left_out_sentence(left_out, most=_MOST_LEFT_OUT_IN_AN_EVENT)]
    now = datetime.now(UTC).replace(microsecond=0)
    for entry in entries:
        event = Event()
        event.add("uid", str(uuid.uuid5(_NAMESPACE, _plain(entry.key))))
        event.add("dtstamp", now)
        event.add("dtstart", entry.first_day)
        event.add("dtend", entry.last_day + timedelta(days=1))  # the end is exclusive
        event.add("summary", _plain(entry.title))
        event.add("description", _plain("\n".join(entry.lines + footer)))
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _visit_entries(problem: Problem, assessment: Assessment) -> Iterator[_Entry]:
    work: list[list[str]] = [[] for _ in assessment.visits]
    for planned in assessment.actions:
        if len(work[planned.visit]) < _MOST_ACTIONS_LISTED:
            item = problem.items[planned.work.item]
            action = item.actions[planned.work.action]
            work[planned.visit].append(item.component if item.is_task else f"{item.component}: {action.name}")
    packages = work_packages(problem, assessment)
    for number, (visit, package, lines) in enumerate(zip(assessment.visits, packages, work, strict=True), start=1):
        aircraft = problem.aircraft[visit.aircraft].id
        first_day = problem.horizon.first_day(visit.first_period)
        content = lines[0] if package.actions == 1 else counted(package.actions, "action")
        if package.actions > len(lines):
            lines.append(f"... and {package.actions - len(lines):,} more: see work package {number} in plan.xlsx.")
        yield _Entry(
            key=f"{first_day} {aircraft}",
            first_day=first_day,
            last_day=visit.last_day,
            title=f"{aircraft} {problem.visits[visit.kind].name} ({content})",
            lines=_labour_lines(problem, visit, package) + lines,
        )


def _labour_lines(problem: Problem, visit: Visit, package: WorkPackage) -> list[str]:
    lines = []
    if package.man_hours:
        skills = skill_names(problem)
        by_skill = ", ".join(f"{skills[skill]} {hours:,.1f}" for skill, hours in sorted(visit.labour.items()))
        of_cap = "" if package.share_of_cap is None else f", {percent(package.share_of_cap)} of the cap"
        lines.append(f"{package.man_hours:,.1f} man-hours{of_cap}: {by_skill}")
    if visit.access:
        lines.append("Access: " + ", ".join(problem.access[index].name for index in sorted(visit.access)))
    return lines


def _wait_entries(problem: Problem, assessment: Assessment) -> Iterator[_Entry]:
    for wait in assessment.waits:
        aircraft = problem.aircraft[wait.aircraft].id
        yield _Entry(
            key=f"wait {wait.first_day} {aircraft}",
            first_day=wait.first_day,
            last_day=wait.first_day + timedelta(days=wait.days - 1),
            title=f"{aircraft} is overdue and must not fly",
            lines=[f"It waits on the ground for its work on {problem.horizon.first_day(wait.until_period)}."],
        )


def _plain(text: str) -> str:
    return _CONTROL.sub(" ", text)
