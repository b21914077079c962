"""The calendar, and everything of which there is only so much in a period."""

import math
from datetime import date, timedelta

import numpy as np

from maintplan.config.context import Context, Key, RepeatedRows
from maintplan.config.fleet.aircraft import refuse_oversize
from maintplan.config.schema.config import WEEKDAYS, Config, ResourceSpec, SpareSpec
from maintplan.constraints.problem import Budget, Resource, Spare
from maintplan.constraints.problem.calendar import Horizon
from maintplan.models.curves import Floats
from maintplan.reading import Table
from maintplan.reading.fields import FIRST_DAY, LAST_DAY

_LONGEST_HOLIDAY = 366  # days


def build_horizon(context: Context, config: Config) -> Horizon:
    """Build the periods and the working days.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.

    Returns:
        The horizon.

    Raises:
        InputError: If there are too many resources and spares for so many periods.
    """
    table = context.table(config.calendar.holidays, ("calendar", "holidays"), ("date",), ("name", "to"))
    holidays = _holidays(context, table) if table else frozenset()
    working_days = frozenset(map(WEEKDAYS.index, config.calendar.working_days))
    spec = config.horizon
    count = len(config.resources) + len(config.spares)
    refuse_oversize(context, context.place(()), count=count, what="resources and spares", periods=spec.periods)
    horizon = Horizon(spec.start, spec.periods, spec.days_per_period, working_days, holidays)
    if table and holidays and not any(0 <= (day - horizon.start).days < horizon.days for day in holidays):
        context.warn_of_no_effect(table.name, "none of its rows is for a day of the horizon")
    return horizon


def _holidays(context: Context, table: Table) -> frozenset[date]:
    """A row with a `to` date closes all the days up to that."""
    days: set[date] = set()
    for row, (first, last) in enumerate(zip(context.days(table, "date"), context.days(table, "to"), strict=True)):
        length = (last - first).days + 1 if first and last else 1
        if not 1 <= length <= _LONGEST_HOLIDAY:
            table.complain(row, "to", f"a holiday lasts from 1 to {_LONGEST_HOLIDAY} days", "Check both dates.")
        elif first:
            days.update(first + timedelta(days=offset) for offset in range(length))
    return frozenset(days)


def build_resource(context: Context, horizon: Horizon, name: str, spec: ResourceSpec) -> Resource:
    """Build a resource.

    Args:
        context: Takes the faults and warnings.
        horizon: The periods.
        name: Its key under `resources`.
        spec: Its own keys.

    Returns:
        The resource. Each period has the least capacity of its days.
    """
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
    """Build a spare part.

    Args:
        context: Takes the faults and warnings.
        horizon: The periods.
        name: Its key under `spares`.
        spec: Its own keys.

    Returns:
        The spare part. A delivery counts from the first period that starts on or after its day.
    """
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
            else:
                context.warn_of_no_effect(table.place(row), "this delivery comes after the last period has started")
    if spec.on_lease and spec.lease_per_day is None and not context.damaged("spares", name):
        context.fault(("spares", name, "on_lease"), "the units on lease have no price", "Add lease_per_day.")
    supply = spec.stock - spec.on_lease + np.cumsum(arrivals)
    return Spare(name, supply, turnaround_days=spec.turnaround_days, lease_per_day=spec.lease_per_day)


def build_budgets(context: Context, horizon: Horizon, config: Config) -> tuple[Budget, ...]:
    """Read the `budgets` table.

    Args:
        context: Takes the faults and warnings.
        horizon: The periods.
        config: The checked config.

    Returns:
        A budget for each row that touches the horizon. Rows may overlap, and all of them hold.
    """
    table = context.table(
        config.budgets, ("budgets",), ("amount",), ("year", "from", "to", "name"), aliases={"amount": ("budget",)}
    )
    if table is None:
        return ()
    amounts = context.amounts(table, "amount")
    years = table.integers("year")
    names = table.texts("name")
    rows = RepeatedRows(context, table)
    end = horizon.last_day(horizon.periods - 1)
    budgets = []
    for row, first, last in context.spans(table):
        year = years[row]
        days = budget_days(year, first, last)
        if days is None:
            table.complain(row, None, "the budget's days are unclear", "Give a year of four digits, or from and to.")
            continue
        first, last = days
        amount = amounts[row]
        if last < horizon.start or first > end:
            context.warn_of_no_effect(table.place(row), "this budget is for no day of the horizon")
        elif amount is not None and rows.is_first(row, (first, last), "dates"):
            budgets.append(Budget(first, last, amount, names[row] or str(year or f"{first} to {last}")))
    return tuple(budgets)


def budget_days(year: int | None, first: date | None, last: date | None) -> tuple[date, date] | None:
    """The first and last day of a row of `budgets`. None unless it gives either a year, or both days."""
    if year is None:
        return (first, last) if first and last else None
    is_clear = not (first or last) and FIRST_DAY.year <= year <= LAST_DAY.year
    return (date(year, 1, 1), date(year, 12, 31)) if is_clear else None


def build_availability(context: Context, horizon: Horizon, config: Config) -> Floats | None:
    """Work out how many aircraft must be available.

    Args:
        context: Takes the faults and warnings.
        horizon: The periods.
        config: The checked config.

    Returns:
        For each period the greatest count of its days, or None without the key `min_available`.
    """
    spec = config.min_available
    key = ("min_available", "calendar")
    if spec is None:
        return None
    days = _daily(context=context, horizon=horizon, source=spec.calendar, key=key, role="count", usual=spec.count)
    _warn_of_split_periods(context=context, horizon=horizon, days=days, key=key, choice="greatest count")
    return np.asarray(np.ceil(days.max(axis=1)))


def or_unlimited(value: float | None) -> float:
    """The value of a cap, which is infinite where the key is left out."""
    return math.inf if value is None else float(value)


def _daily(context: Context, horizon: Horizon, source: object, key: Key, role: str, usual: float) -> Floats:
    """Shape (periods, days per period): the value on each day."""
    days = np.full(horizon.days, float(usual))
    if table := context.table(source, key, ("from", "to", role)):
        values = context.amounts(table, role)
        rows = RepeatedRows(context, table)
        stated = np.zeros(horizon.days, dtype=bool)
        for row, first, last in context.spans(table):
            value = values[row]
            if first is None or last is None or value is None or not rows.is_first(row, (first, last), "dates"):
                continue
            span = slice(max(0, (first - horizon.start).days), max(0, (last - horizon.start).days + 1))
            if (stated[span] & (days[span] != value)).any():
                message = f"an earlier row gives some of these days another {role}"
                context.fault(table.place(row), message, "Split the rows so that none overlap.", alike="rows overlap")
            days[span] = value
            stated[span] = True
        if not stated.any():
            context.warn_of_no_effect(table.name, "none of its rows is for a day of the horizon")
    return days.reshape(horizon.periods, horizon.days_per_period)


def _warn_of_split_periods(context: Context, horizon: Horizon, days: Floats, key: Key, choice: str) -> None:
    split = np.flatnonzero(days.min(axis=1) != days.max(axis=1))
    if len(split):
        others = f" and {len(split) - 1} more" if len(split) > 1 else ""
        context.warn(
            f"{context.place(key)}: the calendar changes within the period from {horizon.first_day(int(split[0]))}"
            f"{others}. Such a period gets the {choice} of its days."
        )
