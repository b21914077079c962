"""`visits.ics`: each visit as an all-day event."""

import re
import uuid
from datetime import UTC, datetime, timedelta

from icalendar import Calendar, Event

from maintplan.constraints.problem import Problem
from maintplan.constraints.timeline.assessment import Assessment
from maintplan.output.wording import counted

_NAMESPACE = uuid.uuid5(uuid.NAMESPACE_OID, "maintplan visit")
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")  # not allowed in iCalendar text


def visits_calendar(problem: Problem, assessment: Assessment) -> bytes:
    work: list[list[str]] = [[] for _ in assessment.visits]
    for task in assessment.actions:
        item = problem.items[task.work.item]
        work[task.visit].append(f"{item.component}: {item.actions[task.work.action].name}")
    calendar = Calendar()
    calendar.add("prodid", "-//maintplan//visits 1//EN")
    calendar.add("version", "2.0")
    now = datetime.now(UTC).replace(microsecond=0)
    for visit, lines in zip(assessment.visits, work, strict=True):
        aircraft = problem.aircraft[visit.aircraft].id
        start = problem.horizon.first_day(visit.first_period)
        content = lines[0] if len(lines) == 1 else counted(len(lines), "action")
        event = Event()
        # The same aircraft and day give the same id, so importing a new plan updates the visits that stayed.
        event.add("uid", str(uuid.uuid5(_NAMESPACE, f"{start} {_plain(aircraft)}")))
        event.add("dtstamp", now)
        event.add("dtstart", start)
        event.add("dtend", visit.last_day + timedelta(days=1))  # the end is exclusive
        event.add("summary", _plain(f"{aircraft} {problem.visits[visit.kind].name} ({content})"))
        event.add("description", _plain("\n".join(lines)))
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _plain(text: str) -> str:
    return _CONTROL.sub(" ", text)
