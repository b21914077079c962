"""The `utilisation` table: flying and downtime prices that differ from an aircraft's usual, by month or by date."""

import re
from calendar import monthrange
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from maintplan.config.columns import per_day
from maintplan.config.context import Context, Names, RepeatedRows
from maintplan.constraints.problem.calendar import Horizon
from maintplan.models.curves import Floats
from maintplan.reading import Table, month_number
from maintplan.reading.fields import FIRST_DAY, LARGEST, LAST_DAY

_MOST_PER_DAY = {"hours": 24.0, "apu_hours": 24.0, "cycles": 10_000.0, "apu_cycles": 10_000.0}
_PRICE = "downtime_cost_per_hour"
_PRICED_PAST_HORIZON = 731  # days in which a visit that runs on takes dated prices; later it takes the monthly ones
_WHEN = ("month", "year", "from", "to")
_HEADERS = {
    "year": ("yr", "calendar year", "год"),
    "from": ("valid from", "date from", "effective from"),
    "to": ("valid to", "date to", "valid until", "effective to"),
    "hours_per_month": ("fh per month", "monthly hours", "monthly fh", "flight hours per month"),
    "cycles_per_month": ("fc per month", "monthly cycles", "monthly fc", "flight cycles per month"),
}
# Hours with no word of the time that they are flown in could be a day's or a month's.
_LOOKALIKES = {
    "hours_per_day": ("hours", "utilisation", "utilization", "usage"),
    "cycles_per_day": ("cycles", "flights", "sectors"),
    _PRICE: ("downtime cost", "aog cost per hour", "ground cost per hour"),
    "from": ("date", "day", "week", "period", "season", "quarter", "since", "begin"),
    "to": ("till", "through", "finish"),
    "year": ("fy", "fiscal year", "jahr", "année"),
}
_ALL_MONTHS = frozenset(range(1, 13))
_RANGE = re.compile(r"-|–| to ")
_WHOLE_FLEET = ("all", "*", "fleet")
_FLEET, _TYPE, _AIRCRAFT = range(3)  # whom a row names, from the widest to the narrowest


@dataclass(frozen=True)
class _Spell:
    """The days that a row speaks of: those of `months` from `first` to `last`."""

    first: date
    last: date
    months: frozenset[int]

    @property
    def is_dated(self) -> bool:
        return (self.first, self.last) != (FIRST_DAY, LAST_DAY)

    def lies_within(self, other: "_Spell") -> bool:
        if self == other or self.first < other.first or self.last > other.last:
            return False
        return self.months <= other.months or (self.first, self.last) != (other.first, other.last)


@dataclass(frozen=True)
class _Forecast:
    """One row."""

    row: int
    spell: _Spell
    named: int

    @property
    def level(self) -> tuple[bool, int]:
        """A row of a higher level wins, without any doubt."""
        return self.spell.is_dated, self.named

    @property
    def precedence(self) -> tuple[bool, int, int, int]:
        return *self.level, (self.spell.first - self.spell.last).days, -len(self.spell.months)


