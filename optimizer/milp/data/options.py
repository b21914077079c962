"""The visits that an aircraft can have, and when each action may start in each of them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

import numpy as np

from maintplan.constraints.problem import Ban, Booking, Problem, planned_lengths
from maintplan.constraints.problem.calendar import Duration
from maintplan.constraints.problem.items import SLACK, Action, Item
from maintplan.optimizer.compiler.span_costs import seasonal_surcharge
from maintplan.optimizer.milp.data.instance import Flags, Host, Indices, ItemData, Option, visit_prices


class Hangar:
    """The hosts of one aircraft, and the options that they give its work.

    Args:
        problem: The whole problem.
        aircraft: The aircraft's index.
        cutoff: A visit that alone costs more than this is left out.
    """

    def __init__(self, problem: Problem, aircraft: int, cutoff: float) -> None:
        horizon = problem.horizon
        self._problem = problem
        self._aircraft = aircraft
        self._cutoff = cutoff
        self._periods = np.arange(horizon.periods)
        self._first_days = self._periods * horizon.days_per_period
        self._last_days = cache(horizon.last_days_of_work)
        self._working = np.array([horizon.is_working_day(horizon.first_day(each)) for each in range(horizon.periods)])
        self._in_fleet = np.isin(self._periods, problem.aircraft[aircraft].work_periods(horizon))
        self._bans = [ban for ban in problem.bans if ban.aircraft == aircraft and ban.item is None]
        self.bookings = [
            booking for booking in problem.bookings if booking.aircraft == aircraft and booking.period in self._periods
        ]
        self._held_open = [each for each in self.bookings if each.days and not problem.visits[each.visit].duration]
        hosts = [*self._open_ended_hosts(), *self._timed_hosts()]
        self.hosts = [host for host in hosts if any(flags.any() for flags in host.is_open.values())]

    def options(self, item: Item, may_start: Flags, bans: Sequence[Ban] = ()) -> list[Option]:
        """An item's options, given by action and period when its pins and clocks let it start, and its own bans."""
        problem = self._problem
        options = []
        for level, action in enumerate(item.actions):
            costs = seasonal_surcharge(problem, self._aircraft, action.ground_hours)
            costs += problem.objective.price(action.cost, action.ground_hours, problem.aircraft[self._aircraft])
            for occurrence, last_days in enumerate(self._last_days(action.duration)):
                allowed = may_start[level] & self._in_fleet & self._is_working(action.duration)
                allowed &= self._avoids((ban for ban in bans if ban.action in (None, level)), last_days)
                for host in self.hosts:
                    kinds = tuple(kind for kind in host.is_open if self._fits(action, kind, host))
                    periods = np.flatnonzero(allowed & self._holds(host, kinds, last_days)) if kinds else ()
                    if len(periods):
                        at = np.asarray(periods)
                        options.append(Option(level, occurrence, host, kinds, at, last_days[at], costs[at]))
        return options

    def booked(self, number: int, booking: Booking) -> ItemData:
        """A booking, as an item whose one action takes the visit that is booked."""
        duration = Duration((booking.days or 1,)) if booking in self._held_open else None
        action = Action("booked", duration=duration, visits=frozenset({booking.visit}))
        item = Item(self._aircraft, f"(booking {number})", (action,))
        options = self.options(item, (self._periods == booking.period)[np.newaxis])
        if booking.days:
            last_day = self._first_days[booking.period] + booking.days - 1
            options = [option for option in options if option.host.last_days[booking.period] == last_day][:1]
        return ItemData(index=None, item=item, options=options, pins=[(booking.period, 0)])

    def restarts(self, host: Host, duration: Duration | None) -> Indices:
        """By occurrence and period, the day on which work is signed off plus the day on whose morning clocks restart.

        The two are the same day, or one follows the other, so their sum tells both.
        """
        end = self._problem.horizon.days
        last_days = self._last_days(duration)
        signed_off = last_days if duration and host.length is None else np.maximum(last_days, host.last_days)
        mornings = np.maximum(signed_off, last_days + 1) if duration else signed_off
        return np.asarray(np.minimum(signed_off, end) + np.minimum(mornings, end))

    def _open_ended_hosts(self) -> Iterator[Host]:
        problem = self._problem
        last_days = self._first_days.copy()
        for booking in self._held_open:
            last_days[booking.period] += (booking.days or 1) - 1
        alike: dict[object, dict[int, Flags]] = defaultdict(dict)
        for kind, entry in enumerate(problem.visits):
            # In a season of its own, a longer visit can cost less than a day's.
            seasonal = problem.aircraft[self._aircraft].has_seasonal_price
            if not entry.duration and (seasonal or self._is_affordable(kind, self._first_days).any()):
                labour_terms = entry.station, entry.findings_ratio, entry.findings_per_year
                alike[labour_terms][kind] = self._avoids(self._bans_on(kind), self._first_days)
        for is_open in alike.values():
            yield Host(" or ".join(map(problem.visit_name, is_open)), None, last_days, is_open)

    def _timed_hosts(self) -> Iterator[Host]:
        problem = self._problem
        for kind, entry in enumerate(problem.visits):
            if not entry.duration:
                continue
            name = problem.visit_name(kind)
            may_start = self._is_working(entry.duration).copy()
            lengths = planned_lengths(problem, kind)
            for booking in self.bookings:
                if booking.visit == kind and booking.days:
                    length = self._counted_days(booking, entry.duration)
                    only_then = may_start & (self._periods == booking.period) & (length >= lengths[0])
                    last_days = self._first_days + booking.days - 1
                    yield self._timed_host(f"{name} as booked", kind, length, last_days, only_then)
                    may_start[booking.period] = False
            for length in lengths:
                last_days = self._last_days(Duration((length,), entry.duration.working_days))[0]
                yield self._timed_host(f"{name} of {length} days", kind, length, last_days, may_start)

    def _timed_host(self, name: str, kind: int, length: int, last_days: Indices, may_start: Flags) -> Host:
        is_open = may_start & self._avoids(self._bans_on(kind), last_days) & self._is_affordable(kind, last_days)
        return Host(name, length, last_days, {kind: is_open})

    def _counted_days(self, booking: Booking, duration: Duration) -> int:
        horizon = self._problem.horizon
        days = (self._first_days[booking.period] + np.arange(booking.days or 0)).tolist()
        return sum(not duration.working_days or horizon.is_working_day(horizon.date_of(day)) for day in days)

    def _is_affordable(self, kind: int, last_days: Indices) -> Flags:
        days = last_days - self._first_days + 1
        affordable = np.zeros(len(days), dtype=bool)
        for each in np.unique(days).tolist():
            affordable |= (days == each) & (visit_prices(self._problem, self._aircraft, kind, each) <= self._cutoff)
        return affordable

    def _fits(self, action: Action, kind: int, host: Host) -> bool:
        """Whether an entry allows an action, and holds its man-hours while the aircraft is youngest."""
        problem = self._problem
        entry = problem.visits[kind]
        if action.visits is not None and kind not in action.visits:
            return False
        man_hours = action.man_hours + sum(problem.access[number].man_hours for number in action.access)
        factor = entry.findings_factor(problem.aircraft[self._aircraft], problem.horizon.start)
        return factor * man_hours <= entry.most_man_hours(host.length or 1) + SLACK

    def _holds(self, host: Host, kinds: tuple[int, ...], last_days: Indices) -> Flags:
        """By first period, whether one of a host's entries can hold work that ends on these days."""
        if host.length is not None:
            return np.asarray(host.is_open[kinds[0]] & (last_days <= host.last_days))
        holds = np.logical_or.reduce([self._avoids(self._bans_on(kind), last_days) for kind in kinds])
        for booking in self._held_open:
            booked_until = host.last_days[booking.period]
            holds &= (self._first_days > booked_until) | (last_days <= booked_until)
        return np.asarray(holds)

    def _is_working(self, duration: Duration | None) -> Flags:
        return self._working if duration and duration.working_days else np.ones_like(self._working)

    def _bans_on(self, kind: int) -> list[Ban]:
        return [ban for ban in self._bans if ban.visit in (None, kind)]

    def _avoids(self, bans: Iterable[Ban], last_days: Indices) -> Flags:
        """By first period, whether work that ends on these days touches none of the bans within the horizon."""
        avoids = np.ones(len(last_days), dtype=bool)
        horizon = self._problem.horizon
        for ban in bans:
            last_periods = np.minimum(last_days // horizon.days_per_period, horizon.periods - 1)
            avoids &= np.maximum(self._periods, ban.first) > np.minimum(last_periods, ban.last)
        return avoids
