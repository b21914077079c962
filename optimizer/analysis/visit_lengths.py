"""Draws how long each visit really takes, and finds the clashes that this causes.

A visit starts on its planned day. Its length is the planned one times a lognormal factor with a mean of 1, rounded to
whole days. It holds its bays, and those of its long actions, for that long. Nothing is moved to make room.
"""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem.items import SLACK
from maintplan.constraints.timeline.layout import Timeline
from maintplan.models.curves import Floats
from maintplan.optimizer.analysis.luck import generator_for
from maintplan.optimizer.analysis.tuning import SIMULATION

RUNS_INTO_NEXT = "the aircraft's next visit or blackout"  # a cause of clashes, beside the resources


class DrawnLengths(NamedTuple):
    """The outcome of each run."""

    extra: Floats  # by row of `amounts` and by run: how much more the visits add up to than was planned
    extra_downtime: Floats  # by run: the price of the extra ground hours, each at that of its day
    clashes: dict[str, NDArray[np.bool_]]  # by the name of a resource, or `RUNS_INTO_NEXT`


class _Hold(NamedTuple):
    """A visit's, or a long action's, use of one resource."""

    visit: int
    amount: float
    first_day: int
    days: int


def draw_lengths(
    timeline: Timeline, load: Floats, amounts: Floats, *, runs: int, seed: int, spread: float
) -> DrawnLengths:
    """Draw the length of every visit in every run.

    Args:
        timeline: The plan, laid out in time.
        load: Its planned load, by resource and period.
        amounts: Rows of amounts by visit that grow with its length. The first is its ground hours.
        runs: The number of runs.
        seed: Seeds the draws. An aircraft's k-th visit of a kind meets the same luck in any plan.
        spread: The standard deviation of a visit's length, as a share of the planned length.

    Returns:
        The extra amounts, and in which runs a visit overloads a resource or runs into what follows it.
    """
    problem = timeline.problem
    first_days, days = visit_days(timeline)
    free_days = _days_free(timeline, first_days, days)
    holds = _holds(timeline, first_days, days)
    generators = _generators(timeline, seed)
    sigma = math.sqrt(math.log1p(spread**2))

    extra = np.zeros((len(amounts), runs))
    extra_downtime = np.zeros(runs)
    clashes = {problem.resources[resource].name: np.zeros(runs, dtype=bool) for resource in sorted(holds)}
    clashes[RUNS_INTO_NEXT] = np.zeros(runs, dtype=bool)
    batch = max(1, SIMULATION.values_at_once // max(len(days), problem.horizon.periods))
    for first in range(0, runs, batch):
        some = slice(first, min(first + batch, runs))
        count = some.stop - first
        normals = np.array([generator.standard_normal(count) for generator in generators]).reshape(len(days), count)
        factors = np.exp(sigma * normals - sigma**2 / 2)
        extra[:, some] = amounts @ (factors - 1)
        extra_downtime[some] = _price_of_stretching(timeline, amounts[0], first_days, days, factors)
        clashes[RUNS_INTO_NEXT][some] = (_stretched(days, factors) > free_days[:, np.newaxis]).any(axis=0)
        for resource, own in holds.items():
            name = problem.resources[resource].name
            clashes[name][some] = _overloaded(timeline, resource, load[resource], own, factors)
    return DrawnLengths(extra, extra_downtime, clashes)


def visit_days(timeline: Timeline) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each visit's first day, counted from the horizon's start, and its planned length in days."""
    horizon = timeline.problem.horizon
    first = np.array([visit.first_period * horizon.days_per_period for visit in timeline.visits], dtype=np.int64)
    last = np.array([(visit.last_day - horizon.start).days for visit in timeline.visits], dtype=np.int64)
    return first, last + 1 - first


def _generators(timeline: Timeline, seed: int) -> list[np.random.Generator]:
    problem = timeline.problem
    seen: Counter[str] = Counter()
    generators = []
    for visit in timeline.visits:
        name = f"length of {problem.aircraft[visit.aircraft].id} {problem.visits[visit.kind].name}"
        generators.append(generator_for(seed, name, stream=seen[name]))
        seen[name] += 1
    return generators


def _stretched(days: NDArray[np.int64], factors: Floats) -> NDArray[np.int64]:
    return np.asarray(np.maximum(np.rint(days[:, np.newaxis] * factors), 1), dtype=np.int64)


def _price_of_stretching(
    timeline: Timeline, hours: Floats, first_days: NDArray[np.int64], days: NDArray[np.int64], factors: Floats
) -> Floats:
    """By run. A visit's hours a day stay as planned, so the days that are added or saved take their own prices."""
    problem = timeline.problem
    owners = np.array([visit.aircraft for visit in timeline.visits], dtype=np.int64)
    extra = np.zeros(factors.shape[1])
    for aircraft in np.unique(owners).tolist():
        own = owners == aircraft
        ends = first_days[own, np.newaxis] + days[own, np.newaxis] * factors[own]
        planned_ends = first_days[own] + days[own]
        count = math.ceil(max(ends.max(), planned_ends.max()))
        so_far = np.append(0.0, problem.aircraft[aircraft].downtime_costs(problem.horizon, count).cumsum())
        added = np.interp(ends, np.arange(count + 1), so_far) - so_far[planned_ends, np.newaxis]
        extra += (hours[own] / days[own]) @ added
    return extra


def _days_free(timeline: Timeline, first_days: NDArray[np.int64], days: NDArray[np.int64]) -> Floats:
    """How long each visit may last before the aircraft's next visit or blackout; never less than it is planned to."""
    problem = timeline.problem
    starts: list[list[float]] = [[math.inf] for _ in problem.aircraft]
    for visit, first_day in zip(timeline.visits, first_days.tolist(), strict=True):
        starts[visit.aircraft].append(first_day)
    for ban in problem.bans:
        if ban.item is None and ban.visit is None:
            starts[ban.aircraft].append(ban.first * problem.horizon.days_per_period)
    for own in starts:
        own.sort()
    following = [
        starts[visit.aircraft][bisect_right(starts[visit.aircraft], first_day)]
        for visit, first_day in zip(timeline.visits, first_days.tolist(), strict=True)
    ]
    return np.asarray(np.maximum(np.array(following, dtype=np.float64) - first_days, days))


def _holds(timeline: Timeline, first_days: NDArray[np.int64], days: NDArray[np.int64]) -> dict[int, list[_Hold]]:
    problem = timeline.problem
    holds = defaultdict(list)
    for index, visit in enumerate(timeline.visits):
        for resource, amount in problem.visits[visit.kind].uses.items():
            holds[resource].append(_Hold(index, amount, int(first_days[index]), int(days[index])))
    for done in timeline.work:
        action = problem.items[done.item].actions[done.action]
        if action.duration:
            # Within a visit that has a length of its own, the work is signed off later than the action itself ends.
            stop = min(done.signed_off + 1, (done.last_period + 1) * problem.horizon.days_per_period)
            for resource, amount in action.uses.items():
                holds[resource].append(_Hold(done.visit, amount, done.starts, stop - done.starts))
    return holds


def _overloaded(timeline: Timeline, index: int, load: Floats, holds: list[_Hold], factors: Floats) -> NDArray[np.bool_]:
    """By run, whether the drawn lengths load a resource above what it can give, extra capacity included."""
    horizon = timeline.problem.horizon
    resource = timeline.problem.resources[index]
    runs = factors.shape[1]
    visit, amount, first_day, days = (np.array(column) for column in zip(*holds, strict=True))

    def period_after(last_day: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.asarray(np.minimum(last_day // horizon.days_per_period + 1, horizon.periods))

    # The change in load steps up where a hold was to end, and down where it does end.
    width = horizon.periods + 1
    planned_ends = np.bincount(period_after(first_day + days - 1), weights=amount, minlength=width)
    drawn_end = period_after(first_day[:, np.newaxis] + _stretched(days, factors[visit]) - 1)
    places = drawn_end + width * np.arange(runs)
    drawn_ends = np.bincount(places.ravel(), weights=np.repeat(amount, runs), minlength=width * runs)
    change = (planned_ends - drawn_ends.reshape(runs, width)).cumsum(axis=1)[:, :-1]
    ceiling = resource.capacity + (0.0 if resource.extra_cost is None else resource.max_extra)
    return np.asarray((change > np.maximum(ceiling - load, 0) + SLACK).any(axis=1))