class Utilisation:
    """The rows of the `utilisation` table, by aircraft.

    Where rows overlap, a dated row goes before a month that repeats each year. Then an aircraft's own row goes before
    its type's, and that before the fleet's. Then a spell that lies within another goes before it.

    Args:
        context: Takes the faults and warnings.
        source: The table, as the config gives it. None if there is none.
        horizon: The days that are planned.
        aircraft: The names of the aircraft.
        types: The type of each aircraft.
        meters: The names of the counters but days.

    Attributes:
        is_whole: False where rows or cells were lost to a fault.
        is_dated: Whether any row names a year or a date.
    """

    def __init__(
        self,
        context: Context,
        source: object,
        horizon: Horizon,
        aircraft: Names,
        types: Sequence[str],
        meters: Sequence[str],
    ) -> None:
        self._meters = meters
        self._daily_roles = tuple(map(per_day, meters))
        self._monthly_roles = tuple(f"{meter}_per_month" for meter in meters)
        self._context = context
        self._aircraft = aircraft
        self._types = [name.casefold() for name in types]
        self._horizon_days = horizon.days
        self._dates = np.datetime64(horizon.start, "D") + np.arange(horizon.days + _PRICED_PAST_HORIZON).astype("m8[D]")
        months = self._dates.astype("datetime64[M]")
        self.month_of_day = months.astype(np.int64) % 12 + 1
        next_months = months + np.timedelta64(1, "M")
        self._days_in_month = (next_months.astype("datetime64[D]") - months.astype("datetime64[D]")).astype(np.int64)
        self._days: dict[_Spell, NDArray[np.intp]] = {}
        self._forecasts: dict[int, list[_Forecast]] = {}
        self._prices: dict[int, list[_Forecast]] = {}
        self.is_dated = False
        faults_before = context.fault_count
        self._table = context.table(
            source,
            ("utilisation",),
            ("aircraft",),
            (*_WHEN, *self._daily_roles, *self._monthly_roles, _PRICE),
            aliases=_HEADERS,
            lookalikes=_LOOKALIKES,
        )
        if self._table is not None and self._has_needed_columns(self._table):
            self._read(self._table)
        self.is_whole = context.fault_count == faults_before and not context.damaged("utilisation")

    def has_rows_for(self, aircraft: int) -> bool:
        """Whether any row gives the aircraft's flying."""
        return aircraft in self._forecasts

    def states(self, meter: str) -> bool:
        """Whether the table has a column for a counter."""
        return self._table is not None and any(map(self._table.has, (per_day(meter), f"{meter}_per_month")))

    def daily(self, aircraft: int, usual: Floats) -> Floats:
        """Work out an aircraft's flying on each day.

        Args:
            aircraft: The aircraft's index.
            usual: Its daily usage in the aircraft table; NaN where not stated.

        Returns:
            The usage in shape (meters, days); NaN where nothing states them.
        """
        forecasts = self._forecasts.get(aircraft, [])
        by_unit = zip(usual, self._per_day, self._per_month, strict=True)
        return np.array([self._laid_over(*each, forecasts, "flying")[: self._horizon_days] for each in by_unit])

    def downtime_prices(self, aircraft: int, usual: float | None) -> tuple[tuple[float, ...] | None, Floats | None]:
        """Work out what an hour of planned ground time costs.

        Args:
            aircraft: The aircraft's index.
            usual: Its price in the aircraft table, if it has one.

        Returns:
            The price in each month of any year; and where rows are dated, the price on each day from the first. Both
            are None where no row gives the aircraft a price.
        """
        forecasts = self._prices.get(aircraft)
        if not forecasts or self._table is None:
            return None, None

        def by_day(rows: Sequence[_Forecast]) -> Floats:
            no_totals = np.full_like(self._price, np.nan)
            return self._laid_over(np.nan if usual is None else usual, self._price, no_totals, rows, "prices")

        prices = by_day(forecasts)
        if len(unpriced := np.flatnonzero(np.isnan(prices[: self._horizon_days]))):
            self._context.warn(
                f"{self._table.name}: {self._aircraft.names[aircraft]} has no {_PRICE} on some days, such as"
                f" {self._dates[unpriced[0]]}, so its ground time is free then. Give its usual price in the aircraft"
                " table.",
                alike="aircraft have days without a downtime price",
            )
        yearly = [forecast for forecast in forecasts if not forecast.spell.is_dated]
        a_day_of_each_month = np.unique(self.month_of_day, return_index=True)[1]
        by_month = tuple(np.nan_to_num(by_day(yearly)[a_day_of_each_month]).tolist())
        return by_month, None if len(yearly) == len(forecasts) else np.nan_to_num(prices)

    def _laid_over(
        self, usual: float, daily: Floats, per_month: Floats, forecasts: Sequence[_Forecast], what: str
    ) -> Floats:
        """One column's value on each day: that of the row which goes first, or else the usual one."""
        values = np.full(len(self._dates), usual)
        stated_by = np.full(len(self._dates), -1)
        forecasts = sorted(forecasts, key=lambda forecast: forecast.precedence)
        for index, forecast in enumerate(forecasts):
            rate = daily[forecast.row]
            total = per_month[forecast.row]
            if np.isnan(rate) and np.isnan(total):
                continue
            days = self._days_of(forecast.spell)
            stated = total / self._days_in_month[days] if np.isnan(rate) else rate
            differs = (values[days] != stated) & (days < self._horizon_days)
            for other in set(stated_by[days][differs].tolist()) - {-1}:
                self._refuse_overlap(forecasts[other], forecast, what)
            values[days] = stated
            stated_by[days] = index
        return values

    def _has_needed_columns(self, table: Table) -> bool:
        needs = {
            (
                *self._daily_roles,
                *self._monthly_roles,
                _PRICE,
            ): f"{', '.join((*self._daily_roles[:2], *self._monthly_roles[:2]))} or {_PRICE}",
            _WHEN: "month, year, or from and to",
        }
        for roles, wanted in needs.items():
            if len(table) and not any(map(table.has, roles)):
                others = ", ".join(f"'{header}'" for header in table.other_headers)
                mend = f"Add one, or rename one of: {others}." if others else "Add one."
                self._context.fault(table.name, f"there is no column {wanted}", mend)
                table.use(*table.other_headers)
                return False
        return True

    def _read(self, table: Table) -> None:
        context = self._context
        self._per_day = daily_rates(context, table, self._meters)
        most_per_month = [31 * _MOST_PER_DAY.get(meter, LARGEST) for meter in self._meters]
        totals = [
            context.amounts(table, role, most=most)
            for role, most in zip(self._monthly_roles, most_per_month, strict=True)
        ]
        self._per_month = np.array(totals, dtype=np.float64)
        for unit, row in np.argwhere(~np.isnan(self._per_day + self._per_month)).tolist():
            message = f"the row has both {self._daily_roles[unit]} and {self._monthly_roles[unit]}"
            context.fault(table.place(row), message, "Keep one.", alike="rows give their flying twice")
        self._price = np.array(context.amounts(table, _PRICE), dtype=np.float64)
        gives_flying = np.asarray(~np.isnan([*self._per_day, *self._per_month]).all(axis=0))
        gives_price = ~np.isnan(self._price)
        for row in np.flatnonzero(~gives_flying & ~gives_price).tolist():
            context.warn_of_no_effect(table.place(row), "the row gives no flying", "For no flying at all, write 0.")
        rows = RepeatedRows(context, table)
        spells = self._spells(table)
        for row, (name, spell) in enumerate(zip(table.texts("aircraft"), spells, strict=True)):
            named, chosen = self._named(name, table, row)
            identity = (named, *chosen, spell, gives_flying[row], gives_price[row])
            if spell and chosen and rows.is_first(row, identity, "aircraft and month"):
                self.is_dated |= spell.is_dated and bool(gives_flying[row])
                for aircraft in chosen:
                    if gives_flying[row]:
                        self._forecasts.setdefault(aircraft, []).append(_Forecast(row, spell, named))
                    if gives_price[row]:
                        self._prices.setdefault(aircraft, []).append(_Forecast(row, spell, named))
        in_horizon = ((self._days_of(spell) < self._horizon_days).any() for spell in spells if spell)
        if (self._forecasts or self._prices) and not any(in_horizon):
            context.warn_of_no_effect(table.name, "none of its rows is for a day of the horizon")

    def _named(self, name: str | None, table: Table, row: int) -> tuple[int, Sequence[int]]:
        """Whether a cell names an aircraft, a type or the fleet, and which aircraft those are."""
        if name and self._aircraft.get(name) is None:
            if name.casefold() in self._types:
                return _TYPE, [index for index, own in enumerate(self._types) if own == name.casefold()]
            if name.casefold() in _WHOLE_FLEET:
                return _FLEET, range(len(self._types))
        index = self._aircraft.find_cell(name, table, row, "aircraft")
        return _AIRCRAFT, () if index is None else (index,)

    def _spells(self, table: Table) -> list[_Spell | None]:
        context = self._context
        spells: list[_Spell | None] = [None] * len(table)
        faults_before = context.fault_count
        texts = table.texts("month")
        years = table.integers("year")
        spans = list(context.spans(table))
        cells_are_sound = context.fault_count == faults_before
        for row, first, last in spans:
            text = texts[row]
            year = years[row]
            found = _months_in(text) if text else (_ALL_MONTHS, None)
            if found is None:
                mend = "Give 1 to 12, a month's name, a range such as Jun-Aug, or a year and month such as 2027-02."
                context.fault(table.place(row, "month"), f"'{text}' is not a month", mend, alike="months are unknown")
            elif year is not None and (found[1] not in (None, year) or not FIRST_DAY.year <= year <= LAST_DAY.year):
                mend = "Give the year in four digits, and the same as in the month."
                context.fault(table.place(row, "year"), f"{year} is not the row's year", mend, alike="years are wrong")
            elif year is not None and text and _crosses_new_year(text, found[0]):
                message = f"'{text}' runs into another year, so it is unclear which days of {year} are meant"
                mend = "Give from and to instead, or a row for each year."
                context.fault(table.place(row, "month"), message, mend, alike="months run into another year")
            elif text or year or first or last:
                spells[row] = _spell(first or FIRST_DAY, last or LAST_DAY, year or found[1], found[0])
            elif cells_are_sound:
                mend = "Give a month, a year, or from and to. The usual flying goes in the aircraft table."
                context.fault(table.place(row), "the row does not say when it applies", mend, alike="rows have no date")
        return spells

    def _days_of(self, spell: _Spell) -> NDArray[np.intp]:
        if spell not in self._days:
            in_span = (self._dates >= np.datetime64(spell.first)) & (self._dates <= np.datetime64(spell.last))
            self._days[spell] = np.flatnonzero(in_span & np.isin(self.month_of_day, list(spell.months)))
        return self._days[spell]

    def _refuse_overlap(self, earlier: _Forecast, later: _Forecast, what: str) -> None:
        if self._table is not None and earlier.level == later.level and not later.spell.lies_within(earlier.spell):
            other = self._table.place(earlier.row).removeprefix(f"{self._table.name}, ")
            message = f"{other} gives some of these days other {what}"
            mend = "Split the rows so that they do not overlap, or so that one lies within the other."
            self._context.fault(self._table.place(later.row), message, mend, alike="rows overlap")


