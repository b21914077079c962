"""Each limit as it stands on the first day: whether it still binds, with which value, and from which clock."""

import math
from dataclasses import replace
from datetime import date
from typing import Literal, NamedTuple

from maintplan.config import columns
from maintplan.config.components import Variant
from maintplan.config.components.limits import limited_units
from maintplan.config.context import Context, some_of
from maintplan.config.context.copying import changed
from maintplan.config.fleet import Fleet
from maintplan.config.status.next_due import days_left, first_span
from maintplan.config.status.rows import AGREEMENT, ClockStatus, rows_named
from maintplan.config.status.states import DONE, State, doubts_of_closure
from maintplan.config.status.table import StatusTable
from maintplan.constraints.problem.items import DAYS, Limit, Usage
from maintplan.reading import Table

# What binds the first occurrence. `either` is the earlier of the two, for work that may or may not have been done.
_InForce = Literal["threshold", "interval", "either"]

_LONGEST_MONTH = 31
_MOST_OF_AN_INTERVAL = 1.1
_ROW_WARNINGS = {
    "differ": "the next-due values differ from what the last-done values and the interval give, and the earlier counts",
    "far": "this work is next due more than a whole interval from now. That is right for a threshold. Otherwise"
    " check the aircraft's totals, and that the values count the aircraft's usage and not the part's",
    "either": "this work is open, and has a threshold and an interval, so the earlier counts. Write never_done or done",
    "taken as closed": "this work is due once, and has a last-done date but no state and no next-due value, so it is"
    " taken to be done, and is not planned. If it is open, write never_done",
    "closed but due": "this work is closed, so it is not planned, although it has a next-due value",
    "closed but repeats": "this work is called closed but has an interval, so it is planned on. If it has ended, write"
    " terminated",
}


class Place(NamedTuple):
    """An item: its aircraft, its name, and what it is."""

    aircraft: int
    name: str
    variant: Variant


class _Binding(NamedTuple):
    """A limit with the value in force as its `first`."""

    limit: Limit
    first_units: tuple[int, ...]  # the units that its clock must be known in
    units: tuple[int, ...]  # the units that the aircraft's flying must be known in


