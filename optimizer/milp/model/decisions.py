"""The model's sets and its binaries: which action starts when, and when each aircraft is in a visit."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial
from itertools import product
from typing import Any

from pyomo.core import Binary, Block, Set, Var

from maintplan.constraints.problem.items import Action
from maintplan.optimizer.milp.data.instance import Host, Instance, ItemData, Option, visit_prices
from maintplan.optimizer.milp.model.sums import Key, grouped, sparse_variable


@dataclass(slots=True, eq=False)
class Start:
    """One option of an action, on one date."""

    aircraft: str
    component: str
    action: Action
    date: date
    option: Option
    periods: range  # that the action itself touches within the horizon
    last_day: int  # of the action itself
    cost: float
    taken: Any = None  # its binary


@dataclass(slots=True, eq=False)
class GroundTime:
    """A visit of one kind and length from one date; or a period into which long work carries an open-ended visit."""

    aircraft: str
    kind: int
    date: date
    days: int
    host: Host
    periods: range  # that it touches within the horizon
    last_day: int
    is_stay: bool = False
    held: Any = None  # its binary


@dataclass(eq=False)
class PlannedItem:
    """An item, with its starts and the binary of each of its events."""

    aircraft: str
    component: str
    data: ItemData
    starts: list[Start]
    events: list[Any]

    @property
    def key(self) -> tuple[str, str]:
        """Its index in `ITEMS`."""
        return self.aircraft, self.component


class ExactDecisions:
    """Adds the sets, the variables `do`, `visit` and `stay`, and those that divide them further.

    Args:
        model: An empty Pyomo model.
        instance: What it is built from.
        every_date: Whether `do` and `visit` also exist on the dates where they are ruled out, with an upper bound of 0,
            and every aircraft has visits in the model.

    Attributes:
        parts: The items.
        starts: Those of all the items.
        with_visits: The aircraft whose visits are in the model. The others' cost and take nothing, and are all alike.
        modes: Every visit that may be held, by its kind and length. That of an open-ended one is a day, unless it
            `has_lengths`.
        beginnings: Each visit with a duration, and the first period of each open-ended one.
        stays: The further periods of open-ended visits.
        has_lengths: The aircraft whose long work stretches visits of which the length matters.
        visits_under_way: By aircraft and date, the beginnings and stays that touch that period.
    """

    def __init__(self, model: Any, instance: Instance, *, every_date: bool) -> None:
        self.instance = instance
        self.problem = problem = instance.problem
        self.horizon = problem.horizon
        self.dates = [self.horizon.first_day(period) for period in range(self.horizon.periods)]
        self.kind_names = [problem.visit_name(kind) for kind in range(len(problem.visits))]
        self.fleet = {aircraft.id: number for number, aircraft in enumerate(problem.aircraft)}
        self._visit_prices = cache(partial(visit_prices, problem))
        self.parts = [self._part(data) for data in instance.items]
        self.starts = [start for part in self.parts for start in part.starts]
        self.parts_of = grouped((part.aircraft, part) for part in self.parts)
        self.with_visits = {name: None for name in self.fleet if every_date or self._visits_matter(name)}
        self.modes: list[GroundTime] = []
        self.beginnings: list[GroundTime] = []
        self.stays: list[GroundTime] = []
        self.has_lengths: set[str] = set()
        for aircraft in self.with_visits:
            self._list_visits(aircraft)
        self.visits_under_way = grouped(
            ((visit.aircraft, self.dates[period]), visit)
            for visit in self.beginnings + self.stays
            for period in visit.periods
        )
        model.AIRCRAFT = Set(initialize=list(self.fleet))
        model.DATES = Set(initialize=self.dates, doc="The first day of each period.")
        model.KINDS = Set(initialize=self.kind_names, doc="The kinds of visit, at each station.")
        self._add_work(model, every_date)
        self._add_visits(model, every_date)

    def visit_key(self, visit: GroundTime) -> Key:
        """Its index in `visit` or `stay`."""
        return visit.aircraft, self.kind_names[visit.kind], visit.date

    def price(self, mode: GroundTime) -> float:
        """What a visit adds to the objective, without its labour."""
        return float(self._visit_prices(self.fleet[mode.aircraft], mode.kind, mode.days)[mode.periods.start])

    def cap(self, mode: GroundTime) -> float:
        """The most man-hours that a visit holds, findings included."""
        return self.problem.visits[mode.kind].most_man_hours(mode.host.length or 1)

    def findings(self, mode: GroundTime) -> float:
        """What a visit's routine man-hours are multiplied by."""
        owner = self.problem.aircraft[self.fleet[mode.aircraft]]
        return self.problem.visits[mode.kind].findings_factor(owner, mode.date)

    def _touched(self, period: int, last_day: int) -> range:
        return range(period, min(last_day // self.horizon.days_per_period + 1, self.horizon.periods))

    def _part(self, data: ItemData) -> PlannedItem:
        part = PlannedItem(
            self.problem.aircraft[data.item.aircraft].id, data.item.component, data, starts=[], events=[]
        )
        for option in data.options:
            columns = option.periods.tolist(), option.last_days.tolist(), option.costs.tolist()
            for period, last_day, cost in zip(*columns, strict=True):
                key = part.aircraft, part.component, data.item.actions[option.action], self.dates[period]
                part.starts.append(Start(*key, option, self._touched(period, last_day), last_day, cost))
        return part

    def _ground_time(
        self, aircraft: str, kind: int, host: Host, period: int, last_day: int | None = None
    ) -> GroundTime:
        first_day = period * self.horizon.days_per_period
        if last_day is None:
            last_day = first_day if host.length is None else int(host.last_days[period])
        days = last_day - first_day + 1
        return GroundTime(aircraft, kind, self.dates[period], days, host, self._touched(period, last_day), last_day)

    def _visits_matter(self, aircraft: str) -> bool:
        problem = self.problem
        kind = problem.visits[0]
        takes = kind.uses or (kind.grounds and problem.min_available is not None)
        if len(problem.visits) > 1 or kind.duration or kind.cost or kind.total_ground_hours(1) or takes:
            return True
        parts = self.parts_of[aircraft]
        return self._has_labour(aircraft) or any(part.data.item.is_task or part.data.index is None for part in parts)

    def _has_labour(self, aircraft: str) -> bool:
        return any(each.labour or each.access for part in self.parts_of[aircraft] for each in part.data.item.actions)

    def _length_matters(self, aircraft: str) -> bool:
        problem = self.problem
        seasonal = problem.aircraft[self.fleet[aircraft]].has_seasonal_price
        return self._has_labour(aircraft) or any(
            kind.ground_hours_per_day or (seasonal and kind.ground_hours) or problem.staff_resources & kind.uses.keys()
            for kind in problem.visits
            if not kind.duration
        )

    def _list_visits(self, aircraft: str) -> None:
        """List the visits and stays that some of an aircraft's work could use."""
        parts = self.parts_of[aircraft]
        begun = dict.fromkeys(
            (kind, option.host, period)
            for option in (option for part in parts for option in part.data.options)
            for kind, period in product(option.kinds, option.periods.tolist())
        )
        long_work = [
            start
            for part in parts
            for start in part.starts
            if not start.option.host.length and start.last_day > start.periods.start * self.horizon.days_per_period
        ]
        going_on = dict.fromkeys(
            (kind, start.option.host, period)
            for start in long_work
            for kind, period in product(start.option.kinds, start.periods[1:])
        )
        beginnings, stays = (
            [
                self._ground_time(aircraft, kind, host, period)
                for kind, host, period in keys
                if host.is_open[kind][period]
            ]
            for keys in (begun, going_on)
        )
        self.beginnings += beginnings
        self.stays += [replace(stay, is_stay=True) for stay in stays]
        if not (long_work and self._length_matters(aircraft)):
            self.modes += beginnings
            return
        self.has_lengths.add(aircraft)
        # The long actions of several items can overlap, and so form a chain of any length.
        chains = len({start.component for start in long_work}) > 1
        for visit in beginnings:
            first = visit.periods.start
            within = (
                start for start in long_work if start.periods.start == first or (chains and start.date > visit.date)
            )
            ends = sorted({visit.last_day, *(start.last_day for start in within)})
            lengths = (self._ground_time(aircraft, visit.kind, visit.host, first, last_day) for last_day in ends)
            self.modes += [visit] if visit.host.length else lengths

    def _add_work(self, model: Any, every_date: bool) -> None:
        self.options_of = grouped(
            ((start.aircraft, start.component, start.action.name, start.date), start) for start in self.starts
        )
        actions = [(*part.key, action.name) for part in self.parts for action in part.data.item.actions]
        listed = [(*action, day) for action, day in product(actions, self.dates)] if every_date else self.options_of
        model.ITEMS = Set(initialize=[part.key for part in self.parts], dimen=2)
        model.ACTIONS = Set(initialize=actions, dimen=3)
        model.STARTS = Set(initialize=list(listed), dimen=4, doc="(aircraft, component, action, date)")
        model.do = Var(model.STARTS, domain=Binary, doc="1 if the action starts on that date.")
        model.work = Block(doc="Each item's actions.")
        model.work.option = sparse_variable(Binary, "1 if it starts then, with that length and in that visit.")
        for key, do in model.do.items():
            starts = self.options_of.get(key, ())
            if not starts:
                do.upper = 0
            for start in starts:
                option = start.option
                start.taken = (
                    do if len(starts) == 1 else model.work.option[*key, option.occurrence + 1, option.host.name]
                )
        for part in self.parts:
            part.events = [start.taken for start in part.starts]

    def _add_visits(self, model: Any, every_date: bool) -> None:
        self.lengths_of = grouped((self.visit_key(mode), mode) for mode in self.modes)
        listed = product(self.fleet, self.kind_names, self.dates) if every_date else self.lengths_of
        model.VISITS = Set(initialize=list(listed), dimen=3, doc="(aircraft, kind, date)")
        model.STAYS = Set(initialize=list(map(self.visit_key, self.stays)), dimen=3, doc="(aircraft, kind, date)")
        model.visit = Var(model.VISITS, domain=Binary, doc="1 if a visit of that kind starts on that date.")
        model.stay = Var(model.STAYS, domain=Binary, doc="1 if long work carries an open-ended visit into that period.")
        model.long_visits = Block(doc="The length of each visit that can have several.")
        model.long_visits.lasts = sparse_variable(Binary, "1 if the visit of that kind and date lasts so many days.")
        for key, visit in model.visit.items():
            modes = self.lengths_of.get(key, ())
            if not modes:
                visit.upper = 0
            for mode in modes:
                mode.held = visit if len(modes) == 1 else model.long_visits.lasts[*key, mode.days]
        for beginning in self.beginnings:
            if beginning.host.length is None:
                beginning.held = model.visit[self.visit_key(beginning)]
        for stay in self.stays:
            stay.held = model.stay[self.visit_key(stay)]
