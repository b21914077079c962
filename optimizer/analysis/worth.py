"""What a station is worth, and which resources deserve a trial with one more unit."""

from dataclasses import dataclass, replace
from statistics import fmean
from typing import Literal

import numpy as np

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.problem import Ban, Problem
from maintplan.optimizer.analysis.replans import Replanner, noise_of
from maintplan.optimizer.analysis.tuning import REPLANS
from maintplan.optimizer.runtime.result import Outcome


@dataclass(frozen=True)
class StationWorth:
    """How much more a plan costs without a station.

    Attributes:
        finding: `planned` where both plans were found; `unused` where the plan has no visit there; `needed` where some
            of its work can go nowhere else; `unknown` where the replans found no plan.
        amount: The difference in the objective, never below 0. None unless it is planned or unused.
        noise: How large a difference the search gives by chance. None if that is not known.
        needed_for: Some work that can go nowhere else.
    """

    finding: Literal["planned", "unused", "needed", "unknown"]
    amount: float | None = None
    noise: float | None = None
    needed_for: str = ""


def evident_worths(problem: Problem, assessment: Assessment) -> dict[int, StationWorth]:
    """By station, the findings that need no replan."""
    entries = [
        frozenset(entry for entry, kind in enumerate(problem.visits) if kind.station == station)
        for station in range(len(problem.stations))
    ]
    used = {visit.station for visit in assessment.visits}
    found = {station: StationWorth("unused", 0.0, 0.0) for station in range(len(entries)) if station not in used}
    for station, own in enumerate(entries):
        if station not in found and (work := _tied_work(problem, assessment, own)):
            found[station] = StationWorth("needed", needed_for=work)
    return found


def replanned_worths(problem: Problem, stations: list[int], replanner: Replanner) -> dict[int, StationWorth]:
    """Plan from nothing, with and without each of these stations.

    To start from the plan would favour the side with the station: it has had the whole search, and the other must first
    be mended.
    """
    controls = replanner.controls(problem, start=None) if stations else []
    worths = {}
    for station in stations:
        without = replanner.solve(_without_station(problem, station), start=None) if controls else None
        if without is None:
            worths[station] = StationWorth("unknown")
        else:
            extra = float(without.objective) - fmean(plan.objective for plan in controls)
            worths[station] = StationWorth("planned", max(0.0, extra), noise_of(controls))
    return worths


def tightest_resources(outcome: Outcome, assessment: Assessment) -> list[int]:
    """Those with the highest shadow price, then those most often full. One more man-hour of a skill says little."""
    problem = outcome.problem
    tightness = {}
    for index, (resource, load) in enumerate(zip(problem.resources, assessment.load, strict=True)):
        price = sum(outcome.resource_prices.get(resource.name, ()))
        periods_full = int(np.sum((load > 0) & (load >= REPLANS.nearly_full * resource.capacity)))
        if index not in problem.staff_resources and (price > 0 or periods_full):
            tightness[index] = (price, periods_full)
    return sorted(tightness, key=lambda index: tightness[index], reverse=True)[: REPLANS.most_resources]


def with_one_more(problem: Problem, index: int) -> Problem:
    """The problem with one more unit of a resource. Where it is closed in a period, it stays closed."""
    resources = list(problem.resources)
    capacity = resources[index].capacity
    resources[index] = replace(resources[index], capacity=capacity + (capacity > 0))
    return replace(problem, resources=tuple(resources))


def _tied_work(problem: Problem, assessment: Assessment, entries: frozenset[int]) -> str:
    """A pinned visit among these entries, or a limit that runs out in the horizon and can be reset only in them."""
    if len(entries) == len(problem.visits):
        return "every visit"
    for booking in problem.bookings:
        if booking.visit in entries:
            day = problem.horizon.first_day(booking.period)
            return f"the pinned visit of {problem.aircraft[booking.aircraft].id} on {day}"
    credited = {credit.taker for credit in problem.credits}
    last_day = problem.horizon.last_day(problem.horizon.periods - 1)
    for line in assessment.due:
        item = problem.items[line.item]
        is_tied = all(action.visits is not None and action.visits <= entries for action in item.actions)
        if is_tied and line.due and line.planned and line.due <= last_day and line.item not in credited:
            return item.component
    return ""


def _without_station(problem: Problem, station: int) -> Problem:
    closed = (
        Ban(aircraft, first=0, last=problem.horizon.periods - 1, visit=entry)
        for aircraft in range(len(problem.aircraft))
        for entry, kind in enumerate(problem.visits)
        if kind.station == station
    )
    return replace(problem, bans=(*problem.bans, *closed))
