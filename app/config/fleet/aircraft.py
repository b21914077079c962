"""The aircraft, and how much each flies on each day."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.config.columns import per_day, total
from maintplan.config.context import Context, Key, Names, RepeatedRows, refuse_repeats
from maintplan.config.fleet.utilisation import Utilisation, daily_rates
from maintplan.config.schema.config import Config
from maintplan.config.schema.failures import FittedFailure
from maintplan.constraints.problem import Aircraft
from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.items import DAYS, HOURS, UNITS, Usage
from maintplan.models.curves import Floats
from maintplan.reading import Table
from maintplan.reading.values.headers import header_key
from maintplan.reading.values.limits import MAX_AIRCRAFT, MAX_ITEM_PERIODS

MAX_SERIES_PERIODS = MAX_ITEM_PERIODS // 10  # aircraft, resources and spares each keep numbers for every period
MAX_AIRCRAFT_DAYS = 40_000_000  # of aircraft whose flying differs from day to day

_COLUMNS = ("downtime_cost_per_hour", "type", "built", "joins", "retires")
_LOOKALIKES = {
    "retires": ("retired", "retire", "retiring", "phase out", "phase out date"),
    "joins": ("join", "join date", "joining", "joining date"),
    "downtime_cost_per_hour": ("downtime cost", "aog cost per hour", "ground cost per hour"),
}


@dataclass(frozen=True)
class FleetMember:
    """An aircraft, with what loading needs beyond that.

    Attributes:
        aircraft: The aircraft as the problem has it.
        row: Its row in the aircraft table.
        usage_gaps: By unit, the days on which its flying is not stated, in words. None where there are none.
        totals: By unit, its usage since new, where stated. That of days is None.
    """

    aircraft: Aircraft
    row: int
    usage_gaps: tuple[str | None, ...]
    totals: tuple[float | None, ...]

    @property
    def usage_known(self) -> tuple[bool, ...]:
        """By unit, whether its flying is stated for every day that it is in the fleet."""
        return tuple(gap is None for gap in self.usage_gaps)


class _Flying(NamedTuple):
    by_period: Floats
    by_day: Floats
    gaps: tuple[str | None, ...]


class Fleet:
    """The `aircraft` table, joined with `utilisation`.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.
        horizon: The days that are planned.

    Attributes:
        table: The aircraft table, or None if it could not be read.
        horizon: The days that are planned.
        counters: The problem's counters. The APU's are among them only where a table of the fleet states them.
        counters_not_in_use: The built-in counters that are not.
        counters_lacked: Those of them that something has asked for, which is a fault.
        names: The aircraft's ids.
        records: The aircraft, in the table's order.

    Raises:
        InputError: If the fleet is larger than can be planned.
    """

    def __init__(self, context: Context, config: Config, horizon: Horizon) -> None:
        self._context = context
        self._config = config
        self.horizon = horizon
        self._usage_checked: set[tuple[int, int]] = set()
        self._plain_usage: dict[float, Usage] = {}
        self._meters = (*UNITS[:DAYS], *config.counter_spellings)
        refuse_repeats(context, "counter", ((each.name, ("counters", n)) for n, each in enumerate(config.counters)))
        self.table = context.table(
            config.aircraft,
            ("aircraft",),
            ("id",),
            (*map(per_day, self._meters), *_COLUMNS, *map(total, self._meters)),
            aliases={"id": _id_headers(config)},
            lookalikes=_LOOKALIKES,
            other_keys=True,  # for the covariates of failure models
        )
        rows = self._rows_by_id()
        complete = bool(rows) and self.table is not None and not self.table.faults
        self.names = Names(context, "aircraft", rows, complete=complete)
        type_of_row = self.table.texts("type") if self.table is not None else []
        types = [type_of_row[row] or "" for row in rows.values()]
        self._types = Names(context, "aircraft type", filter(None, types), complete=complete)
        self._utilisation = Utilisation(context, config.utilisation, horizon, self.names, types, self._meters)
        self._in_use = [index for index, meter in enumerate(self._meters) if self._is_in_use(meter)]
        self.counters = (*UNITS, *(self._meters[index] for index in self._in_use[DAYS:]))
        self.counters_not_in_use = tuple(meter for meter in self._meters if meter not in self.counters)
        self.counters_lacked: set[str] = set()
        self._usage_is_whole = self._utilisation.is_whole and not context.damaged("horizon")
        self._shared_flying: dict[object, _Flying] = {}
        self._days_kept = 0
        self.records = self._members(self.table, rows, types) if self.table is not None else []

    def select(self, ids: Sequence[str] | None, types: Sequence[str] | None, key: Key) -> Collection[int]:
        """Find the aircraft that a rule applies to.

        Args:
            ids: The rule's `aircraft` key.
            types: Its `types` key.
            key: Where the rule stands.

        Returns:
            The aircraft that are named or are of a named type; all where neither is stated.
        """
        if ids is None and types is None:
            return range(len(self.records))
        known = [self._types.names[index] for index in self._types.find_all(types or (), (*key, "types"))]
        of_type = (index for index, record in enumerate(self.records) if record.aircraft.type in known)
        chosen = self.names.find_all(ids or (), (*key, "aircraft")).union(of_type)
        self.warn_of_doubtful_types(types or (), chosen, self._context.place((*key, "types")))
        return chosen

    def first_day(self, index: int) -> date:
        """The day that an aircraft's status is of."""
        return max(self.horizon.start, self.records[index].aircraft.joins or self.horizon.start)

    def flown_in(self, index: int, days: int) -> list[float]:
        """By unit, an aircraft's usage in its first days, as far as the horizon goes."""
        aircraft = self.records[index].aircraft
        first = aircraft.first_day(self.horizon)
        return list(aircraft.usage_by_day(self.horizon)[:, first : first + days].sum(axis=1).tolist())

    def unit(self, counter: str, where: Key | str) -> int:
        """The index of a counter; that of hours after a fault."""
        if counter in self.counters:
            return self.counters.index(counter)
        if counter not in self.counters_not_in_use:
            known = Names(self._context, "unit", self.counters, complete=not self._context.damaged("counters"))
            return known.find(counter, where if isinstance(where, tuple) else ()) or HOURS
        if counter not in self.counters_lacked and self.table is not None and self._usage_is_whole:
            self.counters_lacked.add(counter)
            mend = f"Give each aircraft its {per_day(counter)} in the aircraft table."
            self._context.fault(where, f"this counts {counter}, but no aircraft has any", mend)
        return HOURS

    def usage_of(self, amounts: Mapping[str, float], unstated: float, where: Key | str = ()) -> Usage:
        """Amounts by the name of their counter, with `unstated` in the others. Months are passed over."""
        if not amounts:
            return self._plain_usage.setdefault(unstated, Usage._make([unstated] * len(self.counters)))
        for counter in amounts.keys() - {"months", *self.counters}:
            self.unit(counter, where)
        return Usage._make([float(amounts.get(counter, unstated)) for counter in self.counters])

    def need_usage(self, index: int, unit: int, why: str) -> None:
        """Refuse an aircraft whose flying in a unit is not stated, and warn of one that flies none.

        Args:
            index: The aircraft.
            unit: The index of a counter.
            why: The item or model that counts in this unit.
        """
        if (index, unit) in self._usage_checked or unit == DAYS or self.table is None or not self._usage_is_whole:
            return
        self._usage_checked.add((index, unit))
        record = self.records[index]
        aircraft = record.aircraft
        place = self.table.place(record.row)
        counter = self.counters[unit]
        if record.usage_gaps[unit] is not None:
            message = f"{aircraft.id} has no {per_day(counter)}{record.usage_gaps[unit]}, which {why} needs"
            mend = "Give it in the aircraft table, or by month in the utilisation table."
            cause = (
                None
                if self._utilisation.states(counter)
                else self._context.missing_column(self.table, per_day(counter))
            )
            self._context.fault(place, message, mend, alike="aircraft lack their daily usage", cause=cause)
        elif aircraft.usage[DAYS].any() and not aircraft.usage[unit].any():
            self._context.warn(
                f"{place}: {aircraft.id} flies no {counter} in the whole horizon, so nothing that counts in"
                f" {counter}, such as {why}, comes any nearer to falling due. If it flies, mend {per_day(counter)}.",
                alike="aircraft do not fly",
            )

    def warn_of_doubtful_types(self, types: Sequence[str], chosen: Collection[int], place: str) -> None:
        """Warn of each aircraft that a rule does not apply to although its type is blank, respelt or a variant.

        Args:
            types: The types that the rule names.
            chosen: The aircraft that it applies to.
            place: Where it names the types.
        """
        spellings = tuple(map(header_key, types))
        for index, record in enumerate(self.records if types else ()):
            aircraft = record.aircraft
            if index not in chosen and (not aircraft.type or header_key(aircraft.type).startswith(spellings)):
                has = f"the type '{aircraft.type}'" if aircraft.type else "no type"
                text = f"{place}: {aircraft.id} has {has}, so this does not apply to it."
                self._context.warn(text, alike="aircraft are left out by their type")

    def _is_in_use(self, meter: str) -> bool:
        if meter in UNITS or any(meter == counter.name for counter in self._config.counters):
            return True
        roles = (per_day(meter), total(meter))
        return self._utilisation.states(meter) or (self.table is not None and any(map(self.table.has, roles)))

    def _rows_by_id(self) -> dict[str, int]:
        table = self.table
        context = self._context
        if table is None:
            return {}
        if not len(table) and not context.damaged("aircraft"):
            context.fault(table.name, "there are no aircraft", "Add a row for each.")
        if len(table) > MAX_AIRCRAFT:
            message = f"{len(table):,} is over the limit of {MAX_AIRCRAFT:,} aircraft"
            context.stop(table.name, message, "Plan the fleet in parts.")
        periods = self.horizon.periods
        refuse_oversize(context, table.name, count=len(table), what="aircraft", periods=periods)
        rows = RepeatedRows(context, table)
        ids = enumerate(table.texts("id"))
        return {name: row for row, name in ids if name and rows.is_first(row, name.casefold(), f"aircraft '{name}'")}

    def _members(self, table: Table, rows: dict[str, int], types: Sequence[str]) -> list[FleetMember]:
        context = self._context
        faults_before = context.fault_count
        rates = daily_rates(context, table, self._meters)
        self._usage_is_whole &= context.fault_count == faults_before
        prices = context.amounts(table, "downtime_cost_per_hour")
        joins = context.days(table, "joins")
        for name, day in self._config.adjustments.joins.items():
            if (index := self.names.find(name, ("adjustments", "joins", name))) is not None:
                joins[rows[self.names.names[index]]] = day
        retires = context.days(table, "retires")
        built = self._built_dates(table)
        totals = [
            [None] * len(table) if counter == "days" else context.amounts(table, total(counter))
            for counter in self.counters
        ]
        members = []
        for index, (name, row) in enumerate(rows.items()):
            flying = self._flying(index, rates[:, row], joins[row], retires[row])
            by_month, by_day = self._utilisation.downtime_prices(index, prices[row])
            aircraft = Aircraft(
                id=name,
                usage=flying.by_period,
                downtime_cost_per_hour=prices[row] or 0.0,
                type=types[index],
                joins=joins[row],
                retires=retires[row],
                daily_usage=flying.by_day,
                built=built[row],
                monthly_downtime_cost=by_month,
                daily_downtime_cost=by_day,
            )
            self._check_age(table, row, aircraft)
            self._check_dates(table, row, aircraft)
            members.append(FleetMember(aircraft, row, flying.gaps, tuple(column[row] for column in totals)))
        return members

    def _flying(self, index: int, usual: Floats, joins: date | None, retires: date | None) -> _Flying:
        """An aircraft's usage. Aircraft that fly alike share their arrays, which therefore cannot be written to."""
        horizon = self.horizon
        varies = self._utilisation.has_rows_for(index)
        identity = index if varies else (usual.tobytes(), joins, retires)
        if identity in self._shared_flying:
            return self._shared_flying[identity]
        days = np.arange(horizon.days)
        in_fleet = days >= ((joins - horizon.start).days if joins else 0)
        in_fleet &= days < ((retires - horizon.start).days if retires else horizon.days)
        stated = (self._utilisation.daily(index, usual) if varies else usual[:, np.newaxis])[self._in_use]
        rates = np.insert(np.nan_to_num(stated) * self._config.adjustments.flying, DAYS, 1.0, axis=0)
        if varies or not in_fleet.all():
            self._count_days_kept()
            by_day = rates * in_fleet
        else:
            by_day = np.broadcast_to(rates, (len(rates), horizon.days))
        if varies:
            by_period = by_day.reshape(len(rates), horizon.periods, -1).sum(axis=2)
        else:
            by_period = rates * in_fleet.reshape(horizon.periods, -1).sum(axis=1)
        by_day.flags.writeable = False
        by_period.flags.writeable = False
        gaps = [self._gap(np.flatnonzero(unknown & in_fleet)) for unknown in np.isnan(stated)]
        flying = _Flying(
            by_period, by_period if horizon.days_per_period == 1 else by_day, (*gaps[:DAYS], None, *gaps[DAYS:])
        )
        return self._shared_flying.setdefault(identity, flying)

    def _count_days_kept(self) -> None:
        self._days_kept += self.horizon.days
        if self._days_kept > MAX_AIRCRAFT_DAYS:
            message = f"the aircraft × days is over the limit of {MAX_AIRCRAFT_DAYS:,}"
            self._context.stop(("aircraft",), message, "Plan a shorter time, or the fleet in parts.")

    def _gap(self, days: NDArray[np.intp]) -> str | None:
        if not len(days):
            return None
        if self._config.utilisation is None:
            return ""
        if self._utilisation.is_dated:
            return f" on {self.horizon.start + timedelta(days=int(days[0]))}"
        return f" in month {', '.join(map(str, np.unique(self._utilisation.month_of_day[days])))}"

    def _built_dates(self, table: Table) -> Sequence[date | None]:
        """Only findings need the date. Elsewhere the column may hold a year, as a covariate."""
        if any(kind.findings for kind in self._config.visits):
            return self._context.days(table, "built")
        return [None] * len(table)

    def _check_age(self, table: Table, row: int, aircraft: Aircraft) -> None:
        first_day = self.horizon.start + timedelta(days=aircraft.first_day(self.horizon))
        ageing = (kind.name for kind in self._config.visits if kind.findings and kind.findings.per_year)
        if (kind := next(ageing, None)) and table.cells("built")[row] == "":
            message = f"{aircraft.id} has no `built` date, from which the findings of {kind} grow"
            mend = "Give it in a column `built`, or remove `per_year` from the findings."
            self._context.fault(table.place(row), message, mend, alike="aircraft have no built date")
        elif aircraft.built and aircraft.built > first_day:
            message = f"{aircraft.id} is built on {aircraft.built}, but is in the fleet on {first_day}"
            mend = "Check the date, or give the day of its delivery in `joins`."
            self._context.fault(table.place(row, "built"), message, mend, alike="aircraft fly before they are built")

    def _check_dates(self, table: Table, row: int, aircraft: Aircraft) -> None:
        horizon = self.horizon
        name = aircraft.id
        joins = aircraft.joins
        retires = aircraft.retires
        if joins and retires and retires <= joins:
            message = f"{name} retires before it has joined"
            self._context.fault(table.place(row, "retires"), message, "Check both dates.")
        if retires and retires <= horizon.start:
            self._warn_of_absence(table.place(row, "retires"), f"{name} retired on {retires}, before the horizon")
        if joins is None or joins <= horizon.start:
            return
        period = horizon.period_of(joins)
        if period >= horizon.periods:
            self._warn_of_absence(table.place(row, "joins"), f"{name} joins on {joins}, after the horizon")
        elif joins != horizon.first_day(period):
            self._context.warn(
                f"{table.place(row, 'joins')}: {name} joins within a period, so it flies until"
                f" {horizon.last_day(period)} before any work can start. If work is due by then, let it join on a"
                " period's first day.",
                alike="aircraft join within a period",
            )

    def _warn_of_absence(self, place: str, cause: str) -> None:
        """A mistyped year, or 31-DEC-99 for never, would otherwise lift all of an aircraft's limits unseen."""
        text = f"{place}: {cause}, so it has no limits and no work. If it flies, mend the date or leave it empty."
        if self._context.warns_of_no_effect:
            self._context.warn(text, alike="aircraft are not in the fleet during the horizon")


def _id_headers(config: Config) -> list[str]:
    """What the failure records call their aircraft column, since the same system often exports the fleet."""
    fitted = (component.failure for component in config.components if isinstance(component.failure, FittedFailure))
    headers = (failure.columns.get("aircraft", ()) for failure in fitted)
    return [name for names in headers for name in ([names] if isinstance(names, str) else names)]


def refuse_oversize(
    context: Context, place: str, *, count: int, what: str, periods: int, limit: int = MAX_SERIES_PERIODS
) -> None:
    """Stop at once, before anything of that size is built.

    Args:
        context: Holds the faults found so far.
        place: Where the things are listed.
        count: How many there are.
        what: What they are called.
        periods: The number of periods, for each of which every one keeps numbers.
        limit: The most that `count` times `periods` may be.

    Raises:
        InputError: If the product is over the limit.
    """
    if count * periods > limit:
        message = f"{count:,} {what} × {periods:,} periods is over the limit of {limit:,}"
        context.stop(place, message, "Use fewer and longer periods, or plan the fleet in parts.")
