"""The ways in which each action can start, the visits that can hold them, and what both take from the capacities."""

from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import Duration
from maintplan.constraints.problem.items import SLACK, Action
from maintplan.optimizer.compiler.model import CompiledModel
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.model_arrays import FROM_START, HELD, NONE, SUMMED
from maintplan.optimizer.milp.data.instance import OPEN_ENDED, Demand, Flags, Indices, VisitOptions, Ways


class ItemWays(NamedTuple):
    """An item's ways, with what they take."""

    ways: Ways
    demands: list[Demand]


def actions_of(model: CompiledModel, item: Record) -> Record:
    """The records of an item's actions."""
    return model.arrays.actions[item["first_action"] :][: item["action_count"]]


def last_periods_of(model: CompiledModel, action: Record) -> Indices:
    """By occurrence and start, an action's last period, or NONE where it may not start."""
    return np.asarray(model.arrays.last_periods[action["last_periods"] :][: action["length_count"]], dtype=np.int64)


class WayFinder:
    """Lists the ways and the visit options of a compiled model.

    Args:
        model: The compiled model.
        programme: Its problem, if that is a programme. The compiled model lacks its visits' lengths and caps.
        cutoff: A kind of visit that costs more than this is left out.
    """

    def __init__(self, model: CompiledModel, programme: Problem | None, cutoff: float) -> None:
        self._model = model
        self._programme = programme
        self._periods = np.arange(model.periods)
        self._kind_count = kind_count = int(model.arrays.kind_count)
        self._affordable = model.arrays.visit_costs[:, :kind_count] <= cutoff
        self._group_numbers = {group.first: number for number, group in enumerate(model.groups)}
        self._last_days_cache: dict[Duration | None, Indices] = {}
        self._days_per_period = programme.horizon.days_per_period if programme else 1
        kinds = programme.visits if programme else ()
        self._durations = {number: kind.duration for number, kind in enumerate(kinds) if kind.duration}
        self._may_start = {
            (aircraft, kind): self._fixed_visit_may_start(aircraft, kind)
            for aircraft in range(model.fleet)
            for kind in self._durations
        }

    def of_item(self, item: Record, stated: tuple[Action, ...] | None, latest_start: int) -> ItemWays:
        """List an item's ways.

        Args:
            item: Its record.
            stated: Its actions as the programme states them; None for a booking, or if there is no programme.
            latest_start: The last period in which it is of any use to start one.
        """
        pieces: list[Ways] = []
        demands = []
        count = 0
        for number, action in enumerate(actions_of(self._model, item)):
            own = None if stated is None else stated[number]
            for fixed_kind, kinds in self._hosts(item["aircraft"], action, own):
                ways, own_last = self._ways(item, number, own, fixed_kind, kinds, latest_start)
                owner = count + np.arange(len(own_last))
                demands += [self._demand(use, owner, ways.start, own_last) for use in self._uses(action)]
                pieces.append(ways)
                count += len(owner)
        if not pieces:
            return ItemWays(Ways._make(np.zeros(0, np.int64) for _ in Ways._fields), [])
        return ItemWays(Ways(*map(np.concatenate, zip(*pieces, strict=True))), demands)

    def visits_of(self, aircraft: int, items: list[Ways]) -> tuple[VisitOptions, list[Demand]]:
        """The visit options that some of an aircraft's work could use, and what they take."""
        model = self._model
        starts = np.zeros((self._kind_count, model.periods), dtype=bool)
        going_on = np.zeros((self._kind_count, model.periods + 1), np.int64)
        for ways in items:
            for kind in range(self._kind_count):
                hosted = (ways.kinds >> kind) & 1 == 1
                starts[kind, ways.start[hosted]] = True
                if kind not in self._durations:
                    np.add.at(going_on[kind], ways.start[hosted] + 1, 1)
                    np.add.at(going_on[kind], ways.last[hosted] + 1, -1)
        stays = going_on.cumsum(axis=1)[:, :-1] > 0
        is_open = (model.arrays.open_kinds[aircraft] >> np.arange(self._kind_count)[:, np.newaxis]) & 1 == 1
        continues, kind_of, start = np.nonzero(np.array([starts, stays]) & is_open)
        last_days = np.array([self._last_days(self._durations.get(kind))[0] for kind in range(self._kind_count)])
        last_day = last_days[kind_of, start]
        options = VisitOptions(
            kind=kind_of,
            start=start,
            last=self._period_of(last_day),
            days=last_day - start * self._days_per_period + 1,
            continues=continues == 1,
            cost=np.where(continues, 0.0, model.arrays.visit_costs[aircraft, kind_of]),
        )
        demands = []
        for kind in range(self._kind_count):
            for use in self._uses(model.arrays.visit_kinds[kind]):
                held = use["mode"] in (HELD, SUMMED)
                owner = np.flatnonzero((kind_of == kind) & (held | ~options.continues))
                demands.append(self._demand(use, owner, start[owner], options.last[owner]))
        return options, demands

    def _hosts(self, aircraft: int, action: Record, stated: Action | None) -> list[tuple[int, int]]:
        """Each kind with a duration that can hold an action, and OPEN_ENDED for all the others, with their masks."""
        kinds = [kind for kind in range(self._kind_count) if action["visit_kinds"] >> kind & 1]
        kinds = [kind for kind in kinds if self._affordable[aircraft, kind]]
        if self._programme and stated:
            man_hours = stated.man_hours + sum(self._programme.access[number].man_hours for number in stated.access)
            kinds = [kind for kind in kinds if man_hours <= self._programme.visits[kind].max_man_hours + SLACK]
        open_ended = sum(1 << kind for kind in kinds if kind not in self._durations)
        fixed = [(kind, 1 << kind) for kind in kinds if kind in self._durations]
        return [(OPEN_ENDED, open_ended), *fixed] if open_ended else fixed

    def _ways(
        self, item: Record, number: int, stated: Action | None, fixed_kind: int, kinds: int, latest_start: int
    ) -> tuple[Ways, Indices]:
        """Returns an action's ways in some kinds of visit, and the last period of the action itself in each."""
        model = self._model
        action = actions_of(model, item)[number]
        own_last = last_periods_of(model, action)
        last = own_last
        last_days = np.broadcast_to(self._last_days(stated.duration if stated else None), own_last.shape)
        allowed = (own_last != NONE) & (self._periods <= latest_start)
        if fixed_kind != OPEN_ENDED:
            visit_ends = self._last_days(self._durations[fixed_kind])
            allowed &= self._may_start[item["aircraft"], fixed_kind] & (last_days <= visit_ends)
            last = np.broadcast_to(self._period_of(visit_ends), own_last.shape)
        occurrence, start = np.nonzero(allowed)
        kind = None if fixed_kind == OPEN_ENDED else fixed_kind
        restarts = np.array([model.restarts(action, each, kind) for each in range(len(own_last))])
        ways = Ways(
            action=np.full(len(start), number),
            occurrence=occurrence,
            start=start,
            last=last[allowed],
            last_day=last_days[allowed],
            restart=restarts[allowed],
            fixed_kind=np.full(len(start), fixed_kind),
            kinds=np.full(len(start), kinds),
            cost=action["cost"] + model.arrays.start_costs[action["start_costs"], start],
        )
        return ways, own_last[allowed]

    def _fixed_visit_may_start(self, aircraft: int, kind: int) -> Flags:
        assert self._programme is not None
        horizon = self._programme.horizon
        duration = self._durations[kind]
        banned = (self._model.arrays.open_kinds[aircraft] >> kind) & 1 == 0
        banned_before = np.append(0, np.cumsum(banned))
        last = self._period_of(self._last_days(duration)[0])
        may_start = banned_before[last + 1] == banned_before[:-1]
        if duration.working_days:
            may_start &= [horizon.is_working_day(horizon.first_day(period)) for period in range(horizon.periods)]
        return np.asarray(may_start)

    def _last_days(self, duration: Duration | None) -> Indices:
        """By occurrence and start, the last day of some work."""
        if self._programme is None:
            return self._periods[np.newaxis]
        if duration not in self._last_days_cache:
            self._last_days_cache[duration] = self._programme.horizon.last_days_of_work(duration)
        return self._last_days_cache[duration]

    def _period_of(self, days: Indices) -> Indices:
        return np.minimum(days // self._days_per_period, self._model.periods - 1)

    def _uses(self, owner: Record) -> Record:
        return self._model.arrays.uses[owner["first_use"] :][: owner["use_count"]]

    def _demand(self, use: Record, owner: Indices, start: Indices, last: Indices) -> Demand:
        first, stop = buckets_taken(self._model, use, start, last)
        periods_counted = last - start + 1 if use["mode"] == SUMMED else np.ones(len(start))
        return Demand(
            capacity=self._group_numbers[use["first_bucket"]],
            owner=owner,
            first=first,
            stop=stop,
            amount=use["amount"] * periods_counted,
            during_visit=use["mode"] == HELD or (use["mode"] == FROM_START and use["hold"] == 1),
        )


def buckets_taken(model: CompiledModel, use: Record, start: Indices, last: Indices) -> tuple[Indices, Indices]:
    """For many pieces of work, the first bucket that a use takes from and the one after its last, within its group."""
    if use["mode"] == HELD:
        return start, last + 1
    if use["mode"] == FROM_START:
        return start, np.minimum(start + use["hold"], use["bucket_count"])
    if use["mode"] == SUMMED:
        return np.zeros_like(start), np.ones_like(start)
    first = model.arrays.period_buckets[use["period_buckets"], start].astype(np.int64)
    return first, np.full_like(start, use["bucket_count"])
