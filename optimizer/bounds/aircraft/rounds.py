"""Bounds every aircraft quickly, and then ever more closely while there is time. Their bounds add up."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.parts import only
from maintplan.optimizer.bounds.aircraft.tree import aircraft_bound
from maintplan.optimizer.bounds.params import AircraftBoundParams
from maintplan.optimizer.runtime.executors import Executor
from maintplan.optimizer.runtime.state import SearchState


def bound_by_aircraft(
    problem: Problem,
    state: SearchState,
    executor: Executor,
    seconds: float,
    params: AircraftBoundParams,
    *,
    overtime: float = 0.0,
) -> float:
    """The sum of the aircraft's bounds; inf if one has no legal plan even by itself. `state` is offered each sum.

    An aircraft that has had no turn adds nothing, so it may have a quick one up to `overtime` seconds late.
    """
    deadline = time.monotonic() + seconds
    fleet = range(len(problem.aircraft))
    items: list[list[int]] = [[] for _ in fleet]
    for index, item in enumerate(problem.items):
        items[item.aircraft].append(index)
    uncommitted = replace(problem, pins=(), replan=None)
    alone = cache(lambda aircraft: only(uncommitted, [aircraft], items[aircraft]))
    bounds = [0.0 for _ in fleet]
    given = [-math.inf for _ in fleet]  # the seconds of its last turn; inf once more would not help

    times: list[tuple[float, float]] = []  # of each turn: the seconds that it took, and those that it was given

    def is_quick() -> bool:
        return not times or times[0][0] * len(fleet) / executor.slots < params.quick_round * seconds

    def take_turn(aircraft: int, waiting: int) -> bool:
        began = time.monotonic()
        used = [min(took / own, 1.0) for took, own in times if own]
        part = executor.slots / waiting / max(sum(used, 1.0) / (len(used) + 1), params.least_use)
        own = 0.0 if given[aircraft] < 0 and is_quick() else max(deadline - began, 0.0) * min(part, 1.0)
        if began >= deadline + overtime or state.over() or own <= params.longer_turn * given[aircraft]:
            return False
        task = partial(aircraft_bound, seconds=own, params=params)
        # A quick turn stays here, so that a cluster which is slow to start or busy cannot leave the fleet unbounded.
        found = executor.run(task, alone(aircraft)) if own else task(alone(aircraft), state)
        if found is None:
            return False
        times.append((time.monotonic() - began, own))
        bounds[aircraft] = max(bounds[aircraft], found.value)
        given[aircraft] = math.inf if found.is_final and own else own
        state.offer_bound(sum(bounds))
        return True

    with ThreadPoolExecutor(executor.slots, thread_name_prefix="maintplan-bound") as threads:
        turns = [bool(fleet) and take_turn(0, len(fleet))]  # which shows whether there is time for a quick round
        while any(turns):
            unfinished = [aircraft for aircraft in fleet if given[aircraft] < math.inf]
            if is_quick():
                unfinished = [aircraft for aircraft in fleet if given[aircraft] < 0] or unfinished
            turns = list(threads.map(take_turn, unfinished, range(len(unfinished), 0, -1)))
    return sum(bounds)
