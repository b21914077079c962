"""Keeps visits out of the same months of every year, on every aircraft."""

from dataclasses import replace
from itertools import groupby
from typing import Annotated

from pydantic import Field

from maintplan.config.context import Context, Key, Names
from maintplan.constraints.problem import Ban, Problem
from maintplan.constraints.problem.calendar import Horizon
from maintplan.reading import fields

Month = Annotated[int, Field(ge=1, le=12), fields.NUMBER]


class Settings(fields.Spec):
    """The months in which the fleet is needed most, and the kinds of visit that must keep out of them."""

    months: tuple[Month, ...] = Field(min_length=1, description="The months, from 1 to 12, as in `[7, 8]`.")
    visits: fields.Names | None = Field(None, description="The kinds of visit. Default: all.")


def apply(problem: Problem, settings: Settings, context: Context, key: Key) -> Problem:
    """State the rule as a blackout for each aircraft, kind of visit and season."""
    kinds: list[int | None] = [None]
    if settings.visits:
        names = Names(context, "visit", (kind.name for kind in problem.visits))
        named = {names.names[index] for index in names.find_all(settings.visits, (*key, "visits"))}
        kinds = [index for index, name in enumerate(names.names) if name in named]
    bans = [
        Ban(aircraft=aircraft, first=first, last=last, visit=kind, reference="peak season")
        for first, last in _seasons(problem.horizon, set(settings.months))
        for aircraft in range(len(problem.aircraft))
        for kind in kinds
    ]
    return replace(problem, bans=(*problem.bans, *bans)) if bans else problem


def _seasons(horizon: Horizon, months: set[int]) -> list[tuple[int, int]]:
    """The first and the last period of each run of periods that touch those months."""

    def touches_peak(period: int) -> bool:
        first = horizon.first_day(period)
        last = horizon.last_day(period)
        count = 12 * (last.year - first.year) + last.month - first.month + 1
        return any((first.month + step - 1) % 12 + 1 in months for step in range(count))

    runs = [list(periods) for in_peak, periods in groupby(range(horizon.periods), touches_peak) if in_peak]
    return [(periods[0], periods[-1]) for periods in runs]
