"""Edits that record what happened. Each may move today on, and no search changes the days before that."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Literal

from maintplan.desk.answers import AircraftSpan, RecordedEvent
from maintplan.desk.edits import Edited, Index, Placement, held_so_far, placed, removed, visit_name
from maintplan.desk.pins import distinct, visit_pin
from maintplan.desk.scenario import Scenario
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.reading.fields import Amount, Day, Name, Spec, Text


class _Record(Spec):
    today: Day

    def _recorded(self, scenario: Scenario, edited: Edited, event: RecordedEvent, earliest: date = date.min) -> Edited:
        horizon = scenario.problem.horizon
        today = max(self.today, earliest)
        if not horizon.start <= today <= horizon.last_day(horizon.periods - 1):
            mend = f"Give a day from {horizon.start} to {horizon.last_day(horizon.periods - 1)}."
            raise InputError(Fault("today", f"{today} is outside the horizon", mend))
        step = edited.step
        latest = max(today.isoformat(), step.today or "")
        step = replace(step, label=event["text"], events=(*step.events, event), today=latest, proof=None)
        return edited._replace(step=step)


class VisitHeld(_Record):
    """A visit took place on these days, or it is under way and will end later than planned."""

    type: Literal["done", "overrun"]
    visit: Index
    first: Day
    last: Day

    def apply(self, scenario: Scenario) -> Edited:
        """Make the edit, or raise an `InputError` if the days cannot be those of a visit."""
        horizon = scenario.problem.horizon
        visit = scenario.visit(self.visit)
        _check_order(self.first, self.last)
        period = horizon.period_of(self.first)
        if self.first != horizon.first_day(period):
            mend = f"Give {horizon.first_day(period)}. Next month takes the real day."
            raise InputError(Fault("first", f"{self.first} is not the first day of a period", mend))
        is_as_planned = (period, self.last) == (visit.first_period, visit.last_day)
        to = Placement(period, visit.kind, None if is_as_planned else (self.last - self.first).days + 1)
        what = f"was done from {self.first} to" if self.type == "done" else "overruns until"
        text = f"{visit_name(scenario, self.visit)} {what} {self.last}"
        if is_as_planned:
            edited = Edited(replace(scenario.step, held=held_so_far(scenario)))
        else:
            edited = placed(scenario, self.visit, to, text)
        pin = visit_pin(scenario, visit.aircraft, period, visit.kind, (self.last - self.first).days + 1)
        adjustments = edited.step.adjustments | {"pins": distinct([*edited.step.adjustments["pins"], pin])}
        edited = edited._replace(step=replace(edited.step, adjustments=adjustments))
        event = RecordedEvent(type=self.type, aircraft=pin["aircraft"], date=pin["date"], text=text, table=None, row={})
        # Once a visit has begun, no search changes its work.
        end = horizon.last_day(horizon.periods - 1)
        earliest = min(end, self.first + timedelta(days=1))
        return self._recorded(scenario, edited, event, earliest)


class VisitMissed(_Record):
    """A visit did not take place, or will not."""

    type: Literal["missed"]
    visit: Index

    def apply(self, scenario: Scenario) -> Edited:
        """Make the edit, or raise an `InputError` if there is no such visit."""
        visit = scenario.visit(self.visit)
        text = f"{visit_name(scenario, self.visit)} was missed"
        edited = removed(scenario, self.visit, text)
        step = edited.step
        *earlier, blackout = step.held["blackouts"]
        adjustments = step.adjustments | {"blackouts": [*step.adjustments["blackouts"], blackout]}
        step = replace(step, adjustments=adjustments, held=step.held | {"blackouts": earlier})
        name = scenario.problem.aircraft[visit.aircraft].id
        event = RecordedEvent(type="missed", aircraft=name, date=blackout["first"], text=text, table=None, row={})
        return self._recorded(scenario, edited._replace(step=step), event)


class Grounded(_Record):
    """An aircraft does not fly on these days."""

    type: Literal["grounded"]
    aircraft: Name
    first: Day
    last: Day

    def apply(self, scenario: Scenario) -> Edited:
        """Make the edit, or raise an `InputError` if there is no such aircraft."""
        scenario.aircraft_named(self.aircraft)
        _check_order(self.first, self.last)
        step = scenario.step
        span = AircraftSpan(aircraft=self.aircraft, first=self.first.isoformat(), last=self.last.isoformat())
        adjustments = step.adjustments | {"grounded": [*step.adjustments["grounded"], span]}
        text = f"{self.aircraft} is on the ground from {self.first} to {self.last}"
        event = RecordedEvent(
            type="grounded", aircraft=self.aircraft, date=span["first"], text=text, table=None, row={}
        )
        edited = Edited(replace(step, adjustments=adjustments, held=held_so_far(scenario)))
        return self._recorded(scenario, edited, event)


class DefectFound(_Record):
    """A defect that must be cleared by a day. It becomes a one-off task of that aircraft."""

    type: Literal["defect"]
    aircraft: Name
    task: Name
    title: Text = ""
    due: Day
    man_hours: Amount
    visit: Name | None = None  # the kind of visit that it needs

    def apply(self, scenario: Scenario) -> Edited:
        """Make the edit, or raise an `InputError` if the name is taken or the day is past."""
        if self.task.casefold() in {item.component.casefold() for item in scenario.problem.items}:
            raise InputError(Fault("task", f"there is a task '{self.task}' already", "Give the defect its own name."))
        scenario.aircraft_named(self.aircraft)
        if self.due < self.today:
            raise InputError(Fault("due", f"{self.due} is before today, {self.today}", "Check both days."))
        cells = self.model_dump(include={"aircraft", "task", "title", "man_hours"}) | {"visits": self.visit}
        text = f"{self.aircraft} has the defect {self.task}, due on {self.due}"
        key = str(scenario.project.due_list.key[0]) if scenario.project.due_list else "due_list"
        row = _row(scenario, key, cells | {"next_due": self.due.isoformat()})
        event = RecordedEvent(
            type="defect", aircraft=self.aircraft, date=self.due.isoformat(), text=text, table=key, row=row
        )
        return self._recorded(scenario, Edited(replace(scenario.step, held=held_so_far(scenario))), event)


class ExtensionApproved(_Record):
    """An approval to do a task's next occurrence later."""

    type: Literal["extension"]
    aircraft: Name
    task: Name
    amount: Name  # written as an interval
    reference: Name
    approved_by: Name

    def apply(self, scenario: Scenario) -> Edited:
        """Make the edit, or raise an `InputError` if there is no such task. The loader judges the rest."""
        items = scenario.items[scenario.aircraft_named(self.aircraft)]
        names = [scenario.problem.items[index].component for index in items]
        if self.task not in names:
            raise InputError(
                Fault("task", f"{self.aircraft} has no task '{self.task}'", did_you_mean(self.task, names))
            )
        row = _row(scenario, "extensions", self.model_dump(exclude={"type", "today"}))
        text = f"{self.aircraft} {self.task} is extended by {self.amount} ({self.reference}, {self.approved_by})"
        day = self.today.isoformat()
        event = RecordedEvent(
            type="extension", aircraft=self.aircraft, date=day, text=text, table="extensions", row=row
        )
        return self._recorded(scenario, Edited(replace(scenario.step, held=held_so_far(scenario))), event)


def _row(scenario: Scenario, key: str, cells: Mapping[str, str | float | None]) -> dict[str, str | float]:
    """Cells that are given by role, under the headers of one of the project's tables."""
    table = scenario.project.tables.get((key,))
    row = {role: cell for role, cell in cells.items() if cell is not None and cell != ""}
    if table is None:
        return row
    if not table.has("aircraft"):  # That of a fleet of one needs none.
        del row["aircraft"]
    # A column that the user has set aside may have a role's name, and would swallow the cell.
    taken = {header.casefold() for header in table.headers}
    if hidden := [role for role in row if not table.has(role) and role.casefold() in taken]:
        raise InputError(Fault(table.name, f"its column '{hidden[0]}' is ignored", "Give that column its role."))
    return {table.header(role) if table.has(role) else role: cell for role, cell in row.items()}


def _check_order(first: date, last: date) -> None:
    if last < first:
        raise InputError(Fault("last", f"it ends on {last}, before it starts on {first}", "Check both days."))