class Standing:
    """Joins limits with their status.

    Args:
        context: Takes the faults and warnings.
        fleet: The aircraft.
        status: The status of every clock.
    """

    def __init__(self, context: Context, fleet: Fleet, status: StatusTable) -> None:
        self._context = context
        self._fleet = fleet
        self._status = status
        # Many items have one rule, which is looked up by its identity.
        self._bindings: dict[tuple[int, _InForce], _Binding] = {}
        self._rows: dict[tuple[Table, str], dict[int, str]] = {}  # the rows of each warning, with their items
        self._doubts: dict[str, dict[str, None]] = {}  # the aircraft of each doubt

    def limit(self, item: Place, rule: Limit, clock: str, status: ClockStatus) -> tuple[Limit | None, State | None]:
        """Work out a limit on the first day.

        Args:
            item: The item.
            rule: The limit as stated.
            clock: The name of the clock that it counts on.
            status: The status of that clock.

        Returns:
            The limit, or None where it no longer binds; and the clock's state, with what the row only implies.
        """
        state = self._state(item, rule, status)
        is_ended = state == "terminated" and (rule.kind == "directive" or item.variant.component.is_task)
        if is_ended or (state in DONE and not rule.repeats):
            if status.remaining:
                self._note(status, "closed but due", item)
            return None, state
        in_force = self._in_force(item, rule, status, state)
        if in_force != "interval" and status.remaining is None:
            self._doubt_start_of_threshold(item, rule, status)
        limit, differ = self._standing(item, self._binding(rule, in_force), clock, status)
        if status.is_called_overdue and (status.remaining or item.variant.component.is_task):
            self._refuse_if_not_due(item, limit, status)
        if differ:
            self._note(status, "differ", item)
        elif status.since is self._status.absent.since and in_force == "interval" and _is_far(rule, limit, status):
            self._note(status, "far", item)
        return limit, state

    def need(
        self, item: Place, clock: str, status: ClockStatus, unit: int, why: str, *, of_limit: bool = False
    ) -> None:
        """Report it if a clock is not known in a unit. `why` and `of_limit` are as for `refuse_missing`."""
        if self._fleet.records[item.aircraft].usage_gaps[unit] is not None:
            self._fleet.need_usage(item.aircraft, unit, item.name)
        elif of_limit or math.isnan(status.since[unit]):
            self._status.refuse_missing(item.aircraft, f"{item.name}, {clock}", status, unit, why, of_limit=of_limit)

    def report(self) -> None:
        """Give the warnings that name many rows or aircraft at once. Call this after the last limit."""
        for (table, kind), rows in self._rows.items():
            if kind == "taken as closed":
                rows = self._without_open_rows(table, rows)
            if rows:
                where = f"{rows_named(table, sorted(rows))} ({some_of(list(rows.values()))})"
                self._context.warn(f"{table.name}, {where}: {_ROW_WARNINGS[kind]}.")
        mend = "If it should, give it a row with the state never_done and the usage since then."
        for doubt, aircraft in self._doubts.items():
            text = f"{self._status.place(self._status.absent)}: on {', '.join(aircraft)}, {doubt}. {mend}"
            self._context.warn(text, alike="limits may count from too late a day")

    def _state(self, item: Place, rule: Limit, status: ClockStatus) -> State | None:
        """The state that a row gives, or else the one that is safe to assume."""
        if status.in_work_until:
            return status.state if status.state == "terminated" else "done"
        if status.state == "repetitive" and not rule.repeats:
            message = f"{item.name} is called repetitive, but has no interval"
            self._context.fault(self._status.place(status), message, "Give one, or write open.", alike="tasks lack one")
        elif status.state == "closed" and rule.repeats:
            self._note(status, "closed but repeats", item)
        if status.state:
            return status.state
        if status.remaining and not rule.repeats:
            return "never_done"
        if status.is_dated:
            if not rule.repeats:
                self._note(status, "taken as closed", item)
            elif status.table in self._status.without_states and not status.remaining:
                self._warn_of_no_states(rule, status)
            return "done"
        if status.remaining is None:
            self._check_without_state(item, rule, status)
        return None

    def _check_without_state(self, item: Place, rule: Limit, status: ClockStatus) -> None:
        """A clock with no state counts from the last time that the work was done, where that is safe to assume."""
        is_task = item.variant.component.is_task
        if status.row is None or (rule.kind != "directive" and rule.repeats and not _has_threshold(rule)):
            return
        place = self._status.place(status)
        has_states = status.table not in self._status.without_states
        if rule.kind == "directive":
            message = f"it is not stated whether the directive {rule.name} has been complied with"
            self._context.fault(place, message, "Give state: never_done, done or terminated.")
        elif is_task and not rule.repeats:
            if _has_threshold(rule):
                message = f"it is not stated whether {item.name}, which is due once, has been done"
                self._context.fault(place, message, "Give state: never_done or done.", alike="rows have no state")
        elif not rule.repeats or (is_task and has_states):
            self._context.warn(
                f"{place}: the row has no state, so {item.name if is_task else rule.name} is taken to be done, and its"
                f" {'threshold' if is_task else 'first_limit'} no longer binds. Else write never_done.",
                alike="rows have no state",
            )
        if not has_states and rule.repeats and rule.kind != "directive":
            self._warn_of_no_states(rule, status)

    def _warn_of_no_states(self, rule: Limit, status: ClockStatus) -> None:
        if status.table is not None and _has_threshold(rule):
            self._context.warn(
                f"{status.table.name}: there is no column 'state', so all work is taken to have been done before, and"
                " no threshold or first_limit binds. Add it, with never_done where that is so."
            )

    def _in_force(self, item: Place, rule: Limit, status: ClockStatus, state: State | None) -> _InForce:
        if not rule.repeats:
            return "threshold"
        if state is None:
            return "threshold" if rule.kind == "directive" and status.remaining is None else "interval"
        if state != "open" or not _has_threshold(rule):
            return "threshold" if state in ("never_done", "new") else "interval"
        if status.remaining is None:
            self._note(status, "either", item)
            return "either"
        # The next-due values say which of the two the tracking system holds to be in force.
        stated = zip(status.since, status.remaining, strict=True)
        known = {unit for unit, amounts in enumerate(stated) if not all(map(math.isnan, amounts))}
        return "interval" if known.issuperset(self._binding(rule, "interval").first_units) else "threshold"

    def _binding(self, rule: Limit, in_force: _InForce) -> _Binding:
        if (id(rule), in_force) not in self._bindings:
            limit = rule
            if in_force == "interval":
                limit = replace(
                    rule, first=rule.repeat, first_months=rule.repeat_months, due_date=None, first_later=None
                )
            elif in_force == "either":
                first = Usage._make(map(min, rule.first, rule.repeat))
                months = min(filter(None, (rule.first_months, rule.repeat_months)), default=None)
                limit = replace(rule, first=first, first_months=months, first_later=False if rule.later else None)
            first_units = limited_units(limit.first, limit.first_months)
            units = sorted({*first_units, *limited_units(limit.repeat, limit.repeat_months)})
            self._bindings[id(rule), in_force] = _Binding(limit, first_units, tuple(units))
        return self._bindings[id(rule), in_force]

    def _standing(self, item: Place, binding: _Binding, clock: str, status: ClockStatus) -> tuple[Limit, bool]:
        """The limit, and whether its next-due and last-done values differ."""
        fleet = self._fleet
        rule = binding.limit
        since = status.since
        remaining = status.remaining
        if status.in_work_until and status.in_work_until >= fleet.first_day(item.aircraft):
            remaining = self._left_after_work(item, rule, status, status.in_work_until)
            since = self._status.absent.since
        elif status.owed:
            since = Usage._make(value + owed for value, owed in zip(since, status.owed, strict=True))
        span, differ = first_span(rule, since, remaining, fleet.first_day(item.aircraft))
        for unit in binding.units:
            fleet.need_usage(item.aircraft, unit, item.name)
        for unit in binding.first_units:
            if math.isnan(span.since[unit]):
                self.need(item, clock, status, unit, f"its {rule.kind.replace('_', ' ')}", of_limit=True)
        for unit, left in enumerate(remaining or ()):
            if unit == DAYS or unit in binding.first_units or math.isnan(left):
                continue
            fleet.need_usage(item.aircraft, unit, item.name)
            if rule.is_later(first=True):
                message = (
                    f"{item.name} is due at the later of its limits, and none of them is in {fleet.counters[unit]}"
                )
                mend = f"Leave {columns.next_due(fleet.counters[unit])} empty, or give the interval in that unit too."
                self._context.fault(self._status.place(status), message, mend, alike="rows have a stray next-due value")
        limit = changed(
            rule, first=span.first, first_months=span.first_months, due_date=span.due_date, since=span.since
        )
        return limit, differ

    def _refuse_if_not_due(self, item: Place, limit: Limit, status: ClockStatus) -> None:
        """Overdue work with time left has lost a minus sign or a limit, or the aircraft's totals are too low."""
        first_day = self._fleet.first_day(item.aircraft)
        left = [first - since for first, since in zip(limit.first, limit.since, strict=True)]
        if not math.isnan(left[DAYS]):
            left[DAYS] = days_left(limit, limit.since[DAYS], first_day)
        is_past_date = limit.due_date is not None and limit.due_date <= first_day
        if status.in_work_until or is_past_date or any(amount < AGREEMENT for amount in left):
            return
        self._context.fault(
            self._status.place(status),
            f"{item.name} is called overdue, but none of its limits has run out on {first_day}",
            "Give what is overdue with a minus sign, and check the aircraft's totals. Or else write open.",
            alike="rows are called overdue but are not",
        )

    def _left_after_work(self, item: Place, rule: Limit, status: ClockStatus, last_day: date) -> Usage:
        """What a limit leaves on the first day, if its clock restarts only when the work under way ends."""
        first_day = self._fleet.first_day(item.aircraft)
        action = item.variant.actions[min(rule.reset_by, default=0)]
        wait = (last_day - first_day).days
        restarts = wait + (
            action.duration is not None
        )  # a visit's tasks restart on its last day, a long action after it
        flown = self._fleet.flown_in(item.aircraft, restarts)
        owed = status.owed or (0.0,) * len(flown)
        left = [value - late + more for value, late, more in zip(rule.first, owed, flown, strict=True)]
        by_days = replace(rule, first=rule.first.with_amount(DAYS, rule.first.days + restarts - wait))
        left[DAYS] = wait + days_left(by_days, owed[DAYS], last_day)
        return Usage._make(amount if amount < math.inf else math.nan for amount in left)

    def _note(self, status: ClockStatus, kind: str, item: Place) -> None:
        if status.table is not None and status.row is not None:
            self._context.remarks += 1
            self._rows.setdefault((status.table, kind), {})[status.row] = item.name

    def _without_open_rows(self, table: Table, rows: dict[int, str]) -> dict[int, str]:
        """Refuse to close work that a column which is not read may call open."""
        doubts = doubts_of_closure(table)
        for header in dict.fromkeys(doubts[row] for row in rows if row in doubts):
            named = [row for row in rows if doubts.get(row) == header]
            message = (
                f"{rows[named[0]]} is due once and has a last-done date, but the column '{header}' may call it open"
            )
            mend = f"Name that column `state`, and write open or closed in {rows_named(table, named)}."
            self._context.fault(table.place(named[0]), message, mend)
            table.use(header)
        return {row: name for row, name in rows.items() if row not in doubts}

    def _doubt_start_of_threshold(self, item: Place, rule: Limit, status: ClockStatus) -> None:
        """Note a threshold that counts from the plan's first day, or a later one than its text says."""
        task = item.variant.component.task
        counts_from = task.requirement.counts_from if task and rule.kind == "interval" else None
        if status.state != "new" and counts_from != "new":
            return
        if status.state == "new" and self._status.has_own_row(item.aircraft, item.name, rule.name):
            return  # the user has said so of this very clock
        if not self._binding(rule, "threshold").first_units:
            return  # it is due by a date alone
        record = self._fleet.records[item.aircraft]
        totals = zip(record.totals, status.since, strict=True)
        has_flown_more = any(total and total > since + AGREEMENT for total, since in totals)
        if counts_from == "effective_date":
            doubt = f"the threshold of {item.name} counts from the plan's first day, and not from its effective date"
        elif has_flown_more and rule.kind == "directive":
            doubt = f"the directive {rule.name} is called new, and does not count the flying since the aircraft was new"
        elif has_flown_more and task and task.requirement.has_threshold:
            doubt = f"the threshold of {item.name} does not count all the flying since the aircraft was new"
        elif has_flown_more and rule.kind == "life_limit" and status.row is None:
            doubt = f"the life limit of {item.name} is called new, and does not count the flying so far"
        else:
            return
        self._context.remarks += 1
        self._doubts.setdefault(doubt, {})[record.aircraft.id] = None


def _is_far(rule: Limit, limit: Limit, status: ClockStatus) -> bool:
    """Whether next-due values leave more than a whole interval, and no threshold or tolerance would explain that."""
    if limit.first == rule.repeat or _has_threshold(rule) or status.in_work_until:
        return False
    if status.table is None or columns.is_own_due_list(status.table.headers):
        return False
    longest = limit.repeat.days if limit.repeat_months is None else _LONGEST_MONTH * limit.repeat_months
    spans = zip(limit.first, limit.since, limit.repeat.with_amount(DAYS, longest), strict=True)
    return any(_MOST_OF_AN_INTERVAL * whole < first - since < math.inf for first, since, whole in spans)


def _has_threshold(rule: Limit) -> bool:
    return (rule.first, rule.first_months, rule.due_date) != (rule.repeat, rule.repeat_months, None)
