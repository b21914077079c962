"""The calendar, and everything of which there is only so much in a period."""

import math
from collections.abc import Iterator
from datetime import date, timedelta
from typing import get_args

import numpy as np

from maintplan.config.context import Context, Key, Rows
from maintplan.config.fleet import MAX_SERIES_PERIODS, refuse_oversize
from maintplan.config.schema.config import Config, ResourceSpec, SpareSpec, Weekday
from maintplan.constraints.problem import Resource, Spare
from maintplan.constraints.problem.calendar import Horizon
from maintplan.models.curves import Floats
from maintplan.reading import Table


def build_horizon(context: Context, config: Config) -> Horizon:
    table = context.table(config.calendar.holidays, ("calendar", "holidays"), ("date",), ("name",))
    holidays = frozenset(filter(None, context.days(table, "date"))) if table else frozenset()
    working_days = frozenset(map(get_args(Weekday).index, config.calendar.working_days))
    spec = config.horizon
    count = len(config.resources) + len(config.spares)
    refuse_oversize(
        context=context,
        place=context.place(()),
        count=count,
        what="resources and spares",
        periods=spec.periods,
        limit=MAX_SERIES_PERIODS,
    )
    return Horizon(spec.start, spec.periods, spec.days_per_period, working_days, holidays)


def build_resource(context: Context, horizon: Horizon, name: str, spec: ResourceSpec) -> Resource:
    key = ("resources", name)
    if not context.damaged(*key):
        if spec.max_extra is not None and spec.extra_cost is None:
            context.fault((*key, "max_extra"), "use above capacity has no price", "Add extra_cost; it may be 0.")
        if spec.extra_cost is not None and spec.capacity is None and spec.calendar is None:
            mend = "Add a capacity; a total is always hard."
            context.fault((*key, "extra_cost"), "there is no capacity to exceed", mend)
    days = _daily(
        context=context,
        horizon=horizon,
        source=spec.calendar,
        key=(*key, "calendar"),
        role="capacity",
        usual=or_unlimited(spec.capacity),
    )
    if spec.calendar is not None and len(uncapped := np.flatnonzero(np.isinf(days))):
        first = horizon.start + timedelta(days=int(uncapped[0]))
        context.warn(
            f"{context.place(key)}: days that the calendar leaves out, such as {first}, have no cap. Add `capacity`."
        )
    _warn_of_split_periods(context=context, horizon=horizon, days=days, key=(*key, "calendar"), choice="least capacity")
    return Resource(
        name=name,
        capacity=days.min(axis=1),
        total=or_unlimited(spec.total),
        extra_cost=spec.extra_cost,
        max_extra=or_unlimited(spec.max_extra),
    )


def build_spare(context: Context, horizon: Horizon, name: str, spec: SpareSpec) -> Spare:
    arrivals = np.zeros(horizon.periods)
    if table := context.table(spec.deliveries, ("spares", name, "deliveries"), ("date", "quantity")):
        deliveries = zip(context.days(table, "date"), context.amounts(table, "quantity"), strict=True)
        for row, (day, quantity) in enumerate(deliveries):
            if day is None or quantity is None:
                continue
            if day < horizon.start:
                text = f"{table.place(row)}: this delivery is before the horizon, so it is taken to be in the stock."
                context.warn(text, alike="deliveries are before the horizon")
            elif (period := horizon.first_period_from(day)) < horizon.periods:
                arrivals[period] += quantity
    return Spare(name, spec.stock + np.cumsum(arrivals))


def build_availability(context: Context, horizon: Horizon, config: Config) -> Floats | None:
    spec = config.min_available
    key = ("min_available", "calendar")
    if spec is None:
        return None
    days = _daily(context=context, horizon=horizon, source=spec.calendar, key=key, role="count", usual=spec.count)
    _warn_of_split_periods(context=context, horizon=horizon, days=days, key=key, choice="greatest count")
    return np.asarray(np.ceil(days.max(axis=1)))


def or_unlimited(value: float | None) -> float:
    return math.inf if value is None else float(value)


def spans(context: Context, table: Table) -> Iterator[tuple[int, date | None, date | None]]:
    """Each row with its `from` and `to`, unless they are the wrong way round."""
    for row, (first, last) in enumerate(zip(context.days(table, "from"), context.days(table, "to"), strict=True)):
        if first and last and last < first:
            message = f"the span ends on {last}, before it starts on {first}"
            context.fault(table.place(row), message, "Swap the dates.", alike="spans end before they start")
        else:
            yield row, first, last


def _daily(context: Context, horizon: Horizon, source: object, key: Key, role: str, usual: float) -> Floats:
    """Shape (periods, days per period): the value on each day."""
    days = np.full(horizon.days, float(usual))
    if table := context.table(source, key, ("from", "to", role)):
        values = context.amounts(table, role)
        rows = Rows(context, table)
        stated = np.zeros(horizon.days, dtype=bool)
        for row, first, last in spans(context, table):
            value = values[row]
            if first is None or last is None or value is None or not rows.is_first(row, (first, last), "dates"):
                continue
            span = slice(max(0, (first - horizon.start).days), max(0, (last - horizon.start).days + 1))
            if (stated[span] & (days[span] != value)).any():
                message = f"an earlier row gives some of these days another {role}"
                context.fault(table.place(row), message, "Split the rows so that none overlap.", alike="rows overlap")
            days[span] = value
            stated[span] = True
    return days.reshape(horizon.periods, horizon.days_per_period)


def _warn_of_split_periods(context: Context, horizon: Horizon, days: Floats, key: Key, choice: str) -> None:
    split = np.flatnonzero(days.min(axis=1) != days.max(axis=1))
    if len(split):
        others = f" and {len(split) - 1} more" if len(split) > 1 else ""
        context.warn(
            f"{context.place(key)}: the calendar changes within the period from {horizon.first_day(int(split[0]))}"
            f"{others}. Such a period gets the {choice} of its days."
        )
