"""The visits that one aircraft is offered: each entry of `Problem.visits` at each length, by its first period."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Problem, planned_lengths
from maintplan.constraints.problem.calendar import Duration
from maintplan.constraints.problem.items import SLACK
from maintplan.models.curves import Floats
from maintplan.optimizer.compiler.pools import Ints

_YEAR = 366  # days. Dated prices reach a year past the horizon, and after another every month's has come round


class VisitOffer(NamedTuple):
    """An entry at one length. The arrays are by first period, and money is weighted as in the objective."""

    entry: int
    price: Floats  # without its work
    is_open: NDArray[np.bool_]  # whether it may start, as far as this aircraft alone can tell
    cap: Floats  # on its routine man-hours
    rate: Floats  # the price of a routine man-hour, with its findings
    pause: Ints  # the days from its first morning until the clocks of its work restart


def offers_to(problem: Problem, index: int, *, has_long_actions: bool) -> list[VisitOffer]:
    """The offers to an aircraft, by entry and length. A long action can stretch a visit into a cheaper season."""
    aircraft = problem.aircraft[index]
    horizon = problem.horizon
    objective = problem.objective
    periods = np.arange(horizon.periods)
    first_days = periods * horizon.days_per_period
    working = aircraft.work_periods(horizon)
    offers = []
    for entry, kind in enumerate(problem.visits):
        closed_before = np.append(0, _closed_periods(problem, index, entry).cumsum())
        findings = kind.findings_factors(aircraft, horizon)
        rate = objective.cost_weight * problem.labour_rate_at(entry) * findings
        for length, days, may_start in _lengths(problem, index, entry):
            hour_prices = aircraft.downtime_costs(horizon, horizon.days + int(days.max()))
            so_far = np.append(0.0, hour_prices.cumsum())
            hour_price = (so_far[first_days + days] - so_far[first_days]) / days
            if has_long_actions and kind.duration is None:
                hour_price[:] = aircraft.downtime_costs(horizon, horizon.days + 2 * _YEAR).min()
            hours = kind.ground_hours + kind.ground_hours_per_day * days
            period_stop = np.minimum((first_days + days - 1) // horizon.days_per_period + 1, horizon.periods)
            is_open = may_start & (closed_before[period_stop] == closed_before[:-1])
            offer = VisitOffer(
                entry=entry,
                price=objective.cost_weight * kind.cost + objective.downtime_weight * hours * hour_price,
                is_open=is_open & (periods >= working.start) & (periods < working.stop),
                cap=(kind.most_man_hours(length) + SLACK) / findings,
                rate=rate,
                pause=days - 1,
            )
            offers.append(offer)
    return offers


def _lengths(problem: Problem, index: int, entry: int) -> Iterator[tuple[int, Ints, NDArray[np.bool_]]]:
    """Each planned or booked length, with its calendar days and whether it is on offer, by first period."""
    horizon = problem.horizon
    periods = np.arange(horizon.periods)
    duration = problem.visits[entry].duration
    for length in planned_lengths(problem, entry):
        own = Duration((length,), working_days=bool(duration and duration.working_days))
        days = horizon.last_days_of_work(own)[0] - periods * horizon.days_per_period + 1
        yield length, days, horizon.last_periods(own, 0) >= 0
    for booking in problem.bookings:
        if booking.days and (booking.aircraft, booking.visit) == (index, entry):
            yield booking.days, np.full(horizon.periods, booking.days), periods == booking.period


def _closed_periods(problem: Problem, index: int, entry: int) -> NDArray[np.bool_]:
    """Where such a visit is banned, or would overload a resource by itself."""
    closed = np.zeros(problem.horizon.periods, dtype=bool)
    for ban in problem.bans:
        if ban.aircraft == index and ban.item is None and ban.visit in (None, entry):
            closed[max(ban.first, 0) : max(ban.last + 1, 0)] = True
    for number, amount in problem.visits[entry].uses.items():
        resource = problem.resources[number]
        closed |= resource.capacity + (0.0 if resource.extra_cost is None else resource.max_extra) + SLACK < amount
    return closed
