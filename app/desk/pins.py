"""Pins by their names. A pin keeps a search from moving work, but not the planner who set it."""

from collections.abc import Iterable
from datetime import date, timedelta

from maintplan.constraints.problem.plan import Work
from maintplan.desk.answers import Adjustments, NamedPin
from maintplan.desk.scenario import Scenario
from maintplan.desk.steps import ScenarioStep, visit_names


def visit_pin(scenario: Scenario, aircraft: int, period: int, kind: int, days: int | None = None) -> NamedPin:
    """The pin of a visit. Without `days` it leaves the visit's length open."""
    pin = _pin(scenario, aircraft, period)
    pin["visit"], pin["station"] = visit_names(scenario.problem, kind)
    if days:
        pin["end_date"] = (date.fromisoformat(pin["date"]) + timedelta(days=days - 1)).isoformat()
    return pin


def task_pin(scenario: Scenario, work: Work) -> NamedPin:
    """The pin of one action."""
    item = scenario.problem.items[work.item]
    pin = _pin(scenario, item.aircraft, work.period)
    pin["component"] = item.component
    pin["action"] = item.actions[work.action].name
    return pin


def is_at(pin: NamedPin, place: NamedPin) -> bool:
    """Whether two pins are on one aircraft and day."""
    return (pin["aircraft"], pin["date"]) == (place["aircraft"], place["date"])


def pinned_days(step: ScenarioStep, place: NamedPin) -> int | None:
    """The length at which a pin or an edit holds the visit at that place, if one does."""
    for pin in (*step.held["pins"], *step.adjustments["pins"]):
        if is_at(pin, place) and pin["end_date"]:
            return (date.fromisoformat(pin["end_date"]) - date.fromisoformat(pin["date"])).days + 1
    return None


def following(pins: Iterable[NamedPin], old: NamedPin, new: NamedPin) -> list[NamedPin]:
    """The pins once the visit at `old` has become `new`. If a pinned visit was there already, the two are one."""
    moved = []
    for pin in pins:
        if not (is_at(pin, old) or is_at(pin, new)):
            moved.append(pin)
            continue
        if pin["visit"]:
            moved.append(new)
        if pin["component"]:
            moved.append(pin | {"date": new["date"], "visit": None, "station": None, "end_date": None})
    return distinct(moved)


def distinct(pins: Iterable[NamedPin]) -> list[NamedPin]:
    """Of the pins of one visit or one action on one day, the last."""
    return list({(pin["aircraft"], pin["date"], pin["component"], pin["action"]): pin for pin in pins}.values())


def with_edits_held(step: ScenarioStep) -> Adjustments:
    """A step's adjustments, with the pins and blackouts that keep its edits."""
    adjustments = step.adjustments.copy()
    adjustments["pins"] = distinct([*adjustments["pins"], *step.held["pins"]])
    blackouts = adjustments["blackouts"]
    adjustments["blackouts"] = blackouts + [span for span in step.held["blackouts"] if span not in blackouts]
    return adjustments


def _pin(scenario: Scenario, aircraft: int, period: int) -> NamedPin:
    name = scenario.problem.aircraft[aircraft].id
    day = scenario.date_of(period)
    return NamedPin(aircraft=name, date=day, visit=None, station=None, end_date=None, component=None, action=None)
