"""The edits that a planner can make. Each gives new work or a new step, and none judges the result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Literal, NamedTuple

from pydantic import Base64Bytes, Field

from maintplan.config.schema.adjustments import AdjustmentsSpec
from maintplan.constraints.problem.plan import Work
from maintplan.desk.answers import AircraftSpan, Held, NamedPin
from maintplan.desk.pins import distinct, following, is_at, pinned_days, task_pin, visit_pin
from maintplan.desk.scenario import Scenario, by_aircraft
from maintplan.desk.steps import ScenarioStep, complete, visit_names
from maintplan.models.errors import Fault, InputError
from maintplan.output.wording import counted
from maintplan.reading.fields import Name, Spec, Text
from maintplan.reading.formats.files import Attachment
from maintplan.reading.values.limits import MAX_PERIODS

Index = Annotated[int, Field(ge=0, le=2**31)]
Days = Annotated[int, Field(ge=1, le=MAX_PERIODS)]


class Edited(NamedTuple):
    """What an edit gives."""

    step: ScenarioStep  # but for its plan
    work: Mapping[int, Sequence[Work]] = {}  # all that of each aircraft whose work it changes


class Placement(NamedTuple):
    """Where a visit is to be."""

    period: int
    kind: int  # an entry of `Problem.visits`
    days: int | None  # None leaves its length to its work


class MoveVisit(Spec):
    """Move a visit with its work. On the day of another visit, the two become one of the dearer kind."""

    type: Literal["move_visit"]
    visit: Index
    period: Index

    def apply(self, scenario: Scenario) -> Edited:
        """Make the edit, or raise an `InputError` if it would take work out of the horizon or change the past."""
        check_not_past(scenario, scenario.visit(self.visit).first_period, self.period)
        label = f"Moved {visit_name(scenario, self.visit)} to {scenario.date_of(self.period)}"
        return placed(scenario, self.visit, moved_to(scenario, self.visit, self.period), label)


class ChangeKind(Spec):
    """Make a visit one of another kind, or take it to another station."""

    type: Literal["change_kind"]
    visit: Index
    kind: Index

    def apply(self, scenario: Scenario) -> Edited:
        """Make the edit, or raise an `InputError` if there is no such visit or kind."""
        period = scenario.visit(self.visit).first_period
        check_not_past(scenario, period)
        if self.kind >= len(scenario.problem.visits):
            raise InputError(Fault("kind", "there is no such kind of visit", "Reload the page."))
        label = f"Changed {visit_name(scenario, self.visit)} to {kind_name(scenario, self.kind)}"
        return placed(scenario, self.visit, Placement(period, self.kind, None), label)


class StretchVisit(Spec):
    """Make a visit last so many calendar days."""

    type: Literal["stretch_visit"]
    visit: Index
    days: Days

    def apply(self, scenario: Scenario) -> Edited:
        """Make the edit, or raise an `InputError` if there is no such visit."""
        visit = scenario.visit(self.visit)
        check_not_past(scenario, visit.first_period)
        label = f"Made {visit_name(scenario, self.visit)} last {counted(self.days, 'day')}"
        return placed(scenario, self.visit, Placement(visit.first_period, visit.kind, self.days), label)


class RemoveVisit(Spec):
    """Take a visit out of the plan, with its work and the scenario's pins on it."""

    type: Literal["remove_visit"]
    visit: Index

    def apply(self, scenario: Scenario) -> Edited:
        """Make the edit, or raise an `InputError` if there is no such visit."""
        check_not_past(scenario, scenario.visit(self.visit).first_period)
        return removed(scenario, self.visit, f"Removed {visit_name(scenario, self.visit)}")


