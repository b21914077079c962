"""The edits that a planner can make. Each gives a new plan or new adjustments, and none judges the result."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Base64Bytes, Field

from maintplan.config.schema.adjustments import AdjustmentsSpec
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.constraints.timeline.assessment import Visit
from maintplan.desk.scenario import Scenario
from maintplan.desk.steps import Json
from maintplan.models.errors import Fault, InputError
from maintplan.output.wording import counted
from maintplan.reading.fields import Name, Spec, Text
from maintplan.reading.formats.files import Attachment

Index = Annotated[int, Field(ge=0, le=2**31)]


@dataclass(frozen=True)
class Edited:
    """What an edit gives. What it leaves as it was is None."""

    label: str
    plan: Plan | None = None
    adjustments: Json | None = None
    pins: Sequence[Json] = ()  # the pins that would hold the edit in place through a replan
    warnings: Sequence[str] = ()


class MoveVisit(Spec):
    """Move a visit with its work. On the day of another visit, the two become one of the dearer kind."""

    type: Literal["move_visit"]
    visit: Index
    period: Index

    def apply(self, scenario: Scenario) -> Edited:
        """Make the edit, or raise an `InputError` if it would take work out of the horizon."""
        visit = scenario.visit(self.visit)
        works, kind = moved_visit(scenario, self.visit, self.period)
        pin = _visit_pin(scenario, visit.aircraft, self.period, kind)
        return Edited(
            label=f"Moved {_name(scenario, visit)} to {scenario.problem.horizon.first_day(self.period)}",
            plan=_with_aircraft(scenario, visit.aircraft, works),
            adjustments=_with_pins_following(scenario, self.visit, self.period, kind),
            pins=[pin],
        )


class ChangeKind(Spec):
    """Make a visit one of another kind."""

    type: Literal["change_kind"]
    visit: Index
    kind: Index

    def apply(self, scenario: Scenario) -> Edited:
        """Make the edit, or raise an `InputError` if there is no such visit or kind."""
        visit = scenario.visit(self.visit)
        if self.kind >= len(scenario.problem.visits):
            raise InputError(Fault("kind", "there is no such kind of visit", "Reload the page."))
        inside = set(scenario.work_in(self.visit))
        own = scenario.work_by_aircraft[visit.aircraft]
        works = [work._replace(visit=self.kind) if work in inside else work for work in own]
        return Edited(
            label=f"Changed {_name(scenario, visit)} to {scenario.problem.visits[self.kind].name}",
            plan=_with_aircraft(scenario, visit.aircraft, works),
            adjustments=_with_pins_following(scenario, self.visit, visit.first_period, self.kind),
            pins=[_visit_pin(scenario, visit.aircraft, visit.first_period, self.kind)],
        )


class RemoveVisit(Spec):
    """Take a visit out of the plan, with its work and the scenario's pins on it."""

    type: Literal["remove_visit"]
    visit: Index

    def apply(self, scenario: Scenario) -> Edited:
        """Make the edit, or raise an `InputError` if there is no such visit."""
        visit = scenario.visit(self.visit)
        inside = set(scenario.work_in(self.visit))
        adjustments = scenario.step.adjustments
        pins = [pin for pin in adjustments["pins"] if pin not in scenario.pins_on(self.visit)]
        return Edited(
            label=f"Removed {_name(scenario, visit)}",
            plan=tuple(work for work in scenario.plan if work not in inside),
            adjustments=adjustments | {"pins": pins},
        )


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
        _check_period(scenario, self.period)
        item = problem.items[self.item]
        period = self.period
        kind = None
        for host in map(scenario.visit, scenario.visits_by_aircraft[item.aircraft]):
            if host.first_period <= self.period <= host.last_period:
                kind = host.kind
                if item.is_task or problem.visits[kind].duration:  # Such work is dated on its visit's first day.
                    period = host.first_period
        moved = Work(period, work.item, work.action, kind)
        others = [other for other in scenario.plan if other != work and other[:3] != moved[:3]]
        old_pin = _task_pin(scenario, work)
        new_pin = _task_pin(scenario, moved)
        adjustments = scenario.step.adjustments
        pins = [new_pin if pin == old_pin else pin for pin in adjustments["pins"]]
        return Edited(
            label=f"Moved {item.component} of {new_pin['aircraft']} from {old_pin['date']} to {new_pin['date']}",
            plan=(*others, moved),
            adjustments=adjustments | {"pins": pins},
            pins=[new_pin],
        )