def daily_rates(context: Context, table: Table, meters: Sequence[str]) -> Floats:
    """The daily usage in each row of a table, in shape (meters, rows); NaN for an empty or bad cell."""
    columns = [context.amounts(table, per_day(meter), most=_MOST_PER_DAY.get(meter, LARGEST)) for meter in meters]
    return np.array(columns, dtype=np.float64)


def _spell(first: date, last: date, year: int | None, months: frozenset[int]) -> _Spell:
    if year is not None:
        first = max(first, date(year, min(months), 1))
        last = min(last, date(year, max(months), monthrange(year, max(months))[1]))
    return _Spell(first, last, months)


def _months_in(text: str) -> tuple[frozenset[int], int | None] | None:
    """The months in a cell such as 7, July, Jun-Aug or 2027-02, and its year; None if it is none of these."""
    words = re.findall(r"\d+|[^\W\d]+", text.removesuffix(".0").replace(" to ", "-"))
    if len(words) == 3 and len(words[0]) == 4 and words[2] == "01":  # a spreadsheet shows such a date as Feb-27
        words.pop()
    years = [word for word in words if re.fullmatch(r"(19|2\d)\d\d", word, re.ASCII)]
    if len(words) == 2 and words[0].isalpha() and re.fullmatch(r"[2-9]\d", words[1], re.ASCII):
        years = [words[1]]
    months = [_month(word) for word in words if word not in years]
    if not months or 0 in months or len(years) > 1 or text.startswith("-"):
        return None
    if years:
        year = int(years[0]) + (2000 if len(years[0]) == 2 else 0)
        return (frozenset(months), year) if len(months) == 1 else None
    if len(months) == 2 and _RANGE.search(text):
        first, last = months
        return frozenset((first + step - 1) % 12 + 1 for step in range((last - first) % 12 + 1)), None
    return (frozenset(months), None) if len(months) == 1 or re.search(r", |;", text) else None


def _crosses_new_year(text: str, months: frozenset[int]) -> bool:
    """Whether the cell is a range such as Nov-Feb."""
    return bool(_RANGE.search(text)) and {12, 1} <= months and months != _ALL_MONTHS


def _month(word: str) -> int:
    """The month's number, or 0."""
    if word.isdecimal():
        return int(word) if len(word) <= 2 and int(word) in _ALL_MONTHS else 0
    return month_number(word) or 0