class MoveTask(Spec):
    """Move one action of a visit to another day: into the visit that is there, or else into a new one."""

    type: Literal["move_task"]
    visit: Index
    item: Index
    period: Index

    def apply(self, scenario: Scenario) -> Edited:
        """Make the edit, or raise an `InputError` if the visit has no such work or the day is outside the horizon."""
        problem = scenario.problem
        work = next((work for work in scenario.work_in(self.visit) if work.item == self.item), None)
        if work is None:
            raise InputError(Fault("task", "the visit has no such task", "Reload the page."))
        check_in_horizon(scenario, self.period)
        item = problem.items[self.item]
        moved = Work(self.period, work.item, work.action)
        for host in scenario.visits_of(item.aircraft):
            if host.first_period <= self.period <= host.last_period:
                is_dated_on_first_day = item.is_task or problem.visits[host.kind].duration
                moved = moved._replace(period=host.first_period if is_dated_on_first_day else self.period)
                moved = moved._replace(visit=host.kind)
        check_not_past(scenario, work.period, moved.period)
        others = [other for other in scenario.work[item.aircraft] if other != work and other[:3] != moved[:3]]
        old = task_pin(scenario, work)
        new = task_pin(scenario, moved)
        step = scenario.step
        held = held_so_far(scenario)
        step = replace(
            step,
            label=f"Moved {item.component} of {new['aircraft']} from {old['date']} to {new['date']}",
            adjustments=step.adjustments | {"pins": [new if pin == old else pin for pin in step.adjustments["pins"]]},
            held=_holding(held | {"pins": [pin for pin in held["pins"] if pin != old]}, new),
        )
        return Edited(step, {item.aircraft: [*others, moved]})


class Adjust(Spec):
    """Replace the scenario's adjustments: its blackouts, pins, capacity changes, deliveries and flying."""

    type: Literal["adjust"]
    label: Text
    adjustments: AdjustmentsSpec

    def apply(self, scenario: Scenario) -> Edited:
        """Make the edit, or raise an `InputError` if it would close more of a resource than there ever is."""
        adjustments = complete(self.adjustments)
        most = {resource.name: resource.capacity.max() for resource in scenario.problem.resources}
        for change in adjustments["capacity"]:
            name = change["resource"]
            if change in scenario.step.adjustments["capacity"] or name not in most:
                continue
            if not change["change"] or -change["change"] > most[name]:
                message = f"{name} cannot be changed by {change['change']:g}"
                raise InputError(Fault("amount", message, f"Give more than 0. It has {most[name]:g} at the most."))
        return Edited(replace(scenario.step, label=self.label, adjustments=adjustments, held=held_so_far(scenario)))


class Thaw(Spec):
    """Set aside the config's `frozen_days`."""

    type: Literal["thaw"]

    def apply(self, scenario: Scenario) -> Edited:
        """Make the edit."""
        held = held_so_far(scenario)
        return Edited(replace(scenario.step, label="Thawed the frozen work", is_thawed=True, proof=None, held=held))


class LoadSchedule(Spec):
    """Replace the plan with a schedule from a file."""

    type: Literal["load_schedule"]
    name: Name
    base64: Base64Bytes

    def apply(self, scenario: Scenario) -> Edited:
        """Make the edit, or raise an `InputError` with all that is wrong with the file."""
        warnings: list[str] = []
        project = replace(scenario.project, problem=scenario.problem)  # so that a pinned visit may have no work
        plan = project.schedule(Attachment(self.name, self.base64), warn=warnings.append)
        label = f"Loaded {counted(len(plan), 'action')} from {self.name}"
        step = replace(scenario.step, label=label, warnings=tuple(warnings), held=Held(pins=[], blackouts=[]))
        return Edited(step, by_aircraft(scenario.problem, plan))


def moved_to(scenario: Scenario, index: int, period: int) -> Placement:
    """Where a visit is once it is dropped on a period."""
    visit = scenario.visit(index)
    kinds = scenario.problem.visits
    for other in scenario.visits_of(visit.aircraft):
        if other is not visit and other.first_period == period and kinds[other.kind].cost >= kinds[visit.kind].cost:
            visit = other
    own = visit_pin(scenario, visit.aircraft, visit.first_period, visit.kind)
    return Placement(period, visit.kind, pinned_days(scenario.step, own))


