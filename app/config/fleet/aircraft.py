"""The aircraft, and how much each flies in each period."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache

import numpy as np

from maintplan.config.context import Context, Key, Names, Rows
from maintplan.config.schema.config import Config
from maintplan.config.schema.failures import FittedFailure
from maintplan.constraints.problem import Aircraft
from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.items import CYCLES, HOURS
from maintplan.models.curves import Floats
from maintplan.reading import Table, month_number
from maintplan.reading.limits import MAX_AIRCRAFT, MAX_ITEM_PERIODS

_RATES = ("hours_per_day", "cycles_per_day")
_MOST_PER_DAY = (24.0, 10_000.0)
_TOTALS = ("total_hours", "total_cycles")
COLUMNS = ("id", *_RATES, "downtime_cost_per_hour", "type", "joins", "retires", *_TOTALS)

MAX_SERIES_PERIODS = MAX_ITEM_PERIODS // 10  # aircraft, resources and spares each keep numbers for every period


@dataclass(frozen=True)
class Record:
    """An aircraft, with what the builder needs beyond that."""

    aircraft: Aircraft
    row: int
    months_unknown: tuple[tuple[int, ...], ...]  # by unit: the months flown without a stated usage
    totals: tuple[float | None, ...]  # hours and cycles since new


class Fleet:
    def __init__(self, context: Context, config: Config, horizon: Horizon) -> None:
        self._context = context
        self._horizon = horizon
        self._inline = isinstance(config.aircraft, list | tuple)
        self._has_utilisation = config.utilisation is not None
        self.table = context.table(
            config.aircraft, ("aircraft",), COLUMNS[:1], COLUMNS[1:], strict=False, aliases={"id": _id_headers(config)}
        )
        rows = self._rows_by_id()
        complete = bool(rows) and self.table is not None and not self.table.faults
        self.names = Names(context, "aircraft", rows, complete=complete)
        monthly = self._utilisation(config)
        self.records = self._records(self.table, rows, monthly) if self.table is not None else []
        types = (record.aircraft.type for record in self.records)
        self._types = Names(context, "aircraft type", filter(None, types), complete=complete)
        self._usage_faulted: set[tuple[int, int]] = set()

    def select(self, ids: Sequence[str] | None, types: Sequence[str] | None, key: Key) -> Collection[int]:
        """The aircraft that are named or are of a named type; all where neither is stated."""
        if ids is None and types is None:
            return range(len(self.records))
        known = [self._types.names[index] for index in self._types.find_all(types or (), (*key, "types"))]
        of_type = (index for index, record in enumerate(self.records) if record.aircraft.type in known)
        chosen = self.names.find_all(ids or (), (*key, "aircraft")).union(of_type)
        self.warn_of_doubtful_types(types or (), chosen, self._context.place((*key, "types")))
        return chosen

    def need_usage(self, index: int, unit: int, why: str) -> None:
        record = self.records[index]
        months = record.months_unknown[unit]
        if not months or (index, unit) in self._usage_faulted or self.table is None or not self._usage_is_whole:
            return
        self._usage_faulted.add((index, unit))
        column = _RATES[unit]
        when = f" in month {', '.join(map(str, months))}" if self._has_utilisation else ""
        self._context.fault(
            self.table.place(record.row),
            f"{record.aircraft.id} has no {column}{when}, which {why} needs",
            "Give it in the aircraft table, or by month in the utilisation table.",
            alike="aircraft lack their daily usage",
        )

    def account_for_columns(self, covariates: Collection[str]) -> None:
        """A column that is neither ours nor a model's covariate may be a slip."""
        if self.table is None:
            return
        used = {self.table.header(name) for name in covariates}
        unused = [header for header in self.table.other_headers if header not in used]
        self.table.warnings[:] = [text for text in self.table.warnings if "is not read as" not in text]
        spare = [
            name for name in unused if not self._context.refuse_misspelt(self.table, name, COLUMNS, inline=self._inline)
        ]
        if spare:
            self._context.warn(f"{self.table.name}: no rule or failure model reads the column {', '.join(spare)}.")

    def warn_of_doubtful_types(self, types: Sequence[str], chosen: Collection[int], place: str) -> None:
        """Warn of each aircraft that a rule passes by although its type is blank, respelt or a variant.

        Args:
            types: The types that the rule names.
            chosen: The aircraft that it applies to.
            place: Where it names the types.
        """
        spellings = tuple(map(_plain, types))
        for index, record in enumerate(self.records if types else ()):
            aircraft = record.aircraft
            if index not in chosen and (not aircraft.type or _plain(aircraft.type).startswith(spellings)):
                has = f"the type '{aircraft.type}'" if aircraft.type else "no type"
                text = f"{place}: {aircraft.id} has {has}, so this does not apply to it."
                self._context.warn(text, alike="aircraft are left out by their type")

    def _rows_by_id(self) -> dict[str, int]:
        table = self.table
        context = self._context
        if table is None:
            return {}
        if not len(table) and not context.damaged("aircraft"):
            context.fault(table.name, "there are no aircraft", "Add a row for each.")
        if len(table) > MAX_AIRCRAFT:
            message = f"{len(table):,} is over the limit of {MAX_AIRCRAFT:,} aircraft"
            context.fault(table.name, message, "Plan the fleet in parts.")
            context.raise_faults()
        refuse_oversize(
            context=context,
            place=table.name,
            count=len(table),
            what="aircraft",
            periods=self._horizon.periods,
            limit=MAX_SERIES_PERIODS,
        )
        rows = Rows(context, table)
        ids = enumerate(table.texts("id"))
        return {name: row for row, name in ids if name and rows.is_first(row, name, f"aircraft '{name}'")}

    def _utilisation(self, config: Config) -> dict[int, Floats]:
        """By aircraft: the hours and cycles a day in each month, NaN where not stated."""
        context = self._context
        table = context.table(config.utilisation, ("utilisation",), ("aircraft", "month"), _RATES)
        self._usage_is_whole = (table is not None or not self._has_utilisation) and not (
            context.damaged("utilisation") or context.damaged("horizon")
        )
        if table is None:
            return {}
        monthly: dict[int, Floats] = {}
        rows = Rows(context, table)
        rates = self._rates(table)
        for row, (name, text) in enumerate(zip(table.texts("aircraft"), table.texts("month"), strict=True)):
            index = self.names.find_cell(name, table, row, "aircraft")
            month = _month(text)
            if text is not None and month is None:
                mend = "Give 1 to 12, or a month's name."
                context.fault(table.place(row, "month"), f"'{text}' is not a month", mend, alike="months are unknown")
            if index is not None and month is not None and rows.is_first(row, (index, month), "aircraft and month"):
                monthly.setdefault(index, np.full((2, 12), np.nan))[:, month - 1] = rates[:, row]
        return monthly

    def _rates(self, table: Table) -> Floats:
        faults_before = len(table.faults)
        columns = [self._context.amounts(table, role, most=_MOST_PER_DAY[unit]) for unit, role in enumerate(_RATES)]
        self._usage_is_whole &= len(table.faults) == faults_before
        return np.array(columns, dtype=np.float64)

    def _records(self, table: Table, rows: dict[str, int], monthly: dict[int, Floats]) -> list[Record]:
        context = self._context
        horizon = self._horizon
        rates = self._rates(table)
        prices = context.amounts(table, "downtime_cost_per_hour")
        types = table.texts("type")
        joins = context.days(table, "joins")
        retires = context.days(table, "retires")
        totals = [context.amounts(table, role) for role in _TOTALS]
        days_by_month = cache(lambda first, stop: _days_by_month(horizon, first, stop))
        records = []
        for index, (name, row) in enumerate(rows.items()):
            first = joins[row]
            stop = retires[row]
            if first and stop and stop <= first:
                context.fault(table.place(row, "retires"), f"{name} retires before it has joined", "Check both dates.")
            if stop and stop <= horizon.start:
                self._warn_of_absence(table.place(row, "retires"), f"{name} retired on {stop}, before the horizon")
            if first and first > horizon.last_day(horizon.periods - 1):
                self._warn_of_absence(table.place(row, "joins"), f"{name} joins on {first}, after the horizon")
            if (
                first
                and 0 <= (period := horizon.period_of(first)) < horizon.periods
                and first != horizon.first_day(period)
            ):
                context.warn(
                    f"{table.place(row, 'joins')}: {name} joins within a period, so it flies until"
                    f" {horizon.last_day(period)} before any work can start. If work is due by then, let it join on a"
                    " period's first day.",
                    alike="aircraft join within a period",
                )
            daily = np.repeat(rates[:, row, None], 12, axis=1)
            if index in monthly:
                daily = np.where(np.isnan(monthly[index]), daily, monthly[index])
            days = days_by_month(first, stop)
            usage = np.vstack((np.nan_to_num(daily) @ days, days.sum(axis=0)))
            usage.flags.writeable = False
            unknown = [tuple((np.flatnonzero(gaps & days.any(axis=1)) + 1).tolist()) for gaps in np.isnan(daily)]
            aircraft = Aircraft(
                id=name,
                usage=usage,
                downtime_cost_per_hour=prices[row] or 0.0,
                type=types[row] or "",
                joins=first,
                retires=stop,
                daily_usage=_daily(horizon, first, stop, daily) if horizon.days_per_period > 1 else None,
            )
            records.append(Record(aircraft, row, (*unknown, ()), (totals[HOURS][row], totals[CYCLES][row])))
        return records

    def _warn_of_absence(self, place: str, cause: str) -> None:
        """A mistyped year, or 31-DEC-99 for never, would otherwise lift all of an aircraft's limits unseen."""
        text = f"{place}: {cause}, so it has no limits and no work. If it flies, mend the date or leave it empty."
        self._context.warn(text, alike="aircraft are not in the fleet during the horizon")