class Adjust(Spec):
    """Replace the scenario's adjustments: its blackouts, pins, capacity changes, deliveries and flying."""

    type: Literal["adjust"]
    label: Text
    adjustments: AdjustmentsSpec

    def apply(self, scenario: Scenario) -> Edited:
        """Make the edit. The adjustments are checked against the problem when the new step is loaded."""
        return Edited(self.label, adjustments=self.adjustments.model_dump(mode="json"))


class LoadSchedule(Spec):
    """Replace the plan with a schedule from a file."""

    type: Literal["load_schedule"]
    name: Name
    base64: Base64Bytes

    def apply(self, scenario: Scenario) -> Edited:
        """Make the edit, or raise an `InputError` with all that is wrong with the file."""
        warnings: list[str] = []
        plan = scenario.project.schedule(Attachment(self.name, self.base64), warn=warnings.append)
        return Edited(f"Loaded {counted(len(plan), 'action')} from {self.name}", plan=plan, warnings=warnings)


Edit = Annotated[MoveVisit | ChangeKind | RemoveVisit | MoveTask | Adjust | LoadSchedule, Field(discriminator="type")]


def moved_visit(scenario: Scenario, index: int, period: int) -> tuple[list[Work], int]:
    """Work out where an aircraft's work lies once one of its visits has moved.

    Args:
        scenario: The scenario before the move.
        index: The visit.
        period: Its new first period.

    Returns:
        All the aircraft's work, and the visit's kind.

    Raises:
        InputError: There is no such visit, or some of its work would start outside the horizon.
    """
    visit = scenario.visit(index)
    kinds = scenario.problem.visits
    kind = visit.kind
    for other in map(scenario.visit, scenario.visits_by_aircraft[visit.aircraft]):
        if other.first_period == period and kinds[other.kind].cost >= kinds[kind].cost:
            kind = other.kind
    shift = period - visit.first_period
    inside = set(scenario.work_in(index))
    _check_period(scenario, max((work.period + shift for work in inside), default=period))
    works = {}
    for work in scenario.work_by_aircraft[visit.aircraft]:
        if work in inside:
            work = Work(work.period + shift, work.item, work.action, kind)
        elif work.period == period:
            work = work._replace(visit=kind)
        works[work[:3]] = work  # A task that both of two joined visits held is done once.
    return list(works.values()), kind


def _visit_pin(scenario: Scenario, aircraft: int, period: int, kind: int) -> Json:
    return _pin(scenario, aircraft, period) | {"visit": scenario.problem.visits[kind].name}


def _task_pin(scenario: Scenario, work: Work) -> Json:
    item = scenario.problem.items[work.item]
    names = {"component": item.component, "action": item.actions[work.action].name}
    return _pin(scenario, item.aircraft, work.period) | names


def _pin(scenario: Scenario, aircraft: int, period: int) -> Json:
    problem = scenario.problem
    day = problem.horizon.first_day(period).isoformat()
    return {"aircraft": problem.aircraft[aircraft].id, "date": day, "visit": None, "component": None, "action": None}


def _with_pins_following(scenario: Scenario, index: int, period: int, kind: int) -> Json:
    """A pin keeps the search from moving a visit, but not the planner who set it."""
    own = scenario.pins_on(index)
    new = _visit_pin(scenario, scenario.visit(index).aircraft, period, kind)
    pins = []
    for pin in scenario.step.adjustments["pins"]:
        if pin in own:
            pin = pin | {"date": new["date"], "visit": pin["visit"] and new["visit"]}
        pins.append(pin)
    return scenario.step.adjustments | {"pins": pins}


def _with_aircraft(scenario: Scenario, aircraft: int, works: list[Work]) -> Plan:
    items = scenario.problem.items
    return (*(work for work in scenario.plan if items[work.item].aircraft != aircraft), *works)


def _check_period(scenario: Scenario, period: int) -> None:
    horizon = scenario.problem.horizon
    if period >= horizon.periods:
        mend = f"Keep it on or before {horizon.first_day(horizon.periods - 1)}."
        raise InputError(Fault("", "Work would start after the horizon", mend))


def _name(scenario: Scenario, visit: Visit) -> str:
    problem = scenario.problem
    day = problem.horizon.first_day(visit.first_period)
    return f"{problem.aircraft[visit.aircraft].id} {problem.visits[visit.kind].name} of {day}"
