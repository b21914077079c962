"""Flies reliability floors from service to service."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem.items import SLACK, Failure, Floor
from maintplan.constraints.rules.limits import until
from maintplan.constraints.timeline.exposure import mode_legs
from maintplan.constraints.timeline.layout import PlacedWork, Timeline, next_start
from maintplan.models.curves import Curve, Floats


class FloorLeg(NamedTuple):
    """An item from one service to the next."""

    item: int
    floor: Floor
    unit: int
    job: PlacedWork | None  # the service that ends it; None at the horizon's end
    first: bool
    stop: int  # the period after its last
    following: int  # the period of the service after that, or the number of periods
    clock: float  # the usage since the last service, at its end
    modes: list[tuple[float, float]]  # each one's share, and its age just after that service
    waits: list[float]  # how far the clock runs before each mode ages: above 0 only where records disagree


class FloorLegs:
    """All the legs on one curve, so that their hazards are worked out together."""

    def __init__(self, curve: Curve, legs: list[FloorLeg]) -> None:
        self.legs = legs
        self.clocks = np.array([leg.clock for leg in legs])
        self.allowed = np.array([-math.log(leg.floor.reliability or math.ulp(0)) for leg in legs])
        self._curve = curve
        self._leg = np.repeat(np.arange(len(legs)), [len(leg.modes) for leg in legs])
        self._share, self._age = np.array([mode for leg in legs for mode in leg.modes]).T
        self._wait = np.array([wait for leg in legs for wait in leg.waits])
        self._before = curve.cumulative(self._age)

    def hazards(self, clocks: Floats) -> Floats:
        """Minus the log of each leg's chance of no failure, at these readings of its clock."""
        gained = self._curve.cumulative(self._age + np.maximum(clocks[self._leg] - self._wait, 0)) - self._before
        return np.bincount(self._leg, self._share * gained).astype(np.float64)

    def reaches(self) -> Floats:
        """The reading of each leg's clock at which it meets its floor; inf if it never does."""
        low = np.zeros(len(self.legs))
        high = np.maximum(self.clocks, 1.0)
        for _ in range(30):
            if not (short := self.hazards(high) <= self.allowed).any():
                break
            low = np.where(short, high, low)
            high = np.where(short, 2 * high, high)
        for _ in range(36):
            middle = (low + high) / 2
            within = self.hazards(middle) <= self.allowed
            low = np.where(within, middle, low)
            high = np.where(within, high, middle)
        return np.where(self.hazards(high) <= self.allowed, np.inf, high)


def fly_floors(timeline: Timeline) -> list[FloorLegs]:
    by_curve: defaultdict[Curve, list[FloorLeg]] = defaultdict(list)
    for index, item in enumerate(timeline.problem.items):
        if item.floor and item.failure and timeline.logbooks[item.aircraft].in_fleet:
            for curve, leg in _legs(timeline, index, item.floor, item.failure):
                by_curve[curve].append(leg)
    groups = [FloorLegs(curve, legs) for curve, legs in by_curve.items()]
    for group in groups:
        hazards = group.hazards(group.clocks)
        for position in np.flatnonzero(~(hazards <= group.allowed + SLACK)):
            _report(timeline, group.legs[position], math.exp(-hazards[position]))
    return groups


def floor_name(floor: Floor) -> str:
    return f"reliability floor of {floor.reliability:.10g}"


def _legs(timeline: Timeline, index: int, floor: Floor, failure: Failure) -> list[tuple[Curve, FloorLeg]]:
    item = timeline.problem.items[index]
    totals = timeline.logbooks[item.aircraft].totals[failure.unit]
    modes = item.modes
    service = item.service
    services = [job for job in timeline.item_jobs[index] if job.action >= service]
    legs: list[tuple[Curve, FloorLeg]] = []
    opening = item.age(service)
    for by_mode in zip(
        *(mode_legs(timeline=timeline, item=item, failure=failure, mode=mode, breaks=services) for mode in modes),
        strict=True,
    ):
        after, _, start, stop, job = by_mode[0]
        curve = failure.curve_after(after)
        # A constant rate needs no ages, so the status may not hold those of the heavier actions.
        ages = [age - opening if curve.ages else 0.0 for _, age, *_ in by_mode]
        after_service = [(mode.share, max(0.0, age)) for mode, age in zip(modes, ages, strict=True)]
        waits = [max(0.0, -age) for age in ages]
        clock = opening + totals[stop] - totals[start]
        following = next_start(timeline, services, len(legs))
        leg = FloorLeg(
            item=index,
            floor=floor,
            unit=failure.unit,
            job=job,
            first=not legs,
            stop=stop,
            following=following,
            clock=clock,
            modes=after_service,
            waits=waits,
        )
        legs.append((curve, leg))
        opening = 0.0
    return legs


def _report(timeline: Timeline, leg: FloorLeg, chance: float) -> None:
    item = timeline.problem.items[leg.item]
    floor = leg.floor
    overdue = leg.stop <= timeline.logbooks[item.aircraft].first_period
    if overdue:
        day = timeline.days[leg.stop]
        text = f"the chance of no failure since the last service is already {chance:.6g}, under the "
        text += f"{floor_name(floor)}; the aircraft must not fly before the work on {day}"
    else:
        day = timeline.days[leg.stop - 1]
        text = f"the chance of no failure since the last service falls to {chance:.6g} {until(timeline, leg.job)}, "
        text += f"under the {floor_name(floor)}"
    rule = "overdue" if overdue else "floor"
    shortfall = floor.reliability - chance
    timeline.findings.add(rule, text, item, day, shortfall, "probability", floor.reference, warning=overdue)