def _id_headers(config: Config) -> list[str]:
    """What the failure records call their aircraft column, since the same system often exports the fleet."""
    fitted = (component.failure for component in config.components if isinstance(component.failure, FittedFailure))
    headers = (failure.columns.get("aircraft", ()) for failure in fitted)
    return [name for names in headers for name in ([names] if isinstance(names, str) else names)]


def refuse_oversize(context: Context, place: str, count: int, what: str, periods: int, limit: int) -> None:
    """Stop at once, before anything of that size is built."""
    if count * periods > limit:
        message = f"{count:,} {what} × {periods:,} periods is over the limit of {limit:,}"
        context.fault(place, message, "Use fewer and longer periods, or plan the fleet in parts.")
        context.raise_faults()


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def _month(text: str | None) -> int | None:
    if text is None:
        return None
    try:
        number = float(text)
    except ValueError:
        return month_number(text)
    return int(number) if number in range(1, 13) else None


def _daily(horizon: Horizon, joins: date | None, retires: date | None, by_month: Floats) -> Floats:
    offsets = np.arange(horizon.days)
    months = (np.datetime64(horizon.start, "D") + offsets).astype("datetime64[M]").astype(np.int64) % 12
    first = (joins - horizon.start).days if joins else 0
    stop = (retires - horizon.start).days if retires else horizon.days
    present = (offsets >= first) & (offsets < stop)
    return np.asarray(np.vstack((np.nan_to_num(by_month)[:, months], np.ones(horizon.days))) * present)


def _days_by_month(horizon: Horizon, joins: date | None, retires: date | None) -> Floats:
    """Shape (12, periods): the days in the fleet, of each calendar month, in each period."""
    offsets = np.arange(horizon.days)
    months = (np.datetime64(horizon.start, "D") + offsets).astype("datetime64[M]").astype(np.int64) % 12
    first = (joins - horizon.start).days if joins else 0
    stop = (retires - horizon.start).days if retires else horizon.days
    days = np.zeros((12, horizon.periods))
    np.add.at(days, (months, offsets // horizon.days_per_period), (offsets >= first) & (offsets < stop))
    return days