def work_once_placed(scenario: Scenario, index: int, to: Placement) -> list[Work]:
    """All of an aircraft's work once a visit is placed anew. Raises an `InputError` if some leaves the horizon."""
    visit = scenario.visit(index)
    shift = to.period - visit.first_period
    inside = set(scenario.work_in(index))
    check_in_horizon(scenario, max((work.period + shift for work in inside), default=to.period))
    works = {}
    for work in scenario.work[visit.aircraft]:
        if work in inside or work.period == to.period:
            period = work.period + shift if work in inside else work.period
            # A length that a search chose is kept, since the staff may need it.
            days = to.days or (work.days if work.visit == to.kind else None)
            work = Work(period, work.item, work.action, to.kind, days if period == to.period else None)
        works[work[:3]] = work  # A task that both of two joined visits held is done once.
    return list(works.values())


def placed(scenario: Scenario, index: int, to: Placement, label: str) -> Edited:
    """Place a visit anew, with its work and its pins."""
    visit = scenario.visit(index)
    work = work_once_placed(scenario, index, to)
    old = visit_pin(scenario, visit.aircraft, visit.first_period, visit.kind)
    new = visit_pin(scenario, visit.aircraft, *to)
    step = scenario.step
    held = held_so_far(scenario)
    step = replace(
        step,
        label=label,
        adjustments=step.adjustments | {"pins": following(step.adjustments["pins"], old, new)},
        held=_holding(held | {"pins": following(held["pins"], old, new)}, new),
    )
    return Edited(step, {visit.aircraft: work})


def removed(scenario: Scenario, index: int, label: str) -> Edited:
    """Take a visit out. A blackout on its first day would keep a replan from simply putting it back."""
    visit = scenario.visit(index)
    inside = set(scenario.work_in(index))
    place = visit_pin(scenario, visit.aircraft, visit.first_period, visit.kind)
    step = scenario.step
    held = held_so_far(scenario)
    blackout = AircraftSpan(aircraft=place["aircraft"], first=place["date"], last=place["date"])
    step = replace(
        step,
        label=label,
        adjustments=step.adjustments | {"pins": [pin for pin in step.adjustments["pins"] if not is_at(pin, place)]},
        held=Held(
            pins=[pin for pin in held["pins"] if not is_at(pin, place)], blackouts=[*held["blackouts"], blackout]
        ),
    )
    return Edited(step, {visit.aircraft: [work for work in scenario.work[visit.aircraft] if work not in inside]})


def held_so_far(scenario: Scenario) -> Held:
    """What keeps the edits that were made since the last legal plan."""
    return Held(pins=[], blackouts=[]) if scenario.has_legal_plan else scenario.step.held


def kind_name(scenario: Scenario, entry: int) -> str:
    """A kind of visit with its station."""
    kind, station = visit_names(scenario.problem, entry)
    return f"{kind} at {station}" if station else kind


def visit_name(scenario: Scenario, index: int) -> str:
    """A visit's aircraft, kind and first day."""
    visit = scenario.visit(index)
    name = scenario.problem.aircraft[visit.aircraft].id
    return f"{name} {kind_name(scenario, visit.kind)} of {scenario.date_of(visit.first_period)}"


def check_in_horizon(scenario: Scenario, period: int) -> None:
    """Raise an `InputError` unless work can start in that period."""
    periods = scenario.problem.horizon.periods
    if not 0 <= period < periods:
        mend = f"Keep it from {scenario.date_of(0)} to {scenario.date_of(periods - 1)}."
        raise InputError(Fault("", "Work would start outside the horizon", mend))


def check_not_past(scenario: Scenario, *periods: int) -> None:
    """Raise an `InputError` if one of the periods lies before the day up to which events are recorded."""
    if min(periods) < scenario.past_periods:
        mend = "To correct them, record the visit as done or missed."
        raise InputError(Fault("", f"The days before {scenario.step.today} are past", mend))


def _holding(held: Held, pin: NamedPin) -> Held:
    place = (pin["aircraft"], pin["date"])
    blackouts = [span for span in held["blackouts"] if (span["aircraft"], span["first"]) != place]
    return Held(pins=distinct([*held["pins"], pin]), blackouts=blackouts)
