"""The stations and their visits, and keeping work to working days."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from maintplan.config.components.supplies import Supplies
from maintplan.config.context import Context
from maintplan.config.fleet.capacities import or_unlimited
from maintplan.config.schema.config import Config
from maintplan.constraints.problem import Problem, Resource, Station, VisitKind
from maintplan.constraints.problem.items import Action
from maintplan.models.errors import did_you_mean
from maintplan.reading.values.headers import header_key

WORKING_DAY = "working day"  # the name of the resource that `working_days_only` adds

Activity = TypeVar("Activity", Action, VisitKind)


def build_visits(context: Context, config: Config, supplies: Supplies) -> tuple[VisitKind, ...]:
    """Build an entry for each kind of visit at each station that offers it.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.
        supplies: The stations, and the resources that visits can hold.

    Returns:
        The config's entries, or one that is free of charge if it has none.
    """
    kinds = tuple(
        VisitKind(
            name=spec.name,
            cost=spec.cost,
            ground_hours=spec.ground_hours,
            uses=supplies.uses(spec.uses, ("visits", index, "uses")),
            grounds=spec.grounds,
            duration=supplies.duration(spec.duration, ("visits", index, "duration"), spec.name),
            max_man_hours=or_unlimited(spec.max_man_hours),
            station=supplies.offers.entries[index].station,
            ground_hours_per_day=spec.ground_hours_per_day,
            man_hours_per_day=or_unlimited(spec.duration.man_hours_per_day if spec.duration else None),
            findings_ratio=spec.findings.ratio if spec.findings else 0.0,
            findings_per_year=spec.findings.per_year if spec.findings else 0.0,
        )
        for index, spec in enumerate(config.visits)
    )
    if config.stations and not kinds and not context.entries_lost("visits"):
        context.fault(("stations",), "no station offers a visit", "List their visits under `visits`, with `station`.")
    return kinds or Problem.visits


def build_stations(context: Context, config: Config, supplies: Supplies) -> tuple[Station, ...]:
    """Build the stations. Call this once all work has been read, so that every skill is known.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.
        supplies: The skills, and the resources that staff can be.

    Returns:
        The stations, in the config's order.
    """
    skills = {header_key(skill.name): index for index, skill in enumerate(supplies.skills)}
    names = [skill.name for skill in supplies.skills]
    offering = {entry.station for entry in supplies.offers.entries}
    stations = []
    for index, spec in enumerate(config.stations):
        staff = {}
        for skill, name in spec.staff.items():
            key = ("stations", index, "staff", skill)
            resource = supplies.resource(name, key)
            if header_key(skill) not in skills:
                context.warn_of_no_effect(key, f"no work has the skill '{skill}'", did_you_mean(skill, names))
            elif resource is not None:
                staff[skills[header_key(skill)]] = resource
        if index not in offering:
            context.warn_of_no_effect(("stations", index), "no visit is held there", "Name it in a visit's `station`.")
        stations.append(Station(spec.name, config.labour_rate if spec.labour_rate is None else spec.labour_rate, staff))
    return tuple(stations)


def keep_to_working_days(problem: Problem) -> Problem:
    """Close the days off to work that has no duration. Work with one already counts working days.

    The rule is stated as a resource with no capacity on a day off, which every solver and the checker already know.
    A visit holds its resources over a weekend that a long action spans, so where there are long actions it is the short
    actions that use the resource, and otherwise the visits.

    Args:
        problem: The problem without the rule.

    Returns:
        The problem with it.
    """
    horizon = problem.horizon
    is_open = [horizon.is_working_day(horizon.first_day(period)) for period in range(horizon.periods)]
    if all(is_open):
        return problem
    working_day: Mapping[int, float] = {len(problem.resources): 1.0}
    resources = (*problem.resources, Resource(WORKING_DAY, np.where(is_open, np.inf, 0.0)))

    def on_working_days(activity: Activity) -> Activity:
        return activity if activity.duration else replace(activity, uses={**activity.uses, **working_day})

    if not any(action.duration for item in problem.items for action in item.actions):
        return replace(problem, resources=resources, visits=tuple(map(on_working_days, problem.visits)))
    items = tuple(replace(item, actions=tuple(map(on_working_days, item.actions))) for item in problem.items)
    return replace(problem, resources=resources, items=items)
