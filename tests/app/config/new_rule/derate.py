"""Shortens the intervals in flight hours of some aircraft, such as those that fly in sand."""

from dataclasses import replace

from pydantic import Field

from maintplan.config.context import Context, Key, Names
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Item, Limit
from maintplan.reading import fields


class Settings(fields.Spec):
    """The aircraft whose intervals are shortened, and by how much."""

    aircraft: fields.Names = Field(description="The aircraft.")
    factor: float = Field(gt=0, le=1, description="The part of each interval in hours that they may use.")


def apply(problem: Problem, settings: Settings, context: Context, key: Key) -> Problem:
    """State the rule as shorter limits."""
    fleet = Names(context, "aircraft", (aircraft.id for aircraft in problem.aircraft))
    chosen = fleet.find_all(settings.aircraft, (*key, "aircraft"))

    def shortened(limit: Limit) -> Limit:
        if limit.kind != "interval":
            return limit
        first = limit.first._replace(hours=settings.factor * limit.first.hours)
        repeat = limit.repeat._replace(hours=settings.factor * limit.repeat.hours)
        return replace(limit, first=first, repeat=repeat)

    def derated(item: Item) -> Item:
        return replace(item, limits=tuple(map(shortened, item.limits))) if item.aircraft in chosen else item

    return replace(problem, items=tuple(map(derated, problem.items)))
